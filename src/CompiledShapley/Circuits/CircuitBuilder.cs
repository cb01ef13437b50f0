using System.Runtime.InteropServices;
using CompiledShapley.Data;

namespace CompiledShapley.Circuits;

/// <summary>One operand pair of an aggregate: a number, and the condition that it counts.</summary>
internal readonly record struct Term(int Condition, int Number);

/// <summary>Builds a circuit, folding constants and flattening short chains of AND and OR on the way.</summary>
internal sealed class CircuitBuilder
{
    public const int False = 0;
    public const int True = 1;
    public const int Zero = 2;
    public const int One = 3;

    // A longer chain stays a node of its own, or each of its many users would copy it.
    private const int MaxCopiedChain = 16;

    private readonly List<int> scratch = [];

    public CircuitBuilder() => Clear();

    public NodeTable Nodes { get; } = new();

    public void Clear()
    {
        Nodes.Clear();
        Nodes.Intern(NodeKind.False, false, []);
        Nodes.Intern(NodeKind.True, false, []);
        Constant(0);
        Constant(1);
    }

    /// <summary>The circuit of a number. Players keep their numbers unless <paramref name="renumber"/> gives new ones.</summary>
    public Circuit Build(int root, int[] tableSizes, ReadOnlySpan<int> renumber = default) =>
        Nodes.Extract(root, tableSizes, renumber);

    public int Player(int player) => Nodes.Intern(NodeKind.Player, false, [player]);

    public int Constant(long value) => Constant(Datum.Of(value));

    public int Constant(Datum value) => Nodes.Intern(value);

    public int Not(int condition) =>
        condition <= True ? True - condition
        : Nodes.Kind(condition) == NodeKind.Not ? Nodes.Operands(condition)[0]
        : Nodes.Intern(NodeKind.Not, false, [condition]);

    public int And(int a, int b) =>
        a == True ? b
        : b == True ? a
        : Chain(NodeKind.And, True, [a, b]);

    public int Or(int a, int b) =>
        a == False ? b
        : b == False ? a
        : Chain(NodeKind.Or, False, [a, b]);

    public int And(params ReadOnlySpan<int> conditions) => Chain(NodeKind.And, True, conditions);

    public int Or(params ReadOnlySpan<int> conditions) => Chain(NodeKind.Or, False, conditions);

    public int Less(int a, int b) =>
        a == b ? False
        : IsConstant(a) && IsConstant(b) ? Truth(Arithmetic.Compare(Nodes.Constant(a), Nodes.Constant(b)) < 0)
        : Nodes.Intern(NodeKind.Less, false, [a, b]);

    public int Equal(int a, int b) =>
        a == b ? True
        : IsConstant(a) && IsConstant(b) ? Truth(Arithmetic.Compare(Nodes.Constant(a), Nodes.Constant(b)) == 0)
        : Nodes.Intern(NodeKind.Equal, false, [Math.Min(a, b), Math.Max(a, b)]);

    /// <summary>The number where the condition holds, and 0 elsewhere.</summary>
    public int When(int condition, int number) => Sum(new Term(condition, number));

    public int If(int condition, int then, int otherwise) =>
        then == otherwise ? then : Sum(new(condition, then), new(Not(condition), otherwise));

    public int Add(int a, int b) => Sum(new(True, a), new(True, b));

    public int Subtract(int a, int b) => Add(a, Negate(b));

    public int Negate(int number) => Apply(NodeKind.Multiply, Constant(-1), number);

    public int Sum(params ReadOnlySpan<Term> terms) => Guarded(NodeKind.Sum, terms);

    /// <summary>How many of the terms' conditions hold.</summary>
    public int Count(ReadOnlySpan<Term> terms)
    {
        var ones = new Term[terms.Length];
        for (var i = 0; i < ones.Length; i++)
        {
            ones[i] = new(terms[i].Condition, One);
        }

        return Sum(ones);
    }

    public int Min(params ReadOnlySpan<Term> terms) => Guarded(NodeKind.Min, terms);

    public int Max(params ReadOnlySpan<Term> terms) => Guarded(NodeKind.Max, terms);

