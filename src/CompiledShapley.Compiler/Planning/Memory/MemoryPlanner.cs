using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Planning.Memory.Analysis;
using CompiledShapley.Compiler.Planning.Memory.Passes;
using CompiledShapley.Compiler.Planning.Views;
using CompiledShapley.Compiler.Trees;

namespace CompiledShapley.Compiler.Planning.Memory;

/// <summary>What the memory evaluator loads, and the program that turns one answer's rows into a circuit.</summary>
/// <param name="Inputs">The inputs, each after its caller's, with their queries.</param>
/// <param name="Root">The outermost query of the program.</param>
/// <param name="FixedKeys">The key columns by which the first input's rows are looked up; the program tests the others.</param>
/// <param name="IsFlat">Whether all that a row needs is its players.</param>
/// <param name="UsesFloats">Whether the program adds or compares floats, so that results depend on the order of rows.</param>
internal sealed record MemoryPlan(
    IReadOnlyList<(Input Input, Select Query)> Inputs,
    RelationPlan Root,
    IReadOnlyList<int> FixedKeys,
    bool IsFlat,
    bool UsesFloats
);

/// <summary>
/// Plans the memory evaluator in two steps. Passes rewrite the query into the few forms that the runtime knows, and
/// <see cref="RelationLowering"/> turns those into inputs, which the database loads, and a program.
/// </summary>
internal static class MemoryPlanner
{
    // PostgreSQL returns at most 1,664 columns, and one statement returns all inputs side by side.
    private const int MaxColumns = 1600;

    /// <summary>The passes in their order. Each keeps the query's result for every coalition.</summary>
    public static readonly IReadOnlyList<Func<Query, Dependence, Query>> Passes =
    [
        FullJoinExpansion.Apply,
        ExtremeToFirstRow.Apply,
        SelectStaging.Apply,
        GroupingSetExpansion.Apply,
        FunctionPushdown.Apply,
        TextOrderToRank.Apply,
    ];

    /// <param name="body">The query over its views.</param>
    /// <param name="views">Those views.</param>
    /// <param name="key">The outputs that identify an answer.</param>
    /// <param name="value">The output to explain; null for <c>exists</c>.</param>
    /// <exception cref="GeneralQueryException">Only the database can evaluate the query.</exception>
    public static MemoryPlan Plan(Select body, IReadOnlyList<View> views, IReadOnlyList<int> key, int? value)
    {
        var outermost = Dependence.Outermost(views);
        var isPlain = !RowOrder.RanksRows(body) && body.GroupingSets.Count == 0;
        var start =
            isPlain ? body
            : outermost.Varies(body) ? WithKeyFilters(body, key)
            : AllRowsOf(body);
        var query = Passes.Aggregate((Query)start, (current, pass) => pass(current, outermost));

        // The runtime tests a varying key column in a SELECT. Only fixed ones can be looked up in a set operation.
        var root = query as Select ?? AllRowsOf(query);
        var scope = outermost.Within(root);
        var fixedKeys = Enumerable.Range(0, key.Count).Where(i => !scope.Varies(root.Outputs[key[i]].Expr)).ToList();
        var tests = Enumerable
            .Range(0, key.Count)
            .Except(fixedKeys)
            .Select(i => (Expr)KeyFilters.KeyTest(i, root.Outputs[key[i]].Expr))
            .ToList();

        // The value comes first among the outputs that are handed on. Under DISTINCT the others tell rows apart.
        var others = Enumerable.Range(0, body.Distinct ? body.Outputs.Count : 0).Except(key).Where(i => i != value);
        var asked = new RelationRequest(
            null,
            root.Columns,
            fixedKeys.ConvertAll(i => key[i]),
            value is { } explained ? [explained, .. others] : [.. others]
        );
        var lowering = new RelationLowering();
        var relation =
            query is SetOperation && tests.Count == 0
                ? lowering.Relation(query, outermost, asked)
                : lowering.Select(root, outermost, asked, tests);
        var inputs = lowering.Inputs();
        if (inputs.Sum(input => input.Input.Values.Count) > MaxColumns)
        {
            throw new GeneralQueryException(
                $"more than {MaxColumns} columns in its subqueries, which is more than one statement can return"
            );
        }

        var isFlat = isPlain && NeedsOnlyPlayers(root, scope);
        return new MemoryPlan(inputs, relation, fixedKeys, isFlat, lowering.UsesFloats);
    }

    private static Select AllRowsOf(Query query)
    {
        var rows = new Source("answer", query.Columns);
        return FromClause.Project(rows.AllColumns(), new DerivedFrom(rows, query));
    }

    /// <summary>The answer's key cannot be pushed below grouping sets until they are expanded, so it waits in HAVING.</summary>
    private static Select WithKeyFilters(Select body, IReadOnlyList<int> key)
    {
        var filters = key.Select((column, i) => KeyFilters.KeyTest(i, body.Outputs[column].Expr))
            .Where(filter => Usage.Of(filter) is { HasAggregate: false, HasSubquery: false });
        return body.GroupingSets.Count > 0 && !RowOrder.RanksRows(body)
            ? body with
            {
                Having = Operators.And([body.Having ?? Operators.True, .. filters]),
            }
            : body;
    }

    private static bool NeedsOnlyPlayers(Select root, Dependence scope) =>
        !Usage.Own(root).Exists(node => node is Subquery subquery && scope.Varies(subquery))
        && FromWhere.Of(root, scope) is { Derived.Count: 0 } fromWhere
        && fromWhere.Conditions.All(condition => condition is Present);
}
