using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Trees;

namespace CompiledShapley.Compiler.Planning.Memory.Analysis;

/// <summary>
/// Finds the left joins whose padded rows only keep a group in the result, as in
/// <c>SELECT c.id, count(o.id) FROM c LEFT JOIN o ON … GROUP BY c.id</c>. Such a row does no harm beside its matches, so it
/// needs no condition that there are none.
/// </summary>
internal static class UncountedPadding
{
    private static readonly HashSet<string> SkippingNulls = ["count", "sum", "avg", "min", "max"];

    /// <summary>Whether a SELECT reads a join's right side only in aggregates, and all its aggregates skip the padded rows.</summary>
    public static bool Holds(Select select, Step join)
    {
        if (!select.IsGrouped || select.GroupingSets.Count > 0)
        {
            return false;
        }

        var (whole, side) = (Usage.Of(select), join.Source!);
        var aggregates = whole.Nodes.OfType<AggregateCall>().Where(call => call.Level == select.Level).ToList();
        int Uses(Usage usage) => usage.Nodes.Count(node => node is ColumnRef column && column.Source == side);
        return aggregates.TrueForAll(call => SkipsPaddedRows(call, side))
            && Uses(whole) == Uses(Usage.Of(join.On!)) + aggregates.Sum(call => Uses(Usage.Of(call)));
    }

    // A subquery might fail on a row that the query does not have.
    private static bool SkipsPaddedRows(AggregateCall call, Source side) =>
        SkippingNulls.Contains(call.Name)
        && call.Args.Count == 1
        && IsNullWhenPadded(call.Args[0], side)
        && !Usage.Of(call).HasSubquery;

    private static bool IsNullWhenPadded(Expr value, Source side) =>
        value switch
        {
            ColumnRef column => column.Source == side,
            Operation { Op: Op.Add or Op.Subtract or Op.Multiply or Op.Divide } arithmetic => arithmetic.Args.Any(
                operand => IsNullWhenPadded(operand, side)
            ),
            _ => false,
        };
}
