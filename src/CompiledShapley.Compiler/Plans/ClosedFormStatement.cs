using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Planning;
using CompiledShapley.Compiler.Sql;
using CompiledShapley.Compiler.Trees;

namespace CompiledShapley.Compiler.Plans;

/// <summary>
/// The top players of a SUM or COUNT, found in the database. Where every row needs one player of each table, a player's
/// value is a fixed share of the sum of its rows, whatever the index.
/// </summary>
internal static class ClosedFormStatement
{
    /// <summary>Rows of a table's position, the key, the sum, and each table's id and shown columns. Null where there is no such form.</summary>
    /// <param name="plan">The plan.</param>
    /// <param name="dialect">The engine.</param>
    /// <param name="isOneAnswer">Asks for the form that serves one answer of one table, where LIMIT keeps a small heap and no row is sorted.</param>
    public static string? Print(QueryPlan plan, Dialect dialect, bool isOneAnswer)
    {
        var root = plan.Body;

        // A view that only the ORDER BY reads is no part of the game.
        var players = plan.Views.Where(view => root.Leaves().Any(leaf => leaf.Source == view.Source)).SelectMany(view => view.Players).OrderBy(player => player.Table).ToList();
        if (plan.Memory is not { IsFlat: true } memory || memory.FixedKeys.Count < plan.Key.Count || root.Having is not null || root.Distinct
            || Term(plan) is not { } term || players.Count == 0 || !players.Select(player => player.Table).SequenceEqual(Enumerable.Range(0, plan.Query.Players.Count))
            || plan.Query.Players.Any(player => player.Shown.Count > 0 && !player.IsWholeRow()))
        {
            return null;
        }

        var columns = players.SelectMany(player => player.Columns).Select(Types.Returned).ToList();
        var terms = root with { IsGrouped = false, GroupBy = default, Outputs = plan.KeyValues.Select(Types.Returned).Append(term).Concat(columns).Select((e, i) => new Output($"c{i + 1}", e)).ToSeq() };
        var isOneTable = root.Leaves() is { Count: 1 } leaves && plan.Views.First(view => view.Source == leaves[0].Source).Definition.From.Count == 1 && plan.Query.Players[0].IsWholeRow();
        if (isOneAnswer && !isOneTable)
        {
            return null;
        }

        var branches = players.Select(player =>
        {
            var before = players.Take(player.Table).Sum(other => other.Columns.Count);
            var (top, sums) = Top(terms, plan.Key.Count, before, player.Columns.Count, isOneTable, isOneAnswer);
            var own = columns.Select((column, i) => i >= before && i < before + player.Columns.Count ? sums[plan.Key.Count + 1 + i - before] : LoadStatement.Absent(column.Type, dialect));
            return top with { Outputs = FromClause.Project([Types.Integer(player.Table), .. sums.Take(plan.Key.Count + 1), .. own]).Outputs };
        });
        return $"WITH shapley_terms AS {Layout.Block(SqlPrinter.Print(terms, dialect))}\n" + string.Join("\nUNION ALL\n", branches.Select(branch => SqlPrinter.Print(branch, dialect)));
    }

    /// <summary>What each joined row adds to the value.</summary>
    private static Expr? Term(QueryPlan plan)
    {
        var value = plan.Value is { } output ? plan.Body.Outputs[output].Expr : null;
        var term = value switch
        {
            _ when !plan.Body.IsGrouped => value,
            AggregateCall { Name: "sum", Distinct: false } sum => sum.Args[0],
            AggregateCall { Name: "count", Distinct: false, Args.Count: 0 } => Types.Integer(1),
            AggregateCall { Name: "count", Distinct: false } count => Types.When(Operators.Not(Operators.Test(Op.IsNull, count.Args[0])), Types.Integer(1)),
            _ => null,
        };
        return term is not { Type: { IsNumber: true, Kind: not TypeKind.Real } } ? null : value is AggregateCall { Filter: { } filter } ? Types.When(filter, term) : term;
    }

    /// <summary>One table's players with the largest sums in each answer, and their columns: the key, the sum, the id.</summary>
    private static (Select Top, List<Expr> Columns) Top(Select terms, int keyWidth, int before, int width, bool isUnique, bool isOneAnswer)
    {
        var rows = new NamedFrom(new Source("term", terms.Columns), "shapley_terms");
        var all = rows.Source.AllColumns();
        var (key, id, term) = (all.Take(keyWidth).ToList(), all.Skip(keyWidth + 1 + before).Take(width).ToList(), all[keyWidth]);
        var level = new Level();
        var sum = isUnique ? term : new AggregateCall(level, "sum", Seq.Of(term), term.Type.IsInteger ? SqlType.Numeric with { Scale = 0 } : term.Type.Unlimited(), true);
        var magnitude = new SortKey(new FunctionCall("abs", Seq.Of(sum), sum.Type, true), Descending: true, NullsFirst: true);
        var (order, most) = (LoadStatement.ThenBy([magnitude], id), new Hole("top", null, SqlType.BigInt));
        Expr place = isOneAnswer ? Types.Integer(1) : new WindowCall("row_number", default, key.ToSeq(), order, SqlType.BigInt, false);
        var counts = Operators.Test(Op.NotEqual, sum, Types.Integer(0));
        var ranking = FromClause.Project([.. key, sum, .. id, place], rows) with { Level = level };
        ranking = isUnique ? ranking with { Where = counts } : ranking with { IsGrouped = true, GroupBy = key.Concat(id).ToSeq(), Having = counts };
        ranking = isOneAnswer ? ranking with { OrderBy = order, Limit = most } : ranking;
        var ranked = new Source("ranked", ranking.Columns);
        var top = FromClause.Project([], new DerivedFrom(ranked, ranking)) with { Where = Operators.Test(Op.LessOrEqual, ranked[ranked.Columns.Count - 1], most) };
        return (top, ranked.AllColumns());
    }
}
