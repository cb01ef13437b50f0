using CompiledShapley.Data;

namespace CompiledShapley.Circuits;

/// <summary>What each kind of node means, on single numbers. Every faster evaluation must agree with this.</summary>
internal static class Arithmetic
{
    public static readonly Datum Zero = Datum.Of(0);

    public static int Compare(Datum a, Datum b) => a.CompareTo(b);

    public static Datum Add(Datum a, Datum b) =>
        BothExact(a, b) ? Datum.Of(a.Numeric + b.Numeric) : Datum.Of(a.Double + b.Double);

    /// <summary>Takes one more term into a sum, minimum or maximum, which is NULL before the first.</summary>
    public static Datum Combine(NodeKind kind, Datum result, Datum term) =>
        result.IsNull ? term
        : kind == NodeKind.Sum ? Add(result, term)
        : Compare(term, result) < 0 == (kind == NodeKind.Min) ? term
        : result;

    /// <summary>The number of that rank, counted from the least, or 0 if there is none. Overwrites the list.</summary>
    public static Datum OrderStatistic(Datum rank, List<Datum> numbers, bool isFloat)
    {
        if (!(rank.Double >= 1 && rank.Double <= numbers.Count))
        {
            return isFloat ? Datum.Of(0.0) : Zero;
        }

        var isSorted = true;
        for (var i = 0; i < numbers.Count; i++)
        {
            numbers[i] = isFloat ? Datum.Of(numbers[i].Double) : numbers[i];
            isSorted = isSorted && (i == 0 || Compare(numbers[i - 1], numbers[i]) <= 0);
        }

        if (!isSorted)
        {
            numbers.Sort();
        }

        return numbers[(int)rank.Double - 1];
    }

    /// <summary>Applies a kind from <see cref="NodeKind.Multiply"/> on. One that takes a single operand ignores the second.</summary>
    public static Datum Apply(NodeKind kind, Datum a, Datum b) =>
        kind switch
        {
            NodeKind.ToExact => a.Kind == DatumKind.Double && double.IsFinite(a.Double)
                ? Datum.Of(Numeric.FromDouble(a.Double))
                : a,
            < NodeKind.ToFloat when BothExact(a, b) => Datum.Of(Apply(kind, a.Numeric, b.Numeric)),
            _ => Datum.Of(Apply(kind, a.Double, b.Double)),
        };

    public static double Apply(NodeKind kind, double a, double b) =>
        kind switch
        {
            NodeKind.Multiply => a * b,
            NodeKind.Divide => b == 0 ? 0 : a / b,
            NodeKind.DivideWhole => b == 0 ? 0 : Math.Truncate(a / b),
            NodeKind.Modulo => b == 0 ? 0 : a % b,
            NodeKind.Round => Math.Round(a * Math.Pow(10, b), MidpointRounding.ToEven) / Math.Pow(10, b),
            NodeKind.Truncate => Math.Truncate(a * Math.Pow(10, b)) / Math.Pow(10, b),
            NodeKind.Floor => Math.Floor(a),
            NodeKind.Power => Math.Pow(a, b),
            NodeKind.Sqrt => Math.Sqrt(a),
            NodeKind.Ln => a > 0 ? Math.Log(a) : double.NaN,
            NodeKind.Exp => Math.Exp(a),
            _ => a,
        };

    private static Numeric Apply(NodeKind kind, Numeric a, Numeric b) =>
        kind switch
        {
            NodeKind.Multiply => a * b,
            NodeKind.Divide or NodeKind.DivideWhole or NodeKind.Modulo when b.Sign == 0 => default,
            NodeKind.Divide => a / b,
            NodeKind.DivideWhole => Numeric.DivideWhole(a, b),
            NodeKind.Modulo => a % b,
            NodeKind.Round => a.Round((int)b.ToDouble()),
            NodeKind.Truncate => a.Truncate((int)b.ToDouble()),
            _ => a.Floor(),
        };

    private static bool BothExact(Datum a, Datum b) => a.Kind == DatumKind.Exact && b.Kind == DatumKind.Exact;
}
