using CompiledShapley.Compiler.Binding;
using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Planning;
using CompiledShapley.Compiler.Planning.Views;
using CompiledShapley.Compiler.Sql;

namespace CompiledShapley.Compiler.Plans;

/// <summary>Turns the planner's trees into the plan that the runtime runs, with SQL for every engine.</summary>
internal static class PlanWriter
{
    /// <param name="plan">The planned query.</param>
    /// <param name="refusal">Why an engine cannot run the query, if one cannot.</param>
    public static CompiledPlan Write(QueryPlan plan, out string? refusal)
    {
        var stem = StoredViewNames.Stem(plan.Query.Name, plan.Views);
        List<string> views = [.. plan.Views.Select(view => StoredViewNames.Name(stem, view.Number))];
        List<EngineSql> engines = [.. Dialect.All.Select(dialect => Sql(plan, dialect, stem))];
        refusal = engines.Select(sql => sql.Refusal).OfType<string>().FirstOrDefault();
        var written = new Plan(Shape(plan), stem, views, engines)
        {
            Memory = Program(plan),
            OutdatedViews = StoredViewNames.Outdated(plan.Query),
            Cause = plan.GeneralCause,
            IsLineage = plan.Query.Lineage,
            IsLimited = plan.IsLimited,
            ListsWholeAnswers = !plan.IsLimited || plan.KeyIsGroup || plan.Value is null,
        };
        return new CompiledPlan(plan, written);
    }

    public static List<Column> IdColumns(PlayerTable player) =>
        [
            .. player.Id.Select(i =>
                player.Columns[i] with
                {
                    Type = ViewSplitter.IdColumn(player, new Source(player.Name, player.Columns), i).Type,
                }
            ),
        ];

    private static IEnumerable<Column> KeyColumns(BoundQuery query) => query.Key.Select(i => query.Select.Columns[i]);

    private static QueryShape Shape(QueryPlan plan)
    {
        var query = plan.Query;
        return new QueryShape(
            query.Name,
            plan.Class,
            query.Value is { } value ? query.Select.Outputs[value].Name : null,
            [.. KeyColumns(query).Select(Shape)],
            [.. query.Parameters.Select(ParameterShape)],
            [.. query.Players.Select(Shape)]
        );
    }

    private static TableShape Shape(PlayerTable player) =>
        new(player.Name, [.. IdColumns(player).Select(Shape)], [.. player.Shown.Select(i => Shape(player.Columns[i]))])
        {
            TieBreakers = player.TieBreakers,
        };

    private static ColumnShape Shape(Column column) =>
        new(column.Name, Dialect.Postgres.TypeName(column.Type.Unlimited()), column.Type.MemoryKind());

    private static ColumnShape ParameterShape(Column parameter) =>
        parameter.Type.Element is { } element
            ? Shape(parameter with { Type = element }) with
            {
                IsArray = true,
            }
            : Shape(parameter);

    private static MemoryProgram? Program(QueryPlan plan) =>
        plan.Memory is not { } memory
            ? null
            : new MemoryProgram(
                memory.Root,
                [.. memory.Inputs.Select(input => input.Input.Values.Count)],
                [.. memory.FixedKeys]
            )
            {
                LoadsOneAnswerAtATime = KeySpellings.MayDifferWithinAnswer(plan),
                DecidingKeys =
                [
                    .. KeyDependence.Deciding(plan.Views, plan.KeyValues).Select(key => plan.KeyValues.IndexOf(key)),
                ],
                UsesFloats = memory.UsesFloats,
            };

    private static EngineSql Sql(QueryPlan plan, Dialect dialect, string stem)
    {
        string[] Names(IEnumerable<SqlType> types) => [.. types.Select(type => dialect.TypeName(type.Unlimited()))];
        try
        {
            return new EngineSql(dialect.Engine)
            {
                Templates = new Statements(plan, dialect).Templates(stem),
                KeyTypes = Names(KeyColumns(plan.Query).Select(column => column.Type)),
                ParameterTypes = Names(
                    plan.Query.Parameters.Select(parameter => parameter.Type.Element ?? parameter.Type)
                ),
                IdTypes =
                [
                    .. plan.Query.Players.Select(player => Names(IdColumns(player).Select(column => column.Type))),
                ],
            };
        }
        catch (UnsupportedSqlException cause)
        {
            return new EngineSql(dialect.Engine) { Refusal = cause.Message };
        }
    }
}
