using System.Diagnostics;
using System.Globalization;
using CompiledShapley.Sampling;

namespace CompiledShapley.Queries.Running;

/// <summary>A general query runs in the database once for each row in each sample. This says beforehand how long that will take.</summary>
internal static class GeneralQueryForecast
{
    // Up to here the game is enumerated.
    private const int MaxPlayersWithoutForecast = 16;

    // The trial batches grow until one is long enough for its round trip and its planning not to count.
    private const int TrialGrowth = 8;
    private const int LargestTrial = 512;
    private const ulong EveryOtherCoalition = 0x5555555555555555;
    private static readonly TimeSpan LongTrial = TimeSpan.FromMilliseconds(50);

    /// <summary>What to tell the user; null where the game is not sampled.</summary>
    public static async Task<string?> DescribeAsync(
        Plan plan,
        Game game,
        SolveRequest request,
        long? answers,
        CancellationToken cancellationToken
    )
    {
        var options = request.Options;
        if (
            game.PlayerCount <= MaxPlayersWithoutForecast
            || options.Method is ExplainMethod.Exact or ExplainMethod.Enumerate
        )
        {
            return null;
        }

        var each = await TimeOneCoalitionAsync(game, cancellationToken).ConfigureAwait(false);
        var (samples, evaluations) = Sampler.Plan(game, request);
        var seconds = each.TotalSeconds * evaluations;
        var stopsEarly =
            options.TimeLimit is not null || options.Tolerance is not null || options.SettleTop is not null;
        return string.Create(
            CultureInfo.InvariantCulture,
            $"Because of {plan.Cause}, the database must run this query again for each row in each sample. "
                + $"With {game.PlayerCount:N0} players, {(answers > 1 ? $"the first of its {answers:N0} answers" : "that")} "
                + $"should take about {Wording.Duration(seconds)} for {samples:N0} samples{(stopsEarly ? ", unless it is stopped earlier" : "")}. "
                + $"It is faster with fewer players: make groups of rows the players (--players '{plan.Shape.Tables[0].Name}(COLUMN)'), "
                + $"ask for one row (--target), or write the query without that construct. --time-limit ends it with the best estimate so far."
        );
    }

    private static async Task<TimeSpan> TimeOneCoalitionAsync(Game game, CancellationToken cancellationToken)
    {
        for (var count = 1; ; count *= TrialGrowth)
        {
            // Each coalition has every other player, as many as a sample has on average.
            var batch = new CoalitionBatch(game.PlayerCount, count) { Count = count };
            for (var player = 0; player < game.PlayerCount; player++)
            {
                batch.Row(player).Fill(EveryOtherCoalition << (player % 2));
            }

            var started = Stopwatch.GetTimestamp();
            await game.EvaluateAsync(batch, new double[count], cancellationToken).ConfigureAwait(false);
            var time = Stopwatch.GetElapsedTime(started);

            // The first statement also pays for preparing it.
            if (count == LargestTrial || time > (count == 1 ? TrialGrowth : 1) * LongTrial)
            {
                return time / count;
            }
        }
    }
}
