using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Planning;
using CompiledShapley.Compiler.Planning.Memory.Analysis;
using CompiledShapley.Compiler.Planning.Views;
using CompiledShapley.Compiler.Sql;
using CompiledShapley.Compiler.Trees;

namespace CompiledShapley.Compiler.Plans;

/// <summary>
/// A plan's SQL for one engine, as templates that name each other in braces. The runtime fills in the parameters, the key,
/// the ids, whether <c>{viewN}</c> is stored or inlined, and which of a view's forms <c>{rowsN}</c> is.
/// </summary>
internal sealed class Statements(QueryPlan plan, Dialect dialect)
{
    public List<ViewSql> Views { get; } = [.. plan.Views.Select(view => new ViewSql(view, dialect))];

    /// <summary>Q': one answer's value, from a relation of the body's rows.</summary>
    public static Select Value(QueryPlan plan, SourceFrom rows) =>
        FromClause.Project([], rows).AndWhere(KeyTests(plan, rows.Source)) with
        {
            Outputs = Seq.Of(new Output("value", Total(plan, rows.Source, out var level))),
            Level = level,
            IsGrouped = true,
        };

    /// <param name="stem">The name that the stored views' own names begin with.</param>
    public Dictionary<TemplateName, string> Templates(string stem)
    {
        var templates = new Dictionary<TemplateName, string>();
        void Add(TemplateKind kind, string? sql, int? number = null)
        {
            if (sql is not null)
            {
                templates[new TemplateName(kind, number)] = sql;
            }
        }

        var body = new PlaceholderFrom(new Source("answer", plan.Body.Columns), "body");
        Add(TemplateKind.Body, Layout.Block(Print(plan.Body)));
        Add(TemplateKind.Value, Print(Value(plan, body)));
        Add(TemplateKind.Count, Print(ValueAndCount(body)));
        Add(TemplateKind.Answers, Print(Answers()));
        Add(TemplateKind.Totals, Print(Totals(body)));
        Add(TemplateKind.Key, Converted(plan.KeyValues.Select((key, i) => new Placeholder($"key{i}", null, key.Type))));
        Add(TemplateKind.Batch, dialect.CanCorrelate(plan.Body) ? Batch() : null);

        var creates = 0;
        foreach (var (view, sql) in plan.Views.Zip(Views, (view, sql) => (view, sql)))
        {
            Add(TemplateKind.Definition, sql.Definition, view.Number);
            Add(TemplateKind.Narrowed, sql.Narrowed, view.Number);
            Add(TemplateKind.Filtered, sql.Filtered(plan), view.Number);
            Add(TemplateKind.Masked, sql.Masked, view.Number);
            foreach (var create in sql.Create(StoredViewNames.Name(stem, view.Number)))
            {
                Add(TemplateKind.Create, create.Replace(sql.Definition, $"{{definition{view.Number}}}"), ++creates);
            }
        }

        for (var table = 0; table < plan.Query.Players.Count; table++)
        {
            var id = PlanWriter.IdColumns(plan.Query.Players[table]);
            Add(TemplateKind.Players, $"({Players(table)})", table);
            Add(TemplateKind.NumberedPlayers, $"({Players(table)}, unnest({{numbers{table}}}) AS number)", table);
            Add(
                TemplateKind.Id,
                Converted(id.Select((column, i) => new Placeholder($"id{table}_{i}", null, column.Type))),
                table
            );
            Add(TemplateKind.Find, Print(Find(table)), table);
            Add(
                TemplateKind.Candidates,
                plan.Memory is null && Candidates(table) is { } rows ? Print(rows) : null,
                table
            );
        }

        if (plan.Memory is { } memory)
        {
            Add(TemplateKind.Load, LoadStatement.Print(memory, dialect));
            Add(TemplateKind.Stream, LoadStatement.InAnswerOrder(plan) is { } stream ? Print(stream) : null);
            Add(TemplateKind.ClosedForm, ClosedFormStatement.Print(plan, dialect, isOneAnswer: false));
            Add(TemplateKind.ClosedFormOfOne, ClosedFormStatement.Print(plan, dialect, isOneAnswer: true));
        }

        return templates;
    }

    public string Players(int table) =>
        "SELECT "
        + string.Join(", ", plan.Query.Players[table].Id.Select((_, i) => $"unnest({{ids{table}_{i}}}) AS id{i + 1}"));

    private static IEnumerable<Expr> KeyTests(QueryPlan plan, Source rows) =>
        plan.Key.Select((column, i) => KeyFilters.KeyTest(i, rows[column]));

    private static Expr Number(Expr value) =>
        value.Type.Kind == TypeKind.Boolean ? Types.When(value, Types.Integer(1))
        : value.Type.Kind == TypeKind.Real ? Types.Cast(value, SqlType.Double)
        : value;

    private static AggregateCall Total(QueryPlan plan, Source rows, out Level level)
    {
        level = new Level();
        var value = plan.Value is { } column ? Number(rows[column]) : Types.Integer(1);
        var type = plan.Value is null ? value.Type : value.Type.Summed();
        return new AggregateCall(level, plan.Value is null ? "max" : "sum", Seq.Of(value), type, true);
    }

