using System.Text.Json;
using CompiledShapley.Sql;
using CompiledShapley.Testing;
using Values = System.Collections.Generic.Dictionary<string, object>;

namespace CompiledShapley.Cli.Tests.RunTimeSql;

public sealed class SqlQueryTests
{
    private const string Schema = """
        CREATE TABLE shop (id uuid PRIMARY KEY, name text NOT NULL, opened date NOT NULL);
        CREATE TABLE sale (id bigint PRIMARY KEY, shop_id uuid NOT NULL REFERENCES shop, kind integer NOT NULL, amount numeric(8, 2) NOT NULL, sold date NOT NULL);
        """;

    private const string Rows = """
        INSERT INTO shop VALUES ('00000000-0000-0000-0000-000000000001', 'North', '2020-01-01'), ('00000000-0000-0000-0000-000000000002', 'South', 'infinity');
        INSERT INTO sale SELECT n, ('00000000-0000-0000-0000-00000000000' || 1 + n % 2)::uuid, n % 3, 10 * n, date '2025-01-01' + n FROM generate_series(1, 6) n;
        """;

    private const string Revenue = """
        -- @show sale.amount, shop.opened
        SELECT s.name, sum(x.amount) AS revenue FROM shop s JOIN sale x ON x.shop_id = s.id
        WHERE x.sold >= @since AND x.kind = ANY(@kinds) AND (@least::numeric IS NULL OR x.amount >= @least)
        GROUP BY s.name ORDER BY 2 DESC
        """;

    private static Values Setting =>
        new()
        {
            ["@Since"] = new DateTime(2025, 1, 3),
            ["kinds"] = new List<DayOfWeek> { DayOfWeek.Sunday, DayOfWeek.Tuesday },
        };

    [Theory]
    [MemberData(nameof(ScratchDatabase.Engines), MemberType = typeof(ScratchDatabase))]
    public async Task A_string_is_explained_as_the_tool_explains_it_with_dotnet_values(string engine)
    {
        await using var scratch = await ScratchDatabase.CreateAsync(engine, Schema + Rows);
        var query = await SqlQuery.CompileAsync(Revenue, scratch.Database);

        var answers = await query.Ask(scratch.Database, Setting).ExplainAllAsync().ToListAsync();

        var tool = await new Shell { Input = Revenue }.RunAsync(
            ["explain", "-", "--db", scratch.Source],
            "--param since=2025-01-03 --param kinds=0,2 --param least=NULL --format json"
        );
        Assert.Equal(
            tool.Answers.SelectMany(answer => answer.GetProperty("rows").EnumerateArray())
                .Select(row => (row.GetProperty("table").GetString(), row.GetProperty("value").GetDouble())),
            answers.SelectMany(answer => answer.Rows).Select(row => (row.TableName, row.Value))
        );
        var north = Assert.Single(answers, answer => answer.Key["NAME"] is "North");
        Assert.Equal((80, 3), (north.ToDocument().Value, north.ToDocument().Rows.Count));
        Assert.Equal((80, 40), (north.Value, north.RowsOf("sale").Total));
        Assert.Equal([6L, 60m], [north.RowsOf("sale")[0].Id["id"], north.RowsOf("sale")[0].Shown["amount"]]);
        Assert.Equal(
            [new Guid("00000000-0000-0000-0000-000000000001"), new DateOnly(2020, 1, 1)],
            [north.Rows[0].Id["id"], north.Rows[0].Shown["opened"]]
        );
        Assert.Equal("infinity", answers.Single(answer => answer != north).RowsOf("shop")[0].Shown["opened"]);
        Assert.Equal(
            "North",
            JsonSerializer.SerializeToElement(north).GetProperty("Key").GetProperty("name").GetString()
        );
    }

    [Fact]
    public async Task A_query_from_DDL_takes_JSON_a_key_and_an_earlier_setting()
    {
        await using var scratch = await ScratchDatabase.CreateAsync("postgres", Schema + Rows);
        var query = SqlQuery.Compile(Revenue, Schema);
        var question = query.Ask(
            scratch.Database,
            JsonSerializer.Deserialize<Values>("""{"since": "2025-01-01", "kinds": [0, 1, 2], "least": null}""")
        );

        var first = await question.ExplainAsync();
        var change = await question.For(first.Key).Versus(new Values { ["least"] = 30 }).ExplainAsync();
        var missing = await question.For(new Values { ["name"] = "West" }).ExplainAsync();

        Assert.Equal(
            ["@since date", "@kinds integer[]", "@least numeric"],
            query.Parameters.Select(parameter => parameter.ToString())
        );
        Assert.Equal([false, false, true], query.Parameters.Select(parameter => parameter.IsOptional));
        Assert.Equal(
            ["revenue", "name", "shop", "sale"],
            [query.ValueColumn, .. query.KeyColumns, .. query.PlayerTables]
        );
        Assert.Equal(["name=North: 120", "name=North: 20"], [first.ToString(), change.ToString()]);
        Assert.Equal((0, 0), (missing.Value, missing.ResultRows));
    }

