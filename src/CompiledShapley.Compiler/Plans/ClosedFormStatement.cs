using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Planning;
using CompiledShapley.Compiler.Planning.Memory.Analysis;
using CompiledShapley.Compiler.Sql;
using CompiledShapley.Compiler.Trees;

namespace CompiledShapley.Compiler.Plans;

/// <summary>
/// The top players of a SUM or COUNT, found in the database. Where every row needs one player of each table, a player's
/// value is a fixed share of the sum of its rows, whatever the index.
/// </summary>
internal static class ClosedFormStatement
{
    private static readonly Placeholder TopCount = new("top", null, SqlType.BigInt);

    /// <summary>Rows of a table's position, the key, the sum, and each table's id and shown columns. Null where there is no such form.</summary>
    /// <param name="plan">The plan.</param>
    /// <param name="dialect">The engine.</param>
    /// <param name="isOneAnswer">Asks for the form that serves one answer of one table, where LIMIT keeps a small heap and no row is sorted.</param>
    public static string? Print(QueryPlan plan, Dialect dialect, bool isOneAnswer)
    {
        var root = plan.Body;
        var players = PlayersOfEachRow(plan);
        var isOneTable = IsOneRowPerPlayer(plan);
        if (
            !IsPlainSum(plan)
            || Term(plan) is not { } term
            || !NeedsOnePlayerOfEachTable(plan, players)
            || (isOneAnswer && !isOneTable)
        )
        {
            return null;
        }

        var columns = players.SelectMany(player => player.Columns).Select(Types.Returned).ToList();
        var terms = root with
        {
            IsGrouped = false,
            GroupBy = default,
            Outputs = plan
                .KeyValues.Select(Types.Returned)
                .Append(term)
                .Concat(columns)
                .Select((e, i) => new Output($"c{i + 1}", e))
                .ToSeq(),
        };

        List<string> named = [],
            branches = [];
        var (rows, width) = (Name("terms", terms), plan.Key.Count);
        var answers = players.Count == 1 ? null : Name("answers", AnswerCount(rows, width));
        Expr? cutoff = null;
        foreach (var player in players)
        {
            var before = players.Take(player.Table).Sum(other => other.Columns.Count);
            var top = Name(
                $"top{player.Table}",
                Top(rows, width, before, player.Columns.Count, cutoff, isOneTable, isOneAnswer)
            );
            cutoff =
                player.Table == players.Count - 1
                    ? null
                    : Scalar(Name($"bound{player.Table}", Cutoff(top, width, Scalar(answers!), cutoff)));
            var sums = top.Source.AllColumns();
            var own = columns.Select(
                (column, i) =>
                    i >= before && i < before + player.Columns.Count
                        ? sums[width + 1 + i - before]
                        : dialect.UnionPadding(column.Type)
            );
            branches.Add(
                SqlPrinter.Print(
                    FromClause.Project([Types.Integer(player.Table), .. sums.Take(width + 1), .. own], top),
                    dialect
                )
            );
        }

        return $"WITH {string.Join(",\n", named)}\n{string.Join("\nUNION ALL\n", branches)}";

        NamedFrom Name(string name, Select select)
        {
            named.Add($"shapley_{name} AS {Layout.Block(SqlPrinter.Print(select, dialect))}");
            return new NamedFrom(new Source(name, select.Columns), $"shapley_{name}");
        }
    }

    /// <summary>The players that a joined row needs, by table. A view that only the ORDER BY reads is no part of the game.</summary>
    private static List<Present> PlayersOfEachRow(QueryPlan plan)
    {
        HashSet<Source> read = [.. plan.Body.Leaves().Select(leaf => leaf.Source)];
        return
        [
            .. plan
                .Views.Where(view => read.Contains(view.Source))
                .SelectMany(view => view.Players)
                .OrderBy(player => player.Table),
        ];
    }

    /// <summary>Whether the coalition decides only which joined rows there are, and not their key or whether their group counts.</summary>
    private static bool IsPlainSum(QueryPlan plan) =>
        plan is { Memory: { IsFlat: true } memory, Body: { Having: null, Distinct: false } }
        && memory.FixedKeys.Count == plan.Key.Count
        && plan.KeyValues.TrueForAll(key => key.Type.HasOneSpelling());

    private static bool NeedsOnePlayerOfEachTable(QueryPlan plan, List<Present> players)
    {
        var tables = plan.Query.Players;

        // The rows of a group may disagree in a shown column, which grouping by it would take for two players.
        var showsColumnsOfGroups = tables.Any(table => table.Shown.Count > 0 && !table.IsWholeRow);
        return players.Count > 0
            && !showsColumnsOfGroups
            && players.Select(player => player.Table).SequenceEqual(Enumerable.Range(0, tables.Count));
    }

