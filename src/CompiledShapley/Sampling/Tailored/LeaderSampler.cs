using System.Runtime.CompilerServices;
using CompiledShapley.Sampling.Drawing;

namespace CompiledShapley.Sampling.Tailored;

/// <summary>
/// Draws the own group, and then rivals, the strongest first, until no further one can matter to any player's contribution.
/// The rivals cost far more than the own group, so one draw of them meets several draws of it.
/// </summary>
internal sealed class LeaderSampler : TailoredSampler
{
    public const int OwnDrawsPerRivalDraw = 16;

    // For each player or member of a row that is drawn, and for each rival that is looked at.
    private const int NanosecondsPerOwnStep = 8;
    private const int NanosecondsPerRivalStep = 3;
    private const int NanosecondsPerLook = 5;

    private readonly LeaderGame game;
    private readonly long[] ceilings;
    private readonly byte[] ownPresence;
    private readonly GroupTotal[] ownStakes;
    private readonly byte[][] rivalPresence;
    private readonly GroupTotal[] rivalStakes;
    private readonly GroupTotal[] rivalTotals;
    private GroupTotal ownTotal;

    // How many rivals have been drawn since they were last forgotten.
    private int drawn;

    // Of the present coalition: how many rivals were looked at, their best score, how many are ahead, and the last of those.
    private int seen;
    private long best;
    private int ahead;
    private int lastAhead;

    public LeaderSampler(LeaderGame game)
    {
        this.game = game;
        ceilings = Array.ConvertAll(game.Rivals, rival => rival.Ceiling);
        ownPresence = new byte[game.Own.Players.Length];
        ownStakes = new GroupTotal[ownPresence.Length];
        rivalPresence = Array.ConvertAll(game.Rivals, rival => new byte[rival.Players.Length]);
        rivalStakes = new GroupTotal[rivalPresence.Select(presence => presence.Length).DefaultIfEmpty().Max()];
        rivalTotals = new GroupTotal[game.Rivals.Length];
    }

    /// <summary>About how long all draws so far have taken.</summary>
    public long Nanoseconds { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Sample(double chance, RandomBits random, MarginalTable marginals)
    {
        // The veto players are not drawn: all else counts as often as they are all present.
        var weight = Math.Pow(chance, game.Vetoes.Length) / game.CoalitionsPerSample;
        var (bound, paid) = (RandomBits.BoundFor(chance), 0.0);
        for (var coalition = 0; coalition < game.CoalitionsPerSample; coalition++)
        {
            drawn = coalition % OwnDrawsPerRivalDraw == 0 ? 0 : drawn;
            DrawCoalition(bound, random);
            paid += Value(ownTotal);
            AddOwnPlayers(weight, marginals);
            if (ownTotal.Rows == 0 || ahead > 1)
            {
                continue;
            }

            var (first, end) = ahead == 0 ? (0, seen) : (lastAhead, lastAhead + 1);
            for (var rival = first; rival < end && ceilings[rival] > ownTotal.Sum; rival++)
            {
                AddRivalPlayers(rival, weight * Payoff(ownTotal), marginals);
            }
        }

        foreach (var veto in game.Vetoes)
        {
            marginals.Add(veto, Math.Pow(chance, game.Vetoes.Length - 1) * paid / game.CoalitionsPerSample);
        }
    }

    /// <summary>The coalitions of one draw of the rivals, for what they cost.</summary>
    public void DrawWithoutMeasuring(double chance, RandomBits random)
    {
        drawn = 0;
        for (var coalition = 0; coalition < OwnDrawsPerRivalDraw; coalition++)
        {
            DrawCoalition(RandomBits.BoundFor(chance), random);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void DrawCoalition(ulong bound, RandomBits random)
    {
        ownTotal = game.Own.Draw(bound, random, ownPresence);
        game.Own.FindStakes(ownPresence, ownStakes);
        Nanoseconds += NanosecondsPerOwnStep * game.Own.DrawSteps;
        var (lowest, highest) = OwnScoresWithinOneFlip();
        (best, ahead) = (long.MinValue, 0);
        for (seen = 0; seen < ceilings.Length; seen++)
        {
            var mattersToOwnPlayers = best <= highest && ceilings[seen] > Math.Max(best, lowest);
            var mattersToRivalPlayers = ahead <= 1 && ownTotal.Rows > 0 && ceilings[seen] > ownTotal.Sum;
            if (!mattersToOwnPlayers && !mattersToRivalPlayers)
            {
                break;
            }

            if (seen == drawn)
            {
                var rival = game.Rivals[seen];
                rivalTotals[drawn++] = rival.Draw(bound, random, rivalPresence[seen]);
                Nanoseconds += NanosecondsPerRivalStep * rival.DrawSteps;
            }

            var score = rivalTotals[seen].Score;
            best = Math.Max(best, score);
            (ahead, lastAhead) = score > ownTotal.Score ? (ahead + 1, seen) : (ahead, lastAhead);
        }

        Nanoseconds += NanosecondsPerLook * seen;
    }

    private static (GroupTotal With, GroupTotal Without) Flip(GroupTotal total, GroupTotal stake, byte presence) =>
        presence == 1 ? (total, total - stake) : (total + stake, total);

    /// <summary>The range of the sums that the own group has as drawn or with one player flipped, where it has a row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (long Lowest, long Highest) OwnScoresWithinOneFlip()
    {
        var (lowest, highest) = (ownTotal.Rows > 0 ? ownTotal.Sum : long.MaxValue, ownTotal.Score);
        for (var i = 0; i < ownStakes.Length; i++)
        {
            var flipped = ownPresence[i] == 1 ? ownTotal - ownStakes[i] : ownTotal + ownStakes[i];
            if (flipped.Rows > 0)
            {
                (lowest, highest) = (Math.Min(lowest, flipped.Sum), Math.Max(highest, flipped.Sum));
            }
        }

        return (lowest, highest);
    }

    private double Payoff(GroupTotal total) => (game.Payoff.PerUnit * total.Sum) + game.Payoff.Fixed;

    private double Value(GroupTotal total) => total.Rows > 0 && total.Sum >= best ? Payoff(total) : 0;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddOwnPlayers(double weight, MarginalTable marginals)
    {
        for (var i = 0; i < ownStakes.Length; i++)
        {
            var (with, without) = Flip(ownTotal, ownStakes[i], ownPresence[i]);
            if (Value(with) - Value(without) is var marginal and not 0)
            {
                marginals.Add(game.Own.Players[i], weight * marginal);
            }
        }
    }

    /// <summary>For a rival that decides the lead, since no other one is ahead.</summary>
    private void AddRivalPlayers(int rival, double atStake, MarginalTable marginals)
    {
        var (group, presence) = (game.Rivals[rival], rivalPresence[rival]);
        if (!group.MayCross(rivalTotals[rival], ownTotal.Sum))
        {
            return;
        }

        group.FindStakes(presence, rivalStakes);
        for (var i = 0; i < presence.Length; i++)
        {
            var (with, without) = Flip(rivalTotals[rival], rivalStakes[i], presence[i]);
            var (isAheadWith, isAheadWithout) = (with.Score > ownTotal.Sum, without.Score > ownTotal.Sum);
            if (isAheadWith != isAheadWithout)
            {
                marginals.Add(group.Players[i], isAheadWith ? -atStake : atStake);
            }
        }
    }
}