    [Theory]
    [MemberData(nameof(ScratchDatabase.Engines), MemberType = typeof(ScratchDatabase))]
    public async Task Why_compares_settings_and_answers_by_tables_that_the_query_does_not_name(string engine)
    {
        await using var scratch = await ScratchDatabase.CreateAsync(engine, Schema + Rows);
        var query = await SqlQuery.CompileAsync(
            "SELECT kind, sum(amount) AS total FROM sale WHERE sold >= @since GROUP BY kind",
            scratch.Database
        );
        var question = query
            .Ask(scratch.Database, new Values { ["since"] = "2025-01-01" })
            .For(new Values { ["kind"] = 0 });

        var settings = await question.Versus(new Values { ["since"] = "2025-01-05" }).WhyAsync(["shop.name"]);
        var answers = await question.VersusAnswer(new Values { ["kind"] = 1 }).WhyAsync(["shop.name"]);
        var error = await Assert.ThrowsAsync<SqlCompilationException>(() => question.WhyAsync(["shop.nam"]));

        Assert.Equal((0, 90, 60), ((int)settings.Key["kind"], settings.Value, settings.Before));
        Assert.Equal(["shop.name = South: 30"], settings.Cells.Select(cell => cell.ToString()));
        Assert.Equal(
            ["shop.name = North: 20", "shop.name = South: 20"],
            answers.Cells.Select(cell => cell.ToString()).Order()
        );
        Assert.Equal("dimension", error.Errors[0].Source);
    }

    [Fact]
    public void All_errors_come_in_one_exception_with_their_places()
    {
        const string Sql = "SELECT nam,\n  sum(amont) FROM shop JOIN sale ON shop_id = shop.id GROUP BY 1";

        var error = Assert.Throws<SqlCompilationException>(() => SqlQuery.Compile(Sql, Schema));

        Assert.Equal(
            [("query", 1, 8, "nam"), ("query", 2, 7, "amont")],
            error.Errors.Select(found =>
                (found.Source, found.Line, found.Column, Sql.Substring(found.Start, found.Length))
            )
        );
        Assert.Equal(string.Join('\n', error.Errors), error.Message);
        Assert.Equal(ShapleyError.Usage, error.Error);
    }

    [Theory]
    [InlineData("", "SHAP0006")]
    [InlineData("DELETE FROM sale", "SHAP0302")]
    [InlineData("SELECT count(*) FROM sale; DROP TABLE sale", "SHAP0302")]
    [InlineData("SELECT count(*), sum(amount) FROM sale", "SHAP0408")]
    [InlineData("SELECT count(*) FROM sale; -- @name Other\nSELECT count(*) FROM shop", "SHAP0002")]
    public void Anything_but_one_query_is_an_error(string sql, string id) =>
        Assert.Contains(Assert.Throws<SqlCompilationException>(() => SqlQuery.Compile(sql, Schema)).Errors, error =>
            error.Id == id
        );

    [Fact]
    public void Wrong_parameters_are_refused_before_the_database_is_asked()
    {
        using var folder = new ScratchFolder();
        using var database = new DuckDb.DuckDbDatabase(folder.Path);
        var query = SqlQuery.Compile(Revenue, Schema);
        void Refused(string words, string name, object value) =>
            Assert.Contains(
                words,
                Assert
                    .Throws<ShapleyException>(() => query.Ask(database, new Values(Setting) { [name] = value }))
                    .Message,
                StringComparison.Ordinal
            );

        Refused("Did you mean least?", "lest", 1);
        Refused("given twice", "since", "2025-01-01");
        Refused("No value for @since date", "@Since", DBNull.Value);
        Refused("has a time of day", "@Since", new DateTime(2025, 1, 1, 12, 0, 0));
        Refused("takes a list", "kinds", 1);
        Refused("not several", "least", new[] { 1 });
        Refused("which a Uri is not", "least", new Uri("about:blank"));
    }
}
