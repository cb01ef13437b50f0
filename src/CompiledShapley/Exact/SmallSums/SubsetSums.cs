using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace CompiledShapley.Exact.SmallSums;

/// <summary>
/// Counts the subsets of some whole weights by their size and their sum, as in the knapsack problem. Layer i is a table of the
/// subsets of the first i weights, with a line for each size that runs from the least sum of that size to the greatest.
/// </summary>
internal sealed class SubsetSums
{
    private readonly int[] weights;
    private readonly long[] prefixes;

    /// <param name="weights">In ascending order, and none negative.</param>
    public SubsetSums(int[] weights)
    {
        this.weights = weights;
        prefixes = new long[weights.Length + 1];
        for (var i = 0; i < weights.Length; i++)
        {
            prefixes[i + 1] = prefixes[i] + weights[i];
        }

        for (var layer = 0; layer <= weights.Length; layer++)
        {
            Cells += CellsOf(layer);
        }
    }

    /// <summary>The cells of all layers.</summary>
    public long Cells { get; }

    /// <summary>The cells of the last layer, which a table of payoffs has too.</summary>
    public long Outcomes => CellsOf(weights.Length);

    public long LeastSum(int size) => prefixes[size];

    /// <summary>How many sums lie between the least and the greatest of all subsets of a size.</summary>
    public int Width(int size) => (int)Width(weights.Length, size);

    /// <summary>Adds up a payoff over the subsets of each size, and a weighted payoff over the subsets that have each weight.</summary>
    /// <param name="payoffs">Laid out as the last layer. It is overwritten.</param>
    /// <param name="sizeFactors">What the payoff of each size is weighted with.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (double[] BySize, double[] ByMember) Total(Span<double> payoffs, double[] sizeFactors)
    {
        var counts = ArrayPool<double>.Shared.Rent((int)Cells);
        var start = Count(counts);
        var bySize = new double[weights.Length + 1];
        for (int size = 0, at = 0; size <= weights.Length; at += Width(size++))
        {
            for (var cell = at; cell < at + Width(size); cell++)
            {
                // A sum that no subset has must not bring in an error of the query.
                payoffs[cell] = counts[start + cell] == 0 ? 0 : payoffs[cell];
                bySize[size] += counts[start + cell] * payoffs[cell];
                payoffs[cell] *= sizeFactors[size];
            }
        }

        payoffs.CopyTo(counts.AsSpan(start));
        var byMember = SweepBack(counts, start);
        ArrayPool<double>.Shared.Return(counts);
        return (bySize, byMember);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddTo(Span<double> target, ReadOnlySpan<double> source)
    {
        var i = 0;
        for (; i + Vector<double>.Count <= source.Length; i += Vector<double>.Count)
        {
            (new Vector<double>(target[i..]) + new Vector<double>(source[i..])).CopyTo(target[i..]);
        }

        for (; i < source.Length; i++)
        {
            target[i] += source[i];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        var (sums, i) = (Vector<double>.Zero, 0);
        for (; i + Vector<double>.Count <= a.Length; i += Vector<double>.Count)
        {
            sums += new Vector<double>(a[i..]) * new Vector<double>(b[i..]);
        }

        var sum = Vector.Sum(sums);
        for (; i < a.Length; i++)
        {
            sum += a[i] * b[i];
        }

        return sum;
    }

    private long Width(int layer, int size) => prefixes[layer] - prefixes[layer - size] - prefixes[size] + 1;

    private long CellsOf(int layer)
    {
        var cells = 0L;
        for (var size = 0; size <= layer; size++)
        {
            cells += Width(layer, size);
        }

        return cells;
    }

    /// <summary>Fills the layers one after another, and returns where the last starts.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Count(double[] counts)
    {
        counts.AsSpan(0, (int)Cells).Clear();
        counts[0] = 1;
        var start = 0;
        for (var layer = 0; layer < weights.Length; layer++)
        {
            var next = start + (int)CellsOf(layer);
            foreach (var (line, without, with, width) in Lines(layer, start, next))
            {
                AddTo(counts.AsSpan(without), counts.AsSpan(line, width));
                AddTo(counts.AsSpan(with), counts.AsSpan(line, width));
            }

            start = next;
        }

        return start;
    }

    /// <summary>Replaces each layer, from the last, with the total payoff of all ways to go on from each of its cells.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double[] SweepBack(double[] cells, int next)
    {
        var byMember = new double[weights.Length];
        for (var layer = weights.Length - 1; layer >= 0; layer--)
        {
            var start = next - (int)CellsOf(layer);
            foreach (var (line, without, with, width) in Lines(layer, start, next))
            {
                byMember[layer] += Dot(cells.AsSpan(line, width), cells.AsSpan(with));
                cells.AsSpan(without, width).CopyTo(cells.AsSpan(line));
                AddTo(cells.AsSpan(line), cells.AsSpan(with, width));
            }

            next = start;
        }

        return byMember;
    }

    /// <summary>Where each line of a layer starts, and where its subsets come in the next layer without the next weight and with it.</summary>
    private IEnumerable<(int Line, int Without, int With, int Width)> Lines(int layer, int start, int next)
    {
        for (var size = 0; size <= layer; size++)
        {
            var width = (int)Width(layer, size);
            var larger = next + (int)Width(layer + 1, size);
            yield return (start, next, larger + weights[layer] - weights[size], width);
            (start, next) = (start + width, larger);
        }
    }
}
