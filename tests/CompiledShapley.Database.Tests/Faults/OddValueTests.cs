using CompiledShapley.Queries;
using CompiledShapley.Testing;

namespace CompiledShapley.Database.Tests.Faults;

public sealed class OddValueTests
{
    private static readonly EvaluatorKind[] Evaluators = [EvaluatorKind.Auto, EvaluatorKind.Database];

    [Theory]
    [InlineData("postgres", "double precision", "NaN")]
    [InlineData("postgres", "numeric", "NaN")]
    [InlineData("postgres", "numeric", "-Infinity")]
    [InlineData("postgres", "numeric", "1e400")]
    [InlineData("duckdb", "double precision", "Infinity")]
    [InlineData("duckdb", "real", "NaN")]
    public async Task A_value_that_is_not_finite_is_reported_with_its_row_unless_it_does_not_matter(
        string engine,
        string type,
        string value
    )
    {
        var ddl = $"CREATE TABLE reading (id integer PRIMARY KEY, v {type});";
        await using var scratch = await ScratchDatabase.CreateAsync(
            engine,
            $"{ddl} INSERT INTO reading VALUES (1, 2), (4711, '{value}')"
        );
        foreach (var options in Evaluators.Select(evaluator => new ExplainOptions { Evaluator = evaluator }))
        {
            foreach (var aggregate in (string[])["sum", "avg"])
            {
                var error = await Assert.ThrowsAsync<ShapleyException>(() =>
                    Shop.ExplainAsync(
                        Shop.Compile($"SELECT {aggregate}(v) FROM reading", ddl),
                        scratch.Database,
                        options
                    )
                );
                Assert.Equal(ShapleyError.Data, error.Error);
                Assert.Contains("4711", error.Message, StringComparison.Ordinal);
            }

            Assert.Equal(
                [" 0:1 1", " 0:4711 1"],
                await Shop.ExplainAsync(
                    Shop.Compile("SELECT count(DISTINCT v) FROM reading", ddl),
                    scratch.Database,
                    options
                )
            );
        }
    }

    [Theory]
    [MemberData(nameof(ScratchDatabase.Engines), MemberType = typeof(ScratchDatabase))]
    public async Task Numerics_beyond_decimal_keep_every_digit(string engine)
    {
        const string Big = "100000000000000000000000000000000";
        const string Ddl = "CREATE TABLE entry (id numeric(36, 0) PRIMARY KEY, v numeric(36, 2));";
        await using var scratch = await ScratchDatabase.CreateAsync(
            engine,
            $"{Ddl} INSERT INTO entry VALUES ({Big}1, {Big}), ({Big}2, 0.01)"
        );
        foreach (var options in Evaluators.Select(evaluator => new ExplainOptions { Evaluator = evaluator }))
        {
            Assert.Equal(
                [$" 0:{Big}1 1E+32"],
                await Shop.ExplainAsync(
                    Shop.Compile("SELECT sum(v) FILTER (WHERE v > 1) FROM entry", Ddl),
                    scratch.Database,
                    options
                )
            );
            Assert.Equal(
                [$" 0:{Big}1 0.5", $" 0:{Big}2 0.5"],
                await Shop.ExplainAsync(
                    Shop.Compile($"SELECT sum(v) > {Big} FROM entry", Ddl),
                    scratch.Database,
                    options
                )
            );
        }
    }

    [Theory]
    [MemberData(nameof(ScratchDatabase.Engines), MemberType = typeof(ScratchDatabase))]
    public async Task Names_and_values_that_look_like_SQL_stay_text(string engine)
    {
        const string Table = "\"it's \"\"a\"\"; {table} $1 --\"";
        const string Key = "'); DROP TABLE x; -- $1 {0} \\";
        string[] ids = ["", "\u001B[31m</script>", "=1+1", "NULL", "{\"a\",\\b}"];
        var rows = ids.Select((id, i) => $"($${id}$$, $k${Key}$k$, {i + 1})");
        await using var scratch = await ScratchDatabase.CreateAsync(
            engine,
            $"CREATE TABLE {Table} (\"@id\" text PRIMARY KEY, \"select\" text, \"a\\b\" integer); INSERT INTO {Table} VALUES {string.Join(", ", rows)}, ('x', 'other', 9)"
        );
        var query = Shop.Compile(
            $"SELECT \"select\", sum(\"a\\b\") FROM {Table} WHERE \"@id\" <> @except GROUP BY 1",
            await scratch.Database.DescribeSchemaAsync(CancellationToken.None)
        );

        foreach (
            var options in Evaluators
                .Select(evaluator => new ExplainOptions { Evaluator = evaluator })
                .Append(new ExplainOptions { Method = ExplainMethod.Enumerate })
        )
        {
            Assert.Equal(
                ids.Select((id, i) => $"{Key} 0:{id} {i + 1}").Order(StringComparer.Ordinal),
                await Shop.ExplainAsync(
                    query,
                    scratch.Database,
                    options,
                    new QueryRequest(["' OR ''='"]) { Key = [Key] }
                )
            );
        }
    }
}