    /// <summary>The <paramref name="rank"/>-th least of the numbers whose condition holds, or 0 if there is no such number.</summary>
    public int OrderStatistic(int rank, ReadOnlySpan<Term> terms)
    {
        scratch.Clear();
        scratch.Add(True);
        scratch.Add(rank);
        var isFloat = false;
        var isSettled = IsConstant(rank);
        foreach (var (condition, number) in terms)
        {
            if (condition != False)
            {
                isFloat |= Nodes.IsFloat(number);
                isSettled &= condition == True && IsConstant(number);
                scratch.Add(condition);
                scratch.Add(number);
            }
        }

        if (scratch.Count == 2)
        {
            return Zero;
        }

        if (isSettled)
        {
            List<Datum> numbers = [.. scratch.Where((_, i) => i > 1 && i % 2 == 1).Select(Nodes.Constant)];
            return Constant(Arithmetic.OrderStatistic(Nodes.Constant(rank), numbers, isFloat));
        }

        return Nodes.Intern(NodeKind.OrderStatistic, isFloat, CollectionsMarshal.AsSpan(scratch));
    }

    /// <summary>A kind from <see cref="NodeKind.OrderStatistic"/> on, with its operands.</summary>
    public int Apply(NodeKind kind, params ReadOnlySpan<int> numbers)
    {
        if (kind == NodeKind.OrderStatistic)
        {
            return OrderStatistic(numbers[1], MemoryMarshal.Cast<int, Term>(numbers[2..]));
        }

        if (IsConstant(numbers[0]) && IsConstant(numbers[^1]))
        {
            return Constant(
                Arithmetic.Apply(
                    kind,
                    Nodes.Constant(numbers[0]),
                    numbers.Length > 1 ? Nodes.Constant(numbers[1]) : Arithmetic.Zero
                )
            );
        }

        var isFloat = Nodes.IsFloat(numbers[0]) || Nodes.IsFloat(numbers[^1]);
        return kind == (isFloat ? NodeKind.ToFloat : NodeKind.ToExact)
            ? numbers[0]
            : Nodes.Intern(kind, kind != NodeKind.ToExact && (isFloat || kind >= NodeKind.ToFloat), numbers);
    }

    public bool IsConstant(int node) => Nodes.Kind(node) == NodeKind.Constant;

    private static int Truth(bool value) => value ? True : False;

    /// <summary>An AND or an OR, with its operands sorted and each once. A condition beside its negation decides it.</summary>
    private int Chain(NodeKind kind, int neutral, ReadOnlySpan<int> conditions)
    {
        scratch.Clear();
        foreach (var condition in conditions)
        {
            if (condition == True - neutral)
            {
                return condition;
            }

            if (Nodes.Kind(condition) == kind && Nodes.Operands(condition).Length <= MaxCopiedChain)
            {
                scratch.AddRange(Nodes.Operands(condition));
            }
            else if (condition != neutral)
            {
                scratch.Add(condition);
            }
        }

        var all = CollectionsMarshal.AsSpan(scratch);
        all.Sort();
        var count = 0;
        foreach (var condition in all)
        {
            if (Nodes.Kind(condition) == NodeKind.Not && all[..count].BinarySearch(Nodes.Operands(condition)[0]) >= 0)
            {
                return True - neutral;
            }

            if (count == 0 || all[count - 1] != condition)
            {
                all[count++] = condition;
            }
        }

        return count == 0 ? neutral
            : count == 1 ? all[0]
            : Nodes.Intern(kind, false, all[..count]);
    }

    /// <summary>A sum, minimum or maximum. The constants that always count are folded into one term, and a single term is a sum.</summary>
    private int Guarded(NodeKind kind, ReadOnlySpan<Term> terms)
    {
        scratch.Clear();
        var (isFloat, settled) = (false, Datum.Null);
        foreach (var (condition, number) in terms)
        {
            if (
                condition == False
                || (kind == NodeKind.Sum && IsConstant(number) && Nodes.Constant(number).Equals(Arithmetic.Zero))
            )
            {
                continue;
            }

            isFloat |= Nodes.IsFloat(number);
            if (condition == True && IsConstant(number))
            {
                var value = Nodes.Constant(number);
                settled =
                    settled.IsNull ? value
                    : kind == NodeKind.Sum ? Arithmetic.Add(settled, value)
                    : Arithmetic.Compare(value, settled) < 0 == (kind == NodeKind.Min) ? value
                    : settled;
            }
            else
            {
                scratch.Add(condition);
                scratch.Add(number);
            }
        }

        if (!settled.IsNull)
        {
            scratch.Add(True);
            scratch.Add(Constant(settled));
        }

        return scratch.Count == 0 ? Zero
            : scratch is [True, var only] ? only
            : Nodes.Intern(scratch.Count == 2 ? NodeKind.Sum : kind, isFloat, CollectionsMarshal.AsSpan(scratch));
    }
}
