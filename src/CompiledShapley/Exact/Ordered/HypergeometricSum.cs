using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using CompiledShapley.Circuits;

namespace CompiledShapley.Exact.Ordered;

/// <summary>
/// A weighted sum of the chances that b of s rows, drawn from a population, are among its m marked rows; for many m at once.
/// </summary>
/// <remarks>
/// Drawing one more row multiplies such a chance by a factor that is linear in m. So the pairs (s, b) are strung on paths that
/// draw one row at a time, and each vector lane walks them for one m. A percentile's pairs lie along a line b = p · s. The
/// chances there fall geometrically unless m is near p · population, so most walks end early, and n values of m take n^1.5 steps.
/// </remarks>
/// <param name="population">How many rows there are to draw.</param>
/// <param name="marked">The values of m, in ascending order.</param>
/// <param name="slopes">The lines that most pairs lie near.</param>
internal sealed class HypergeometricSum(int population, int[] marked, double[] slopes)
{
    // How far b may be from p · s on a path. A percentile's rank is rounded, as is the slope that was read off it.
    private const int MaxDeviation = 6;

    // A walk ends where all later chances are below e^−40, which is 4e-18.
    private const double NegligibleExponent = 40;

    // Four of the widest vectors. It is the same for every width, so that walks end at the same step on any machine.
    private const int ChunkSize = 32;
    private const double StepsPerDrawAndChunk = 5;

    // A chance this small never recovers. It is set to 0 now and then, since arithmetic on subnormal numbers is slow.
    private const double Vanished = 1e-150;
    private const int DrawsBetweenFlushes = 16;

    private const int MaxDrawsPerRow = 16;
    private const int FreeDraws = 1 << 20;

    private readonly List<DrawPath> alongSlopes = [];
    private readonly List<DrawPath> strays = [];
    private double withoutDraws;
    private long drawCount;

    /// <summary>Whether the pairs are too many, or too far from the lines, for their paths to be kept.</summary>
    public bool IsTooLarge => drawCount > FreeDraws + ((long)MaxDrawsPerRow * population);

    /// <summary>The cost of <see cref="Evaluate"/>.</summary>
    public double Steps =>
        IsTooLarge
            ? double.PositiveInfinity
            : StepsPerDrawAndChunk
                * Enumerable.Range(0, Chunks).Sum(chunk => Paths.Sum(path => (double)WalkLength(path, chunk)));

    private int Chunks => (marked.Length + ChunkSize - 1) / ChunkSize;

    private IEnumerable<DrawPath> Paths => alongSlopes.Concat(strays);

    /// <summary>Adds a multiple of the chance that <paramref name="hits"/> of the <paramref name="drawn"/> rows are marked. Pairs come by ascending s.</summary>
    public void Add(int drawn, int hits, double weight)
    {
        if (drawn == 0)
        {
            withoutDraws += weight;
            return;
        }

        var path = PathTo(drawn, hits);
        drawCount += drawn - path.Draws.Count;
        path.Extend(drawn, hits, weight, population);
    }

    /// <summary>The sum for each m.</summary>
    public double[] Evaluate(Budget budget, int threads)
    {
        var sums = new double[Chunks * ChunkSize];
        Array.Fill(sums, withoutDraws);
        DrawPath[] paths = [.. Paths];
        ParallelWork.For(Chunks, threads, budget, chunk => EvaluateChunk(paths, chunk, sums));
        return sums;
    }

    /// <summary>The Kullback–Leibler divergence between two coins.</summary>
    private static double Divergence(double p, double q) =>
        (p > 0 ? p * Math.Log(p / q) : 0) + (p < 1 ? (1 - p) * Math.Log((1 - p) / (1 - q)) : 0);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static unsafe void Walk<T>(ReadOnlySpan<Draw> draws, double* marks, double* sums)
        where T : struct, IVector<T>
    {
        // Four vectors at a time hide the latency of the multiplications.
        for (var lane = 0; lane < ChunkSize; lane += 4 * T.Count)
        {
            Walker<T> a = new(marks + lane),
                b = new(marks + lane + T.Count),
                c = new(marks + lane + (2 * T.Count)),
                d = new(marks + lane + (3 * T.Count));
            for (var start = 0; start < draws.Length; start += DrawsBetweenFlushes)
            {
                foreach (
                    ref readonly var draw in draws.Slice(start, Math.Min(DrawsBetweenFlushes, draws.Length - start))
                )
                {
                    var (root, scale, weight) = (T.All(draw.Root), T.All(draw.Scale), T.All(draw.Weight));
                    a.Step(root, scale, weight);
                    b.Step(root, scale, weight);
                    c.Step(root, scale, weight);
                    d.Step(root, scale, weight);
                }

                a.Flush();
                b.Flush();
                c.Flush();
                d.Flush();
            }

            a.AddTo(sums + lane);
            b.AddTo(sums + lane + T.Count);
            c.AddTo(sums + lane + (2 * T.Count));
            d.AddTo(sums + lane + (3 * T.Count));
        }
    }

