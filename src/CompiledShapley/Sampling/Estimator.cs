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

    // Listing stops short of the last sizes, so that a stretch of this probability is left to draw from.
    private const double LeastSampledProbability = 1e-3;

    private readonly ExplainOptions options;
    private readonly MethodTraits traits;
    private readonly long budget;
    private readonly int[][]? twins;
    private readonly double fullWalkLength;
    private readonly List<Pass> passes = [];
    private readonly TargetSlots slots;
    private readonly SampleMoments[] total;
    private readonly SampleMoments[] round;
    private readonly Replicates totalReplicates;
    private readonly Replicates roundReplicates;
    private StratumLine? line;
    private Allocation? allocation;

    // The sizes of coalition that are still sampled; the smaller and larger ones are listed.
    private int least;
    private int most;
    private double listed;
    private double weights;
    private double weightSquares;
    private double probabilities;
    private int nextReplicate;
    private bool dropsEarlierRounds;

    /// <param name="space">The coalitions.</param>
    /// <param name="targets">The players to estimate, in order.</param>
    /// <param name="twins">The space's players in sets of symmetric ones, if coalitions may be listed.</param>
    /// <param name="options">The method and the index.</param>
    /// <param name="budget">The most samples.</param>
    /// <param name="replicateWidth">How many replicates each target gets.</param>
    /// <param name="multiple">How many samples it draws for each of the run's. Above 1, the targets are a chosen few.</param>
    public Estimator(
        CoalitionSpace space,
        int[] targets,
        int[][]? twins,
        ExplainOptions options,
        long budget,
        int replicateWidth,
        int multiple = 1
    )
    {
        (Space, Targets, Multiple) = (space, targets, multiple);
        (this.twins, this.options, this.budget) = (twins, options, budget);
        traits = MethodTraits.Of(options.Method);
        fullWalkLength = twins?.Aggregate(Math.ScaleB(1, space.Blocks.Length), (product, set) =>
            product * (set.Length + 1)
        )
            ?? double.PositiveInfinity;
        slots = new(targets, areFew: IsFocused);
        (total, round) = (new SampleMoments[slots.Count], new SampleMoments[slots.Count]);
        (totalReplicates, roundReplicates) = (new(slots.Count, replicateWidth), new(slots.Count, replicateWidth));
        most = space.Players.Length;
    }

    public CoalitionSpace Space { get; }

    public int[] Targets { get; }

    /// <summary>How many samples it draws for each of the run's.</summary>
    public int Multiple { get; }

    /// <summary>Whether it gives further samples to a few players of another estimator.</summary>
    public bool IsFocused => Multiple > 1;

    /// <summary>Whether all coalitions fit what is left of the budget.</summary>
    public bool WillBeListed => IsExact || fullWalkLength <= budget - Samples;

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
            mean.Add(total[slots.Of(player)], weights == 0 ? 0 : 1 / weights);
            return mean;
        }
    }

    /// <summary>How many samples the run had drawn before this estimator joined it.</summary>
    private long LateBy { get; init; }

    /// <summary>An estimator for a few of the targets, which joins the run after <paramref name="done"/> samples.</summary>
    public Estimator Focused(int[] targets, int multiple, long done) =>
        new(Space, targets, null, options, budget * multiple, totalReplicates.Width, multiple) { LateBy = done };

    public void CopyReplicates(int player, Span<float> destination)
    {
        destination.Clear();
        if (!IsExact && weights > 0)
        {
            Replicates.AddTo(destination, totalReplicates[slots.Of(player)], 1 / weights);
        }
    }

    /// <summary>Takes the finished rounds out of the estimate, as soon as another one has ended.</summary>
    public void DropRoundsSoFar() => dropsEarlierRounds = true;

    /// <summary>The passes that bring the run's samples up to a number.</summary>
    public IReadOnlyList<Pass> PlanRound(long runSamples)
    {
        var upTo = (runSamples - LateBy) * Multiple;
        passes.Clear();
        if (fullWalkLength <= Math.Min(budget - Samples, (double)FullWalkLead * upTo))
        {
            passes.Add(new FullWalk(Space, twins!));
            return passes;
        }

        var count = upTo - Samples - PlanLayers(Math.Min(budget, LayerLead * upTo), (upTo - Samples) / 2);
        line ??= new(Space, traits, options.Index, budget);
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

    public void Prepare(MarginalAccumulator accumulator) => accumulator.Reset(slots, line?.Count ?? 0);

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
            Replicates.AddTo(roundReplicates[i][nextReplicate..], accumulator.ReplicatesOf(i), 1);
        }

        nextReplicate = (nextReplicate + MarginalAccumulator.ReplicateCount) % roundReplicates.Width;

        if (pass is StratifiedDraw && traits.IsAdaptive)
        {
            allocation!.Observe(accumulator.Squares, accumulator.Slices);
        }
    }

    /// <summary>Takes a finished round into the estimate.</summary>
    public void EndRound()
    {
        Samples += passes.Sum(pass => pass.Count);
        if (dropsEarlierRounds)
        {
            Array.Clear(total);
            totalReplicates.Clear();
            (weights, weightSquares, probabilities, Pairs, dropsEarlierRounds) = (0, 0, 0, 0, false);
        }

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

            totalReplicates.Add(roundReplicates, weight);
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
        roundReplicates.Clear();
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
            var (count, probability) = (LayerWalk.CountOf(Space.Players.Length, size), Space.Sizes.Probability(size));
            if (
                count > Math.Min(samples * probability, room - used)
                || Space.Sizes.Below[most + 1] - Space.Sizes.Below[least] - probability < LeastSampledProbability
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
