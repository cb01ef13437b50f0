using System.Text.RegularExpressions;
using CompiledShapley.Generator.Tests.Pipeline;
using CompiledShapley.Testing;
using CompiledShapley.Testing.Tpch;

namespace CompiledShapley.Generator.Tests.Queries;

public sealed partial class SnapshotTests
{
    public static TheoryData<int> Numbers => [.. TpchQueries.Numbers];

    [Theory]
    [MemberData(nameof(Numbers))]
    public Task The_sql_of_a_tpch_query(int number) => VerifySql($"Tpch.Q{number:00}");

    [Theory]
    [InlineData("OrderRevenue")]
    [InlineData("CustomerRevenue")]
    public Task The_sql_of_an_example(string name) => VerifySql("Example." + name);

    [Theory]
    [InlineData("CustomerRevenue")]
    [InlineData("ShapleyQueries")]
    public Task The_generated_class(string name)
    {
        var source = new TestProject()
            .WithFile(Path.Combine(Repository.Root, "samples", "data", "schema.sql"))
            .WithFile(Path.Combine(Repository.Root, "queries", "example", "CustomerRevenue.sql"))
            .Source($"App.{name}.g.cs");

        // The SQL has its own snapshots, and the plan is not for people.
        return Verify(LongLiteral().Replace(source, "\"…\"")).UseDirectory("Snapshots").UseFileName(name + ".cs");
    }

    private static SettingsTask VerifySql(string name)
    {
        var query = typeof(global::Queries.Tpch.Q01).Assembly.GetType("Queries." + name);
        var text =
            $"-- V_Q\n{query.GetField("ViewSql").GetValue(null)}\n\n-- Q'\n{query.GetField("FilteredSql").GetValue(null)}";
        return Verify(text).UseDirectory("Snapshots").UseFileName(name);
    }

    [GeneratedRegex("(\"{3,})\n.*?\\1|\"[^\"]*\"(?=u8)", RegexOptions.Singleline)]
    private static partial Regex LongLiteral();
}
