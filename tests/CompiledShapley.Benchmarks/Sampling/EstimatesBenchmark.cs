using CompiledShapley.Sampling;

namespace CompiledShapley.Benchmarks.Sampling;

/// <summary>
/// Holds the default estimates against plain ARSS, which was the default in 0.1.0. Both are unbiased, so the difference
/// between two seeds, over √2, is distributed as one run's error.
/// </summary>
internal sealed class EstimatesBenchmark : Benchmark
{
    private const int Seeds = 8;
    private const int Leaders = 10;

    public override string Name => "estimates";

    public override string Summary =>
        "The error of default estimates beside that of plain ARSS in the same processor time, as shares of the largest value.";

    public override async Task RunAsync(BenchmarkSettings settings)
    {
        var scale = settings.Scale ?? 1;
        await using var source = await settings.TpchAsync(scale);
        var table = new MarkdownTable(
            "query",
            "players",
            "ARSS time",
            "our time",
            "ARSS worst",
            "our worst",
            "widest bar",
            "gain, worst",
            "gain, top ten",
            "gain, all"
        );
        foreach (var query in SampledQuery.All.Where(query => settings.Includes(query.Name)))
        {
            await using var open = await query.OpenAsync(source, scale);

            // The first run compiles the circuit and our code.
            await RunAsync(open.Game, ExplainMethod.Auto, 0);
            var ours = await RepeatAsync(open.Game, ExplainMethod.Auto);
            var plain = await RepeatAsync(open.Game, ExplainMethod.Arss);
            int[] all = [.. Enumerable.Range(0, open.Game.PlayerCount)];
            double Size(int player) => Math.Abs(ours.Results.Average(run => run.Players[player].Value));
            int[] leaders = [.. all.OrderByDescending(Size).Take(Leaders)];
            var largest = Size(leaders[0]);

            // Errors fall with the square root of the time.
            var forTime = Math.Sqrt(plain.Time / ours.Time);
            table.Row(
                query.Name,
                all.Length,
                plain.Time,
                ours.Time,
                Percent(plain.WorstError / largest),
                Percent(ours.WorstError / largest),
                Percent(ours.Results.Average(run => run.Players.Max(each => each.High - each.Value)) / largest),
                forTime * plain.WorstError / ours.WorstError,
                forTime * plain.TypicalError(leaders) / ours.TypicalError(leaders),
                forTime * plain.TypicalError(all) / ours.TypicalError(all)
            );
        }
    }

    private static string Percent(double share) => FormattableString.Invariant($"{100 * share:G2} %");

    private static ValueTask<GameResult> RunAsync(Game game, ExplainMethod method, int seed) =>
        Sampler.RunAsync(
            game,
            new(new() { Method = method }, seed, Environment.ProcessorCount),
            CancellationToken.None
        );

    private static async Task<Repeats> RepeatAsync(Game game, ExplainMethod method)
    {
        var (results, started) = (new GameResult[Seeds], Environment.CpuUsage.TotalTime);
        for (var seed = 1; seed <= Seeds; seed++)
        {
            results[seed - 1] = await RunAsync(game, method, seed);
        }

        return new(results, (Environment.CpuUsage.TotalTime - started) / Seeds);
    }

    private sealed record Repeats(GameResult[] Results, TimeSpan Time)
    {
        /// <summary>The largest error of any player in a run, on average.</summary>
        public double WorstError =>
            Pairs.Average(pair => Enumerable.Range(0, pair.A.Players.Count).Max(player => Error(pair, player)));

        private IEnumerable<(GameResult A, GameResult B)> Pairs =>
            Results.SelectMany((a, i) => Results.Skip(i + 1).Select(b => (a, b)));

        /// <summary>The root mean square of some players' errors.</summary>
        public double TypicalError(int[] players) =>
            Math.Sqrt(Pairs.Average(pair => players.Average(player => Math.Pow(Error(pair, player), 2))));

        private static double Error((GameResult A, GameResult B) pair, int player) =>
            Math.Abs(pair.A.Players[player].Value - pair.B.Players[player].Value) / Math.Sqrt(2);
    }
}
