using System.Runtime.InteropServices;
using CompiledShapley.Circuits;
using CompiledShapley.Data;

namespace CompiledShapley.Exact.Decomposition;

/// <summary>Turns a comparison of an aggregate with a constant into a plain condition, where the aggregate's terms allow it.</summary>
internal readonly struct ThresholdSimplifier(FormulaTable formulas, NodeKind kind, int left, int right)
{
    private const int StepsPerTerm = 50;

    private CircuitBuilder Builder => formulas.Builder;

    private bool IsMirrored => Builder.IsConstant(left);

    private int Aggregate => IsMirrored ? right : left;

    public int Simplified()
    {
        var shape = formulas.Nodes.Kind(Aggregate);
        if (
            shape is NodeKind.Sum or NodeKind.Min or NodeKind.Max
            && Builder.IsConstant(IsMirrored ? left : right)
            && HasConstantTerms()
        )
        {
            var terms = formulas.Terms(Aggregate);
            formulas.Budget.Spend((long)StepsPerTerm * terms.Length);
            if (
                (
                    shape != NodeKind.Sum || terms.Length == 1
                        ? OfExtreme(terms, shape == NodeKind.Min ? -1 : 1)
                        : OfSum(terms)
                ) is
                { } condition
            )
            {
                return condition;
            }
        }

        return kind == NodeKind.Less ? Builder.Less(left, right) : Builder.Equal(left, right);
    }

    private static int Truth(bool value) => value ? CircuitBuilder.True : CircuitBuilder.False;

    private bool HasConstantTerms()
    {
        foreach (var term in MemoryMarshal.Cast<int, Term>(formulas.Nodes.Operands(Aggregate)))
        {
            if (!formulas.IsFiniteConstant(term.Number))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>-1, 0 or 1 as a value of the aggregate is below, at or above the constant.</summary>
    private int Side(Datum value) =>
        Math.Sign(
            Arithmetic.Compare(
                formulas.Nodes.IsFloat(Aggregate) ? Datum.Of(value.Double) : value,
                formulas.Nodes.Constant(IsMirrored ? left : right)
            )
        );

    private bool Holds(int side) =>
        side
        == (
            kind == NodeKind.Equal ? 0
            : IsMirrored ? 1
            : -1
        );

    /// <summary>An extreme is on a side of the constant when some row is, and none is on a better side.</summary>
    private int OfExtreme(Term[] terms, int best)
    {
        List<int> there = [],
            better = [];
        var side =
            kind == NodeKind.Equal ? 0
            : IsMirrored ? 1
            : -1;
        foreach (var (condition, number) in terms)
        {
            var lead = (Side(formulas.Nodes.Constant(number)) - side) * best;
            (
                lead == 0 ? there
                : lead > 0 ? better
                : null
            )?.Add(condition);
        }

        var withRows = Builder.And(Builder.Or([.. there]), Builder.Not(Builder.Or([.. better])));
        return Holds(Side(Arithmetic.Zero))
            ? Builder.Or(withRows, Builder.Not(Builder.Or([.. terms.Select(term => term.Condition)])))
            : withRows;
    }

    /// <summary>Settles a sum whose whole range gives one outcome, or whose outcome only asks whether there is any row.</summary>
    private int? OfSum(Term[] terms)
    {
        Datum start = Arithmetic.Zero,
            down = Arithmetic.Zero,
            up = Arithmetic.Zero,
            least = Datum.Null;
        foreach (var (condition, number) in terms)
        {
            var amount = formulas.Nodes.Constant(number);
            ref var total = ref condition == CircuitBuilder.True
                ? ref start
                : ref amount.Double < 0 ? ref down : ref up;
            total = Arithmetic.Add(total, amount);
            least =
                condition != CircuitBuilder.True && (least.IsNull || Arithmetic.Compare(amount, least) < 0)
                    ? amount
                    : least;
        }

        var top = Side(Arithmetic.Add(start, up));
        if (Outcome(Side(Arithmetic.Add(start, down)), top) is { } always)
        {
            return Truth(always);
        }

        if (least.Double <= 0 || Outcome(Side(Arithmetic.Add(start, least)), top) is not { } withRows)
        {
            return null;
        }

        var any = Builder.Or([
            .. terms.Select(term => term.Condition).Where(condition => condition != CircuitBuilder.True),
        ]);
        return Holds(Side(start)) == withRows ? Truth(withRows)
            : withRows ? any
            : Builder.Not(any);
    }

    /// <summary>The outcome, if it is the same on all sides from one to another.</summary>
    private bool? Outcome(int low, int high) =>
        Holds(low) == Holds(high) && Holds(low) == Holds(Math.Min(low + 1, high)) ? Holds(low) : null;
}