    private DrawPath PathTo(int drawn, int hits)
    {
        foreach (var path in alongSlopes)
        {
            if (IsNear(path.Slope, drawn, hits) && path.CanReach(drawn, hits))
            {
                return path;
            }
        }

        foreach (var slope in slopes)
        {
            if (IsNear(slope, drawn, hits))
            {
                alongSlopes.Add(new(slope));
                return alongSlopes[^1];
            }
        }

        strays.Add(new((double)hits / drawn));
        return strays[^1];
    }

    // A path is straight between its pairs, but for the rounding to whole rows.
    private static bool IsNear(double slope, int drawn, int hits) =>
        Math.Abs(hits - (slope * drawn)) <= MaxDeviation - 1;

    /// <summary>How many of a path's draws matter to a chunk. By Chernoff's bound, a chance is at most exp(−s · divergence).</summary>
    private int WalkLength(DrawPath path, int chunk)
    {
        var least = (double)marked[chunk * ChunkSize] / population;
        var greatest = (double)marked[Math.Min(marked.Length, (chunk + 1) * ChunkSize) - 1] / population;
        var nearest = Math.Clamp(path.Slope, least, greatest);
        var (low, high) = (1, path.Draws.Count);
        while (low < high)
        {
            var drawn = low + ((high - low) / 2);
            var slack = (double)MaxDeviation / drawn;
            var share = Math.Clamp(nearest, path.Slope - slack, path.Slope + slack);
            var isNegligible = share != nearest && drawn * Divergence(share, nearest) >= NegligibleExponent;
            (low, high) = isNegligible ? (low, drawn) : (drawn + 1, high);
        }

        return high;
    }

    private unsafe void EvaluateChunk(DrawPath[] paths, int chunk, double[] sums)
    {
        var marks = stackalloc double[ChunkSize];
        for (var lane = 0; lane < ChunkSize; lane++)
        {
            marks[lane] = marked[Math.Min((chunk * ChunkSize) + lane, marked.Length - 1)];
        }

        fixed (double* results = &sums[chunk * ChunkSize])
        {
            foreach (var path in paths)
            {
                var draws = CollectionsMarshal.AsSpan(path.Draws)[..WalkLength(path, chunk)];
                switch (CircuitGame.VectorBits)
                {
                    case 512:
                        Walk<Simd512>(draws, marks, results);
                        break;
                    case 256:
                        Walk<Simd256>(draws, marks, results);
                        break;
                    default:
                        Walk<Simd128>(draws, marks, results);
                        break;
                }
            }
        }
    }

    /// <summary>One more row drawn: the chance is multiplied by (m − root) · scale, and then counts with the weight.</summary>
    private readonly record struct Draw(double Root, double Scale, double Weight);

    private unsafe struct Walker<T>(double* marks)
        where T : struct, IVector<T>
    {
        private readonly T marked = T.Load(marks);
        private T chance = T.All(1);
        private T sum;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Step(T root, T scale, T weight)
        {
            chance *= (marked - root) * scale;
            sum += chance * weight;
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Flush() => chance &= T.Less(T.All(Vanished), chance);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly void AddTo(double* sums) => (T.Load(sums) + sum).Store(sums);
    }

    private sealed class DrawPath(double slope)
    {
        private int hits;

        public double Slope => slope;

        public List<Draw> Draws { get; } = [];

        public bool CanReach(int drawn, int toHits) =>
            drawn > Draws.Count && toHits >= hits && toHits - hits <= drawn - Draws.Count;

        /// <summary>Goes on in a straight line to a pair.</summary>
        public void Extend(int toDrawn, int toHits, double weight, int population)
        {
            var (fromDrawn, fromHits) = (Draws.Count, hits);
            for (var drawn = fromDrawn; drawn < toDrawn; drawn++)
            {
                var isHit =
                    hits < fromHits + ((long)(toHits - fromHits) * (drawn + 1 - fromDrawn) / (toDrawn - fromDrawn));
                var (misses, left) = (drawn - hits, (double)(population - drawn));
                var own = drawn + 1 == toDrawn ? weight : 0;
                Draws.Add(
                    isHit
                        ? new(hits, (drawn + 1) / (left * (hits + 1)), own)
                        : new(population - misses, -(drawn + 1) / (left * (misses + 1)), own)
                );
                hits += isHit ? 1 : 0;
            }
        }
    }
}
