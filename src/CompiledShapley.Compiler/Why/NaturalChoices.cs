using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Trees;

namespace CompiledShapley.Compiler.Why;

/// <summary>Chooses the value, the key and the facts of a query in normal form as a person who reads it would.</summary>
internal sealed class NaturalChoices(Select root, ColumnOrigins origins)
{
    private IEnumerable<int> Outputs => Enumerable.Range(0, root.Outputs.Count);

    /// <summary>
    /// An aggregated output, rather one that the outermost SELECT computes than one that it groups by: the one that ORDER BY uses
    /// first, else the last. Without any, the last number that is no id; else null, for <c>exists</c>.
    /// </summary>
    public int? Value(IReadOnlyList<int>? key)
    {
        var free = Outputs.Except(key ?? []).Where(i => IsAmount(Output(i).Type)).ToList();
        var aggregated = free.FindAll(i => origins.IsAggregated(Output(i)) && !IsRank(Output(i)));
        var computed = aggregated.FindAll(i => !root.GroupBy.Contains(Output(i)));
        var choices =
            computed.Count > 0 ? computed
            : aggregated.Count > 0 ? aggregated
            : free.FindAll(i => !root.IsGrouped && Output(i).Type.IsNumber && !IsId(Output(i)));
        var sorted = root.OrderBy.SelectMany(sort => choices.Where(i => Output(i) == sort.Expr));
        return sorted.Concat(Enumerable.Reverse(choices)).Select(i => (int?)i).FirstOrDefault();
    }

    /// <summary>The outputs that name an answer: those that hold no aggregate, and the aggregates of a histogram's GROUP BY.</summary>
    public List<int> Key(int? value) =>
        [
            .. Outputs.Where(i =>
                i != value
                && Output(i).Type is { Kind: not (TypeKind.Json or TypeKind.Record or TypeKind.Unknown) }
                && !origins.IsWindowed(Output(i))
                && (
                    !origins.IsAggregated(Output(i))
                    || (root.GroupBy.Contains(Output(i)) && !FollowsFromGroups(Output(i)))
                )
            ),
        ];

    /// <summary>The table that the value's aggregate ranges over: the many end of the joins beneath it.</summary>
    public Table? Facts(int? value, IReadOnlyList<EquiJoin> manyToOne) =>
        (value is { } output ? Feeding(root, Output(output), manyToOne) : null)
        ?? ManyEnd(root, [], manyToOne)
        ?? origins.Selects.Select(select => ManyEnd(select, [], manyToOne)).FirstOrDefault(table => table is not null);

    private static bool IsAmount(SqlType type) => type.IsNumber || type.Kind == TypeKind.Interval || type.IsMoney;

    private static IEnumerable<TableFrom> Reads(SourceFrom leaf) =>
        leaf switch
        {
            TableFrom table => [table],
            DerivedFrom derived => Usage.Of(derived.Query).Relations.OfType<TableFrom>(),
            _ => [],
        };

    private Expr Output(int index) => root.Outputs[index].Expr;

    private bool IsRank(Expr expr) =>
        expr is WindowCall { Name: "row_number" or "rank" or "dense_rank" or "ntile" or "lag" or "lead" }
        || (origins.Behind(expr) is var (_, inner) && IsRank(inner));

    private bool IsId(Expr expr) =>
        origins.TableColumn(expr) is var (read, column) && ColumnRoles.IsId(read.Table, column);

    /// <summary>Whether an aggregate of a derived table is in GROUP BY only to be carried along, beside all that it was grouped by.</summary>
    private bool FollowsFromGroups(Expr expr) =>
        Usage
            .Of(expr)
            .Columns.Where(origins.IsAggregated)
            .All(column =>
                origins.DerivedQuery(column.Source) is Select inner
                && inner.GroupBy.All(key =>
                    root.GroupBy.OfType<ColumnRef>()
                        .Any(grouped => grouped.Source == column.Source && inner.Outputs[grouped.Index].Expr == key)
                )
            );

    private Table? Feeding(Select select, Expr expr, IReadOnlyList<EquiJoin> manyToOne)
    {
        foreach (var node in Usage.Own(expr))
        {
            var found =
                node is AggregateCall call ? ManyEnd(select, Usage.Of(call).Columns, manyToOne)
                : origins.Behind(node) is var (inner, output) && origins.IsAggregated(output)
                    ? Feeding(inner, output, manyToOne)
                : null;
            if (found is not null)
            {
                return found;
            }
        }

        return null;
    }

    /// <summary>Of the relations that no other leads to, the one that the aggregate reads, else the first.</summary>
    private Table? ManyEnd(Select select, List<ColumnRef> read, IReadOnlyList<EquiJoin> manyToOne)
    {
        var leaves = select.Leaves().FindAll(leaf => Reads(leaf).Any());
        bool Leads(SourceFrom from, SourceFrom to) =>
            manyToOne.Any(join => Reads(from).Contains(join.From) && Reads(to).Contains(join.To));
        bool IsLookedUp(SourceFrom leaf) => leaves.Exists(other => Leads(other, leaf) && !Leads(leaf, other));

        var chosen = leaves
            .OrderBy(IsLookedUp)
            .ThenByDescending(leaf => read.Exists(column => column.Source == leaf.Source))
            .ThenByDescending(leaf => leaves.Count(other => Leads(leaf, other)))
            .FirstOrDefault();
        if (chosen is not DerivedFrom derived)
        {
            return (chosen as TableFrom)?.Table;
        }

        var index = read.Find(column => column.Source == derived.Source)?.Index ?? 0;
        return derived.Source.Columns.Count > 0 && ColumnOrigins.Output(derived.Query, index) is var (inner, output)
            ? Feeding(inner, output, manyToOne) ?? ManyEnd(inner, Usage.Of(output).Columns, manyToOne)
            : Reads(derived).First().Table;
    }
}
