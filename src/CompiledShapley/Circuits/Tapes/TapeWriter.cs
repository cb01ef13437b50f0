using System.Runtime.InteropServices;

namespace CompiledShapley.Circuits;

/// <summary>
/// Appends gates to a tape. It tracks a bound on each number's magnitude, to tell which stay whole, and writes wide gates
/// as trees, so that a change in one operand costs a sweep only the path above it.
/// </summary>
internal sealed class TapeWriter(int gateCapacity, int operandCapacity)
{
    public const int FanIn = 16;

    private readonly List<Gate> gates = new(gateCapacity);
    private readonly List<int> operands = new(operandCapacity);
    private readonly List<double> constants = [];
    private readonly List<bool> rounded = [];

    // By slot.
    private readonly List<double> bounds = [];
    private int always = -1;

    /// <summary>The condition that always holds.</summary>
    public int Always => always >= 0 ? always : always = Add(NodeKind.True, default, [], 0);

    public int Never() => Add(NodeKind.False, default, [], 0);

    public int Player(int player) => Add(NodeKind.Player, default, [], player);

    public int Not(int condition) => Add(NodeKind.Not, default, [condition], 0);

    public int Constant(double value, bool isRounded)
    {
        constants.Add(value);
        rounded.Add(isRounded);
        return ~(constants.Count - 1);
    }

    public bool IsApproximate(int number) => number < 0 ? rounded[~number] : gates[number].IsApproximate;

    public int Compare(NodeKind kind, bool isFloat, int a, int b, int node) =>
        Add(kind, FormOf(isFloat, IsApproximate(a) || IsApproximate(b)), [a, b], node);

    /// <summary>An AND or an OR. Overwrites the span.</summary>
    public int Chain(NodeKind kind, Span<int> conditions)
    {
        while (conditions.Length > 1)
        {
            var count = 0;
            for (var i = 0; i < conditions.Length; i += FanIn)
            {
                var group = conditions.Slice(i, Math.Min(FanIn, conditions.Length - i));
                conditions[count++] = group.Length == 1 ? group[0] : Add(kind, default, group, 0);
            }

            conditions = conditions[..count];
        }

        return conditions[0];
    }

    /// <summary>An aggregate of pairs of a condition and a number. Overwrites the span.</summary>
    public int Guarded(NodeKind kind, bool isFloat, Span<int> terms)
    {
        if (kind == NodeKind.Sum && !isFloat)
        {
            if (Bound(kind, terms) < Tape.WholeLimit)
            {
                return Aggregate(kind, false, terms);
            }

            terms = PackWholeRuns(terms);
        }

        // An order statistic does not follow from those of its parts, so it stays one gate.
        while (kind != NodeKind.OrderStatistic && terms.Length > 2 * FanIn)
        {
            var count = 0;
            for (var i = 0; i < terms.Length; i += 2 * FanIn)
            {
                (terms[count], terms[count + 1]) = Part(
                    kind,
                    isFloat,
                    terms.Slice(i, Math.Min(2 * FanIn, terms.Length - i))
                );
                count += 2;
            }

            terms = terms[..count];
        }

        return Aggregate(kind, isFloat, terms);
    }

    /// <summary>A kind from <see cref="NodeKind.Multiply"/> on.</summary>
    public int Apply(NodeKind kind, bool isFloat, int a, int b)
    {
        // Divisors are integers, so no quotient or remainder outgrows its dividend.
        var bound = kind switch
        {
            _ when IsApproximate(a) || IsApproximate(b) => double.PositiveInfinity,
            _ when isFloat => 0,
            NodeKind.Multiply => Bound(a) * Bound(b),
            NodeKind.Divide or NodeKind.ToExact => double.PositiveInfinity,
            _ => Bound(a),
        };
        return Number(kind, FormOf(isFloat, bound >= Tape.WholeLimit), [a, b], bound);
    }

    public Tape Finish(int root, double unit, int[] gateOfNode, ExactFallback fallback)
    {
        root = root < 0 ? Aggregate(NodeKind.Sum, true, [Always, root]) : root;
        return new()
        {
            Gates = [.. gates],
            Operands = [.. operands],
            Constants = [.. constants],
            Rounded = [.. rounded],
            Slots = bounds.Count,
            Root = root,
            RootUnit = unit,
            GateOfNode = gateOfNode,
            Fallback = fallback,
        };
    }

    private static NumberForm FormOf(bool isFloat, bool isApproximate) =>
        (isFloat ? NumberForm.Float : 0) | (isApproximate ? NumberForm.Approximate : 0);

    private double Bound(int number) =>
        IsApproximate(number) ? double.PositiveInfinity
        : number < 0 ? Math.Abs(constants[~number])
        : bounds[gates[number].Slot];

    private double Bound(NodeKind kind, ReadOnlySpan<int> terms)
    {
        double bound = 0;
        for (var i = 1; i < terms.Length; i += 2)
        {
            bound = kind == NodeKind.Sum ? bound + Bound(terms[i]) : Math.Max(bound, Bound(terms[i]));
        }

        return bound;
    }

    // A sum too large to be whole is mostly a few long runs that are.
    private Span<int> PackWholeRuns(Span<int> terms)
    {
        var count = 0;
        for (int start = 0, end; start < terms.Length; start = end)
        {
            var bound = Bound(terms[start + 1]);
            for (end = start + 2; end < terms.Length && (bound += Bound(terms[end + 1])) < Tape.WholeLimit; )
            {
                end += 2;
            }

            (terms[count], terms[count + 1]) = Part(NodeKind.Sum, false, terms[start..end]);
            count += 2;
        }

        return terms[..count];
    }

    /// <summary>One term in place of several, which counts if any of them does. Overwrites the span.</summary>
    private (int Condition, int Number) Part(NodeKind kind, bool isFloat, Span<int> terms)
    {
        var number = terms.Length == 2 ? terms[1] : Aggregate(kind, isFloat, terms);
        for (var i = 0; i < terms.Length; i += 2)
        {
            terms[i / 2] = terms[i];
        }

        return (Chain(NodeKind.Or, terms[..(terms.Length / 2)]), number);
    }

    private int Aggregate(NodeKind kind, bool isFloat, ReadOnlySpan<int> terms)
    {
        var bound = isFloat ? 0 : Bound(kind, terms);
        for (var i = 1; isFloat && i < terms.Length; i += 2)
        {
            bound = IsApproximate(terms[i]) ? double.PositiveInfinity : bound;
        }

        return Number(kind, FormOf(isFloat, bound >= Tape.WholeLimit), terms, bound);
    }

    private int Number(NodeKind kind, NumberForm form, ReadOnlySpan<int> args, double bound)
    {
        var gate = Add(kind, form, args, bounds.Count);
        CollectionsMarshal.SetCount(bounds, bounds.Count + (gates[gate].IsApproximate ? 2 : 1));
        bounds[gates[gate].Slot] = bound;
        return gate;
    }

    private int Add(NodeKind kind, NumberForm form, ReadOnlySpan<int> args, int slot)
    {
        gates.Add(new(kind, form, operands.Count, args.Length, slot));
        operands.AddRange(args);
        return gates.Count - 1;
    }
}
