namespace CompiledShapley.Sampling.Drawing;

/// <summary>A numbered series of weighted coalitions, drawn or listed, of which any thread can make any part.</summary>
internal abstract class Pass
{
    public abstract long Count { get; }

    /// <summary>Fills a batch with the coalitions from a multiple of <see cref="Lanes.PerTile"/> on.</summary>
    public abstract void Fill(Lanes lanes, long first, int count);
}
