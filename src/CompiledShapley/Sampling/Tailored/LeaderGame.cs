using CompiledShapley.Sampling.Drawing;

namespace CompiledShapley.Sampling.Tailored;

/// <summary>
/// One group pays where it has a row and no rival group has a larger sum. The groups share no player, so a coalition can be
/// drawn group by group, and mostly a few of thousands settle it.
/// </summary>
internal sealed class LeaderGame : TailoredGame
{
    private const int MaxRivalDraws = 16;

    // A sample may take about as long as a sweep of one coalition would.
    private const int NanosecondsPerPlayer = 8;
    private const int TrialDraws = 16;

    /// <param name="own">The answer's group.</param>
    /// <param name="rivals">The other groups.</param>
    /// <param name="vetoes">Players that the answer needs besides. They are in no group.</param>
    /// <param name="payoff">What the group pays for each unit of its sum, and whatever its sum.</param>
    public LeaderGame(RowGroup own, IEnumerable<RowGroup> rivals, int[] vetoes, (double PerUnit, double Fixed) payoff)
    {
        (Own, Vetoes, Payoff) = (own, vetoes, payoff);
        Rivals = [.. rivals.OrderByDescending(rival => rival.Ceiling).ThenBy(rival => rival.Players.FirstOrDefault())];

        // The trial has its own fixed random numbers, so the budget depends on the game alone.
        var (trial, random) = (new LeaderSampler(this), new RandomBits());
        for (var i = 0; i < TrialDraws; i++)
        {
            trial.DrawWithoutMeasuring((i + 0.5) / TrialDraws, random);
        }

        var timePerDraw = (trial.Nanoseconds / TrialDraws) + 1;
        var players = own.Players.Length + Rivals.Sum(rival => (long)rival.Players.Length);
        RivalDraws = (int)Math.Clamp(NanosecondsPerPlayer * players / timePerDraw, 1, MaxRivalDraws);
        NanosecondsPerSample = (RivalDraws * timePerDraw) + players;
    }

    public override string Description => "drawing only the groups that can take the lead";

    public override long NanosecondsPerSample { get; }

    public override int CoalitionsPerSample => RivalDraws * LeaderSampler.OwnDrawsPerRivalDraw;

    /// <summary>How often a sample draws the rivals.</summary>
    public int RivalDraws { get; }

    public RowGroup Own { get; }

    /// <summary>By falling ceiling.</summary>
    public RowGroup[] Rivals { get; }

    public int[] Vetoes { get; }

    public (double PerUnit, double Fixed) Payoff { get; }

    public override TailoredSampler CreateSampler() => new LeaderSampler(this);
}
