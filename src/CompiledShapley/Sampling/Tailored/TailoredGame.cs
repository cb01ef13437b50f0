using CompiledShapley.Circuits;
using CompiledShapley.Sampling.Drawing;

namespace CompiledShapley.Sampling.Tailored;

/// <summary>
/// A game of a kind that has a sampler of its own. Where each player is present with the chance x, a Shapley value is the mean
/// over x of the player's expected marginal contribution. Such a sampler estimates that expectation for one x, without bias and
/// far better than one coalition does: it averages over some players exactly, or draws only those that can matter.
/// </summary>
internal abstract class TailoredGame
{
    // Each thread holds 16 doubles for each player.
    private const int MaxPlayers = 1 << 21;

    /// <summary>How a result's reason describes the sampler. It completes "… estimated all rows together, ".</summary>
    public abstract string Description { get; }

    /// <summary>About how long one sample takes. It follows from the game alone.</summary>
    public abstract long NanosecondsPerSample { get; }

    /// <summary>How many coalitions one sample is the mean of.</summary>
    public abstract int CoalitionsPerSample { get; }

    /// <summary>Whether contributions are averages that change smoothly, so that no rare and large one can hide from the samples.</summary>
    public virtual bool IsSmooth => false;

    /// <summary>Null for a game of no known kind, and for an index other than Shapley and Banzhaf.</summary>
    public static TailoredGame? Recognise(Circuit circuit, SolveRequest request)
    {
        var isIndexKnown =
            request.Options.Index
            is { Kind: IndexKind.Banzhaf }
                or { Kind: not IndexKind.Owen, Alpha: 1, BetaWeight: 1 };
        return !isIndexKnown || circuit.PlayerCount > MaxPlayers
            ? null
            : LeaderReader.TryRead(circuit)
                ?? AverageThresholdReader.TryRead(circuit)
                ?? (TailoredGame?)JoinQuotient.TryRead(circuit, request);
    }

    /// <summary>Each thread needs its own.</summary>
    public abstract TailoredSampler CreateSampler();
}

/// <summary>One thread's working memory for a <see cref="TailoredGame"/>.</summary>
internal abstract class TailoredSampler
{
    /// <summary>Comes before each <see cref="Lanes.PerGroup"/> samples, which may balance each other.</summary>
    public virtual void BeginGroup(RandomBits random) { }

    /// <summary>Adds one estimate of each player's expected contribution where the others are present with the given chance.</summary>
    public abstract void Sample(double chance, RandomBits random, MarginalTable marginals);
}
