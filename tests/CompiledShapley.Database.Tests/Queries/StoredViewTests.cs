using CompiledShapley.Queries;
using CompiledShapley.Testing;

namespace CompiledShapley.Database.Tests.Queries;

public sealed class StoredViewTests
{
    private const string Sql = """
        SELECT c.name, sum(s.amount) AS revenue FROM client c JOIN sale s ON s.client = c.id
        WHERE s.day >= @since AND NOT EXISTS (SELECT FROM complaint k WHERE k.sale = s.id) GROUP BY c.name
        """;

    private static readonly QueryRequest Request = new(["2024-02-01"]);
    private static readonly ExplainOptions Stored = new() { UseStoredView = true };

    public static IEnumerable<object[]> Engines => ScratchDatabase.Engines;

    [Theory]
    [MemberData(nameof(Engines))]
    public async Task A_stored_view_keeps_its_rows_until_it_is_refreshed(string engine)
    {
        await using var scratch = await ScratchDatabase.CreateAsync(engine, Shop.Tables + Shop.Rows);
        var (runner, database) = (Shop.Compile(Sql), scratch.Database);
        var before = await Shop.ExplainAsync(database, runner, Request);
        await Task.WhenAll(
            Enumerable.Range(0, 4).Select(_ => Task.Run(() => runner.CreateViewAsync(database, default)))
        );
        var created = await runner.ViewRefreshedAtAsync(database, default);

        await scratch.ExecuteAsync("DELETE FROM complaint");
        var after = await Shop.ExplainAsync(database, runner, Request);
        Assert.NotEqual(before, after);
        Assert.Equal(before, await Shop.ExplainAsync(database, runner, Request, Stored));
        Assert.Equal(
            before,
            await Shop.ExplainAsync(database, runner, Request, Stored with { Evaluator = EvaluatorKind.Database })
        );
        Assert.Equal(
            created.Value,
            (await runner.ExplainAsync(database, Request, Stored, default).FirstAsync()).Report.ViewRefreshedAt
        );
        Assert.Null((await runner.ExplainAsync(database, Request, new(), default).FirstAsync()).Report.ViewRefreshedAt);

        await runner.RefreshViewAsync(database, default);
        Assert.Equal(after, await Shop.ExplainAsync(database, runner, Request, Stored));
        Assert.True(await runner.ViewRefreshedAtAsync(database, default) > created);

        await runner.DropViewAsync(database, default);
        Assert.Null(await runner.ViewRefreshedAtAsync(database, default));
        Assert.Contains(
            "view create",
            (
                await Assert.ThrowsAsync<ShapleyException>(() => Shop.ExplainAsync(database, runner, Request, Stored))
            ).Message
        );
        await Assert.ThrowsAsync<ShapleyException>(() => runner.RefreshViewAsync(database, default));
    }

    [Fact]
    public void A_changed_definition_has_another_name_and_a_changed_layout_has_not()
    {
        var names = Shop.Compile(Sql).ViewNames;
        Assert.Empty(
            names.Intersect(Shop.Compile(Sql.Replace("k.sale = s.id", "k.sale = s.id AND k.id > 100")).ViewNames)
        );
        Assert.Equal(names, Shop.Compile(Sql.Replace(" FROM", "\n  from")).ViewNames);
        Assert.Equal(names, Shop.Compile(Sql, Shop.Tables.Replace("TABLE ", "TABLE public.")).ViewNames);
    }
}
