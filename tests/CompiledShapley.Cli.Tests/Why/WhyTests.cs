using System.Text.Json;

namespace CompiledShapley.Cli.Tests.Why;

public sealed class WhyTests : IDisposable
{
    private const string Tables = """
        CREATE TABLE shop (id integer PRIMARY KEY, name text NOT NULL, region text NOT NULL);
        CREATE TABLE visit (id integer PRIMARY KEY, shop_id integer NOT NULL REFERENCES shop (id), month integer NOT NULL, device text NOT NULL,
                            age integer NOT NULL, bought boolean NOT NULL, amount numeric(8, 2) NOT NULL);
        CREATE TABLE review (id integer PRIMARY KEY, shop_id integer NOT NULL REFERENCES shop (id), stars integer NOT NULL);
        """;

    private const string Conversion = "SELECT avg(bought::int) AS conversion FROM visit WHERE month = @month";
    private const string Months = "--param month=2 --versus month=1";

    private readonly Workspace workspace = new();

    /// <summary>The second month repeats the first, but that nobody buys on a desktop in the east, and that those from 60 on spend three times as much.</summary>
    public WhyTests()
    {
        var random = new Random(1);
        var visits = Enumerable
            .Range(0, 1200)
            .Select(_ =>
                (
                    Shop: random.Next(6),
                    IsDesktop: random.Next(2) == 0,
                    Age: random.Next(18, 90),
                    Buys: random.Next(2) == 0,
                    Amount: random.Next(10, 30)
                )
            )
            .ToList();
        var rows =
            from month in (int[])[1, 2]
            from entry in visits.Index()
            let visit = entry.Item
            let buys = visit.Buys && !(month == 2 && visit is { IsDesktop: true, Shop: < 2 })
            select $"{(month * 10_000) + entry.Index},{visit.Shop},{month},{(visit.IsDesktop ? "desktop" : "phone")},{visit.Age},{buys},{visit.Amount * (month == 2 && visit.Age >= 60 ? 3 : 1)}.00";
        workspace.Write("data/schema.sql", Tables);
        workspace.Write("data/visit.csv", "id,shop_id,month,device,age,bought,amount\n" + string.Join('\n', rows));
        workspace.Write(
            "data/shop.csv",
            "id,name,region\n0,Ash,east\n1,Birch,east\n2,Cedar,west\n3,Elm,west\n4,Fir,south\n5,Oak,south"
        );
        workspace.Write("data/review.csv", "id,shop_id,stars\n1,1,5");
    }

    public void Dispose() => workspace.Dispose();

    [Fact]
    public async Task It_opens_with_a_sentence_that_names_the_segment_behind_a_foreign_key()
    {
        var lines = (await WhyAsync(Conversion, Months)).Text.Split('\n');

        Assert.Matches(@"^conversion fell from 0\.\d{4} to 0\.\d{4} \(-0\.\d{4}, -\d+\.\d%\)\.$", lines[0]);
        Assert.StartsWith("visit.device = desktop, shop.region = east accounts for -0.", lines[1]);
        Assert.Contains("100% of the change", lines[1]);
        Assert.Contains("Value (--value): conversion, facts (--facts): visit", lines);
    }

    [Fact]
    public async Task The_one_cell_that_changed_gets_all_of_a_rate_and_none_of_it_is_mix()
    {
        var answer = Assert.Single(
            (await WhyAsync(Conversion, $"{Months} --by device --by shop.region --format json")).Answers
        );

        var cell = Assert.Single(answer.Items("cells"));
        Assert.Equal("""{"visit.device":"desktop","shop.region":"east"}""", cell.GetProperty("segment").GetRawText());
        Assert.Equal(answer.Number("value") - answer.Number("before"), cell.Number("rate"), 1e-12);
        Assert.Equal((0, 0, 0), (cell.Number("mix"), cell.Number("after"), answer.Number("rest")));
    }

    [Fact]
    public async Task Two_answers_are_compared_and_a_number_has_ranges()
    {
        var outcome = await WhyAsync(
            "SELECT month, count(*) AS n, sum(amount) AS revenue FROM visit GROUP BY month",
            "--answer month=2 --versus month=1 --format json"
        );

        var answer = Assert.Single(outcome.Answers);
        var driver = Assert.Single(answer.Items("drivers"));
        Assert.Equal("revenue", outcome.Json.GetProperty("valueColumn").GetString());
        Assert.Equal("""{"visit.age":{"from":60,"to":null}}""", driver.GetProperty("segment").GetRawText());
        Assert.Equal(answer.Number("value") - answer.Number("before"), driver.Number("value"), 1e-6);
        Assert.Equal(87, answer.Items("rows")[0].Number("value"));
        Assert.Equal(
            JsonValueKind.String,
            answer.Items("rows")[0].GetProperty("shown").GetProperty("shop.name").ValueKind
        );
    }

    [Fact]
    public async Task A_join_column_of_a_file_may_have_braces_in_its_name()
    {
        File.Delete(workspace["data/schema.sql"]);
        workspace.Write("data/shop.csv", "{no},region\n0,east\n1,east\n2,west\n3,west\n4,south\n5,south");

        var outcome = await WhyAsync(
            """SELECT avg(bought::int) AS conversion FROM shop s JOIN visit v ON v.shop_id = s."{no}" WHERE month = @month""",
            Months
        );

        Assert.Contains("visit.device = desktop, shop.region = east accounts for", outcome.Text);
    }

