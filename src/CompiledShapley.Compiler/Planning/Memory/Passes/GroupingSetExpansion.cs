using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Planning.Memory.Analysis;
using CompiledShapley.Compiler.Trees;

namespace CompiledShapley.Compiler.Planning.Memory.Passes;

/// <summary>
/// Turns grouping sets into a plain GROUP BY over a copy of the rows for each set, so that an answer's key picks the
/// copies that it needs. The empty set has a row even without input, so it becomes a total of its own.
/// <code>
/// SELECT a, b, sum(x) FROM t GROUP BY ROLLUP (a, b)
/// </code>
/// becomes
/// <code>
/// SELECT a, CASE WHEN n = 0 THEN b END, sum(x) FROM t, (VALUES (0), (1)) AS sets (n) GROUP BY n, 1, 2
/// UNION ALL
/// SELECT NULL, NULL, sum(x) FROM t
/// </code>
/// It expects <see cref="SelectStaging"/> to have moved windows and LIMIT into a SELECT above.
/// </summary>
internal static class GroupingSetExpansion
{
    public static Query Apply(Query query, Dependence dependence) =>
        Usage.Of(query).Selects.Exists(Applies)
            ? dependence.RewriteVarying(query, (select, _) => Applies(select) ? Expand(select) : select)
            : query;

    private static bool Applies(Select select) =>
        select.GroupingSets.Count > 0
        || (select.IsGrouped && Usage.Own(select).Exists(node => node is Operation { Op: Op.Grouping }));

    private static Query Expand(Select select)
    {
        var sets =
            select.GroupingSets.Count > 0
                ? select.GroupingSets
                : Seq.Of(Enumerable.Range(0, select.GroupBy.Count).ToSeq());
        var keyed = sets.Where(set => set.Count > 0).ToList();
        List<Select> parts =
        [
            .. keyed.Count > 0 ? [GroupedBy(select, keyed)] : Array.Empty<Select>(),
            .. sets.Where(set => set.Count == 0).Select(set => GroupedBy(select, [set])),
        ];
        var columns = select.Columns.Select(column => column with { Nullable = true }).ToSeq();
        return parts.Count == 1
            ? parts[0]
            : new SetOperation(SetOperator.Union, !select.Distinct, parts.ToSeq<Query>(), columns);
    }

    private static Select GroupedBy(Select select, List<Seq<int>> sets)
    {
        var numbers = new Source("sets", [new Column("n", SqlType.Integer, false)]);
        var keys = select.GroupBy.Select((key, i) => InSets(key, [.. sets.Select(set => set.Contains(i))])).ToList();
        var having = Operators.Conjuncts(select.Having).Select(condition => condition.Replace(AboveGroups)).ToList();

        // A group that fails a filter on the answer's key needs none of its rows.
        var keyFilters = having.FindAll(test => test is Placeholder && !Usage.Of(test).HasAggregate);
        having.RemoveAll(keyFilters.Contains);
        var grouped = select with
        {
            Outputs = select.Outputs.Select(output => output with { Expr = output.Expr.Replace(AboveGroups) }).ToSeq(),
            GroupBy = keys.Where((_, i) => sets.Exists(set => set.Contains(i))).ToSeq(),
            GroupingSets = default,
            Having = having.Count == 0 ? null : Operators.And(having),
            OrderBy = default,
        };
        if (sets.Count > 1)
        {
            var rows = sets.Select((_, n) => Seq.Of<Expr>(Types.Integer(n))).ToSeq();
            var copies = new Step(new DerivedFrom(numbers, new Values(rows, numbers.Columns.ToSeq())));
            grouped = grouped.WithSteps([.. select.Steps(), copies]) with
            {
                GroupBy = grouped.GroupBy.Prepend(numbers[0]).ToSeq(),
            };
        }

        return grouped.AndWhere(keyFilters);

        Expr? AboveGroups(Expr node) =>
            node switch
            {
                AggregateCall call when call.Level == select.Level => node,
                Operation { Op: Op.Grouping } grouping when grouping.Args.All(arg => KeyOf(arg) >= 0) => BySet([
                    .. sets.Select(set => grouping.Args.Aggregate(0, (bits, arg) => (2 * bits) + Bit(set, arg))),
                ]),
                Literal => null,
                _ => KeyOf(node) is >= 0 and var key ? keys[key] : null,
            };

        int Bit(Seq<int> set, Expr key) => set.Contains(KeyOf(key)) ? 0 : 1;

        int KeyOf(Expr node) => select.GroupBy.ToList().FindIndex(key => key.IsSameValue(node));

        Expr InSets(Expr key, List<bool> isIn) =>
            isIn.TrueForAll(flag => flag) ? key
            : isIn.Contains(true) ? Types.When(IsAnyOf(Enumerable.Range(0, sets.Count).Where(n => isIn[n])), key)
            : new Literal(null, key.Type);

        Expr IsAnyOf(IEnumerable<int> chosen) =>
            Operators.Or(chosen.Select(n => Operators.Test(Op.Equal, numbers[0], Types.Integer(n))));

        Expr BySet(List<int> values)
        {
            var cases = Enumerable.Range(0, sets.Count).GroupBy(n => values[n]).ToList();
            var branches = cases.Skip(1).SelectMany(same => new[] { IsAnyOf(same), Types.Integer(same.Key) });
            var otherwise = Types.Integer(cases[0].Key);
            return cases.Count == 1
                ? otherwise
                : new Operation(Op.Case, branches.Append(otherwise).ToSeq(), SqlType.Integer, false);
        }
    }
}
