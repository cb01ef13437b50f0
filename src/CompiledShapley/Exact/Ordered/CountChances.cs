using System.Runtime.InteropServices;

namespace CompiledShapley.Exact.Ordered;

/// <summary>
/// The chance that some given players are present, some absent, and exactly k, or fewer than k, of m others are present.
/// The rows of one sequence ask this for one k and every m, so the answers are tabled by m.
/// </summary>
internal sealed class CountChances(Semivalue semivalue, WorkMeter work)
{
    private const int FirstTableSize = 32;

    // Filling an entry is this many times quicker than visiting a node.
    private const int EntriesPerWorkUnit = 2;

    private readonly Dictionary<(int Present, int Absent, int Count), double[]> exactly = [];
    private readonly Dictionary<(int Present, int Absent, int Count), double[]> fewer = [];

    public double Exactly(int present, int absent, int count, int among)
    {
        ref var table = ref CollectionsMarshal.GetValueRefOrAddDefault(exactly, (present, absent, count), out _);
        if (table is null || table.Length <= among)
        {
            table = TableExactly(present, absent, count, SizeFor(among));
        }

        return table[among];
    }

    public double FewerThan(int present, int absent, int count, int among)
    {
        if (among < count)
        {
            return semivalue.Chance(present, absent);
        }

        ref var table = ref CollectionsMarshal.GetValueRefOrAddDefault(fewer, (present, absent, count), out _);
        if (table is null || table.Length <= among)
        {
            table = TableFewer(present, absent, count, SizeFor(among));
        }

        return table[among];
    }

    private int SizeFor(int among)
    {
        var size = Math.Max(FirstTableSize, 2 * among);
        work.TrySpend(size / EntriesPerWorkUnit);
        return size;
    }

    private double[] TableExactly(int present, int absent, int count, int size)
    {
        var table = new double[size];
        var chance = new WideDouble(semivalue.Chance(present, absent));
        for (var i = 0; i < count; i++)
        {
            chance.Multiply(semivalue.NextPresent(present + i, absent));
        }

        for (var among = count; among < size; among++)
        {
            table[among] = chance.Value;
            var missing = among - count;
            chance.Multiply(semivalue.NextAbsent(present + count, absent + missing) * (among + 1) / (missing + 1));
        }

        return table;
    }

    /// <summary>
    /// One player less raises the chance by that of the case where this player made the count reach k. Summed from the
    /// largest m down, all terms are positive, so even the tiny chances keep their digits.
    /// </summary>
    private double[] TableFewer(int present, int absent, int count, int size)
    {
        var table = TableExactly(present + 1, absent, count - 1, size);
        var total = default(CompensatedSum);
        var chance = new WideDouble(semivalue.Chance(present, absent));
        for (var i = 0; i < size; i++)
        {
            chance.Multiply(semivalue.NextAbsent(present, absent + i));
        }

        for (var found = 0; found < count; found++)
        {
            total.Add(chance.Value);
            var (yes, no) = (present + found, absent + size - found - 1);
            chance.Multiply(
                semivalue.NextPresent(yes, no) / semivalue.NextAbsent(yes, no) * (size - found) / (found + 1)
            );
        }

        for (var among = size - 1; among >= 0; among--)
        {
            total.Add(table[among]);
            table[among] = total.Value;
        }

        return table;
    }

    /// <summary>A product with an exponent of its own, which may fall far below a double's range and come back.</summary>
    private struct WideDouble(double value)
    {
        private const double Least = 1e-30;
        private const double Greatest = 1e30;

        private double mantissa = value;
        private long exponent;

        public readonly double Value =>
            exponent == 0 ? mantissa : Math.ScaleB(mantissa, (int)Math.Max(exponent, int.MinValue));

        public void Multiply(double factor)
        {
            mantissa *= factor;
            if (mantissa is > 0 and (< Least or > Greatest))
            {
                var shift = Math.ILogB(mantissa);
                mantissa = Math.ScaleB(mantissa, -shift);
                exponent += shift;
            }
        }
    }
}
