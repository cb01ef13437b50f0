using CompiledShapley.Circuits;
using CompiledShapley.Data;
using static CompiledShapley.Circuits.CircuitBuilder;

namespace CompiledShapley.Queries.Building;

/// <summary>
/// Keeps track of the numbers that are one of some constants, such as a CASE of labels or the month of a minimum. Comparing
/// one with a constant is then just the condition of that alternative, which the exact solvers can take apart, and grouping
/// by one needs no comparison of all pairs of rows.
/// </summary>
internal sealed class Alternatives(Algebra algebra)
{
    // A longer list is not read through for each comparison.
    private const int MaxScanned = 32;

    // Several columns of alternatives multiply.
    private const int MaxCombinations = 256;

    private readonly CircuitBuilder circuit = algebra.Circuit;

    // Sums of constants whose conditions exclude each other.
    private readonly HashSet<int> exclusive = [];
    private readonly Dictionary<int, ILookup<Datum, int>> indexes = [];

    public void Clear()
    {
        exclusive.Clear();
        indexes.Clear();
    }

    /// <summary>The value whose condition holds, where no coalition meets two of the conditions.</summary>
    public Value Of(List<(int Condition, Value Value)> choices)
    {
        var chosen = algebra.Choose(choices);
        if (circuit.Nodes.Kind(chosen.Number) == NodeKind.Sum && AreConstants(choices))
        {
            exclusive.Add(chosen.Number);
        }

        return chosen;
    }

    /// <summary>The condition that such a number equals a constant; null for other operands.</summary>
    public int? Equal(int number, int constant)
    {
        if (!circuit.IsConstant(constant) || !exclusive.Contains(number))
        {
            return null;
        }

        if (IsShort(number) || circuit.Equal(constant, Zero) == True)
        {
            return Where(number, value => circuit.Equal(value, constant));
        }

        if (!indexes.TryGetValue(number, out var index))
        {
            indexes[number] = index = Terms(number)
                .ToLookup(term => circuit.Nodes.Constant(term.Number), term => term.Condition);
        }

        return circuit.Or([.. index[circuit.Nodes.Constant(constant)]]);
    }

    /// <summary>The condition that one number is less than another, if one is such a number and the other a constant.</summary>
    public int? Less(int a, int b) =>
        circuit.IsConstant(b) && exclusive.Contains(a) && IsShort(a) ? Where(a, value => circuit.Less(value, b))
        : circuit.IsConstant(a) && exclusive.Contains(b) && IsShort(b) ? Where(b, value => circuit.Less(a, value))
        : null;

    /// <summary>Each row once for each alternative of its first values, which are then constants; null if some has none.</summary>
    public List<Row>? Expand(List<Row> rows, int width)
    {
        var expanded = new List<Row>(rows.Count);
        foreach (var row in rows)
        {
            List<Row> variants = [row];
            for (var column = 0; column < width; column++)
            {
                if (algebra.AsConstant(row.Values[column]) is not null)
                {
                    continue;
                }

                if (Cases(row.Values[column]) is not { } cases || cases.Count * variants.Count > MaxCombinations)
                {
                    return null;
                }

                variants = [.. variants.SelectMany(variant => cases.Select(each => With(variant, column, each)))];
                variants.RemoveAll(variant => variant.Condition == False);
            }

            expanded.AddRange(variants);
        }

        return expanded;
    }

    private bool AreConstants(List<(int Condition, Value Value)> choices)
    {
        foreach (var (_, value) in choices)
        {
            if (!circuit.IsConstant(value.Number))
            {
                return false;
            }
        }

        return true;
    }

    private bool IsShort(int number) => circuit.Nodes.Operands(number).Length <= 2 * MaxScanned;

    private Term[] Terms(int sum) =>
        System.Runtime.InteropServices.MemoryMarshal.Cast<int, Term>(circuit.Nodes.Operands(sum)).ToArray();

    /// <summary>A sum leaves out its zeros, so a test that 0 passes holds unless an alternative that fails it does.</summary>
    private int Where(int number, Func<int, int> test)
    {
        var ofZero = test(Zero);
        var others = circuit.Or([
            .. Terms(number).Where(term => test(term.Number) != ofZero).Select(term => term.Condition),
        ]);
        return ofZero == True ? circuit.Not(others) : others;
    }

    private List<(int Condition, Value Value)>? Cases(Value value)
    {
        var isConstant = circuit.IsConstant(value.Number);
        if (!isConstant && !exclusive.Contains(value.Number))
        {
            return null;
        }

        Term[] terms = isConstant
            ? [new(True, value.Number)]
            : [.. Terms(value.Number), new(Where(value.Number, number => circuit.Equal(number, Zero)), Zero)];
        return
        [
            .. terms.Select(term => (circuit.And(value.NotNull, term.Condition), new Value(True, term.Number))),
            (circuit.Not(value.NotNull), Value.Null),
        ];
    }

    private Row With(Row row, int column, (int Condition, Value Value) alternative)
    {
        Value[] values = [.. row.Values];
        values[column] = alternative.Value;
        return new Row(circuit.And(row.Condition, alternative.Condition), values, row.Lineage);
    }
}
