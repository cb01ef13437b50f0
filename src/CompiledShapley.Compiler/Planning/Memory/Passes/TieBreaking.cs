using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Planning.Memory.Analysis;
using CompiledShapley.Compiler.Planning.Views;
using CompiledShapley.Compiler.Trees;

namespace CompiledShapley.Compiler.Planning.Memory.Passes;

/// <summary>
/// Completes each order that decides a value, so that a coalition has one value whoever evaluates it. Rows that tie are
/// taken in the order of <see cref="RowOrder.Identity"/>.
/// The orders of windows, DISTINCT ON and an inner LIMIT are completed. <c>rank()</c>, WITH TIES and RANGE frames stay as they
/// are, since they treat ties alike. Unlike the other passes here, this one changes the statements that the database runs, too.
/// </summary>
/// <example><code>
/// -- before
/// view1 AS (
///     SELECT sale.id, sale.amount, sale.day
///     FROM sale
/// )
/// rows1 AS {view1}
/// SELECT lag(sale.amount) OVER (ORDER BY sale.day) AS previous
/// FROM {rows1} AS sale (id, amount, day)
/// -- after
/// view1 AS (
///     SELECT sale.id, sale.amount, sale.day
///     FROM sale
/// )
/// rows1 AS {view1}
/// SELECT lag(sale.amount) OVER (ORDER BY sale.day, sale.id) AS previous
/// FROM {rows1} AS sale (id, amount, day)
/// </code></example>
internal static class TieBreaking
{
    private const string WholePartition = "ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING";

    public static PlanDraft Run(PlanDraft draft) => draft with { Root = Apply(draft.Root, draft.Views) };

    public static Select Apply(Select root, IReadOnlyList<View> views)
    {
        // The outermost LIMIT only chooses answers.
        var game = root with { Limit = null, Offset = null };
        if (!Usage.Of(game).Selects.Exists(RowOrder.RanksRows))
        {
            return root;
        }

        var broken = (Select)
            Dependence.Outermost(views).RewriteVarying(game, (select, scope) => Break(select, scope, views));
        return broken with { Limit = root.Limit, Offset = root.Offset };
    }

    private static Select Break(Select select, Dependence scope, IReadOnlyList<View> views)
    {
        if (!RowOrder.RanksRows(select))
        {
            return select;
        }

        var identity = RowOrder.Identity(select, scope);

        // A value that the ones before it determine breaks no tie.
        Seq<SortKey> Completed(Seq<SortKey> order, IEnumerable<Expr> partition, List<Expr> ties) =>
            order.ThenBy(
                KeyDependence
                    .Deciding(views, partition.Concat(order.Select(key => key.Expr)).Concat(ties))
                    .Intersect(ties)
                    .Except(partition)
            );

        Expr InWindows(Expr expr) =>
            expr.Map(InWindows, query => query) is var mapped && mapped is WindowCall call
                ? BreakIn(call, (order, partition) => Completed(order, partition, identity))
                : mapped;

        select = (Select)select.Map(InWindows, query => query);
        if (select.DistinctOn.Count > 0)
        {
            var order = select.OrderBy.ThenBy(select.DistinctOn);
            return select with { OrderBy = Completed(order, [], identity) };
        }

        if (RowOrder.IsLimited(select) && !select.WithTies)
        {
            var ties = select.Distinct
                ? RowOrder.Sortable(select.Outputs.Select(output => output.Expr), scope)
                : identity;
            return select with { OrderBy = Completed(select.OrderBy, [], ties) };
        }

        return select;
    }

    private static Expr BreakIn(WindowCall call, Func<Seq<SortKey>, Seq<Expr>, Seq<SortKey>> complete)
    {
        var frame = WindowFrameSyntax.Of(call);
        var order = complete(call.OrderBy, call.PartitionBy);
        if (order.Count == call.OrderBy.Count)
        {
            return call;
        }

        // The first row of the partition is in the frame however far that reaches, and likewise the last.
        var (isFirst, isLast) = (call.Name == "first_value", call.Name == "last_value");
        var reachesRow = frame is { Exclusion: null, Start.Offset: null, End.Offset: null };
        var isSafe = call.Name switch
        {
            "row_number" or "ntile" or "lag" or "lead" => true,
            "rank" or "dense_rank" or "percent_rank" or "cume_dist" => false,
            "first_value" or "last_value" or "nth_value" => !frame.ReadsPeers
                || (reachesRow && ((isFirst && frame.Start.IsUnbounded) || (isLast && frame.End.IsUnbounded))),
            _ => !frame.ReadsPeers && !frame.IsWholePartition,
        };
        if (isSafe)
        {
            return call with { OrderBy = order };
        }

        // A frame that begins with the partition has the partition's n-th row, if it has that many.
        if ((isFirst || call.Name == "nth_value") && frame is { Start.IsUnbounded: true, Exclusion: null })
        {
            var size = call with { Name = "count", Args = default, Type = SqlType.BigInt, Nullable = false };
            return Types.When(
                Operators.Test(Op.GreaterOrEqual, size, isFirst ? Types.Integer(1) : call.Args[1]),
                call with
                {
                    OrderBy = order,
                    Frame = WholePartition,
                    FrameOffsets = default,
                }
            );
        }

        // Here the frame ends with the current row's peers, so the row in question is one of these.
        return (isFirst || isLast) && reachesRow && frame.Unit != "ROWS"
            ? call with
            {
                PartitionBy = call.PartitionBy.Concat(call.OrderBy.Select(key => key.Expr)).ToSeq(),
                OrderBy = order.Skip(call.OrderBy.Count).ToSeq(),
                Frame = WholePartition,
            }
            : call;
    }
}
