using System.Xml.Linq;

namespace CompiledShapley.Cli.Tests;

public sealed class CompareTests
{
    [Fact]
    public async Task Its_figures_are_the_means_over_the_runs()
    {
        const string Flags = "--target orders:23417 --method mcs --samples 50 --format json";
        async Task<double> Single(int seed) =>
            (await Shell.Run(Example.Order("compare"), $"{Flags} --runs 1 --seed {seed}"))
                .Json.Items("results")[0]
                .Number("estimate");
        double[] estimates = [await Single(4), await Single(5)];

        var comparison = (await Shell.Run(Example.Order("compare"), $"{Flags} --runs 2 --seed 4")).Json;

        var (result, truth) = (Assert.Single(comparison.Items("results")), Example.Revenue / 3);
        Assert.Equal(truth, comparison.GetProperty("target").Number("value"), 1e-9);
        Assert.Equal(estimates.Average(), result.Number("estimate"), 1e-9);
        Assert.Equal(Math.Abs(estimates[0] - estimates[1]) / Math.Sqrt(2), result.Number("stdDeviation"), 1e-9);
        Assert.Equal(
            estimates.Average(estimate => Math.Abs(estimate - truth) / truth),
            result.Number("meanRelativeError"),
            1e-12
        );
        Assert.InRange(result.Number("querySeconds"), double.Epsilon, result.Number("totalSeconds"));
    }

    [Fact]
    public async Task It_takes_the_leading_row_and_plots_every_method()
    {
        using var workspace = Workspace.Sales(20, value: "max(amount)");

        var outcome = await Shell.Run(
            ["compare", .. workspace.Explain[1..], "--plot", workspace["plot.svg"]],
            "--samples 2000,100 --runs 5 --seed 1 --format csv"
        );

        string[] methods = ["mcs", "ss", "ass", "rss", "arss"];
        Assert.Equal(
            methods.SelectMany(method => (string[])[method + 100, method + 2000]),
            outcome.Csv.Select(line => line["method"] + line["samples"])
        );
        Assert.All(outcome.Csv, line => Assert.Equal(("sale:20", "true"), (line["target"], line["exact"])));
        var labels = XDocument
            .Load(workspace["plot.svg"])
            .Descendants()
            .Where(node => node.Name.LocalName == "text")
            .Select(node => node.Value.ToLowerInvariant());
        Assert.Superset(methods.Append("mean relative error").ToHashSet(), labels.ToHashSet());
    }

    [Fact]
    public async Task The_database_evaluator_is_held_against_the_exact_value()
    {
        var outcome = await Shell.Run(
            Example.Order("compare"),
            "--evaluator database --method rss --samples 50 --runs 2"
        );

        Assert.Contains("773.167 exactly", outcome.Text, StringComparison.Ordinal);
        Assert.Contains("database evaluator", outcome.Text, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("--method exact", "mcs, ss, ass, rss, arss")]
    [InlineData("--plot out.png", "SVG")]
    [InlineData("--format html", "table, json, csv")]
    [InlineData("--target lineitem:8", "--target")]
    public async Task What_cannot_be_compared_is_refused(string flags, string message) =>
        (await Shell.Run(Example.Order("compare"), flags)).AssertRefused(2, message);
}
