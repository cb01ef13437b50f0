using System.Globalization;
using CompiledShapley.Circuits;
using CompiledShapley.Postgres;
using CompiledShapley.Tests.Sampling;
using static CompiledShapley.Tests.Sampling.SampleGames;

namespace CompiledShapley.Benchmarks.Sampling;

/// <summary>Runs the samplers alone, with no exact solver behind them. The seeds are fixed, so the figures are the same on any machine.</summary>
internal sealed class AccuracyBenchmark : Benchmark
{
    private const int Seeds = 200;
    private static readonly int[] Budgets = [1000, 10_000, 100_000];
    private static readonly ExplainMethod[] Methods =
    [
        ExplainMethod.Mcs,
        ExplainMethod.Ss,
        ExplainMethod.Ass,
        ExplainMethod.Rss,
        ExplainMethod.Arss,
    ];

    public override string Name => "accuracy";

    public override string Summary =>
        "the samplers' error, bias and coverage on hard games, and with --folder on the paper's nine settings";

    public override async Task RunAsync(BenchmarkSettings settings)
    {
        List<(Subject Subject, double[] Published)> paper = [];
        foreach (var found in settings.Folder is null ? [] : settings.Cases("paper"))
        {
            await using var source = await found.LoadAsync();
            var runner = found.Compile();
            await using var open = await runner.OpenGameAsync(
                new PostgresDatabase(source),
                found.Request(runner.Shape, targetOnly: true),
                new(),
                CancellationToken.None
            );
            var published = found.Expected.GetProperty("published").GetProperty("arssMre");
            paper.Add(
                (
                    new(
                        found.Name[(found.Name.IndexOf('-', StringComparison.Ordinal) + 1)..],
                        open.Game,
                        open.Target!.Value,
                        found.Expected.GetProperty("targetValue").GetDouble()
                    ),
                    [
                        .. Budgets.Select(budget =>
                            published.GetProperty(budget.ToString(CultureInfo.InvariantCulture)).GetDouble()
                        ),
                    ]
                )
            );
        }

        if (paper.Count > 0)
        {
            await PrintErrorsAsync(paper);
        }

        await PrintHonestyAsync([.. paper.Select(setting => setting.Subject)]);
    }

    private static async Task PrintErrorsAsync(List<(Subject Subject, double[] Published)> paper)
    {
        Console.WriteLine(
            "\nARSS's mean relative error. 'Blind' is the same sampler when it cannot see the circuit, and so cannot prune."
        );
        var table = new MarkdownTable(
            "setting",
            "budget",
            "samples",
            "ours",
            "blind",
            "paper",
            "ours/paper",
            "blind/paper"
        );
        foreach (var (column, budget) in Budgets.Index())
        {
            List<(double Ours, double Blind)> ratios = [];
            foreach (var (subject, published) in paper)
            {
                var runs = await RunAsync(subject, ExplainMethod.Arss, budget);
                var blind =
                    budget < Budgets[^1]
                        ? await RunAsync(
                            subject with
                            {
                                Game = new WrappedGame((CircuitGame)subject.Game, showsCircuit: false),
                            },
                            ExplainMethod.Arss,
                            budget
                        )
                        : null;
                var (ours, theirs) = ((Ours: runs.Error, Blind: blind?.Error ?? double.NaN), published[column]);
                var ratio = theirs > 0 ? (ours.Ours / theirs, ours.Blind / theirs) : (double.NaN, double.NaN);
                ratios.AddRange(theirs > 0 ? [ratio] : []);
                table.Row(
                    subject.Name,
                    budget,
                    runs.Results.Max(run => run.Report.Samples),
                    Cell(ours.Ours),
                    Cell(ours.Blind),
                    theirs,
                    Cell(ratio.Item1),
                    Cell(ratio.Item2)
                );
            }

            string Mean(Func<(double Ours, double Blind), double> pick) =>
                ratios.Count == 0 ? "" : Cell(Math.Exp(ratios.Average(ratio => Math.Log(pick(ratio)))));
            table.Row("geometric mean", budget, "", "", "", "", Mean(ratio => ratio.Ours), Mean(ratio => ratio.Blind));
        }
    }

    private static async Task PrintHonestyAsync(Subject[] paper)
    {
        Subject FirstPlayer(string name, Row[] rows) => new(name, Sum([1, 5, 20], rows), 0, ShapleyValues(26, rows)[0]);
        var (average, values) = Average(300);
        Subject[][] groups =
        [
            paper,
            [FirstPlayer("3 bins", Join(5, 20)) with { Bins = 3 }],
            [FirstPlayer("negation", Negation(5, 20))],
            [FirstPlayer("rare contributor", Rare(5, 20))],
            [new("average of 300", average, 70, values[70])],
        ];

        Console.WriteLine(
            "\nThe worst distance of a mean from the truth in standard errors, and the share of 95 % intervals that hold the truth."
        );
        var table = new MarkdownTable([
            "game",
            "budget",
            .. Methods.Select(method => method.ToString().ToUpperInvariant().PadLeft(11)),
        ]);
        foreach (
            var (group, budget) in groups
                .Where(group => group.Length > 0)
                .SelectMany(group => Budgets[..2].Select(budget => (group, budget)))
        )
        {
            List<object> cells = [group == paper ? "paper's settings" : group[0].Name, budget];
            foreach (var method in Methods)
            {
                var all = await Task.WhenAll(group.Select(subject => RunAsync(subject, method, budget)));
                cells.Add(
                    FormattableString.Invariant(
                        $"{all.Max(runs => runs.Bias):F1}, {100 * all.Average(runs => runs.Coverage):F1} %"
                    )
                );
            }

            table.Row([.. cells]);
        }
    }

    private static string Cell(double value) =>
        double.IsNaN(value) ? "" : value.ToString("0.#####", CultureInfo.InvariantCulture);

    private static async Task<Runs> RunAsync(Subject subject, ExplainMethod method, int budget) =>
        new(
            await RepeatAsync(
                Seeds,
                subject.Game,
                new()
                {
                    Method = method,
                    Samples = budget,
                    Bins = subject.Bins,
                    CacheSize = 0,
                },
                subject.Target
            ),
            subject.Truth
        );

    private sealed record Subject(string Name, Game Game, int Target, double Truth, int? Bins = null);

    private sealed record Runs(GameResult[] Results, double Truth)
    {
        public double Error => Estimates.Average(estimate => Miss(estimate.Value)) / Math.Abs(Truth);

        public double Coverage =>
            Estimates.Average(estimate => Miss(estimate.Value) <= estimate.High - estimate.Value ? 1 : 0);

        public double Bias =>
            Estimates.Average(estimate => estimate.Value) is var mean && Miss(mean) > 0
                ? Miss(mean)
                    / Math.Sqrt(Estimates.Sum(estimate => Math.Pow(estimate.Value - mean, 2)) / (Seeds - 1) / Seeds)
                : 0;

        private IEnumerable<Estimate> Estimates => Results.Select(result => result.Players[0]);

        /// <summary>The distance from the truth, of which rounding is no part.</summary>
        private double Miss(double value) =>
            Math.Abs(value - Truth) is var miss && miss > 1e-12 * Math.Abs(Truth) ? miss : 0;
    }
}
