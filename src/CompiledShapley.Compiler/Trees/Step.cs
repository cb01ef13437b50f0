using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Diagnostics;

namespace CompiledShapley.Compiler.Trees;

/// <summary>
/// One item of a FROM clause in normal form: a relation that is cross joined to those before it or, with a condition,
/// left joined. A full join of two relations is the only item of a SELECT of its own.
/// </summary>
internal sealed record Step(From From, Expr? On = null)
{
    public Source? Source => (From as SourceFrom)?.Source;
}

/// <summary>Takes a FROM clause in normal form apart, and puts it together.</summary>
internal static class FromClause
{
    /// <summary>Listing a FROM item costs about as much as visiting this many expressions.</summary>
    private const int WorkPerItem = 3;

    public static List<Step> Steps(this Select select) => Counted<Step>([.. select.From.SelectMany(Steps)]);

    public static Select WithSteps(this Select select, IReadOnlyList<Step> steps)
    {
        Work.Count(WorkPerItem * steps.Count);
        var before = new HashSet<Source>();
        var items = new List<From>();
        foreach (var step in steps)
        {
            items.Add(
                step.From is DerivedFrom derived
                    ? derived with
                    {
                        Lateral =
                            before.Count > 0
                            && Usage.Of(derived.Query).Columns.Any(column => before.Contains(column.Source)),
                    }
                    : step.From
            );
            before.UnionWith(step.From.Leaves().Select(leaf => leaf.Source));
        }

        return select with
        {
            From = steps.All(step => step.On is null)
                ? items.ToSeq()
                : Seq.Of(
                    Enumerable
                        .Range(1, items.Count - 1)
                        .Aggregate(items[0], (left, i) =>
                            new Join(
                                steps[i].On is null ? JoinKind.Inner : JoinKind.Left,
                                left,
                                items[i],
                                steps[i].On ?? Operators.True
                            )
                        )
                ),
        };
    }

    public static List<SourceFrom> Leaves(this Select select) =>
        Counted<SourceFrom>([.. select.From.SelectMany(Leaves)]);

    public static List<SourceFrom> Leaves(this From from) =>
        from is Join join ? [.. join.Left.Leaves(), .. join.Right.Leaves()] : [(SourceFrom)from];

    public static List<Expr> AllColumns(this Source source) => [.. source.Columns.Select((_, i) => source[i])];

    /// <summary>A SELECT of some values from some relations.</summary>
    public static Select Project(IEnumerable<Expr> values, params From[] from) =>
        new(
            new Level(),
            values
                .Select((value, i) => new Output(value is ColumnRef column ? column.Name : $"c{i + 1}", value))
                .ToSeq(),
            from
        );

    private static List<T> Counted<T>(List<T> items)
    {
        Work.Count(WorkPerItem * items.Count);
        return items;
    }

    private static List<Step> Steps(From from) =>
        from is Join { Kind: JoinKind.Inner or JoinKind.Left } join
            ? [.. Steps(join.Left), new Step(join.Right, join.Kind == JoinKind.Left ? join.On : null)]
            : [new Step(from)];
}
