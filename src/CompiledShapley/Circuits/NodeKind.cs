namespace CompiledShapley.Circuits;

/// <summary>
/// What a node computes from a coalition. A node is a condition or a number, and never NULL: SQL's NULL is spelled out
/// with conditions before it gets here. The operands of a guarded node alternate condition, number, condition, number.
/// </summary>
internal enum NodeKind : byte
{
    False,
    True,

    /// <summary>Whether a player is in the coalition.</summary>
    Player,
    Not,
    And,
    Or,

    /// <summary>Compares two numbers: exactly, unless either is a float.</summary>
    Less,

    /// <summary>Compares two numbers: exactly, unless either is a float.</summary>
    Equal,

    /// <summary>The first of the kinds that are numbers. NaN stands for an error that the query raises.</summary>
    Constant,

    /// <summary>Guarded: the sum of the numbers whose condition holds. The others do not count, even if they are NaN.</summary>
    Sum,

    /// <summary>Guarded: the least of the numbers whose condition holds, or 0 if there is none.</summary>
    Min,

    /// <summary>Guarded: the greatest of the numbers whose condition holds, or 0 if there is none.</summary>
    Max,

    /// <summary>
    /// Guarded, but the first pair is TRUE and a whole number r: the r-th least of the other numbers whose condition holds,
    /// counted from 1, or 0 if there is no such number.
    /// </summary>
    OrderStatistic,
    Multiply,

    /// <summary>As <see cref="Data.Numeric"/> or floats divide; 0 where the divisor is 0.</summary>
    Divide,

    /// <summary>The quotient cut towards zero; 0 where the divisor is 0.</summary>
    DivideWhole,

    /// <summary>0 where the divisor is 0.</summary>
    Modulo,

    /// <summary>To the constant digits of the second operand. Halves go away from zero, but to even for a float.</summary>
    Round,

    /// <summary>Towards zero, to the constant digits of the second operand.</summary>
    Truncate,
    Floor,
    ToFloat,

    /// <summary>A float to 15 significant digits.</summary>
    ToExact,

    /// <summary>This and the kinds after it are always floats.</summary>
    Power,
    Sqrt,
    Ln,
    Exp,
}

internal static class NodeKinds
{
    /// <summary>Whether a node's operands are pairs of a condition and a number.</summary>
    public static bool IsGuarded(this NodeKind kind) => kind is >= NodeKind.Sum and <= NodeKind.OrderStatistic;
}