    private string Print(Query query) => SqlPrinter.Print(query, dialect);

    /// <summary>A SELECT of arguments, which the database thereby checks and converts.</summary>
    private string Converted(IEnumerable<Expr> arguments) =>
        Print(FromClause.Project(arguments.Select(Types.Returned)));

    /// <summary>The key and value of each row of the result, in its order. The key breaks ties, so that every run agrees.</summary>
    private Select Answers()
    {
        var root = plan.Ordered;
        var keys = plan.Key.Select(i => root.Outputs[i].Expr).ToList();
        if (root is { WithTies: false, DistinctOn.Count: 0 } && (root.OrderBy.Count > 0 || !plan.IsLimited))
        {
            root = root with
            {
                OrderBy = RowOrder.ThenBy(
                    root.OrderBy,
                    keys.Where(key => key.Type.IsSortable() && !Usage.ReturnsSet(key))
                ),
            };
        }

        root = plan.KeyIsGroup ? root : Spellings.AsFirstSeen(root, plan.Key);

        // Where the outputs decide which rows there are, a SELECT around them picks; both engines keep a subquery's order.
        var rows = new Source("answer", root.Columns);
        var inPlace = Pruner.Kept(root, []).Count == 0 && !root.Distinct;
        Expr Output(int i) => inPlace ? root.Outputs[i].Expr : rows[i];
        var picked = FromClause.Project(
            [
                .. plan.Key.Select(i => Types.Returned(Output(i))),
                plan.Value is { } value ? Number(Output(value)) : Types.Integer(1),
            ],
            new DerivedFrom(rows, root)
        );
        return inPlace ? root with { Outputs = picked.Outputs } : picked;
    }

    private Select Totals(PlaceholderFrom body)
    {
        var keys = plan.Key.Select(i => (Expr)body.Source[i]).ToList();
        var total = Total(plan, body.Source, out var level);
        return FromClause
            .Project([.. keys.Select(Types.Returned), total], body)
            .AndWhere(KeyTests(plan, body.Source)) with
        {
            Level = level,
            IsGrouped = true,
            GroupBy = keys.ToSeq(),
        };
    }

    /// <summary>One answer's value, and how many rows of the result make it.</summary>
    private Select ValueAndCount(PlaceholderFrom body)
    {
        var value = Value(plan, body);
        var count = new AggregateCall(value.Level, "count", default, SqlType.BigInt, false);
        return value with { Outputs = Seq.Of(value.Outputs[0], new Output("result_rows", count)) };
    }

    /// <summary>Q' for many coalitions. The views are cut down to the answer's players once, and each coalition filters that by its bits.</summary>
    private string Batch() =>
        "WITH "
        + string.Concat(
            plan.Views.Zip(Views, (view, sql) =>
                $"shapley_numbered{view.Number} AS MATERIALIZED {Layout.Block(sql.Numbered(plan))},\n"
            )
        )
        + "shapley_coalition AS (SELECT unnest({places}) AS place, unnest({coalitions}) AS bits)\nSELECT shapley_coalition.place, (\n{value}\n)\nFROM shapley_coalition";

    /// <summary>A named player's id as its table has it, if it does.</summary>
    private Select Find(int table)
    {
        var player = plan.Query.Players[table];
        var rows = new TableFrom(new Source(player.Name, player.Columns), player.Table);
        var id = player.Id.Select(column => ViewSplitter.IdColumn(player, rows.Source, column)).ToList();
        Expr Matches(Expr column, int i)
        {
            var given = new Placeholder($"id{table}_{i}", null, column.Type);
            var equal = Operators.Test(column.Nullable ? Op.IsNotDistinct : Op.Equal, column, given);
            return i < id.Count - player.TieBreakers ? equal : Operators.Or([Operators.Test(Op.IsNull, given), equal]);
        }

        // A second row shows that a name without its tie-breakers is ambiguous.
        var shown = player.IsWholeRow ? player.Shown.Select(column => rows.Source[column]) : [];
        return FromClause.Project(id.Concat(shown).Select(Types.Returned), rows).AndWhere(id.Select(Matches)) with
        {
            Limit = Types.Integer(player.TieBreakers > 0 ? 2 : 1),
        };
    }

    /// <summary>The id and shown columns of the rows of a table that a general query may use.</summary>
    private Query? Candidates(int table)
    {
        var parts = plan
            .Views.SelectMany(view =>
                view.Players.Where(player => player.Table == table)
                    .Select(player =>
                        (Query)(
                            FromClause.Project(
                                player.Columns.Select(Types.Returned),
                                new PlaceholderFrom(view.Source, view.Placeholder)
                            ) with
                            {
                                Distinct = true,
                            }
                        )
                    )
            )
            .ToSeq();
        return parts.Count == 0 ? null
            : parts.Count == 1 ? parts[0]
            : new SetOperation(SetOperator.Union, false, parts, parts[0].Columns.ToSeq());
    }
}