    [Fact]
    public async Task Files_without_a_schema_are_joined_as_the_query_joins_them()
    {
        File.Delete(workspace["data/schema.sql"]);

        var outcome = await WhyAsync(
            "SELECT avg(bought::int) AS conversion FROM shop s JOIN visit v ON v.shop_id = s.id WHERE month = @month",
            $"{Months} --format json"
        );

        Assert.Equal("visit", outcome.Json.GetProperty("facts").GetString());
        Assert.Equal(
            "east",
            outcome.Answers[0].Items("drivers")[0].GetProperty("segment").GetProperty("shop.region").GetString()
        );
    }

    [Theory]
    [InlineData("sum(amount)")]
    [InlineData("avg(amount)")]
    [InlineData("max(amount)")]
    public async Task Without_versus_a_cell_is_the_sum_of_its_rows_in_explain(string value)
    {
        var sql = $"SELECT {value} AS total FROM visit WHERE month = 2 AND id < 20100";
        var rows = (
            await Shell.Run(
                ["explain", workspace.Write("q.sql", sql), "--db", workspace["data"]],
                "--show visit.device --format csv"
            )
        ).Csv;

        var cells = (await WhyAsync(sql, "--by device --format csv")).Csv.FindAll(line => line["kind"] == "cell");

        static double Value(Dictionary<string, string> line) =>
            double.Parse(line["value"], System.Globalization.CultureInfo.InvariantCulture);
        Assert.Equal(2, cells.Count);
        Assert.All(cells, cell =>
            Assert.Equal(rows.Where(row => row.ContainsValue(cell["visit.device"])).Sum(Value), Value(cell), 1e-8)
        );
    }

    [Fact]
    public async Task Without_versus_the_driver_has_more_of_the_value_than_of_the_rows() =>
        Assert.Matches(
            @"visit\.age ≥ 60 accounts for [\d,.]+ \(6\d%\) with 4\d% of the rows",
            (await WhyAsync("SELECT sum(amount) AS revenue FROM visit WHERE month = 2", "")).Text
        );

    [Fact]
    public async Task The_share_is_the_value_though_counts_are_carried_along_in_GROUP_BY()
    {
        var outcome = await WhyAsync(
            """
            SELECT device, n, 100.0 * n / total AS pct
            FROM (SELECT device, count(*) AS n FROM visit WHERE bought AND month = @month GROUP BY device) AS t, (SELECT count(*) AS total FROM visit WHERE bought AND month = @month) AS u
            GROUP BY device, n, total ORDER BY n
            """,
            $"{Months} --by shop.region --format json"
        );

        Assert.Equal("pct", outcome.Json.GetProperty("valueColumn").GetString());
        Assert.Equal("""["device"]""", outcome.Json.GetProperty("keyColumns").GetRawText());
        Assert.All(outcome.Answers, answer =>
            Assert.Equal(
                "east",
                Assert.Single(answer.Items("cells")).GetProperty("segment").GetProperty("shop.region").GetString()
            )
        );
    }

    [Fact]
    public async Task A_key_under_a_window_falls_back_to_the_game_of_differences_and_says_so()
    {
        var outcome = await WhyAsync(
            "SELECT month, sum(sum(amount)) OVER (ORDER BY month) AS running FROM visit GROUP BY month",
            "--answer month=2 --versus month=1 --by device --format json"
        );

        var answer = Assert.Single(outcome.Answers);
        Assert.Equal("difference", answer.GetProperty("game").GetString());
        Assert.Contains("explain --versus", answer.Items("notes")[0].GetString());
        Assert.Equal(
            answer.Number("value") - answer.Number("before"),
            answer.Items("cells").Sum(cell => cell.Number("value")),
            1e-6
        );
    }

    [Fact]
    public async Task Many_cells_of_a_query_without_a_closed_form_are_estimated()
    {
        var outcome = await WhyAsync(
            "SELECT sqrt(sum(amount)) AS root FROM visit WHERE month = @month",
            $"{Months} --by age --method arss --samples 200 --seed 1 --format json"
        );

        var cells = outcome.Answers[0].Items("cells");
        Assert.False(outcome.Answers[0].GetProperty("exact").GetBoolean());
        Assert.Equal(30, cells.Count(cell => cell.Number("value") > 0.01));
        Assert.InRange(cells[0].Number("value"), cells[0].Number("low"), cells[0].Number("high"));
    }

    [Theory]
    [InlineData(Conversion, Months + " --by review.stars", 2, "review is not many-to-one from the facts, visit")]
    [InlineData(Conversion, Months + " --by shop.regoin", 2, "Did you mean region?")]
    [InlineData(Conversion, Months + " --by age>@month", 2, "cannot use a parameter")]
    [InlineData(Conversion, Months + " --by visit.id --max-players 100", 1, "Too many cells")]
    [InlineData(Conversion, Months + " --facts shop", 2, "The choices are: visit")]
    [InlineData(Conversion, "--versus month=1", 2, "--param month=VALUE")]
    [InlineData(
        "SELECT month, count(*) FROM visit GROUP BY 1",
        "--answer month=2 --versus month=7",
        2,
        "no answer with month = 7"
    )]
    [InlineData("SELECT month, count(*) FROM visit GROUP BY 1", "--versus month=1", 2, "--answer month=VALUE")]
    public async Task Bad_input_is_refused_with_advice(string sql, string flags, int exitCode, string words) =>
        (await WhyAsync(sql, flags)).AssertRefused(exitCode, words);

    private Task<Outcome> WhyAsync(string sql, string flags) =>
        Shell.Run(["why", workspace.Write("query.sql", sql), "--db", workspace["data"]], flags);
}
