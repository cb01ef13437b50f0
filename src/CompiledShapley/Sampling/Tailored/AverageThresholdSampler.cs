using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using CompiledShapley.Sampling.Drawing;

namespace CompiledShapley.Sampling.Tailored;

/// <summary>
/// One player moves a large average very little. So in each coalition only the few levels next to the average are looked at, and
/// for each of them only the players, from either end of the pool, that move the average past it.
/// </summary>
internal sealed class AverageThresholdSampler : TailoredSampler
{
    /// <summary>A sample draws one coalition for each bit of a word.</summary>
    public const int Coalitions = 64;

    private const int PerVector = 8;
    private const int RowsPerUsedCoalition = 2;

    private readonly AverageThreshold game;
    private readonly double[] thresholds;

    // The terms are numbered level by level. This is where each level's begin.
    private readonly int[] firstTerms;

    // For each player of the pool, the coalitions that hold it, and the sum of its contributions to them.
    private readonly ulong[] presence;
    private readonly double[] poolMarginals;
    private readonly long[] sums = new long[Coalitions];
    private readonly long[] counts = new long[Coalitions];

    // For each level, the coalitions in which it is the first that is out of the average's reach.
    private readonly int[] firstSafe;

    // For each term, its amount times the chance of its tests, and the other coalitions in which it holds given its own player.
    private readonly double[] expectedAmounts;
    private readonly int[] closeHits;

    // By the number of players, the chance that none of them is present.
    private readonly double[] noneChances;

