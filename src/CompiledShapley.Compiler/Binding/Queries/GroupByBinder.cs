using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Syntax;

namespace CompiledShapley.Compiler.Binding.Queries;

/// <summary>Spells out GROUP BY, and checks that whatever is computed above it has one value in each group.</summary>
internal sealed class GroupByBinder
{
    private readonly SelectSyntax syntax;
    private readonly Func<ExprSyntax, Expr> bind;
    private readonly Scope scope;
    private readonly List<Expr> keys = [];
    private readonly Dictionary<Expr, int> places = [];
    private readonly List<int[]> sets;

    public GroupByBinder(SelectSyntax syntax, Func<ExprSyntax, Expr> bind, Scope scope)
    {
        (this.syntax, this.bind, this.scope) = (syntax, bind, scope);
        sets = Product(syntax.GroupBy.Select(Expand));
        if (syntax.DistinctSets)
        {
            sets = [.. sets.GroupBy(set => set.OrderBy(key => key).ToSeq()).Select(same => same.First())];
        }
    }

    public static bool HasSets(IReadOnlyList<GroupSyntax> groupBy) =>
        groupBy.Any(group => group.Form != GroupForm.List);

    public Select Apply(Select select)
    {
        foreach (
            var expr in select
                .Outputs.Select(output => output.Expr)
                .Concat(select.OrderBy.Select(key => key.Expr))
                .Concat(select.DistinctOn)
                .Append(select.Having)
        )
        {
            Check(expr, inSubquery: false);
        }

        return select with
        {
            IsGrouped = true,
            GroupBy = keys.ToSeq(),
            GroupingSets = sets.Count > 1 ? sets.Select(Seq.Of).ToSeq() : default,
        };
    }

    private List<int[]> Expand(GroupSyntax group)
    {
        var parts = group.Parts.Select(Expand).ToList();
        return Bounded(
            group.Form switch
            {
                GroupForm.List =>
                [
                    [.. group.Exprs.Select(IndexOf)],
                ],
                GroupForm.Sets => parts.SelectMany(part => part),
                GroupForm.Cube => Product(parts.Select(part => new List<int[]> { part[0], Array.Empty<int>() })),
                _ => Enumerable
                    .Range(0, parts.Count + 1)
                    .Select(dropped => parts.Take(parts.Count - dropped).SelectMany(part => part[0]).ToArray()),
            }
        );
    }

    private List<int[]> Product(IEnumerable<List<int[]>> factors) =>
        factors.Aggregate(new List<int[]> { Array.Empty<int>() }, (all, factor) =>
            Bounded(all.SelectMany(set => factor.Select(other => set.Union(other).ToArray())))
        );

    private List<int[]> Bounded(IEnumerable<int[]> all)
    {
        var list = new List<int[]>();
        foreach (var set in all)
        {
            scope.Context.Charge(1 + (set.Length / 16), syntax.Span);
            list.Add(
                list.Count < Limits.GroupingSets
                    ? set
                    : throw Limits.TooLarge(scope.Context.Site(syntax.Span), Limits.GroupingSets, "grouping sets")
            );
        }

        return list;
    }

    private int IndexOf(ExprSyntax item)
    {
        var key = bind(item);
        if (places.TryGetValue(key, out var known))
        {
            return known;
        }

        keys.Add(
            keys.Count < Limits.Columns
                ? key
                : throw Limits.TooLarge(scope.Context.Site(item.Span), Limits.Columns, "items in one GROUP BY")
        );
        return places[key] = keys.Count - 1;
    }

    /// <summary>In a subquery, PostgreSQL recognizes grouped columns but not grouped expressions.</summary>
    private void Check(object? root, bool inSubquery)
    {
        bool IsSettled(object node) =>
            (node as AggregateCall)?.Level == scope.Block.Level
            || (!inSubquery && node is Expr expr && keys.Count > 0 && places.ContainsKey(expr));

        foreach (
            var node in root is null
                ? []
                : TreeWalk.All(root, node => !IsSettled(node) && (inSubquery || node is not Query))
        )
        {
            scope.Context.Charge(1 + (keys.Count / 128), syntax.Span);
            switch (node)
            {
                case Query query when !inSubquery:
                    Check(query, inSubquery: true);
                    break;
                case AggregateCall { WithinGroup: true } ordered when ordered.Level == scope.Block.Level:
                    ordered.Args.ToList().ForEach(direct => Check(direct, inSubquery));
                    break;
                case Operation { Op: Op.Grouping } grouping when !inSubquery && !grouping.Args.All(keys.Contains):
                    scope.Report(
                        DiagnosticKinds.UngroupedColumn,
                        scope.Context.SpanOf(grouping, syntax.Span),
                        "GROUPING takes only expressions of the GROUP BY."
                    );
                    return;
                case ColumnRef column
                    when scope.Context.Sources[column.Source].Block == scope.Block
                        && Find(column.Source, column.Index) < 0:
                    Admit(column);
                    break;
            }
        }
    }

    private int Find(Source source, int index) =>
        keys.FindIndex(key => key is ColumnRef column && column.Source == source && column.Index == index);

    /// <summary>A primary key that every set groups by determines its table's other columns.</summary>
    private void Admit(ColumnRef column)
    {
        if (
            scope.Context.Sources[column.Source].From is TableFrom { Table.PrimaryKey: { Count: > 0 } primary }
            && primary.Select(index => Find(column.Source, index)).All(key => sets.TrueForAll(set => set.Contains(key)))
        )
        {
            places[column] = keys.Count;
            keys.Add(column);
            for (var i = 0; i < sets.Count; i++)
            {
                sets[i] = [.. sets[i], keys.Count - 1];
            }

            return;
        }

        scope.Report(
            DiagnosticKinds.UngroupedColumn,
            scope.Context.SpanOf(column, syntax.Span),
            $"{Keywords.Quote(column.Source.Alias, column.Name)} has several values in a group. Add it to GROUP BY, or put it in an aggregate."
        );
    }
}
