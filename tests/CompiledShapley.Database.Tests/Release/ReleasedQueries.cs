using System.Reflection;
using System.Text.Json;
using CompiledShapley.CodeGeneration;
using CompiledShapley.Queries;
using CompiledShapley.Testing;

namespace CompiledShapley.Database.Tests.Release;

/// <summary>
/// What version 0.1.0 made of <c>Fixtures/queries.sql</c>: its generated classes, its stored views and its values. Users
/// hold such things, so the fixtures are never renewed.
/// </summary>
internal static class ReleasedQueries
{
    public static readonly Dictionary<string, Dictionary<string, double>[]> Values = JsonSerializer.Deserialize<
        Dictionary<string, Dictionary<string, double>[]>
    >(Read("values.json"));

    public static string Script => Read("schema.sql") + Read("rows.sql");

    public static string PathOf(string fixture) =>
        Path.Combine(Repository.Root, "tests", "CompiledShapley.Database.Tests", "Release", "Fixtures", fixture);

    public static string Read(string fixture) => File.ReadAllText(PathOf(fixture));

    /// <summary>The plan that the class of that time holds.</summary>
    public static QueryRunner AsReleased(string query)
    {
        var field = Type.GetType($"Version1.{query}")
            .GetField("Definition", BindingFlags.NonPublic | BindingFlags.Static);
        return ((QueryDefinition)field.GetValue(null)).Runner;
    }

    /// <summary>The same query, compiled today.</summary>
    public static QueryRunner Recompiled(string query) =>
        Queries.Shop.Compile(
            Read("queries.sql").Split(";\n").Single(sql => sql.Contains($"@name {query}\n", StringComparison.Ordinal)),
            Read("schema.sql")
        );

    public static QueryRequest Request(string query) =>
        new(
            query switch
            {
                "Harvest" => ["2025-09-10"],
                "Derivers" => [new[] { "41", "7" }],
                _ => [],
            }
        );

    public static async Task AssertReleasedValuesAsync(
        QueryRunner runner,
        ShapleyDatabase database,
        ExplainOptions options
    )
    {
        var expected = Values[runner.Shape.Name];
        var answers = await runner.ExplainAsync(database, Request(runner.Shape.Name), options, default).ToListAsync();
        Assert.Equal(expected.Length, answers.Count);
        foreach (var (values, answer) in expected.Zip(answers))
        {
            var actual = answer.Rows.ToDictionary(
                row => $"{runner.Shape.Tables[row.Table].Name}:{string.Join(',', row.Id.ToArray())}",
                row => row.Estimate.Value
            );
            (actual["value"], actual["baseline"]) = (answer.Value, answer.Baseline);
            Assert.All(values.Keys.Union(actual.Keys), name =>
                Assert.Equal(values.GetValueOrDefault(name), actual.GetValueOrDefault(name), 1e-9)
            );
        }
    }
}
