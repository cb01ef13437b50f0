using CompiledShapley.Sampling;

namespace CompiledShapley.Benchmarks.Sampling;

/// <summary>
/// Whether 95 % intervals are honest in both directions. The mean of all runs stands in for the truth, and the width that an
/// interval needs is the one that would have held that mean in 95 % of the runs.
/// </summary>
internal sealed class IntervalsBenchmark : Benchmark
{
    private const int DefaultSeeds = 60;
    private const int Leaders = 10;
    private const int SpreadRows = 500;
    private const double Level = 0.95;

    // A ratio has exact values, but is the hardest kind for error bars: its smallest coalitions hold all of the variance.
    private static readonly SampledQuery UnitPrice = new(
        "unit price",
        """
        -- @players lineitem
        SELECT sum(l_extendedprice) / nullif(sum(l_quantity), 0) AS price FROM lineitem WHERE l_shipdate < date '1992-06-01'
        """
    );

    public override string Name => "intervals";

    public override string Summary =>
        "How often the 95 % intervals of default estimates hold, and their median width over the width that they need.";

    public override async Task RunAsync(BenchmarkSettings settings)
    {
        var scale = settings.Scale ?? 0.01;
        await using var source = await settings.TpchAsync(scale);
        var table = new MarkdownTable(
            "query",
            "players",
            "top ten rows ",
            "all rows     ",
            "table totals ",
            "all but ten  "
        );
        foreach (var query in SampledQuery.All.Append(UnitPrice).Where(query => settings.Includes(query.Name)))
        {
            await using var open = await query.OpenAsync(source, scale);
            var (game, runs) = (open.Game, new GameResult[settings.Seeds ?? DefaultSeeds]);
            for (var seed = 1; seed <= runs.Length; seed++)
            {
                runs[seed - 1] = await Sampler.RunAsync(game, new(new(), seed, Environment.ProcessorCount), default);
            }

            var all = Enumerable.Range(0, game.PlayerCount);
            int[] leaders =
            [
                .. all.OrderByDescending(player => Math.Abs(runs.Average(run => run.Players[player].Value)))
                    .Take(Leaders),
            ];
            var tables = game.TableSizes.Select((size, i) => Enumerable.Range(game.TableSizes.Take(i).Sum(), size));
            var spread = all.Where(player => player % Math.Max(game.PlayerCount / SpreadRows, 1) == 0);
            table.Row(
                query.Name,
                game.PlayerCount,
                Judge(runs, leaders.Select(player => Enumerable.Repeat(player, 1))),
                Judge(runs, spread.Select(player => Enumerable.Repeat(player, 1))),
                Judge(runs, tables),
                Judge(runs, [all.Except(leaders)])
            );
        }
    }

    /// <summary>The coverage and the median width ratio of some sums of players, without those that are known exactly.</summary>
    private static string Judge(GameResult[] runs, IEnumerable<IEnumerable<int>> sums)
    {
        List<(double Coverage, double Width)> verdicts = [];
        foreach (var players in sums)
        {
            var estimates = Array.ConvertAll(runs, run => run.Sum(players));
            if (estimates.Any(estimate => estimate.StdError > 0))
            {
                // Each run is held against the mean of the others.
                var total = estimates.Sum(estimate => estimate.Value);
                var errors = Array.ConvertAll(estimates, each =>
                    Math.Abs(each.Value - ((total - each.Value) / (runs.Length - 1)))
                );
                var reaches = Array.ConvertAll(estimates, estimate => estimate.High - estimate.Value);
                verdicts.Add(
                    (
                        errors.Zip(reaches).Average(run => run.First <= run.Second ? 1 : 0),
                        reaches.Average() / errors.Order().ElementAt((int)(Level * runs.Length))
                    )
                );
            }
        }

        var widths = verdicts.Select(verdict => verdict.Width).Order().ToList();
        return widths.Count == 0
            ? ""
            : FormattableString.Invariant(
                $"{100 * verdicts.Average(verdict => verdict.Coverage):F1} %, {widths[widths.Count / 2]:G2}×"
            );
    }
}
