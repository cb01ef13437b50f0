using System.Globalization;
using System.Text.RegularExpressions;
using CompiledShapley.Cli.Arguments;
using CompiledShapley.Cli.Hosting;
using CompiledShapley.Cli.Output;

namespace CompiledShapley.Cli.Tests;

public sealed partial class OutputTests
{
    internal static readonly string[] HostileTexts =
    [
        "</script><img src=x onerror=\"window.hacked=1\">",
        "<!--<script>",
        "=1+1",
        "@SUM(A1)",
        "\u001b]0;title\u0007\u001b[2J",
        "\u009b2J",
        "[red]markup[/]",
        "it's \"quoted\", twice\nover",
        "\u202eright",
    ];

    /// <summary>A query whose key's name, keys, ids and shown values are all hostile.</summary>
    internal static Workspace Hostile()
    {
        var workspace = new Workspace();
        var fields = HostileTexts.Select(text => $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"");
        workspace.Write("data/schema.sql", "CREATE TABLE note (id text PRIMARY KEY, label text NOT NULL);");
        workspace.Write("data/note.csv", "id,label\n" + string.Concat(fields.Select(field => $"{field},{field}\n")));
        workspace.Write(
            "query.sql",
            "-- @show note.label\nSELECT label AS \"=</script>[b]\", count(*) AS \"<b>\u001b[2J\" FROM note GROUP BY label"
        );
        return workspace;
    }

    [Fact]
    public async Task Hostile_text_is_unchanged_in_json()
    {
        using var workspace = Hostile();

        var outcome = await Shell.Run(workspace.Explain, "--format json");

        Assert.Equal(
            HostileTexts.Order(StringComparer.Ordinal),
            outcome
                .Answers.Select(answer => answer.GetProperty("key").Text("=</script>[b]"))
                .Order(StringComparer.Ordinal)
        );
        Assert.DoesNotContain(outcome.Text.TrimEnd(), char.IsControl);
    }

    [Fact]
    public async Task Hostile_text_is_no_formula_in_csv()
    {
        using var workspace = Hostile();

        var lines = (await Shell.Run(workspace.Explain, "--format csv")).Csv;

        Assert.Equal(
            HostileTexts.Select(text => text[0] is '=' or '@' ? "'" + text : text).Order(StringComparer.Ordinal),
            lines.Select(line => line["id"]).Order(StringComparer.Ordinal)
        );
        Assert.All(lines, line =>
            Assert.Equal([line["id"], line["id"], "1"], [line["key.=</script>[b]"], line["note.label"], line["value"]])
        );
    }

