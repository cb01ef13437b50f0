using System.Runtime.CompilerServices;

namespace CompiledShapley.Sampling.Tailored;

/// <summary>
/// A sum over the rows that are above an average of single rows, as in <c>balance &gt; (SELECT avg(balance) …)</c>. Only the
/// average's players, the <em>pool</em>, are drawn, and whatever else a term asks for is averaged over exactly. Signs are turned
/// so that a term always counts where its threshold is above the average.
/// </summary>
/// <param name="pool">The players of the average, by rising amount.</param>
/// <param name="amounts">Their amounts, as whole numbers.</param>
/// <param name="levels">The terms, by rising threshold.</param>
/// <param name="settleTie">Compares a level with the average of a sum and a count in the query's own arithmetic.</param>
internal sealed class AverageThreshold(
    int[] pool,
    long[] amounts,
    ThresholdLevel[] levels,
    Func<ThresholdLevel, long, long, bool> settleTie
) : TailoredGame
{
    /// <summary>A threshold within this share of the average may be on its other side in the query's arithmetic.</summary>
    public const double Tolerance = 1e-12;

    private const int NanosecondsPerPoolPlayer = 15;
    private const int NanosecondsPerTerm = 50;
    private const int NanosecondsPerOtherPlayer = 3;

    public override string Description => "drawing only the rows of the average";

    public override long NanosecondsPerSample { get; } =
        ((long)NanosecondsPerPoolPlayer * pool.Length)
        + levels
            .SelectMany(level => level.Terms)
            .Sum(term =>
                NanosecondsPerTerm + term.Tests.Sum(test => (long)NanosecondsPerOtherPlayer * test.Players.Length)
            );

    public override int CoalitionsPerSample => AverageThresholdSampler.Coalitions;

    public int[] Pool => pool;

    public long[] Amounts => amounts;

    public ThresholdLevel[] Levels => levels;

    /// <summary>Whether a level's comparison holds where the pool's present players have this sum and count.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Holds(ThresholdLevel level, long sum, long count)
    {
        var slack = (level.Threshold * count) - sum;
        return count > 0
            && (Math.Abs(slack) > Tolerance * Math.Abs((double)sum) ? slack > 0 : settleTie(level, sum, count));
    }

    public override TailoredSampler CreateSampler() => new AverageThresholdSampler(this);
}

/// <summary>The terms of an <see cref="AverageThreshold"/> that have one threshold.</summary>
/// <param name="Threshold">The average at which the comparison turns, in the unit of the pool's amounts.</param>
/// <param name="Comparison">The comparison's node.</param>
/// <param name="Terms">The terms.</param>
internal sealed record ThresholdLevel(double Threshold, int Comparison, ThresholdTerm[] Terms);

/// <summary>What one row adds where its comparison holds.</summary>
/// <param name="Amount">The amount.</param>
/// <param name="Own">The position in the pool of a player that it needs, or -1.</param>
/// <param name="Tests">What else it needs. They have no player of the pool, and none in common.</param>
internal readonly record struct ThresholdTerm(double Amount, int Own, PresenceTest[] Tests);

/// <summary>That some of these players are present, as EXISTS asks, or that none is.</summary>
internal readonly record struct PresenceTest(int[] Players, bool WantsSome);
