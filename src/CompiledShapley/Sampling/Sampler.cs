using CompiledShapley.Solving;

namespace CompiledShapley.Sampling;

/// <summary>Estimates values from the marginal contributions to coalitions drawn from a Pólya urn.</summary>
internal static class Sampler
{
    public static async ValueTask<GameResult> RunAsync(Game game, SolveRequest request, CancellationToken cancellationToken)
    {
        const int Half = 256;
        var (index, samples) = (request.Options.Index, request.Options.Samples ?? 2000);
        var random = new Random(request.Seed.GetHashCode());
        var batch = new CoalitionBatch(game.PlayerCount, 2 * Half) { Count = 2 };
        var values = new double[2 * Half];
        var tables = game.TableSizes.SelectMany((size, table) => Enumerable.Repeat(table, size)).ToArray();
        for (var player = 0; player < tables.Length; player++)
        {
            batch.Row(player)[0] = 2;
        }

        await game.EvaluateAsync(batch, values.AsMemory(0, 2), cancellationToken).ConfigureAwait(false);
        var (baseline, value) = (values[0], values[1]);
        var estimates = new List<Estimate>();
        foreach (var target in request.Target is { } only ? [only] : Enumerable.Range(0, tables.Length))
        {
            double sum = 0, squares = 0;
            for (long done = 0; done < samples; done += Half)
            {
                batch.Count = 2 * (int)Math.Min(Half, samples - done);
                Array.Clear(batch.Bits);
                for (var lane = 0; lane < batch.Count; lane += 2)
                {
                    double present = index.BetaWeight, all = index.Alpha + index.BetaWeight, x = random.NextDouble();
                    var whole = false;
                    for (var player = 0; player < tables.Length; player++)
                    {
                        whole = player > 0 && tables[player] == tables[player - 1] ? whole : random.NextDouble() < x;
                        if (player == target)
                        {
                            batch.Row(player)[lane >> 6] |= 2UL << lane;
                            continue;
                        }

                        var alone = index.Kind != IndexKind.Owen || tables[player] == tables[target];
                        var take = alone ? random.NextDouble() < (index.Kind == IndexKind.Banzhaf ? 0.5 : present / all) : whole;
                        (present, all) = alone ? (present + (take ? 1 : 0), all + 1) : (present, all);
                        batch.Row(player)[lane >> 6] |= take ? 3UL << lane : 0;
                    }
                }

                await game.EvaluateAsync(batch, values.AsMemory(0, batch.Count), cancellationToken).ConfigureAwait(false);
                for (var lane = 0; lane < batch.Count; lane += 2)
                {
                    var marginal = values[lane + 1] - values[lane];
                    (sum, squares) = (sum + marginal, squares + (marginal * marginal));
                }
            }

            var mean = sum / samples;
            var error = Math.Sqrt(Math.Max(0, (squares / samples) - (mean * mean)) / samples);
            estimates.Add(new(mean, error, mean - (1.96 * error), mean + (1.96 * error)));
        }

        return new(value, baseline, estimates, new() { Method = ExplainMethod.Mcs, Reason = "Monte Carlo sampling", StopReason = StopReason.Budget, Seed = request.Seed, Samples = samples });
    }
}