    public AverageThresholdSampler(AverageThreshold game)
    {
        this.game = game;
        thresholds = Array.ConvertAll(game.Levels, level => level.Threshold);
        firstTerms = new int[thresholds.Length + 1];
        for (var level = 0; level < thresholds.Length; level++)
        {
            firstTerms[level + 1] = firstTerms[level] + game.Levels[level].Terms.Length;
        }

        (presence, poolMarginals) = (new ulong[game.Pool.Length], new double[game.Pool.Length]);
        firstSafe = new int[thresholds.Length + 1];
        (expectedAmounts, closeHits) = (new double[firstTerms[^1]], new int[firstTerms[^1]]);
        var tests = game.Levels.SelectMany(level => level.Terms).SelectMany(term => term.Tests);
        noneChances = new double[tests.Select(test => test.Players.Length).DefaultIfEmpty().Max() + 1];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Sample(double chance, RandomBits random, MarginalTable marginals)
    {
        WeighTerms(chance);
        DrawPool(RandomBits.BoundFor(chance), random);

        // The fewer rows an average has, the more levels are close to it. Such small coalitions weigh little, so fewer are used.
        var used = (int)Math.Clamp(chance * game.Pool.Length / RowsPerUsedCoalition, 1, Coalitions);
        for (var coalition = 0; coalition < used; coalition++)
        {
            var (first, end) = LevelsWithinReach(sums[coalition], counts[coalition]);
            firstSafe[end]++;
            for (var level = first; level < end; level++)
            {
                VisitCloseLevel(level, coalition);
            }
        }

        AddPlayersOfTerms(chance, used, marginals);
        for (var place = 0; place < poolMarginals.Length; place++)
        {
            if (poolMarginals[place] != 0)
            {
                marginals.Add(game.Pool[place], poolMarginals[place] / used);
            }
        }

        Array.Clear(poolMarginals);
        Array.Clear(firstSafe);
        Array.Clear(closeHits);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double ChanceOf(PresenceTest test) =>
        test.WantsSome ? 1 - noneChances[test.Players.Length] : noneChances[test.Players.Length];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void WeighTerms(double chance)
    {
        // Arithmetic on the subnormal numbers below this is slow.
        const double Negligible = 1e-200;
        noneChances[0] = 1;
        for (var players = 1; players < noneChances.Length; players++)
        {
            noneChances[players] = noneChances[players - 1] < Negligible ? 0 : noneChances[players - 1] * (1 - chance);
        }

        var number = 0;
        foreach (var level in game.Levels)
        {
            foreach (var term in level.Terms)
            {
                var expected = term.Amount;
                foreach (var test in term.Tests)
                {
                    expected *= ChanceOf(test);
                }

                expectedAmounts[number++] = expected;
            }
        }
    }

    /// <summary>Eight random numbers serve a player for 64 coalitions: each is moved on by an eighth of the range, seven times.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void DrawPool(ulong bound, RandomBits random)
    {
        const ulong Spacing = (ulong.MaxValue / PerVector) + 1;
        Span<Vector512<long>> totals = stackalloc Vector512<long>[2 * PerVector];
        totals.Clear();
        var amounts = game.Amounts;
        for (var place = 0; place < amounts.Length; place++)
        {
            var (positions, amount, coalitions) = (random.NextVector(), Vector512.Create(amounts[place]), 0UL);
            for (var turn = 0; turn < PerVector; turn++, positions += Vector512.Create(Spacing))
            {
                var takes = Vector512.LessThan(positions, Vector512.Create(bound)).AsInt64();
                totals[turn] += takes & amount;
                totals[PerVector + turn] -= takes;
                coalitions |= takes.ExtractMostSignificantBits() << (PerVector * turn);
            }

            presence[place] = coalitions;
        }

        for (var turn = 0; turn < PerVector; turn++)
        {
            totals[turn].CopyTo(sums, PerVector * turn);
            totals[PerVector + turn].CopyTo(counts, PerVector * turn);
        }
    }

    /// <summary>The levels whose outcome one player may change. Those before them fail, and those after them hold.</summary>
    private (int First, int End) LevelsWithinReach(long sum, long count)
    {
        if (count <= 1)
        {
            return (0, thresholds.Length);
        }

        double least = game.Amounts[0],
            most = game.Amounts[^1];
        var low = Math.Min((sum + least) / (count + 1), (sum - most) / (count - 1));
        var high = Math.Max((sum + most) / (count + 1), (sum - least) / (count - 1));
        var margin = 2 * AverageThreshold.Tolerance * Math.Max(Math.Abs(low), Math.Abs(high));
        return (LevelsBelow(low - margin), LevelsBelow(Math.BitIncrement(high + margin)));
    }

    private int LevelsBelow(double average)
    {
        var (first, end) = (0, thresholds.Length);
        while (first < end)
        {
            var middle = (first + end) / 2;
            (first, end) = thresholds[middle] < average ? (middle + 1, end) : (first, middle);
        }

        return first;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void VisitCloseLevel(int number, int coalition)
    {
        var (level, sum, count) = (game.Levels[number], sums[coalition], counts[coalition]);
        var holds = game.Holds(level, sum, count);
        var atStake = 0.0;
        for (var term = firstTerms[number]; term < firstTerms[number + 1]; term++)
        {
            var own = level.Terms[term - firstTerms[number]].Own;
            if (own >= 0 && ((presence[own] >> coalition) & 1) == 0)
            {
                closeHits[term] += game.Holds(level, sum + game.Amounts[own], count + 1) ? 1 : 0;
                continue;
            }

            closeHits[term] += holds ? 1 : 0;
            atStake += expectedAmounts[term];

            // A term's own player is credited with the whole term, and so not with moving the average past it as well.
            if (own >= 0 && holds != game.Holds(level, sum - game.Amounts[own], count - 1))
            {
                poolMarginals[own] -= holds ? expectedAmounts[term] : -expectedAmounts[term];
            }
        }

        if (atStake != 0)
        {
            // A level that holds is lost by adding a large amount or by removing a small one, and the reverse for one that fails.
            AddFlips(level, coalition, holds, adds: true, holds ? -atStake : atStake);
            AddFlips(level, coalition, holds, adds: false, holds ? atStake : -atStake);
        }
    }

    /// <summary>Credits the absent players whose coming changes a level's outcome, or the present ones whose leaving does.</summary>
    private void AddFlips(ThresholdLevel level, int coalition, bool holds, bool adds, double marginal)
    {
        var (amounts, direction) = (game.Amounts, adds ? 1 : -1);
        var (sum, count) = (sums[coalition], counts[coalition] + direction);
        var (start, step) = holds == adds ? (amounts.Length - 1, -1) : (0, 1);
        bool Flips(int distance) =>
            game.Holds(level, sum + (direction * amounts[start + (step * distance)]), count) != holds;

        var (flipping, end) = (0, Flips(0) ? amounts.Length : 0);
        while (flipping < end)
        {
            var middle = (flipping + end) / 2;
            (flipping, end) = Flips(middle) ? (middle + 1, end) : (flipping, middle);
        }

        var first = step > 0 ? 0 : amounts.Length - flipping;
        var bit = 1UL << coalition;
        Credit(poolMarginals.AsSpan(first, flipping), presence.AsSpan(first, flipping), bit, adds ? 0 : bit, marginal);
    }

    /// <summary>Adds a contribution for each player whose bit of presence is as wanted.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Credit(
        Span<double> marginals,
        ReadOnlySpan<ulong> words,
        ulong bit,
        ulong wanted,
        double marginal
    )
    {
        var vectors = MemoryMarshal.Cast<double, Vector512<double>>(marginals);
        var wordVectors = MemoryMarshal.Cast<ulong, Vector512<ulong>>(words);
        for (var i = 0; i < vectors.Length; i++)
        {
            var isWanted = Vector512.Equals(wordVectors[i] & Vector512.Create(bit), Vector512.Create(wanted));
            vectors[i] += isWanted.AsDouble() & Vector512.Create(marginal);
        }

        for (var i = vectors.Length * PerVector; i < marginals.Length; i++)
        {
            marginals[i] += (words[i] & bit) == wanted ? marginal : 0;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddPlayersOfTerms(double chance, int coalitions, MarginalTable marginals)
    {
        var (number, safeHits) = (0, 0);
        for (var level = 0; level < thresholds.Length; level++)
        {
            safeHits += firstSafe[level];
            foreach (var term in game.Levels[level].Terms)
            {
                var hits = safeHits + closeHits[number];
                if (hits > 0)
                {
                    if (term.Own >= 0)
                    {
                        poolMarginals[term.Own] += hits * expectedAmounts[number];
                    }

                    AddTestedPlayers(
                        term.Tests,
                        term.Amount * (term.Own >= 0 ? chance : 1) * hits / coalitions,
                        marginals
                    );
                }

                number++;
            }
        }
    }

    /// <summary>A player decides its test where the test's other players are absent.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddTestedPlayers(PresenceTest[] tests, double amount, MarginalTable marginals)
    {
        for (var i = 0; i < tests.Length; i++)
        {
            var marginal = (tests[i].WantsSome ? amount : -amount) * noneChances[tests[i].Players.Length - 1];
            for (var other = 0; other < tests.Length; other++)
            {
                marginal *= other == i ? 1 : ChanceOf(tests[other]);
            }

            foreach (var player in tests[i].Players)
            {
                marginals.Add(player, marginal);
            }
        }
    }
}
