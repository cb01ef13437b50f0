using System.Globalization;
using System.Text;
using System.Text.Json;
using CompiledShapley.Testing;

namespace CompiledShapley.Cli.Tests;

public sealed class ExplainTests
{
    [Theory]
    [MemberData(nameof(ScratchDatabase.Engines), MemberType = typeof(ScratchDatabase))]
    public async Task The_example_has_the_papers_values(string engine)
    {
        await using var scratch = await NamedDatabase.CreateAsync(engine, Example.Script());

        var outcome = await new Shell { Database = scratch.Source }.RunAsync(
            ["explain", Example.OrderQuery],
            "--param order_key=23417 --format json --seed 7"
        );

        var answer = Assert.Single(outcome.Answers);
        Assert.Equal(
            ("OrderRevenue", "shapley", 7),
            (outcome.Json.Text("query"), outcome.Json.Text("index"), outcome.Json.Number("seed"))
        );
        Assert.Equal(
            (Example.Revenue, 0, true),
            (answer.Number("value"), answer.Number("baseline"), answer.GetProperty("exact").GetBoolean())
        );
        Assert.Equal(Example.Revenue / 3, answer.Values()["orders:23417"], 1e-9);
        Assert.Equal(658.0 / 3, answer.Values()["lineitem:3"], 1e-9);
        Assert.Equal(answer.Values().Values.OrderDescending(), answer.Items("rows").Select(row => row.Number("value")));
        Assert.Empty(outcome.Error);
    }

    [Theory]
    [InlineData("--index banzhaf", 579.875)]
    [InlineData("--index beta:4,1", 2319.5 / 15)]
    [InlineData("--index owen", 2319.5 / 3)]
    [InlineData("--players 'orders, lineitem'", 2319.5 / 2)]
    [InlineData("--method enumerate --evaluator database", 2319.5 / 3)]
    public async Task Flags_choose_the_game_and_the_index(string flags, double expected)
    {
        var outcome = await Shell.Run(Example.Order(), $"--format json --target orders:23417 {flags}");

        Assert.Equal(expected, Assert.Single(outcome.Answers[0].Values()).Value, 1e-9);
    }

    [Fact]
    public async Task Plain_sql_from_standard_input_takes_its_annotations_from_flags()
    {
        var shell = new Shell
        {
            Input = "SELECT orderkey, count(*) AS items, max(extendedprice) AS dearest FROM lineitem GROUP BY orderkey",
        };

        var outcome = await shell.RunAsync(
            ["explain", "-", "--db", Example.Data],
            "--value items --key orderkey --answer orderkey=22789 --show lineitem.shipdate --format json"
        );

        var answer = Assert.Single(outcome.Answers);
        Assert.Equal(new() { ["lineitem:7"] = 1, ["lineitem:8"] = 1 }, answer.Values());
        Assert.Equal(
            ["1998-01-11", "1998-01-15"],
            answer.Items("rows").Select(row => row.GetProperty("shown").Text("shipdate")).Order()
        );
    }

    [Fact]
    public async Task A_list_parameter_is_a_line_of_csv()
    {
        var shell = new Shell { Input = "SELECT count(*) AS n FROM customer WHERE mktsegment = ANY(@segments)" };

        var outcome = await shell.RunAsync(
            ["explain", "-", "--db", Example.Data, "--param", "segments=AUTO,\"a, b\""],
            "--format json"
        );

        Assert.Equal(new() { ["customer:1456"] = 1 }, outcome.Answers[0].Values());
    }

    [Fact]
    public async Task Top_cuts_the_rows_and_not_the_tables_totals()
    {
        var answer = (await Shell.Run(Example.Order(), "--top 1 --format json")).Answers[0];

        Assert.Single(answer.Items("rows"));
        Assert.Equal(Example.Revenue / 3, answer.GetProperty("tableTotals").Number("lineitem"), 1e-9);
    }

    [Fact]
    public async Task Versus_gives_the_change_to_the_rows_that_differ()
    {
        var outcome = await Shell.Run(
            Example.Customers("1998-01-06"),
            "--versus since=1998-01-01 --players orders --answer name=Cust3125 --format json"
        );

        Assert.Equal(-1330.4, outcome.Answers[0].Number("value"), 1e-9);
        Assert.Equal(-1330.4, outcome.Answers[0].Values()["orders:23110"], 1e-9);
        Assert.Equal(0, outcome.Answers[0].Values().GetValueOrDefault("orders:22789"), 1e-9);
    }

    [Fact]
    public async Task Without_gives_the_value_that_is_left()
    {
        const string Flags = "--without lineitem:3 --without orders:22789 --format ";

        var (json, csv) = (
            await Shell.Run(Example.Customers(), Flags + "json"),
            await Shell.Run(Example.Customers(), Flags + "csv")
        );

        Assert.Equal([1330.4, 1661.5], json.Answers.Select(answer => Math.Round(answer.Number("valueWithout"), 6)));
        Assert.Equal(
            [-1048.8, -658],
            csv.Csv.Select(line => Math.Round(double.Parse(line["change"], CultureInfo.InvariantCulture), 6))
        );
    }

    [Theory]
    [InlineData("")]
    [InlineData("--method arss --samples 200")]
    public async Task Shards_together_equal_one_run(string flags)
    {
        using var workspace = Workspace.Sales(120, shops: 12, "max(amount)");
        async Task<string[]> Answers(string shard) =>
            [
                .. (await Shell.Run(workspace.Explain, $"--seed 3 --format json {flags} {shard}")).Answers.Select(
                    answer => answer.GetRawText()
                ),
            ];

        string[][] shards = [await Answers("--shard 1/3"), await Answers("--shard 2/3"), await Answers("--shard 3/3")];

        Assert.All(shards, Assert.NotEmpty);
        Assert.Equal(
            (await Answers("")).Order(StringComparer.Ordinal),
            shards.SelectMany(shard => shard).Order(StringComparer.Ordinal)
        );
    }

