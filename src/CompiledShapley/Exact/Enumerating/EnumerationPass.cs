using System.Numerics;
using System.Runtime.InteropServices;

namespace CompiledShapley.Exact.Enumerating;

/// <summary>
/// Every subset of some units, each a player or a whole table. The first units are the inner ones, whose values are wanted:
/// φᵢ = Σ w(S) v(S ∪ i) − w(S) v(S) over the S without i. The low bits of a subset's number vary within a batch, and the
/// high bits between batches. Both halves of φᵢ are summed in the same order, so a unit that never matters gets exactly 0.
/// </summary>
internal sealed class EnumerationPass
{
    // Chunks are the same whatever the number of threads, and so is the rounding.
    private const int MaxChunkBits = 6;

    private readonly int[][] units;
    private readonly int inner;
    private readonly int playerCount;
    private readonly int lowBits;
    private readonly int batchesPerChunk;
    private readonly double[] innerWeights;
    private readonly double[] outerWeights;
    private readonly double[]?[,] weights;

    // For each batch, its weighted sum as coalitions that a unit has joined, and as coalitions that one is about to join.
    private readonly double[] after;
    private readonly double[] before;
    private readonly double[][] lowValues;
    private double value;
    private double baseline;

    public EnumerationPass(int[][] units, int inner, Semivalue semivalue, int playerCount, int batchBits)
    {
        (this.units, this.inner, this.playerCount) = (units, inner, playerCount);
        lowBits = Math.Min(batchBits, units.Length);
        var highBits = units.Length - lowBits;
        Chunks = 1 << Math.Clamp(highBits - 3, 0, MaxChunkBits);
        batchesPerChunk = (1 << highBits) / Chunks;
        (after, before, lowValues) = (new double[1 << highBits], new double[1 << highBits], new double[Chunks][]);
        var outer = units.Length - inner;
        weights = new double[highBits + 2, outer + 1][];
        innerWeights = [.. Enumerable.Range(0, inner).Select(size => semivalue.Chance(size, inner - 1 - size))];
        outerWeights = [.. Enumerable.Range(0, outer + 1).Select(size => Semivalue.Shapley.Chance(size, outer - size))];
    }

    public int Chunks { get; }

    // A small batch is padded with zeros to a whole vector.
    private int Padded => Math.Max(1 << lowBits, Vector<double>.Count);

    public EnumerationWorker NewWorker() => new(this);

    /// <summary>Writes the value of each inner unit that is one player.</summary>
    public (double Value, double Baseline) Finish(double[] values)
    {
        for (var unit = 0; unit < inner; unit++)
        {
            if (units[unit] is [var player])
            {
                values[player] =
                    unit < lowBits ? lowValues.Sum(chunk => chunk[unit]) : Difference(after, before, unit - lowBits);
            }
        }

        return (value, baseline);
    }

    private static double Difference(ReadOnlySpan<double> after, ReadOnlySpan<double> before, int bit)
    {
        var total = default(CompensatedSum);
        for (var subset = 1 << bit; subset < after.Length; subset = (subset + 1) | (1 << bit))
        {
            total.Add(after[subset] - before[subset - (1 << bit)]);
        }

        return total.Value;
    }

    // Two threads may make the same row at once, and either will do.
    private double[] Weights(int innerPresent, int outerPresent) =>
        weights[innerPresent + 1, outerPresent] ??= NewWeights(innerPresent, outerPresent);

    private double[] NewWeights(int innerPresent, int outerPresent)
    {
        var row = new double[Padded];
        var innerBits = Math.Min(inner, lowBits);
        for (var low = 0u; low < 1 << lowBits; low++)
        {
            var outer = BitOperations.PopCount(low >> innerBits);
            var size = innerPresent + BitOperations.PopCount(low) - outer;
            row[low] = size >= 0 && size < inner ? innerWeights[size] * outerWeights[outerPresent + outer] : 0;
        }

        return row;
    }

    /// <summary>One thread's batch and running sums.</summary>
    internal sealed class EnumerationWorker
    {
        private readonly EnumerationPass pass;
        private readonly double[] values;
        private readonly double[] after;
        private readonly double[] before;
        private int chunk;
        private int high;

        public EnumerationWorker(EnumerationPass pass)
        {
            this.pass = pass;
            (values, after, before) = (new double[pass.Padded], new double[pass.Padded], new double[pass.Padded]);
            Batch = new CoalitionBatch(pass.playerCount, 1 << pass.lowBits) { Count = 1 << pass.lowBits };
            for (var unit = 0; unit < pass.lowBits; unit++)
            {
                foreach (var player in pass.units[unit])
                {
                    var row = Batch.Row(player);
                    for (var word = 0; word < row.Length; word++)
                    {
                        row[word] = unit < Stripes.Length ? Stripes[unit] : Spread(word, unit - Stripes.Length);
                    }
                }
            }
        }

        public CoalitionBatch Batch { get; }

        public Memory<double> Values => values.AsMemory(0, Batch.Count);

        private static ReadOnlySpan<ulong> Stripes =>
            [
                0xAAAAAAAAAAAAAAAA,
                0xCCCCCCCCCCCCCCCC,
                0xF0F0F0F0F0F0F0F0,
                0xFF00FF00FF00FF00,
                0xFFFF0000FFFF0000,
                0xFFFFFFFF00000000,
            ];

        public void Begin(int number)
        {
            (chunk, high) = (number, number * pass.batchesPerChunk);
            Array.Clear(after);
            Array.Clear(before);
        }

        /// <summary>Fills the batch with the chunk's next coalitions, or hands in the chunk's sums if there are no more.</summary>
        public bool Next()
        {
            if (high == (chunk + 1) * pass.batchesPerChunk)
            {
                pass.lowValues[chunk] =
                [
                    .. Enumerable.Range(0, pass.lowBits).Select(bit => Difference(after, before, bit)),
                ];
                return false;
            }

            for (var unit = pass.lowBits; unit < pass.units.Length; unit++)
            {
                foreach (var player in pass.units[unit])
                {
                    Batch.Row(player).Fill(Spread(high, unit - pass.lowBits));
                }
            }

            return true;
        }

        /// <summary>Takes in the batch's values.</summary>
        public void Absorb()
        {
            var outer = BitOperations.PopCount((uint)high >> Math.Max(0, pass.inner - pass.lowBits));
            var inner = BitOperations.PopCount((uint)high) - outer;
            var results = Lanes(values);
            var joined = Lanes(pass.Weights(inner - 1, outer));
            var joining = Lanes(pass.Weights(inner, outer));
            var afters = Lanes(after);
            var befores = Lanes(before);
            Vector<double> afterSum = default,
                beforeSum = default;
            for (var i = 0; i < results.Length; i++)
            {
                var (a, b) = (results[i] * joined[i], results[i] * joining[i]);
                afters[i] += a;
                befores[i] += b;
                afterSum += a;
                beforeSum += b;
            }

            (pass.after[high], pass.before[high]) = (Vector.Sum(afterSum), Vector.Sum(beforeSum));
            if (!double.IsFinite(pass.after[high] + pass.before[high]))
            {
                throw ExactResult.NotFinite();
            }

            if (high == 0)
            {
                pass.baseline = values[0];
            }

            if (++high == pass.after.Length)
            {
                pass.value = values[Batch.Count - 1];
            }
        }

        private static ulong Spread(int number, int bit) => ((number >> bit) & 1) == 0 ? 0 : ulong.MaxValue;

        private static Span<Vector<double>> Lanes(Span<double> numbers) =>
            MemoryMarshal.Cast<double, Vector<double>>(numbers);
    }
}
