using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Trees;

namespace CompiledShapley.Compiler.Planning;

/// <summary>
/// Join normalization. It brings every FROM clause into the form of <see cref="Step"/>s: the conditions of inner joins go to
/// WHERE, right joins become left joins, and the padded side of an outer join is one relation. A derived table that only
/// joins and filters is merged into the query that reads it; one that groups, limits or has a window is not.
/// </summary>
/// <example><code>
/// -- before
/// SELECT sum(s.net) AS sum
/// FROM client AS c
/// JOIN (
///     SELECT sale.client, sale.amount - 1 AS net
///     FROM sale
/// ) AS s ON s.client = c.id
/// -- after
/// SELECT sum(sale.amount - 1) AS sum
/// FROM client AS c, sale
/// WHERE sale.client = c.id
/// </code></example>
internal static class Normalizer
{
    // Merging copies an output to each of its uses, so without a limit nested derived tables could double the tree at every level.
    private const int MaxCopiedOutputNodes = 60;

    // Each join on the padded side of another is a derived table with all columns so far, which every later pass walks at every depth.
    private const int MaxPaddedJoinDepth = 40;

    public static PlanDraft Run(PlanDraft draft) => draft with { Root = (Select)Normalize(draft.Root) };

    public static Query Normalize(Query query) =>
        query.MapQueries(Normalize) switch
        {
            Select select => Arrange(select, 0),
            var other => other,
        };

    private static Select Arrange(Select select, int depth)
    {
        var (steps, conditions, wrapped) = (new List<Step>(), new List<Expr>(), new List<Wrapped>());
        foreach (var item in select.From)
        {
            Add(item);
        }

        select = Redirect(
            (select with { Where = null }).WithSteps(steps).AndWhere([.. conditions, select.Where ?? Operators.True]),
            wrapped
        );
        while (select.Steps().FirstOrDefault(step => CanMerge(select, step)) is { } merged)
        {
            var inner = (Select)((DerivedFrom)merged.From).Query;
            select = select
                .WithSteps([
                    .. select.Steps().SelectMany(step => step.Source == merged.Source ? inner.Steps() : [step]),
                ])
                .AndWhere(inner.Where ?? Operators.True)
                .Substitute(merged.Source!, use => inner.Outputs[use.Index].Expr);
        }

        return select.WithSteps(select.Steps());

        void Add(From from)
        {
            switch (from)
            {
                case Join { Kind: JoinKind.Inner } join:
                    Add(join.Left);
                    Add(join.Right);
                    conditions.Add(join.On);
                    break;
                case Join { Kind: JoinKind.Left or JoinKind.Right } join:
                    Add(join.Kind == JoinKind.Left ? join.Left : join.Right);
                    steps.Add(
                        new Step(Single(join.Kind == JoinKind.Left ? join.Right : join.Left, wrapped, depth), join.On)
                    );
                    break;
                default:
                    steps.Add(new Step(Single(from, wrapped, depth)));
                    break;
            }
        }
    }

    /// <summary>Wraps a join in a derived table with the columns of all its relations, so that it is one relation.</summary>
    private static SourceFrom Single(From from, List<Wrapped> wrapped, int depth)
    {
        if (from is not Join join)
        {
            return (SourceFrom)from;
        }

        if (depth++ == MaxPaddedJoinDepth)
        {
            throw new PlanTooLargeException(
                $"More than {MaxPaddedJoinDepth} full or right joins pad each other's rows. Write them as left joins, or as a UNION ALL with GROUP BY."
            );
        }

        var select = FromClause.Project(Columns(join, padded: false), join);
        if (join.Kind == JoinKind.Full)
        {
            var sides = new List<Wrapped>();
            select = Redirect(
                select with
                {
                    From = Seq.Of<From>(
                        join with
                        {
                            Left = Single(join.Left, sides, depth),
                            Right = Single(join.Right, sides, depth),
                        }
                    ),
                },
                sides
            );
        }
        else
        {
            select = Arrange(select, depth);
        }

        var derived = new DerivedFrom(new Source("joined", select.Columns), select);
        var offset = 0;
        foreach (var leaf in join.Leaves())
        {
            wrapped.Add(new Wrapped(leaf.Source, derived.Source, offset));
            offset += leaf.Source.Columns.Count;
        }

        return derived;
    }

    private static IEnumerable<Expr> Columns(From from, bool padded) =>
        from is Join join
            ? Columns(join.Left, padded || join.Kind is JoinKind.Right or JoinKind.Full)
                .Concat(Columns(join.Right, padded || join.Kind is JoinKind.Left or JoinKind.Full))
            : ((SourceFrom)from)
                .Source.AllColumns()
                .Select(column => column with { Nullable = padded || column.Nullable });

    private static Select Redirect(Select select, List<Wrapped> wrapped) =>
        wrapped.Aggregate(select, (s, w) =>
            s.Substitute(w.Inner, use => new ColumnRef(w.Outer, w.Offset + use.Index, use.Nullable))
        );

    private static bool CanMerge(Select outer, Step step)
    {
        if (step is not { On: null, From: DerivedFrom { Query: Select inner } } || !OnlyJoinsAndFilters(inner))
        {
            return false;
        }

        var losesOrder = inner.OrderBy.Count > 0 && MayNeedOrder(outer);

        // Grouping sets tell their keys apart by expression, which merging could make equal.
        return !losesOrder
            && outer.GroupingSets.Count == 0
            && inner.Outputs.All(output => IsCheapToCopy(output.Expr))
            && !HasSubqueryOnComputedKey(outer, step.Source!, inner);
    }

    private static bool OnlyJoinsAndFilters(Select select) =>
        select is { From.Count: > 0, IsGrouped: false, Distinct: false, DistinctOn.Count: 0, Limit: null, Offset: null }
        && select.From[0] is not Join { Kind: JoinKind.Full }
        && !Usage.Own(select).Any(node => node is WindowCall or FunctionCall { ReturnsSet: true });

    private static bool IsCheapToCopy(Expr output) =>
        output is ColumnRef || Usage.Of(output) is { Nodes.Count: <= MaxCopiedOutputNodes, HasAggregate: false };

    /// <summary>Above GROUP BY, a subquery may read a grouped column but not a grouped expression.</summary>
    private static bool HasSubqueryOnComputedKey(Select outer, Source derived, Select inner) =>
        outer.IsGrouped
        && Usage
            .Own(outer)
            .OfType<Subquery>()
            .SelectMany(subquery => Usage.Of(subquery.Query).Columns)
            .Any(use => use.Source == derived && inner.Outputs[use.Index].Expr is not ColumnRef);

    private static bool MayNeedOrder(Select select) =>
        select.Limit is not null
        || select.Offset is not null
        || select.DistinctOn.Count > 0
        || Usage
            .Own(select)
            .Any(node =>
                node is WindowCall or AggregateCall { Name: not ("count" or "sum" or "avg" or "min" or "max") }
            );

    /// <summary>A relation whose columns are now those of a derived table, from an offset on.</summary>
    private sealed record Wrapped(Source Inner, Source Outer, int Offset);
}
