using System.Text.Json;

namespace CompiledShapley.Queries.Plans;

/// <summary>
/// A query that depends on the coalition. It is asked for its rows with a lookup, which is its fixed outer values and then
/// its fixed outputs, and with its varying outer values as arguments.
/// </summary>
internal abstract class Relation
{
    public static Relation Read(JsonElement json) =>
        json.TryGetProperty("operator", out _) ? new SetRelation(json) : new SelectRelation(json);
}

internal enum SetOperator
{
    Union,
    Intersect,
    Except,
}

internal sealed class SetRelation(JsonElement json) : Relation
{
    public SetOperator Operator { get; } = Enum.Parse<SetOperator>(json.Text("operator"));

    public bool All { get; } = json.Flag("all");

    public Relation[] Operands { get; } = json.List("operands", Read);
}

/// <summary>One SELECT.</summary>
internal sealed class SelectRelation(JsonElement json) : Relation
{
    public int Input { get; } = json.GetProperty("input").GetInt32();

    /// <summary>The input's columns that must equal the start of the lookup.</summary>
    public int[] Lookup { get; } = json.GetProperty("lookup").Integers();

    public Call[] Joins { get; } = json.List("joins", join => new Call(join));

    public Formula[] Where { get; } = json.Formulas("where");

    public Group? Group { get; } = json.TryGetProperty("group", out var group) ? new Group(group) : null;

    public Formula[] Having { get; } = json.Formulas("having");

    public Formula[] Outputs { get; } = json.Formulas("outputs");

    public bool Distinct { get; } = json.Flag("distinct");
}

/// <summary>A SELECT's GROUP BY and aggregates.</summary>
internal sealed class Group(JsonElement json)
{
    /// <summary>Whether there is no GROUP BY, and so always one row.</summary>
    public bool IsTotal { get; } = json.Flag("total");

    /// <summary>The keys that are columns of the input, without those that the lookup settles.</summary>
    public int[] Columns { get; } = json.GetProperty("columns").Integers();

    /// <summary>The keys that vary with the coalition.</summary>
    public Formula[] Keys { get; } = json.Formulas("keys");

    public Aggregate[] Aggregates { get; } = json.List("aggregates", aggregate => new Aggregate(aggregate));

    /// <summary>For a total, the input that holds the fixed values above its aggregates.</summary>
    public int? Head { get; } = json.Optional("head");

    public int[] HeadLookup { get; } = json.GetProperty("lookup").Integers();
}

internal enum AggregateFunction
{
    Count,
    Sum,
    Average,
    Min,
    Max,
    Every,
    Some,
}

internal sealed class Aggregate(JsonElement json)
{
    public AggregateFunction Function { get; } = Enum.Parse<AggregateFunction>(json.Text("function"));

    public bool Distinct { get; } = json.Flag("distinct");

    public Formula Argument { get; } = new(json.GetProperty("argument"));

    public Formula? Filter { get; } = json.TryGetProperty("filter", out var filter) ? new Formula(filter) : null;
}

/// <summary>A use of a subquery or derived table.</summary>
internal sealed class Call(JsonElement json)
{
    /// <summary>The columns of the caller's input that make the lookup.</summary>
    public int[] Lookup { get; } = json.GetProperty("lookup").Integers();

    public Formula[] Arguments { get; } = json.Formulas("arguments");

    public Relation Relation { get; } = Relation.Read(json.GetProperty("relation"));

    /// <summary>On the padded side of a join, the caller's column that is false in a padded row.</summary>
    public int? Matched { get; } = json.Optional("matched");
}
