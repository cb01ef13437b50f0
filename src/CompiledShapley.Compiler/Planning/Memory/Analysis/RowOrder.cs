using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Trees;

namespace CompiledShapley.Compiler.Planning.Memory.Analysis;

/// <summary>Finds the clauses of a SELECT that depend on the order of its rows: windows, DISTINCT ON, LIMIT and OFFSET.</summary>
internal static class RowOrder
{
    public static bool HasWindow(Expr expr) => Usage.Own(expr).Exists(node => node is WindowCall);

    public static bool HasWindow(Select select) => Usage.Own(select).Exists(node => node is WindowCall);

    public static bool IsLimited(Select select) => select.Limit is not null || select.Offset is not null;

    /// <summary>Whether a row's values, or its being in the result, depend on the other rows and their order.</summary>
    public static bool RanksRows(Select select) =>
        IsLimited(select) || select.DistinctOn.Count > 0 || HasWindow(select);

    /// <summary>Whether both engines can sort by values of a type. Collated text counts, though DuckDB may refuse it.</summary>
    public static bool IsSortable(SqlType type) =>
        type.IsEquatable() || type.IsString || type.Kind == TypeKind.Interval;

    /// <summary>An order that goes on, ascending, by some more values.</summary>
    public static Seq<SortKey> ThenBy(this IEnumerable<SortKey> order, IEnumerable<Expr> values) =>
        order
            .Concat(
                values
                    .Except(order.Select(key => key.Expr))
                    .Select(value => new SortKey(value, Descending: false, NullsFirst: false))
            )
            .ToSeq();

    /// <summary>
    /// The values that tell a SELECT's rows apart before DISTINCT: its grouping keys or, without GROUP BY, its players'
    /// ids and then the other columns of its FROM clause, the fixed ones first.
    /// </summary>
    public static List<Expr> Identity(Select select, Dependence scope)
    {
        var leaves = select.Leaves();
        var isPadded = select.From.Any(from => from is Join);
        var values = select.IsGrouped
            ? select.GroupBy.Concat(select.GroupingSets.Count > 0 ? select.GroupBy.Select(IsRolledUp) : [])
            : leaves
                .SelectMany(scope.PlayersOf)
                .SelectMany(player => ((Present)player).Columns)
                .Concat(leaves.SelectMany(leaf => leaf.Source.AllColumns()))
                .Select(column => column with { Nullable = column.Nullable || isPadded });
        return Sortable(values, scope);
    }

    /// <summary>Those values that both the database and the runtime can sort by, the fixed ones first.</summary>
    public static List<Expr> Sortable(IEnumerable<Expr> values, Dependence scope) =>
        [
            .. values
                .Distinct()
                .Where(value => value is not Literal && !Usage.ReturnsSet(value))
                .Where(value => scope.Varies(value) ? value.Type.IsNumberInMemory() : IsSortable(value.Type))
                .OrderBy(scope.Varies),
        ];

    private static Expr IsRolledUp(Expr key) => new Operation(Op.Grouping, Seq.Of(key), SqlType.Integer, false);
}
