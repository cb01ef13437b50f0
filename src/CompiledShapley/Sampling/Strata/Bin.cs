namespace CompiledShapley.Sampling.Strata;

/// <summary>Neighbouring strata that one round treats as one, cut into equal slices.</summary>
/// <param name="Start">Where it starts on the line.</param>
/// <param name="End">Where it ends.</param>
/// <param name="FirstStratum">Its first stratum.</param>
/// <param name="FirstSlice">How many slices the round has before it.</param>
/// <param name="Slices">How many slices it has.</param>
internal readonly record struct Bin(double Start, double End, int FirstStratum, long FirstSlice, long Slices)
{
    public double SliceWidth { get; } = (End - Start) / Slices;

    /// <summary>Where a slice of the round starts.</summary>
    public double At(long slice) => Start + ((slice - FirstSlice) * SliceWidth);
}
