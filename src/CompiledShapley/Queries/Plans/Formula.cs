using System.Text.Json;
using CompiledShapley.Circuits;
using CompiledShapley.Data;

namespace CompiledShapley.Queries.Plans;

/// <summary>The operators of a plan's formulas, under the names that the compiler writes.</summary>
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

    /// <summary>This and the operators after it are conditions.</summary>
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
internal sealed class Formula
{
    public Formula(JsonElement json)
    {
        Operator = Enum.Parse<Operator>(json[0].GetString()!);
        Kind = Enum.TryParse<NodeKind>(json[0].GetString(), out var kind) ? kind : default;
        switch (Operator)
        {
            case Operator.Number:
                Number = Datum.Of(Numeric.Parse(json[1].GetString()));
                break;
            case Operator.Column or Operator.Argument or Operator.Aggregate or Operator.GroupKey or Operator.Key:
                Index = json[1].GetInt32();
                break;
            case Operator.Joined:
                (Index, Columns) = (json[1].GetInt32(), [json[2].GetInt32()]);
                break;
            case Operator.Player:
                (Index, Columns) = (json[1].GetInt32(), json[2].Integers());
                break;
            case Operator.Exists or Operator.Scalar:
                Call = new Call(json[1]);
                break;
            default:
                Operands = [.. json.EnumerateArray().Skip(1).Select(operand => new Formula(operand))];
                break;
        }
    }

    public Operator Operator { get; }

    /// <summary>The circuit's kind of node of the same name, if there is one.</summary>
    public NodeKind Kind { get; }

    public Formula[] Operands { get; } = [];

    /// <summary>Which column, argument, derived table, aggregate, key or player table.</summary>
    public int Index { get; }

    /// <summary>A player's id and shown columns, or a derived table's output.</summary>
    public int[] Columns { get; } = [];

    public Datum Number { get; }

    public Call? Call { get; }
}
