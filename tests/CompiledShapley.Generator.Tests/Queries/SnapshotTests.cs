using CompiledShapley.Generator.Tests.Pipeline;
using CompiledShapley.Testing;

namespace CompiledShapley.Generator.Tests.Queries;

public sealed class SnapshotTests
{
    private static readonly Dictionary<string, Type> Classes = typeof(global::Queries.Tpch.Q01)
        .Assembly.GetTypes()
        .Where(type => type.IsSubclassOf(typeof(ShapleyQuery)))
        .ToDictionary(type => type.FullName["Queries.".Length..]);

    public static TheoryData<string> Names => [.. Classes.Keys];

    public static IEnumerable<object[]> NamesAndEngines =>
        from name in Classes.Keys
        from engine in Enum.GetValues<DatabaseEngine>()
        select new object[] { name, engine };

    [Theory]
    [MemberData(nameof(Names))]
    public Task The_view_and_the_filtered_query(string name)
    {
        var query = Classes[name];
        var text =
            $"-- V_Q\n{query.GetField("ViewSql").GetValue(null)}\n\n-- Q'\n{query.GetField("FilteredSql").GetValue(null)}";
        return Verify(text).UseDirectory("Snapshots").UseFileName(name);
    }

    [Theory]
    [MemberData(nameof(NamesAndEngines))]
    public Task Every_statement_and_the_memory_program(string name, DatabaseEngine engine)
    {
        var plan = (string)Classes[name].GetMethod("DescribePlan").Invoke(null, [engine]);
        return Verify(plan).UseDirectory($"Snapshots/{engine}").UseFileName(name);
    }

    [Theory]
    [InlineData("CustomerRevenue")]
    [InlineData("ShapleyQueries")]
    public Task The_generated_class(string name)
    {
        var source = new TestProject()
            .WithFile(Path.Combine(Repository.Root, "samples", "data", "schema.sql"))
            .WithFile(Path.Combine(Repository.Root, "queries", "example", "CustomerRevenue.sql"))
            .Source($"App.{name}.g.cs");

        return Verify(source).UseDirectory("Snapshots").UseFileName(name + ".cs");
    }
}
