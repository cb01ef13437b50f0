using System.Runtime.InteropServices;
using CompiledShapley.Circuits;
using CompiledShapley.Data;
using static CompiledShapley.Circuits.CircuitBuilder;

namespace CompiledShapley.Queries.Building;

/// <summary>SQL's rules for NULL, truth and choice, on values that are nodes of a circuit.</summary>
internal sealed class Algebra(CircuitBuilder circuit)
{
    private readonly Dictionary<string, int> texts = [];
    private readonly Dictionary<string, Datum> numbers = new(ReferenceEqualityComparer.Instance);

    // For a number, conditions outside which it is 0 anyway. Dropping those keeps SUM and COUNT plain sums for the exact solvers.
    private readonly Dictionary<int, (int, int)> supports = [];

    public CircuitBuilder Circuit => circuit;

    public Alternatives Alternatives => field ??= new Alternatives(this);

    public void Clear()
    {
        circuit.Clear();
        texts.Clear();
        supports.Clear();
        Alternatives.Clear();
    }

    public Value Constant(Datum value) =>
        value.Kind switch
        {
            DatumKind.Null => Value.Null,
            DatumKind.Exact or DatumKind.Double => new(True, circuit.Constant(value)),
            DatumKind.Text => new(
                True,
                circuit.Constant(texts.TryAdd(value.Text, texts.Count) ? texts.Count - 1 : texts[value.Text])
            ),
            _ => new(True, circuit.Constant(value.Integer)),
        };

    /// <summary>A number of the program. Its digits are parsed once, not for every row.</summary>
    public Value Number(string digits)
    {
        if (!numbers.TryGetValue(digits, out var number))
        {
            numbers[digits] = number = Datum.Of(Numeric.Parse(digits));
        }

        return new Value(True, circuit.Constant(number));
    }

    /// <summary>The datum of a value that no coalition changes.</summary>
    public Datum? AsConstant(Value value) =>
        value.NotNull == False ? Datum.Null
        : value.NotNull == True && circuit.IsConstant(value.Number) ? circuit.Nodes.Constant(value.Number)
        : null;

    public Value Boolean(int notNull, int isTrue)
    {
        var value = new Value(notNull, circuit.When(isTrue, One));
        return notNull == True ? value : Supported(value, True);
    }

    /// <summary>The condition that a Boolean is true, or that it is false.</summary>
    public int Is(Value value, bool truth)
    {
        var isTrue =
            circuit.Nodes.Kind(value.Number) == NodeKind.Sum
            && circuit.Nodes.Operands(value.Number) is [var condition, One]
                ? condition
                : circuit.Less(Zero, value.Number);
        return circuit.And(value.NotNull, truth ? isTrue : circuit.Not(isTrue));
    }

    public int Equal(int a, int b) => Alternatives.Equal(a, b) ?? Alternatives.Equal(b, a) ?? circuit.Equal(a, b);

    public int Less(int a, int b) => Alternatives.Less(a, b) ?? circuit.Less(a, b);

    /// <summary>IS NOT DISTINCT FROM.</summary>
    public int Same(Value a, Value b) =>
        a == b
            ? True
            : circuit.Or(
                circuit.And(circuit.Not(a.NotNull), circuit.Not(b.NotNull)),
                circuit.And(a.NotNull, b.NotNull, Equal(a.Number, b.Number))
            );

    public int Same(ReadOnlySpan<Value> a, ReadOnlySpan<Value> b)
    {
        var same = True;
        for (var i = 0; i < a.Length && same != False; i++)
        {
            same = circuit.And(same, Same(a[i], b[i]));
        }

        return same;
    }

    /// <summary>Notes that a value's number is 0 where it is NULL, and where another condition fails.</summary>
    public Value Supported(Value value, int support)
    {
        if (!circuit.IsConstant(value.Number))
        {
            supports[value.Number] = (value.NotNull, support);
        }

        return value;
    }

    /// <summary>The term that adds a value to a sum where a condition holds and the value is not NULL.</summary>
    public Term Addend(int condition, Value value)
    {
        if (circuit.IsConstant(value.Number))
        {
            return new Term(circuit.And(condition, value.NotNull), value.Number);
        }

        var guard = circuit.And(Needed(condition, value.Number), Needed(value.NotNull, value.Number));
        return
            circuit.Nodes.Kind(value.Number) == NodeKind.Sum
            && circuit.Nodes.Operands(value.Number) is [var inner, var number]
            ? new Term(circuit.And(guard, inner), number)
            : new Term(guard, value.Number);
    }

    /// <summary>The value whose condition holds, of which there is at most one; NULL if there is none.</summary>
    public Value Choose(List<(int Condition, Value Value)> choices)
    {
        if (choices is [(True, var only)])
        {
            return only;
        }

        var (terms, notNull) = (new List<Term>(choices.Count), new List<int>(choices.Count));
        foreach (var (condition, value) in choices)
        {
            terms.Add(Addend(condition, value));
            notNull.Add(circuit.And(condition, value.NotNull));
        }

        return Supported(new Value(Any(notNull), circuit.Sum(CollectionsMarshal.AsSpan(terms))), True);
    }

    public int Any(List<int> conditions) => circuit.Or(CollectionsMarshal.AsSpan(conditions));

    /// <summary>The condition that some row exists. That is a single row's if all others need what it needs, as its matches do.</summary>
    public int AnyRow(List<int> conditions)
    {
        var weakest = conditions[0];
        foreach (var condition in conditions)
        {
            weakest = Conjuncts(in condition).Length < Conjuncts(in weakest).Length ? condition : weakest;
        }

        foreach (var condition in conditions)
        {
            if (Conjuncts(in weakest).ContainsAnyExcept(Conjuncts(in condition)))
            {
                return Any(conditions);
            }
        }

        return weakest;
    }

    public int Count(List<int> conditions) =>
        circuit.Sum([.. conditions.Select(condition => new Term(condition, One))]);

    private ReadOnlySpan<int> Conjuncts(ref readonly int condition) =>
        circuit.Nodes.Kind(condition) == NodeKind.And ? circuit.Nodes.Operands(condition) : new(in condition);

    private int Needed(int condition, int number) =>
        condition <= True ? condition
        : IsZeroWithout(condition, number) ? True
        : circuit.Nodes.Kind(condition) == NodeKind.And
            ? circuit.And([.. circuit.Nodes.Operands(condition).ToArray().Where(part => !IsZeroWithout(part, number))])
        : condition;

    private bool IsZeroWithout(int condition, int number, int depth = 0)
    {
        if (supports.TryGetValue(number, out var known) && (known.Item1 == condition || known.Item2 == condition))
        {
            return true;
        }

        var kind = circuit.Nodes.Kind(number);
        if (kind is < NodeKind.Multiply or > NodeKind.ToExact || depth > 8)
        {
            return false;
        }

        var (first, last) = (circuit.Nodes.Operands(number)[0], circuit.Nodes.Operands(number)[^1]);
        return IsZeroWithout(condition, first, depth + 1)
            || (kind <= NodeKind.Modulo && IsZeroWithout(condition, last, depth + 1))
            || (
                kind is > NodeKind.Multiply and <= NodeKind.Modulo
                && condition == circuit.Not(circuit.Equal(last, Zero))
            );
    }
}
