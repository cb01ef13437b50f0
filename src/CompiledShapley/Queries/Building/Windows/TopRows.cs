using CompiledShapley.Circuits;
using static CompiledShapley.Circuits.CircuitBuilder;

namespace CompiledShapley.Queries.Building;

/// <summary>
/// Finds the first k rows of a partition whose order varies, such as the ten customers with the largest sums, without
/// comparing all pairs. The k-th value of the first sort key is one order statistic. The rows that beat it are in, and
/// those that equal it compete for the remaining places on the next key.
/// </summary>
internal sealed class TopRows
{
    private readonly Partition partition;
    private readonly CircuitBuilder circuit;

    // For each row, the conditions that it is in for certain, and that it still ties with the last place.
    private readonly int[] isIn;
    private readonly int[] isTied;
    private int places;

    private TopRows(Partition partition, long limit)
    {
        (this.partition, circuit) = (partition, partition.Algebra.Circuit);
        isIn = [.. Enumerable.Repeat(False, partition.Count)];
        isTied = [.. Enumerable.Range(0, partition.Count).Select(row => partition[row].Condition)];
        places = circuit.Constant(limit);
    }

    /// <summary>For each row, a condition that it is among the first, wherever it exists.</summary>
    public static int[] Conditions(Partition partition, long limit, bool withTies)
    {
        if (limit <= 0 || limit >= partition.Count)
        {
            return [.. Enumerable.Repeat(limit <= 0 ? False : True, partition.Count)];
        }

        // The rows are already sorted by the fixed keys after the last varying one.
        var (top, order) = (new TopRows(partition, limit), partition.Order);
        var keys = withTies ? order.Length : Array.FindLastIndex(order, key => !Partition.IsFixed(key)) + 1;
        for (var key = 0; key < keys; key++)
        {
            top.Compete(
                [.. Enumerable.Range(0, partition.Count).Select(row => partition.SortKeys(row)[key])],
                order[key]
            );
        }

        return top.Finish(withTies);
    }

    private void Compete(Value[] values, SortKeyPlan key)
    {
        bool IsNeverNull(int row) => values[row].NotNull == True || values[row].NotNull == partition[row].Condition;

        if (Enumerable.Range(0, values.Length).All(IsNeverNull))
        {
            Compete(Array.ConvertAll(values, value => value.Number), key.Descending);
            return;
        }

        Compete(Array.ConvertAll(values, value => circuit.When(value.NotNull, One)), descending: !key.NullsFirst);
        Compete(Array.ConvertAll(values, value => circuit.When(value.NotNull, value.Number)), key.Descending);
    }

    private void Compete(int[] numbers, bool descending)
    {
        Term[] terms = [.. isTied.Select((tied, row) => new Term(tied, numbers[row]))];
        var count = circuit.Count(terms);
        var allFit = circuit.Less(count, places);
        var cut = circuit.OrderStatistic(
            descending ? circuit.Add(circuit.Subtract(count, places), One) : places,
            terms
        );
        for (var row = 0; row < numbers.Length; row++)
        {
            partition.Select.Pass.Allowance.Count();
            var (beats, loses) = (circuit.Less(numbers[row], cut), circuit.Less(cut, numbers[row]));
            (beats, loses) = descending ? (loses, beats) : (beats, loses);
            terms[row] = new Term(circuit.And(isTied[row], circuit.Or(allFit, beats)), One);
            isIn[row] = circuit.Or(isIn[row], terms[row].Condition);
            isTied[row] = circuit.And(isTied[row], circuit.Not(allFit), circuit.Not(beats), circuit.Not(loses));
        }

        places = circuit.Subtract(places, circuit.Sum(terms));
    }

    /// <summary>
    /// Without ties, the remaining places go to the tied rows that stand first. The last of those is found as a cut too,
    /// since a running count of the tied rows would change from end to end whenever the cut moves.
    /// </summary>
    private int[] Finish(bool withTies)
    {
        if (withTies)
        {
            return [.. isIn.Select((certain, row) => circuit.Or(certain, isTied[row]))];
        }

        Compete([.. Enumerable.Range(0, isIn.Length).Select(row => circuit.Constant(row))], descending: false);
        return Finish(withTies: true);
    }
}
