namespace CompiledShapley.Sampling.Statistics;

/// <summary>
/// Samples cannot show an event that none of them hit. This gives the variance to add for that: at most that of three hits of
/// the largest size that the player can cause (the rule of three), and less where its many peers show that such hits are rare.
/// </summary>
internal sealed class UnseenEvents(Game game, SamplingDesign design, double scale, double valueLessBaseline)
{
    private static readonly double RuleOfThree = Math.Sqrt(3);

    // A difference of this share of the largest possible event shows that the samples do reach such events.
    private const double SeenShare = 0.25;

    // By Good and Turing, a table's unseen events weigh about as much as those that were seen just once. By Markov's
    // inequality, at most one player in twenty has more than twenty times its part of that: two standard errors of ten.
    private const double MarkovFactor = 10;
    private const double MaxHitsSeenOnce = 2;

    // The evidence is taken to include this many events of the largest size, in case the samples have missed them all.
    private const double AssumedEvents = 2;

    private readonly Lazy<Jump[]>? jumps = game.Structure is { } circuit ? new(() => JumpSizes.Of(circuit)) : null;

    /// <summary>Whether a circuit tells how large an event can be. Otherwise only the samples do.</summary>
    public bool KnowsSizes => jumps is not null;

    /// <summary>
    /// For a player that is estimated without any peer. A ratio's largest events lie in the smallest coalitions, where they weigh
    /// little. Without peers to show that, it is enough that a sound run has met them there several times.
    /// </summary>
    public double Variance(Estimator estimator, int player, double largestSeen)
    {
        var (moments, jump) = (estimator[player], JumpOf(player, largestSeen));
        var isSeenInTails =
            ErrorBars.HasEnoughSamples(estimator)
            && moments.Hits >= MaxHitsSeenOnce
            && moments.LargestDifference >= SeenShare * scale * jump.Size;
        return estimator.IsExact || isSeenInTails ? 0 : Variance(estimator, moments, jump, new(1, 0, 0));
    }

    public double[] Variances(PlayerStatistics statistics, double largestSeen)
    {
        var tables = new Peers[game.TableSizes.Count];
        var outsized = Array.ConvertAll(tables, _ => new OutsizedEvents());
        foreach (var player in design.Players.Where(statistics.IsUncertain))
        {
            ref var peers = ref tables[design.TableOf(player)];
            var moments = statistics.Moments[player];
            outsized[design.TableOf(player)]
                .Add(moments, LargestHit(statistics.Sources[player]!, JumpOf(player, largestSeen)));
            peers = moments.Hits is > 0 and < MaxHitsSeenOnce
                ? new(peers.Count + 1, peers.HitOnce + 1, peers.SizeOfSingleHits + Math.Sqrt(moments.VariancePerHit))
                : peers with
                {
                    Count = peers.Count + 1,
                };
        }

        var variances = new double[statistics.Count];
        foreach (var player in design.Players.Where(statistics.IsUncertain))
        {
            var (source, moments) = (statistics.Sources[player]!, statistics.Moments[player]);
            var (jump, table) = (JumpOf(player, largestSeen), design.TableOf(player));
            variances[player] = Math.Max(
                Variance(source, moments, jump, tables[table]),
                outsized[table].VarianceFor(LargestHit(source, jump)) - moments.Variance
            );
        }

        // Twins from different tables would otherwise get different intervals.
        Array.ForEach(design.Vetoes, veto => variances[veto] = variances[design.Vetoes[0]]);
        return variances;
    }

    /// <summary>How large each player's error may be, in proportion to the others', as far as that is known before any sample.</summary>
    public double PriorVariance(int player) =>
        jumps?.Value[player] is { } jump ? Math.Pow(scale * Math.Min(jump.Size, jump.Mean), 2) : 1;

    private Jump JumpOf(int player, double largestSeen)
    {
        var evenShare = Math.Abs(valueLessBaseline) / game.PlayerCount;
        return jumps?.Value[player]
            ?? new(
                largestSeen > 0 ? Math.Max(largestSeen, evenShare) : Math.Abs(valueLessBaseline),
                double.PositiveInfinity
            );
    }

    private double LargestHit(Estimator estimator, Jump jump) =>
        scale * jump.Size * estimator.SampleWeight / (design.Tailored?.CoalitionsPerSample ?? 1);

    private double Variance(Estimator estimator, in SampleMoments moments, Jump jump, Peers peers)
    {
        var largestHit = LargestHit(estimator, jump);
        if (
            Math.Sqrt(moments.VariancePerHit) >= largestHit
            || (design.Tailored is { IsSmooth: true } && moments.Variance > 0)
        )
        {
            return 0;
        }

        var likePeers =
            peers.HitOnce == 0
                ? 0
                : peers.SizeOfSingleHits * Math.Min(MarkovFactor / peers.Count, RuleOfThree / peers.HitOnce);
        var byEvidence = likePeers + (MarkovFactor * AssumedEvents * largestHit / peers.Count);
        var error = Math.Min(Math.Min(RuleOfThree * largestHit, scale * jump.Mean), byEvidence);
        return error * error;
    }

    /// <summary>A table's estimated players, those of them whose variance comes from a single event, and those events' total size.</summary>
    private readonly record struct Peers(int Count, int HitOnce, double SizeOfSingleHits);
}
