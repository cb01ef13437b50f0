using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using CompiledShapley.Exact.Quotients;
using CompiledShapley.Sampling.Drawing;
using Points = System.Runtime.Intrinsics.Vector512<double>;

namespace CompiledShapley.Sampling.Tailored;

/// <summary>
/// A / C = ∫ A · exp(−C·t) dt, and over independent rows E[A · exp(−C·t)] is (∏ d) · Σ m/d, where a row has d = E[exp(−c·t)] and
/// m = E[a · exp(−c·t)]. The integral takes seven points, one in each lane of a vector; their random shift makes it unbiased.
/// The eighth lane is an endless t, where ∏ d is the chance that the divisor has no row.
/// </summary>
internal sealed class JoinQuotientSampler(JoinQuotient game) : TailoredSampler
{
    private const int FinitePoints = 7;
    private const double Endless = 1e200;

    // exp(−200) is as good as 0, and a sum of such logarithms keeps its digits when one is taken out again.
    private const double LeastExponent = -200;

    private readonly ulong[] positions = new ulong[game.Shared.Length];
    private readonly uint[] orders = new uint[game.Shared.Length];
    private readonly byte[] absence = new byte[game.Shared.Length];

    // For each shared player, the rows that count with it and not without it.
    private readonly RowsTransform[] stakes = new RowsTransform[game.Shared.Length];
    private readonly bool[] hasStake = new bool[game.Shared.Length];

    // The rows that lack at most one shared player, each with that player or -1, and each such row's exp(−c·t).
    private readonly (int Row, int Lacked)[] live = new (int, int)[game.Rows.Length];
    private readonly Points[] decays = new Points[game.Rows.Length];
    private readonly double[] powers = new double[RowPaths.MaxLength + 1];

