namespace CompiledShapley.Plans;

/// <summary>The operators of the memory program's formulas. A plan's text holds their names, which therefore stay.</summary>
internal enum Operator
{
    Null,
    Number,

    /// <summary>A value that the database computed for the input's row.</summary>
    Column,

    /// <summary>A value that the calling SELECT hands to a subquery.</summary>
    Argument,

    /// <summary>An output of a derived table's row.</summary>
    Joined,
    Aggregate,
    GroupKey,

    /// <summary>One of the SELECT's window calls.</summary>
    Window,

    /// <summary>A column of the answer's key.</summary>
    Key,
    Scalar,
    Case,
    Coalesce,
    Greatest,
    Least,
    Add,
    Negate,
    Abs,
    Sign,
    Multiply,
    Divide,
    DivideWhole,
    Modulo,
    Round,
    Truncate,
    Floor,
    ToFloat,
    ToExact,
    Power,
    Sqrt,
    Ln,
    Exp,

    /// <summary>A side of a comparison that is made to 15 digits.</summary>
    Snap,

    /// <summary>A side of a comparison that is made to 15 digits if a quotient in it arrived as a double.</summary>
    SnapOnDuckDb,

    /// <summary>Whether a player is present. This and the operators after it are conditions.</summary>
    Player,
    Exists,
    And,
    Or,
    Not,
    Equal,
    Less,

    /// <summary>IS NOT DISTINCT FROM.</summary>
    Same,
    IsNull,
    IsTrue,
}

/// <summary>An expression whose value varies with the coalition.</summary>
internal sealed record Formula(Operator Operator, params Formula[] Operands)
{
    public static readonly Formula Null = new(Operator.Null);

    /// <summary>Which column, argument, derived table, aggregate, key or player table.</summary>
    public int Index { get; init; }

    /// <summary>A player's id and shown columns, or a derived table's output.</summary>
    public int[] Columns { get; init; } = [];

    /// <summary>The digits of an <see cref="Operator.Number"/>.</summary>
    public string? Digits { get; init; }

    /// <summary>The subquery of an <see cref="Operator.Exists"/> or <see cref="Operator.Scalar"/>.</summary>
    public RelationCall? Call { get; init; }

    public static Formula Number(string digits) => new(Operator.Number) { Digits = digits };

    /// <summary>A column, argument, aggregate, window call, grouping key or column of the answer's key, by its position.</summary>
    public static Formula Reference(Operator kind, int index) => new(kind) { Index = index };

    public static Formula Joined(int table, int output) => new(Operator.Joined) { Index = table, Columns = [output] };

    public static Formula Player(int table, int[] columns) => new(Operator.Player) { Index = table, Columns = columns };

    public static Formula Subquery(Operator kind, RelationCall call) => new(kind) { Call = call };
}
