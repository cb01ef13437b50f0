using CompiledShapley.Compiler.Binding;
using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Planning;
using CompiledShapley.Compiler.Planning.Views;
using CompiledShapley.Compiler.Sql;

namespace CompiledShapley.Compiler.Plans;

/// <summary>Writes a plan as the JSON text that generated classes hold and the runtime loads.</summary>
internal static class PlanWriter
{
    /// <summary>Compiled libraries hold plans, so the runtime must go on reading every version.</summary>
    private const int Version = 1;

    /// <param name="plan">The plan.</param>
    /// <param name="refusal">Why DuckDB cannot run the query, if it cannot.</param>
    public static CompiledPlan Write(QueryPlan plan, out string? refusal)
    {
        var query = plan.Query;
        var postgres = new Statements(plan, Dialect.Postgres);
        var stem = StoredViews.Stem(query.Name, plan.Views);
        var json = new Json
        {
            ["version"] = Version,
            ["name"] = query.Name,
            ["class"] = plan.Class.ToString().ToLowerInvariant(),
            ["cause"] = plan.GeneralCause,
            ["value"] = query.Value is { } value ? query.Select.Outputs[value].Name : null,
            ["lineage"] = query.Lineage,
            ["key"] = KeyColumns(query).Select(Describe).ToList(),
            ["parameters"] = query
                .Parameters.Select(p =>
                    Describe(p with { Type = p.Type.Element ?? p.Type }).With("array", p.Type.Kind == TypeKind.Array)
                )
                .ToList(),
            ["tables"] = query
                .Players.Select(player => new Json
                {
                    ["name"] = player.Name,
                    ["id"] = IdColumns(player).Select(Describe).ToList(),
                    ["shown"] = player.Shown.Select(i => Describe(player.Table.Columns[i])).ToList(),
                })
                .ToList(),
            ["stem"] = stem,
            ["views"] = plan.Views.Select(view => StoredViews.Name(stem, view.Number)).ToList(),
            ["limited"] = plan.IsLimited,
            ["listsWholeAnswers"] = !plan.IsLimited || plan.KeyIsGroup || plan.Value is null,
            ["memory"] = plan.Memory is not { } memory
                ? null
                : new Json
                {
                    ["widths"] = memory.Inputs.Select(input => input.Input.Values.Count).ToList(),
                    ["fixedKeys"] = memory.FixedKeys,
                    ["decidingKeys"] = KeyDependence
                        .Deciding(plan.Views, plan.KeyValues)
                        .Select(key => plan.KeyValues.IndexOf(key))
                        .ToList(),
                    ["floats"] = memory.UsesFloats,
                    ["root"] = memory.Program,
                },
            ["postgres"] = Engine(plan, postgres, Dialect.Postgres, stem),
        };

        ReadableSql? onDuckDb = null;
        refusal = null;
        try
        {
            var duckDb = new Statements(plan, Dialect.DuckDb);
            onDuckDb = new ReadableWriter(plan, duckDb, Dialect.DuckDb).Write(stem);
            json["duckdb"] = Engine(plan, duckDb, Dialect.DuckDb, stem);
        }
        catch (UnsupportedSqlException cause)
        {
            (onDuckDb, refusal) = (null, cause.Message);
            json["duckdb"] = new Json { ["refusal"] = refusal };
        }

        return new CompiledPlan(
            query,
            plan.Class,
            new ReadableWriter(plan, postgres, Dialect.Postgres).Write(stem),
            onDuckDb,
            json.ToString()
        );
    }

    public static List<Column> IdColumns(PlayerTable player) =>
        [
            .. player.Id.Select(i =>
                player.Table.Columns[i] with
                {
                    Type = ViewSplitter.IdColumn(player, new Source(player.Name, player.Table.Columns), i).Type,
                }
            ),
        ];

    private static IEnumerable<Column> KeyColumns(BoundQuery query) => query.Key.Select(i => query.Select.Columns[i]);

    private static Json Describe(Column column) =>
        new()
        {
            ["name"] = column.Name,
            ["type"] = Dialect.Postgres.TypeName(column.Type.Unlimited()),
            ["kind"] = column.Type.KindName(),
        };

    private static Json Engine(QueryPlan plan, Statements statements, Dialect dialect, string stem)
    {
        List<string> Names(IEnumerable<SqlType> types) => [.. types.Select(type => dialect.TypeName(type.Unlimited()))];
        return new Json
        {
            ["key"] = Names(KeyColumns(plan.Query).Select(column => column.Type)),
            ["parameters"] = Names(plan.Query.Parameters.Select(parameter => parameter.Type.Element ?? parameter.Type)),
            ["ids"] = plan
                .Query.Players.Select(player => Names(IdColumns(player).Select(column => column.Type)))
                .ToList(),
            ["create"] = statements
                .Views.SelectMany(
                    (view, i) =>
                        view.Create(StoredViews.Name(stem, i + 1))
                            .Select(sql => sql.Replace(view.Definition, $"{{definition{i + 1}}}"))
                )
                .ToList(),
            ["templates"] = statements.Templates(),
        };
    }
}
