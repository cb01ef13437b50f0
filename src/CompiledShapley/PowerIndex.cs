using System.Globalization;

namespace CompiledShapley;

internal enum IndexKind
{
    Shapley,
    Banzhaf,
    Beta,
    Owen,
}

/// <summary>How a player's marginal contributions are weighted.</summary>
public sealed record PowerIndex
{
    private PowerIndex(IndexKind kind, double alpha = 1, double beta = 1) =>
        (Kind, Alpha, BetaWeight) = (kind, alpha, beta);

    /// <summary>The mean over all orders of the players. The values add up to value − baseline.</summary>
    public static PowerIndex Shapley { get; } = new(IndexKind.Shapley);

    /// <summary>The mean over all coalitions.</summary>
    public static PowerIndex Banzhaf { get; } = new(IndexKind.Banzhaf);

    /// <summary>The mean over the orders that keep each table together. The values add up to value − baseline.</summary>
    public static PowerIndex Owen { get; } = new(IndexKind.Owen);

    internal IndexKind Kind { get; }

    internal double Alpha { get; }

    internal double BetaWeight { get; }

    /// <summary>Weighs a coalition of s others by B(s+β, n−1−s+α)/B(α, β).</summary>
    /// <param name="alpha">α; a larger one favours small coalitions.</param>
    /// <param name="beta">β; a larger one favours large coalitions.</param>
    public static PowerIndex Beta(double alpha, double beta) =>
        alpha > 0 && beta > 0 && double.IsFinite(alpha + beta)
            ? new(IndexKind.Beta, alpha, beta)
            : throw new ArgumentOutOfRangeException(
                alpha > 0 ? nameof(beta) : nameof(alpha),
                "Both parameters of a Beta index must be positive and finite."
            );

    /// <summary>The index as the command line spells it.</summary>
    public override string ToString() =>
        Kind == IndexKind.Beta
            ? string.Create(CultureInfo.InvariantCulture, $"beta:{Alpha},{BetaWeight}")
            : Kind.ToString().ToLowerInvariant();
}
