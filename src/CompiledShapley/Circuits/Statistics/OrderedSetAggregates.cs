using CompiledShapley.Data;
using static CompiledShapley.Circuits.CircuitBuilder;

namespace CompiledShapley.Circuits;

/// <summary>The aggregates that take <c>WITHIN GROUP (ORDER BY …)</c>, as PostgreSQL computes them. Each is 0 without a row.</summary>
internal static class OrderedSetAggregates
{
    /// <summary>Of n numbers, the one at ⌈fraction · n⌉ in order, and at least the first.</summary>
    public static int PercentileDisc(
        this CircuitBuilder circuit,
        ReadOnlySpan<Term> terms,
        double fraction,
        bool descending
    )
    {
        var count = circuit.Count(terms);
        var rank =
            fraction == 0 ? One : circuit.Negate(circuit.Apply(NodeKind.Floor, Times(circuit, -fraction, count)));
        return circuit.OrderStatistic(FromLeast(circuit, rank, count, descending), Sorted(circuit, terms));
    }

    /// <summary>Of n numbers, the float between the two whose places, counted from 0, are around fraction · (n − 1).</summary>
    public static int PercentileCont(
        this CircuitBuilder circuit,
        ReadOnlySpan<Term> terms,
        double fraction,
        bool descending
    )
    {
        var (count, sorted) = (circuit.Count(terms), Sorted(circuit, terms));
        int At(int rank) =>
            circuit.Apply(
                NodeKind.ToFloat,
                circuit.OrderStatistic(FromLeast(circuit, rank, count, descending), sorted)
            );

        var place = Times(circuit, fraction, circuit.Add(count, circuit.Constant(-1)));
        var floor = circuit.Apply(NodeKind.Floor, place);
        var first = At(circuit.Add(floor, One));
        var second = At(circuit.Add(floor, circuit.Constant(2)));
        var step = circuit.Apply(NodeKind.Multiply, circuit.Subtract(place, floor), circuit.Subtract(second, first));

        // At a whole place the second number plays no part, even if it is infinite.
        return circuit.Sum(new(True, first), new(circuit.Less(floor, place), step));
    }

    /// <summary>The most frequent number, and of several the first in order. Numbers that vary are compared in all pairs.</summary>
    public static int Mode(this CircuitBuilder circuit, ReadOnlySpan<Term> terms, bool descending)
    {
        var candidates = AreConstants(circuit, terms)
            ? CountRuns(circuit, Sorted(circuit, terms))
            : CountEquals(circuit, [.. terms]);
        var most = circuit.Max([.. candidates.Select(each => new Term(each.Term.Condition, each.Frequency))]);
        Term[] modes =
        [
            .. candidates.Select(each =>
                each.Term with
                {
                    Condition = circuit.And(each.Term.Condition, circuit.Equal(each.Frequency, most)),
                }
            ),
        ];
        return descending ? circuit.Max(modes) : circuit.Min(modes);
    }

    private static int Times(CircuitBuilder circuit, double factor, int number) =>
        circuit.Apply(NodeKind.Multiply, circuit.Constant(Datum.Of(factor)), number);

    private static int FromLeast(CircuitBuilder circuit, int rank, int count, bool descending) =>
        descending ? circuit.Sum(new(True, count), new(True, circuit.Negate(rank)), new(True, One)) : rank;

    private static bool AreConstants(CircuitBuilder circuit, ReadOnlySpan<Term> terms)
    {
        foreach (var term in terms)
        {
            if (!circuit.IsConstant(term.Number))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Constants are put in order once, which spares each evaluation the sorting.</summary>
    private static Term[] Sorted(CircuitBuilder circuit, ReadOnlySpan<Term> terms)
    {
        Term[] sorted = [.. terms];
        if (!AreConstants(circuit, terms))
        {
            return sorted;
        }

        // Doubles sort much faster than decimals do. Only the numbers that share a double are compared exactly.
        var keys = Array.ConvertAll(sorted, term => SortKeys.Of(circuit.Nodes.Constant(term.Number).Double));
        RadixSort.Sort(keys, sorted.AsSpan());
        for (int start = 0, end; start < sorted.Length; start = end)
        {
            var areSame = true;
            for (end = start + 1; end < sorted.Length && keys[end] == keys[start]; end++)
            {
                areSame &= sorted[end].Number == sorted[start].Number;
            }

            if (!areSame)
            {
                sorted
                    .AsSpan(start..end)
                    .Sort((a, b) => circuit.Nodes.Constant(a.Number).CompareTo(circuit.Nodes.Constant(b.Number)));
            }
        }

        return sorted;
    }

    private static List<(Term Term, int Frequency)> CountRuns(CircuitBuilder circuit, Term[] sorted)
    {
        var runs = new List<(Term, int)>();
        for (int start = 0, end; start < sorted.Length; start = end)
        {
            for (
                end = start + 1;
                end < sorted.Length && circuit.Equal(sorted[start].Number, sorted[end].Number) == True;

            )
            {
                end++;
            }

            var run = sorted[start..end];
            var exists = circuit.Or([.. run.Select(term => term.Condition)]);
            runs.Add((new(exists, run[0].Number), circuit.Count(run)));
        }

        return runs;
    }

    private static List<(Term Term, int Frequency)> CountEquals(CircuitBuilder circuit, Term[] terms)
    {
        Term IfEqual(Term term, int number) =>
            new(circuit.And(term.Condition, circuit.Equal(term.Number, number)), One);
        return [.. terms.Select(term => (term, circuit.Sum([.. terms.Select(other => IfEqual(other, term.Number))])))];
    }
}