    [Fact]
    public async Task The_reported_seed_repeats_the_run()
    {
        var first = await Shell.Run(Example.Order(), "--method mcs --samples 500 --format json");

        var second = await Shell.Run(
            Example.Order(),
            $"--method mcs --samples 500 --format json --threads 1 --seed {first.Json.GetProperty("seed")}"
        );

        Assert.Equal(first.Answers[0].Values(), second.Answers[0].Values());
        Assert.Equal(("mcs", 500), (first.Answers[0].Text("method"), first.Answers[0].Number("samples")));
    }

    [Theory]
    [InlineData("--samples 300 --cycles 2 --bins 2 --floor 20%", "budget")]
    [InlineData("--samples 1e12 --tolerance 5%", "tolerance")]
    [InlineData("--samples 1e12 --time-limit 200ms", "timeLimit")]
    [InlineData("--samples 1e12 --settle-top 1", "topSettled")]
    public async Task The_result_says_why_sampling_stopped(string flags, string reason)
    {
        using var workspace = Workspace.Sales(30, value: "max(amount)");

        var outcome = await Shell.Run(workspace.Explain, $"--method arss --seed 1 --format json {flags}");

        Assert.Equal(reason, outcome.Answers[0].Text("stopReason"));
    }

    [Theory]
    [InlineData("--max-players 100", "--max-players")]
    [InlineData("--memory-limit 10KB", "--memory-limit")]
    public async Task A_limit_is_a_refusal_that_says_what_to_do(string flags, string advice)
    {
        using var workspace = Workspace.Sales(5000, value: "max(amount)");

        (await Shell.Run(workspace.Explain, flags)).AssertRefused(1, advice);
    }

    [Theory]
    [InlineData("utf-8", true)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16BE", true)]
    [InlineData("utf-16BE", false)]
    [InlineData("utf-32", true)]
    [InlineData("windows-1252", false)]
    public async Task A_query_reads_the_same_in_any_encoding(string name, bool mark)
    {
        using var workspace = new Workspace();
        workspace.Write("data/dish.csv", "id,name\n1,crème – 5 €\n2,soup\n");
        var encoding = CodePagesEncodingProvider.Instance.GetEncoding(name) ?? Encoding.GetEncoding(name);
        const string Query = "-- @players dish(id)\r\nSELECT count(*) AS n FROM dish WHERE name = 'crème – 5 €'\r\n";
        File.WriteAllBytes(
            workspace["query.sql"],
            [.. mark ? encoding.GetPreamble() : [], .. encoding.GetBytes(Query)]
        );

        var outcome = await Shell.Run(workspace.Explain, "--format json");

        Assert.Equal(new() { ["dish:1"] = 1 }, outcome.Answers[0].Values());
        Assert.Equal(name == "windows-1252", outcome.Error.Contains("query.sql:2: warning", StringComparison.Ordinal));
    }

    [Fact]
    public async Task Flags_say_how_to_read_an_ambiguous_file()
    {
        using var workspace = new Workspace();
        workspace.Write(
            "data/schema.sql",
            "CREATE TABLE sale (id integer PRIMARY KEY, day date, amount numeric(10, 3));"
        );
        workspace.Write("data/sale.csv", "id;day;amount\n1;01/02/2024;1,500\n2;01/02/2024;n/a\n");
        workspace.Write("query.sql", "SELECT day, sum(amount) AS total FROM sale GROUP BY day");
        const string Flags =
            "--separator ; --decimal-separator , --null n/a --encoding cp1252 --header-line 1 --format json";

        (await Shell.Run(workspace.Explain, Flags)).AssertRefused(1, "sale.csv", "--date-order");
        var answer = (await Shell.Run(workspace.Explain, Flags + " --date-order dmy")).Answers[0];

        Assert.Equal(("2024-02-01", 1.5), (answer.GetProperty("key").Text("day"), answer.Number("value")));
    }

    [Fact]
    public async Task Values_keep_their_types_in_json()
    {
        await using var scratch = await ScratchDatabase.CreateAsync(
            "postgres",
            """
            CREATE TABLE t (id bigint PRIMARY KEY, big numeric, flag boolean, code char(5), at timestamptz, note text, odd float8);
            INSERT INTO t VALUES (9007199254740993, 123456789012345678901234567890.5, true, 'ab', '2024-03-01 12:00+02', NULL, 'NaN');
            """
        );
        var shell = new Shell
        {
            Input = "SELECT big, flag, code, at, note, odd, count(*) AS n FROM t GROUP BY 1, 2, 3, 4, 5, 6",
        };

        var answer = (await shell.RunAsync(["explain", "-", "--db", scratch.Source], "--format json")).Answers[0];

        Assert.Equal(
            """{"big":123456789012345678901234567890.5,"flag":true,"code":"ab","at":"2024-03-01T10:00:00Z","note":null,"odd":"NaN"}""",
            answer.GetProperty("key").GetRawText()
        );
        Assert.Equal(JsonValueKind.Number, answer.Items("rows")[0].GetProperty("id").GetProperty("id").ValueKind);
        Assert.Equal("t:9007199254740993", Assert.Single(answer.Values()).Key);
    }
}
