using CompiledShapley.Circuits;
using CompiledShapley.Sampling.Statistics;

namespace CompiledShapley.Sampling;

/// <summary>
/// Most of a sample's cost is in finding every player's contribution, while most of the error is in a few players: a join's
/// hubs, or the rows next to a threshold. Those get further samples of their own, each at a fraction of the cost.
/// </summary>
internal static class NoisiestPlayers
{
    private const int PlayersPerChosenPlayer = 32;

    // The next player's variance must be this many times below the worst, or the largest error would hardly fall.
    private const double LeastVarianceRatio = 3;

    // Fewer further samples than this, for each one of all players, are not worth what all players give up for them.
    private const int LeastMultiple = 3;
    private const int MaxMultiple = 64;

    // What one use of a player costs a sweep, in the units of CircuitGame.CostPerCoalition.
    private const int WorkPerUse = 13;

    /// <summary>Estimators for the noisiest players, for which the schedule is shortened; none if that does not pay.</summary>
    public static Estimator[] Focus(
        Circuit circuit,
        SamplingDesign design,
        Schedule schedule,
        PlayerStatistics pilot,
        long pilotSamples
    )
    {
        var chosen = Choose(design, pilot);
        var bySource = chosen.Order().GroupBy(player => pilot.Sources[player]!).ToArray();
        var multiple =
            chosen.Length == 0 ? 0 : schedule.WorkPerSample / Work(circuit, design, schedule, chosen, bySource.Length);
        if (multiple < LeastMultiple)
        {
            return [];
        }

        schedule.HalveBudget();
        return
        [
            .. bySource.Select(players =>
                players.Key.Focused([.. players], (int)Math.Min(multiple, MaxMultiple), pilotSamples)
            ),
        ];
    }

    /// <summary>Twins are left out: they already share the mean of their estimates.</summary>
    private static int[] Choose(SamplingDesign design, PlayerStatistics pilot)
    {
        var hasTwin = new bool[pilot.Count];
        foreach (var player in design.Players.Where(player => design.FirstTwins[player] != player))
        {
            hasTwin[player] = hasTwin[design.FirstTwins[player]] = true;
        }

        double Variance(int player) => pilot.Moments[player].Variance;
        var count = design.Players.Length / PlayersPerChosenPlayer;
        int[] noisiest =
        [
            .. design
                .Players.Where(player => pilot.IsUncertain(player) && !hasTwin[player] && Variance(player) > 0)
                .OrderByDescending(Variance)
                .Take(count + 1),
        ];
        return noisiest.Length <= count ? noisiest
            : Variance(noisiest[0]) >= LeastVarianceRatio * Variance(noisiest[^1]) ? noisiest[..count]
            : [];
    }

    /// <summary>One sample of the chosen players: drawing and evaluating the coalitions, and following these players' flips.</summary>
    private static double Work(Circuit circuit, SamplingDesign design, Schedule schedule, int[] chosen, int estimators)
    {
        var isChosen = chosen.ToHashSet();
        var uses = 0L;
        for (var node = 0; node < circuit.Count; node++)
        {
            foreach (var operand in circuit.Operands(node))
            {
                uses += circuit.Kind(operand) == NodeKind.Player && isChosen.Contains(circuit.Player(operand)) ? 1 : 0;
            }
        }

        var flips = (double)schedule.WorkPerSample * chosen.Length / design.Players.Length;
        return (estimators * (schedule.WorkPerDrawnCoalition + circuit.Size)) + flips + (WorkPerUse * uses);
    }
}