    // The game is the sum over the lanes of (∏ d) · (weights · Σ m/d + offsets), plus the center.
    private readonly Points offsets = Points.Zero.WithElement(FinitePoints, -game.Center);
    private Points weights;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void BeginGroup(RandomBits random)
    {
        for (var shared = 0; shared < positions.Length; shared++)
        {
            (positions[shared], orders[shared]) = (random.Next(), SubsetSampler.RandomOrder(random));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Sample(double chance, RandomBits random, MarginalTable marginals)
    {
        for (var count = 0; count < powers.Length; count++)
        {
            powers[count] = count == 0 ? 1 : powers[count - 1] * chance;
        }

        DrawSharedPlayers(chance, marginals.Lane % Lanes.PerGroup);
        var (liveCount, expectedDivisor) = FindLiveRows();
        var points = PlacePoints(1 / (expectedDivisor + game.MeanDivisor), random.NextDouble());
        var all = Transform(live.AsSpan(0, liveCount), points);
        var value = Value(all);
        var weight = powers[game.Vetoes.Length];
        AddPrivatePlayers(live.AsSpan(0, liveCount), all, weight, marginals);
        for (var shared = 0; shared < stakes.Length; shared++)
        {
            if (hasStake[shared])
            {
                var stake = stakes[shared];
                var marginal = absence[shared] == 1 ? Value(all + stake) - value : value - Value(all - stake);
                marginals.Add(game.Shared[shared], weight * marginal);
                (stakes[shared], hasStake[shared]) = (default, false);
            }
        }

        foreach (var veto in game.Vetoes)
        {
            marginals.Add(veto, powers[game.Vetoes.Length - 1] * (value + game.Center));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Points AtLeastLeastExponent(Points exponents) =>
        Vector512.MaxNative(exponents, Vector512.Create(LeastExponent));

    /// <summary>A player's random numbers in the samples of a group are evenly spaced, so it is in about its due number of them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void DrawSharedPlayers(double chance, int member)
    {
        const ulong Spacing = (ulong.MaxValue / Lanes.PerGroup) + 1;
        var bound = RandomBits.BoundFor(chance);
        for (var shared = 0; shared < positions.Length; shared++)
        {
            var position = positions[shared] + (Spacing * (orders[shared] >> (4 * member)));
            absence[shared] = position < bound ? (byte)0 : (byte)1;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (int Count, double ExpectedDivisor) FindLiveRows()
    {
        var (count, divisor) = (0, game.FixedDivisor);
        for (var row = 0; row < game.Rows.Length; row++)
        {
            ref readonly var own = ref game.Rows[row];
            var (missing, lacked) = (0, -1);
            foreach (var shared in own.Shared)
            {
                missing += absence[shared];
                lacked += absence[shared] * (shared + 1);
            }

            live[count] = (row, lacked);
            count += missing <= 1 ? 1 : 0;
            divisor += (missing == 0 ? 1 : 0) * own.Divisor * powers[own.Private.Length];
        }

        return (count, divisor);
    }

    /// <summary>A rectangle rule in u, for t = scale · (u / (1 − u))². It reaches every t, and is densest where the integrand is.</summary>
    private Points PlacePoints(double scale, double shift)
    {
        // Keeps u away from 0 and 1, where the weight is 0 / 0.
        const double Margin = 1.0 / (1L << 48);
        var u = (Points.Indices + Vector512.Create(Math.Clamp(shift, Margin, 1 - Margin))) / FinitePoints;
        var odds = u / (Points.One - u);
        var points = odds * odds * scale;
        weights = (2 * points / (u * (Points.One - u) * FinitePoints)).WithElement(FinitePoints, 0);
        return points.WithElement(FinitePoints, Endless);
    }

    /// <summary>The transform of the rows that lack no shared player. It notes each row's among its players' stakes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private RowsTransform Transform(ReadOnlySpan<(int Row, int Lacked)> rows, Points points)
    {
        var all = new RowsTransform(
            AtLeastLeastExponent(-game.FixedDivisor * points),
            Vector512.Create(game.FixedDividend)
        );
        foreach (var (row, lacked) in rows)
        {
            ref readonly var own = ref game.Rows[row];
            var exponents = AtLeastLeastExponent(-own.Divisor * points);
            var (chance, decay) = (powers[own.Private.Length], BoundedMath.Exp(exponents));
            var d = Vector512.Create(1 - chance) + (chance * decay);
            var transform = new RowsTransform(BoundedMath.Log(d), chance * own.Dividend * decay / d);
            decays[row] = decay;
            if (lacked < 0)
            {
                all += transform;
            }

            foreach (var shared in lacked < 0 ? own.Shared : new ReadOnlySpan<int>(in lacked))
            {
                stakes[shared] += transform;
                hasStake[shared] = true;
            }
        }

        return all;
    }

    /// <summary>
    /// A row needs all of its shared players, which in a small coalition is rare. So each of them in turn is taken as present, at
    /// the price of its chance, and the row gets the mean. That way it also counts where it lacks just one.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddPrivatePlayers(
        ReadOnlySpan<(int Row, int Lacked)> rows,
        RowsTransform all,
        double weight,
        MarginalTable marginals
    )
    {
        var drawnProduct = Product(all);
        foreach (var (row, lacked) in rows)
        {
            ref readonly var own = ref game.Rows[row];
            if (own.Private.Length == 0)
            {
                continue;
            }

            var with = lacked < 0 ? all : all + stakes[lacked];
            var product = lacked < 0 ? drawnProduct : Product(with);
            var share = own.Shared.Length == 0 ? 1 : powers[1] / (lacked < 0 ? 1 : own.Shared.Length);

            // The game with the row, less the game without it.
            var (chance, decay) = (powers[own.Private.Length], decays[row]);
            var inverse = Points.One / (Vector512.Create(1 - chance) + (chance * decay));
            var others = (weights * (with.Ratios - (chance * own.Dividend * decay * inverse))) + offsets;
            var change = (weights * own.Dividend * decay) + ((decay - Points.One) * others);
            var marginal = weight * share * powers[own.Private.Length - 1] * Vector512.Sum(product * inverse * change);
            foreach (var player in own.Private)
            {
                marginals.Add(player, marginal);
            }
        }
    }

    /// <summary>The game's expectation, less the center.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Value(RowsTransform rows) => Vector512.Sum(Product(rows) * ((weights * rows.Ratios) + offsets));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Points Product(RowsTransform rows) => BoundedMath.Exp(AtLeastLeastExponent(rows.Logs));

    /// <summary>Σ log d and Σ m/d over some rows.</summary>
    private readonly record struct RowsTransform(Points Logs, Points Ratios)
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static RowsTransform operator +(RowsTransform a, RowsTransform b) =>
            new(a.Logs + b.Logs, a.Ratios + b.Ratios);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static RowsTransform operator -(RowsTransform a, RowsTransform b) =>
            new(a.Logs - b.Logs, a.Ratios - b.Ratios);
    }
}
