using CompiledShapley.Circuits;
using CompiledShapley.Data;

namespace CompiledShapley.Exact.Ordered;

/// <summary>MIN or MAX of constants over rows. With the rows sorted best first, it is the number of the first that is present.</summary>
/// <param name="Sequence">The rows, best first.</param>
/// <param name="Numbers">Their numbers.</param>
/// <param name="WithoutRows">The value where none of them is present.</param>
/// <param name="Direction">1 where the numbers ascend, as for MIN, and −1 where they descend.</param>
internal sealed record SortedExtreme(RowSequence Sequence, Datum[] Numbers, Datum WithoutRows, int Direction)
{
    /// <summary>Null unless every term is a finite constant that counts always or where a row is present.</summary>
    public static SortedExtreme? Read(Circuit circuit, int node)
    {
        var terms = circuit.Terms(node);
        var rows = new (Datum Number, int Condition)[terms.Length];
        for (var i = 0; i < rows.Length; i++)
        {
            var (condition, number) = terms[i];
            if (
                !circuit.IsFiniteConstant(number)
                || !(circuit.IsRow(condition) || circuit.Kind(condition) == NodeKind.True)
            )
            {
                return null;
            }

            var constant = circuit.Constant(number);
            rows[i] = (circuit.IsFloat(node) ? Datum.Of(constant.Double) : constant, condition);
        }

        var direction = circuit.Kind(node) == NodeKind.Min ? 1 : -1;
        Array.Sort(rows, (a, b) => direction * Arithmetic.Compare(a.Number, b.Number));

        // A term that always counts hides the worse ones.
        var always = Array.FindIndex(rows, row => circuit.Kind(row.Condition) == NodeKind.True);
        var numbers = new Datum[always < 0 ? rows.Length : always];
        var sequence = new RowSequence();
        sequence.Rows.Capacity = numbers.Length;
        for (var i = 0; i < numbers.Length; i++)
        {
            numbers[i] = rows[i].Number;
            sequence.Rows.Add(rows[i].Condition);
        }

        return new(sequence, numbers, always < 0 ? Arithmetic.Zero : rows[always].Number, direction);
    }

    /// <summary>How many rows are better than a bound, or with <paramref name="orEqual"/> no worse.</summary>
    public int RowsBefore(Datum bound, bool orEqual)
    {
        var (low, high) = (0, Numbers.Length);
        while (low < high)
        {
            var middle = low + ((high - low) / 2);
            var order = Direction * Arithmetic.Compare(Numbers[middle], bound);
            (low, high) = order < 0 || (orEqual && order == 0) ? (middle + 1, high) : (low, middle);
        }

        return low;
    }
}