    [Theory]
    [InlineData("table", null)]
    [InlineData("table", 160)]
    [InlineData("csv", 160)]
    [InlineData("json", 160)]
    public async Task Hostile_text_gives_the_terminal_no_orders(string format, int? width)
    {
        using var workspace = Hostile();

        var text = Styles()
            .Replace((await new Shell { Width = width }.RunAsync(workspace.Explain, $"--format {format}")).Text, "");

        Assert.DoesNotContain(text, c => (char.IsControl(c) && c != '\n') || c == '\u202e');
        Assert.Contains("[red]markup[/]", text, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Csv_holds_what_json_does()
    {
        const string Flags = "--method mcs --samples 400 --seed 5 --format ";

        var (json, csv) = (
            await Shell.Run(Example.Customers(), Flags + "json"),
            await Shell.Run(Example.Customers(), Flags + "csv")
        );

        Assert.Equal(
            json.Answers.SelectMany(answer =>
                answer
                    .Items("rows")
                    .Select(row =>
                        (
                            answer.GetProperty("key").Text("name"),
                            row.Text("table"),
                            row.Number("value"),
                            row.Number("high")
                        )
                    )
            ),
            csv.Csv.Select(line =>
                (
                    line["key.name"],
                    line["table"],
                    double.Parse(line["value"], CultureInfo.InvariantCulture),
                    double.Parse(line["high"], CultureInfo.InvariantCulture)
                )
            )
        );
    }

    [Theory]
    [InlineData(60)]
    [InlineData(80)]
    [InlineData(140)]
    public async Task A_screen_gets_bars_and_ranges_that_fit(int width)
    {
        var text = Styles()
            .Replace(
                (
                    await new Shell { Width = width }.RunAsync(Example.Order(), "--method mcs --samples 1000 --seed 1")
                ).Text,
                ""
            );

        Assert.All(text.Split('\n'), line => Assert.InRange(line.Length, 0, width));
        Assert.Matches(@"orders:23417 +[\d.]+ +[\d.]+ to [\d.]+ +([\d.]+% +)?█", text);
    }

    [Fact]
    public async Task A_screen_stops_after_ten_answers_and_a_pipe_does_not()
    {
        using var workspace = Workspace.Sales(12, shops: 12);

        var (screen, pipe) = (
            (await new Shell { Width = 100 }.RunAsync(workspace.Explain)).Text,
            (await Shell.Run(workspace.Explain)).Text
        );

        Assert.Equal((10, 12), (screen.AsSpan().Count("sale:"), pipe.AsSpan().Count("sale:")));
        Assert.Contains("--first N", screen, StringComparison.Ordinal);
        Assert.DoesNotContain(pipe, c => c is '\u001b' or '█');
    }

    [Fact]
    public async Task A_file_is_replaced_only_by_a_whole_result()
    {
        using var workspace = Workspace.Sales(3);
        var path = workspace.Write("out.json", "earlier");

        (
            await new Shell { Cancellation = new CancellationToken(canceled: true) }.RunAsync([
                .. workspace.Explain,
                "--output",
                path,
            ])
        ).AssertRefused(1, "Cancelled");
        Assert.Equal("earlier", File.ReadAllText(path));

        Assert.Empty((await Shell.Run([.. workspace.Explain, "--output", path])).Text);
        Assert.Equal(6, new Outcome(0, File.ReadAllText(path), "").Answers[0].Number("value"));
        Assert.Equal(["out.json", "query.sql"], workspace.Files);
    }

    [Fact]
    public void An_abandoned_file_leaves_no_draft()
    {
        using var workspace = new Workspace();

        using (var destination = new FileDestination(workspace["out.csv"]))
        {
            destination.Write(new string('x', 1 << 20));
            destination.Flush();
            Assert.DoesNotContain("out.csv", workspace.Files);
        }

        Assert.Empty(workspace.Files);
    }

    [Theory]
    [InlineData("query.sql")]
    [InlineData("data/sale.csv")]
    [InlineData("data/schema.sql")]
    public async Task What_is_read_is_not_overwritten_by_the_result(string name)
    {
        using var workspace = Workspace.Sales(3);

        (await Shell.Run([.. workspace.Explain, "--output", workspace[name]])).AssertRefused(2, "Choose another name");
        Assert.Empty(
            (await Shell.Run([.. workspace.Explain, "--output", workspace.Write("data/result.csv", "earlier")])).Text
        );
    }

    [Fact]
    public async Task A_table_shows_a_target_only_in_the_answers_that_it_changes()
    {
        using var workspace = Workspace.Sales(12, shops: 12);

        var text = Styles()
            .Replace((await new Shell { Width = 100 }.RunAsync(workspace.Explain, "--target sale:11")).Text, "");

        Assert.Equal(1, text.AsSpan().Count("shop = "));
        Assert.Contains("shop = 11", text, StringComparison.Ordinal);
        Assert.Contains("worth 0 in 11 answers", text, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("a,b\n1,2\n")]
    [InlineData("a,b\n1,\"2")]
    public void Csv_that_fails_on_its_way_out_ends_inside_a_quote(string begun)
    {
        using var output = new MemoryStream();

        using (var destination = new StandardDestination(new Terminal(output, TextWriter.Null), OutputFormat.Csv))
        {
            destination.Write(begun);
            destination.Flush();
        }

        Assert.Equal(1, output.ToArray().AsSpan().Count((byte)'"'));
    }

    [Fact]
    public void Progress_says_how_long_is_left()
    {
        var (quarter, elapsed) = (
            new ExplainProgress
            {
                AnswersDone = 1,
                AnswerCount = 6,
                Fraction = 0.5,
            },
            TimeSpan.FromSeconds(10)
        );

        Assert.Equal(
            "Explaining [#####---------------] 25%, 1/6, about 30 s left",
            ProgressLine.Describe("Explaining", quarter, elapsed, elapsed, null)
        );
        Assert.EndsWith(
            "about 4 s left",
            ProgressLine.Describe("Explaining", quarter, elapsed, elapsed, TimeSpan.FromSeconds(4)),
            StringComparison.Ordinal
        );
        Assert.Equal("Explaining: 10 s", ProgressLine.Describe("Explaining", default, elapsed, elapsed, null));
    }

    [GeneratedRegex("\u001b\\[[0-9;]*m")]
    private static partial Regex Styles();
}
