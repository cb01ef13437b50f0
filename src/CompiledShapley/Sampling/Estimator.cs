using CompiledShapley.Exact;
using CompiledShapley.Sampling.Drawing;
using CompiledShapley.Sampling.Statistics;
using CompiledShapley.Sampling.Strata;

namespace CompiledShapley.Sampling;

/// <summary>
/// Estimates the values of one target, or of many that share their coalitions, round by round. Each round is a complete and
/// unbiased estimate, and its weight is fixed before it is drawn, so nothing that earlier rounds showed can bias the mean.
/// </summary>
internal sealed class Estimator
{
    // Listing may run this far ahead of the samples drawn, so that there are estimates while a long list is waited for.
    private const int FullWalkLead = 16;
    private const int LayerLead = 4;
    private const int SamplesToResolveTails = 4096;

    private readonly MethodTraits traits;
    private readonly PowerIndex index;
    private readonly long budget;
    private readonly int[][]? twins;
    private readonly double fullWalkLength;
    private readonly List<Pass> passes = [];
    private readonly SampleMoments[] total;
    private readonly SampleMoments[] round;
    private StratumLine? line;
    private Allocation? allocation;

    // The sizes of coalition that are still sampled; the smaller and larger ones are listed.
    private int least;
    private int most;
    private double listed;
    private double weights;
    private double weightSquares;
    private double probabilities;

    /// <param name="space">The coalitions.</param>
    /// <param name="targets">The players to estimate, in order.</param>
    /// <param name="twins">The space's players in sets of symmetric ones, if coalitions may be listed.</param>
    /// <param name="options">The method and the index.</param>
    /// <param name="budget">The most samples.</param>
    public Estimator(CoalitionSpace space, int[] targets, int[][]? twins, ExplainOptions options, long budget)
    {
        (Space, Targets, this.twins, traits, index, this.budget) = (
            space,
            targets,
            twins,
            MethodTraits.Of(options.Method),
            options.Index,
            budget
        );
        fullWalkLength = twins?.Aggregate(Math.ScaleB(1, space.Blocks.Length), (product, set) =>
            product * (set.Length + 1)
        )
            ?? double.PositiveInfinity;
        (total, round) = (
            new SampleMoments[targets[^1] - targets[0] + 1],
            new SampleMoments[targets[^1] - targets[0] + 1]
        );
        most = space.Players.Length;
    }

    public CoalitionSpace Space { get; }

    public int[] Targets { get; }

    public long Samples { get; private set; }

    public bool IsExact { get; private set; }

    /// <summary>Whether the game is so large that its smallest and largest coalitions need samples of their own.</summary>
    public bool HasTails => line is { HasTails: true };

    /// <summary>How many independent differences the variance rests on.</summary>
    public long Pairs { get; private set; }

    /// <summary>What one typical sample weighs in the estimate.</summary>
    public double SampleWeight => weights == 0 ? 1 : weightSquares / probabilities / weights;

    public SampleMoments this[int player]
    {
        get
        {
            var mean = default(SampleMoments);
            mean.Add(total[player - Targets[0]], weights == 0 ? 0 : 1 / weights);
            return mean;
        }
    }

    /// <summary>The passes that bring the samples up to a number.</summary>
    public IReadOnlyList<Pass> PlanRound(long upTo)
    {
        passes.Clear();
        if (fullWalkLength <= Math.Min(budget - Samples, (double)FullWalkLead * upTo))
        {
            passes.Add(new FullWalk(Space, twins!));
            return passes;
        }

        var count = upTo - Samples - PlanLayers(Math.Min(budget, LayerLead * upTo), (upTo - Samples) / 2);
        line ??= new(Space, traits, index, budget);
        allocation ??= new(line);
        passes.Add(
            new StratifiedDraw(
                Space,
                line,
                allocation.Allocate(Space.Sizes.Below[least], Space.Sizes.Below[most + 1], (count + 1) / 2),
                count,
                traits
            )
        );
        return passes;
    }

    public void Prepare(MarginalAccumulator accumulator) =>
        accumulator.Reset(Targets[0], round.Length, line?.Count ?? 0);

    public void Add(Pass pass, MarginalAccumulator accumulator)
    {
        if (pass is LayerWalk)
        {
            listed += accumulator.Players[0].Sum;
            return;
        }

        var players = accumulator.Players;
        for (var i = 0; i < players.Length; i++)
        {
            round[i].Add(players[i], 1);
        }

        if (pass is StratifiedDraw && traits.IsAdaptive)
        {
            allocation!.Observe(accumulator.Squares, accumulator.Slices);
        }
    }

    /// <summary>Takes a finished round into the estimate.</summary>
    public void EndRound()
    {
        Samples += passes.Sum(pass => pass.Count);
        if (passes[^1] is StratifiedDraw draw)
        {
            // The inverse of the round's variance, were its samples all alike.
            var width = Space.Sizes.Below[most + 1] - Space.Sizes.Below[least];
            var weight = draw.Count / (width * width);

            // In the tails a round also gains from finer slices and from what the rounds before it have shown.
            weight *= HasTails ? Math.Sqrt(Math.Min(Samples, SamplesToResolveTails)) : 1;
            round[0].Sum += listed;
            for (var i = 0; i < round.Length; i++)
            {
                total[i].Add(round[i], weight);
            }

            weights += weight;
            weightSquares += weight * weight * draw.TypicalWeight * width;
            probabilities += weight * width;
            Pairs += draw.Pairs;
        }
        else
        {
            (total[0], weights, IsExact) = (new() { Sum = round[0].Sum }, 1, true);
        }

        if (Array.Exists(round, moments => !double.IsFinite(moments.Sum)))
        {
            throw ExactResult.NotFinite();
        }

        Array.Clear(round);
    }

    public void Adapt(double floor) => allocation?.Adapt(floor, Space.Sizes.Below[least], Space.Sizes.Below[most + 1]);

    /// <summary>Lists the smallest and largest coalitions where they are fewer than their share of the samples. Says how many they are.</summary>
    private long PlanLayers(long samples, long room)
    {
        if (twins is null || Space.Blocks.Length > 0 || Space.Bins is not null)
        {
            return 0;
        }

        var used = 0L;
        bool TryList(int size)
        {
            const double LeastSampled = 1e-3;
            var (count, probability) = (LayerWalk.CountOf(Space.Players.Length, size), Space.Sizes.Probability(size));
            if (
                count > Math.Min(samples * probability, room - used)
                || Space.Sizes.Below[most + 1] - Space.Sizes.Below[least] - probability < LeastSampled
            )
            {
                return false;
            }

            passes.Add(new LayerWalk(Space, size));
            used += (long)count;
            return true;
        }

        while (TryList(most))
        {
            most--;
        }

        while (TryList(least))
        {
            least++;
        }

        return used;
    }
}