    /// <summary>Whether the query reads one table, whose rows are the players, so that there is nothing to add up per player.</summary>
    private static bool IsOneRowPerPlayer(QueryPlan plan) =>
        plan.Body.Leaves() is { Count: 1 } leaves
        && plan.Views.FirstOrDefault(view => view.Source == leaves[0].Source) is { Definition.From.Count: 1 }
        && plan.Query.Players.All(table => table.IsWholeRow);

    /// <summary>What each joined row adds to the value.</summary>
    private static Expr? Term(QueryPlan plan)
    {
        var value = plan.Value is { } output ? plan.Body.Outputs[output].Expr : null;
        var term = value switch
        {
            _ when !plan.Body.IsGrouped => value,
            AggregateCall { Name: "sum", Distinct: false } sum => sum.Args[0],
            AggregateCall { Name: "count", Distinct: false, Args.Count: 0 } => Types.Integer(1),
            AggregateCall { Name: "count", Distinct: false } count => Types.When(
                Operators.Not(Operators.Test(Op.IsNull, count.Args[0])),
                Types.Integer(1)
            ),
            _ => null,
        };
        return term is not { Type: { IsNumber: true, Kind: not TypeKind.Real } } ? null
            : value is AggregateCall { Filter: { } filter } ? Types.When(filter, term)
            : term;
    }

    /// <summary>One table's players with the largest sums in each answer: the key, the sum, the id, the place.</summary>
    private static Select Top(
        NamedFrom terms,
        int keyWidth,
        int before,
        int width,
        Expr? cutoff,
        bool isUnique,
        bool isOneAnswer
    )
    {
        var all = terms.Source.AllColumns();
        var (key, id, term) = (
            all.Take(keyWidth).ToList(),
            all.Skip(keyWidth + 1 + before).Take(width).ToList(),
            all[keyWidth]
        );
        var level = new Level();
        var sum = isUnique ? term : new AggregateCall(level, "sum", Seq.Of(term), term.Type.Summed(), true);
        var order = RowOrder.ThenBy([new SortKey(Magnitude(sum), Descending: true, NullsFirst: true)], id);
        Expr place = isOneAnswer
            ? Types.Integer(1)
            : new WindowCall("row_number", default, key.ToSeq(), order, SqlType.BigInt, false);
        var counts = Operators.And(
            Operators.Test(Op.NotEqual, sum, Types.Integer(0)),
            cutoff is null ? Operators.True : Operators.Test(Op.GreaterOrEqual, Magnitude(sum), cutoff)
        );
        var ranking = FromClause.Project([.. key, sum, .. id, place], terms) with { Level = level };
        ranking = isUnique
            ? ranking with
            {
                Where = counts,
            }
            : ranking with
            {
                IsGrouped = true,
                GroupBy = key.Concat(id).ToSeq(),
                Having = counts,
            };
        ranking = isOneAnswer ? ranking with { OrderBy = order, Limit = TopCount } : ranking;
        var ranked = new Source("ranked", ranking.Columns);
        return FromClause.Project(ranked.AllColumns(), new DerivedFrom(ranked, ranking)) with
        {
            Where = Operators.Test(Op.LessOrEqual, Place(ranked), TopCount),
        };
    }

    /// <summary>
    /// Top-k cutoff. If this table supplies k players for every answer, later tables can drop sums below the smallest of those
    /// before sorting. One cutoff serves all answers: one for each would take a join, which a wrong estimate of its size turns
    /// into a nested loop.
    /// </summary>
    private static Select Cutoff(NamedFrom top, int keyWidth, Expr answers, Expr? earlier)
    {
        var (level, sum) = (new Level(), top.Source[keyWidth]);
        var least = new AggregateCall(level, "min", Seq.Of<Expr>(Magnitude(sum)), sum.Type, true);
        var cutoff = new Operation(
            Op.Case,
            Seq.Of(Operators.Test(Op.Equal, Count(level), answers), least, earlier ?? Types.Integer(0)),
            sum.Type,
            true
        );
        return FromClause.Project([cutoff], top) with
        {
            Level = level,
            IsGrouped = true,
            Where = Operators.Test(Op.Equal, Place(top.Source), TopCount),
        };
    }

    private static Select AnswerCount(NamedFrom terms, int keyWidth)
    {
        var keys = FromClause.Project([Types.Integer(1), .. terms.Source.AllColumns().Take(keyWidth)], terms) with
        {
            Distinct = true,
        };
        var level = new Level();
        return FromClause.Project([Count(level)], new DerivedFrom(new Source("answer", keys.Columns), keys)) with
        {
            Level = level,
            IsGrouped = true,
        };
    }

    private static Subquery Scalar(NamedFrom row) =>
        new(SubqueryKind.Scalar, FromClause.Project([row.Source[0]], row), row.Source[0].Type, true);

    private static AggregateCall Count(Level level) => new(level, "count", default, SqlType.BigInt, false);

    private static FunctionCall Magnitude(Expr sum) => new("abs", Seq.Of(sum), sum.Type, true);

    private static ColumnRef Place(Source ranked) => ranked[ranked.Columns.Count - 1];
}
