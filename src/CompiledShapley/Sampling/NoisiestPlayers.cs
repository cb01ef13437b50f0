using CompiledShapley.Circuits;
using CompiledShapley.Sampling.Pruning;
using CompiledShapley.Sampling.Statistics;

namespace CompiledShapley.Sampling;

/// <summary>
/// Most of a sample's cost is in finding every player's contribution, while most of the error is in a few players: a join's
/// hubs, or the rows next to a threshold. Those get further samples of their own, each at a fraction of the cost, and all
/// players fewer. The pilot decides who they are and how the work is split, so that the largest error is least.
/// </summary>
internal sealed class NoisiestPlayers(
    Circuit circuit,
    SamplingDesign design,
    Schedule schedule,
    PlayerStatistics pilot,
    double[] unseen,
    long pilotSamples
)
{
    private const int LeastPlayersPerChosenPlayer = 16;
    private const int LeastMultiple = 2;
    private const int MaxMultiple = 256;

    // Some of those who are not chosen only seemed quiet in the pilot.
    private const double Understatement = 3;

    // Most players lose by the split, so the largest variance in the same time must fall at least this much.
    private const double LeastGain = 1.5;

    // What one use of a player costs a sweep, in the units of CircuitGame.CostPerCoalition.
    private const int WorkPerUse = 8;

    // Placing a sample in its stratum and adding it up takes about 0.1 µs, which in a small game is much of a cheap sample.
    private const int WorkPerTally = 100 * Schedule.WorkPerNanosecond;

    // The pilot and its search for a control variate take about a fifth of the budget's time, which a split pays back.
    private const double SpentShare = 0.8;

    // By how much the samples of all players may be cut.
    private static readonly int[] Cuts = [2, 4];

    private readonly int[] uses = TargetReach.UsesOfPlayers(circuit);

    /// <summary>Estimators for the noisiest players, for which the schedule is shortened; none if that does not pay.</summary>
    public Estimator[] Focus()
    {
        var ranked = RankCandidates();
        var splits = new List<Split>();
        for (var count = 1; count < 2 * ranked.Length; count *= 2)
        {
            var chosen = Math.Min(count, ranked.Length);
            if (chosen * LeastPlayersPerChosenPlayer <= design.Players.Length)
            {
                var next = Understatement * (chosen < ranked.Length ? Variance(ranked[chosen]) : Variance(ranked[^1]));
                splits.AddRange(Cuts.Where(schedule.CanCutBudget).Select(cut => SplitOf(ranked[..chosen], next, cut)));
            }
        }

        var best = splits.MinBy(split => split.WorstVariance);
        if (best is null || LeastGain * SpentShare * best.WorstVariance > Variance(ranked[0]))
        {
            return [];
        }

        schedule.CutBudget(best.Cut);
        return
        [
            .. best
                .Groups.Where(group => group.Multiple >= LeastMultiple)
                .Select(group => pilot.Sources[group.Players[0]]!.Focused(group.Players, group.Multiple, pilotSamples)),
        ];
    }

    /// <summary>In the pilot's terms. The allowance for unseen events falls with the square of the samples, and so counts for less.</summary>
    private double Variance(int player) =>
        pilot.Moments[player].Variance + (unseen[player] * pilotSamples / schedule.Budget);

    /// <summary>By falling variance. Twins already share the mean of their estimates; of the veto players only the first is estimated.</summary>
    private int[] RankCandidates()
    {
        var isLeftOut = new bool[pilot.Count];
        foreach (var player in design.Players.Where(player => design.FirstTwins[player] != player))
        {
            isLeftOut[player] = true;
            isLeftOut[design.FirstTwins[player]] |= !design.Vetoes.Contains(player);
        }

        return
        [
            .. design
                .Players.Where(player => pilot.IsUncertain(player) && !isLeftOut[player] && Variance(player) > 0)
                .OrderByDescending(Variance),
        ];
    }

    /// <summary>Spends the freed work so that the noisiest player of each distribution of coalitions ends with the same variance.</summary>
    private Split SplitOf(int[] chosen, double nextVariance, int cut)
    {
        var groups = chosen
            .GroupBy(player => pilot.Sources[player])
            .Select(players => (Players: players.Order().ToArray(), Variance: players.Max(Variance)))
            .ToArray();
        var need = groups.Sum(group => group.Variance * Work(group.Players));
        var multiplePerVariance = ((SpentShare * cut) - 1) * schedule.WorkPerSample / need;
        return new(
            [
                .. groups.Select(group =>
                    (group.Players, (int)Math.Min(Math.Round(group.Variance * multiplePerVariance), MaxMultiple))
                ),
            ],
            cut,
            cut * Math.Max(nextVariance, 1 / multiplePerVariance)
        );
    }

    /// <summary>One sample of some players: drawing a coalition, and evaluating it twice or following these players' flips.</summary>
    private double Work(int[] players)
    {
        var flips = (double)schedule.WorkPerSample * players.Length / design.Players.Length;
        var contributions =
            players.Length == 1 ? circuit.Size : flips + players.Sum(player => (long)WorkPerUse * uses[player]);
        return WorkPerTally + schedule.WorkPerDrawnCoalition + circuit.Size + contributions;
    }

    /// <param name="Groups">The chosen players by their estimator, and how many samples they get for each one of all players.</param>
    /// <param name="Cut">By how much the samples of all players are cut.</param>
    /// <param name="WorstVariance">The largest variance of any player, in the pilot's terms.</param>
    private sealed record Split((int[] Players, int Multiple)[] Groups, int Cut, double WorstVariance);
}
