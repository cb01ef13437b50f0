using System.Runtime.CompilerServices;
using CompiledShapley.Exact.Integration;
using Points = System.Runtime.Intrinsics.Vector256<double>;
using Vector = System.Runtime.Intrinsics.Vector256;

namespace CompiledShapley.Exact.Ordered;

/// <summary>One thread's way forward and back over a tape, at four points of a sorted rule at a time.</summary>
internal sealed class CountPass(CountSchedule schedule, GaussRule rule)
{
    public const int Lanes = 4;

    // Smaller numbers are dropped, so that their products do not become subnormal, which is slow.
    private const double Tiny = 1e-150;

    private readonly CountTape tape = schedule.Tape;
    private readonly Points[] values = new Points[schedule.Coefficients];

    // The derivative of the game's expectation in each coefficient. The way back leaves them 0 again.
    private readonly Points[] slopes = new Points[schedule.Coefficients];
    private Points x;

    public double[] Results { get; } = new double[schedule.Results];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(int pass)
    {
        Array.Clear(Results);
        x = Load(rule.Points, pass);
        var (order, least, count) = (schedule.Order, Math.Min(x[0], 1), 0);
        for (; count < order.Length && schedule.Reaches[order[count]] >= least; count++)
        {
            Forward(order[count]);
        }

        ReadOutputs(Load(rule.Weights, pass), least);
        while (count > 0)
        {
            Backward(order[--count]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Points Flushed(Points x) => x & Vector.GreaterThan(Vector.Abs(x), Vector.Create(Tiny));

    private static Points Power(Points x, int exponent)
    {
        var power = Points.One;
        for (; exponent > 0; exponent /= 2, x = Flushed(x * x))
        {
            power = exponent % 2 == 1 ? Flushed(power * x) : power;
        }

        return power;
    }

    private static Points Load(double[] numbers, int pass)
    {
        Span<double> padded = stackalloc double[Lanes];
        numbers.AsSpan((pass * Lanes)..Math.Min(numbers.Length, (pass + 1) * Lanes)).CopyTo(padded);
        return Vector.Create<double>(padded);
    }

    private Span<Points> Of(Points[] all, int step) => all.AsSpan(schedule.Starts[step], tape.Lengths[step]);

    private void ReadOutputs(Points weight, double least)
    {
        var rest = Points.One - x;
        for (var i = 0; i < schedule.Outputs.Count; i++)
        {
            var (step, present, absent, amount, reach) = schedule.Outputs[i];
            if (reach >= least)
            {
                var (ofPresent, ofAbsent) = (Power(x, present), Power(rest, absent));
                var value = weight * Of(values, step)[0];
                Of(slopes, step)[0] += weight * ofPresent * ofAbsent * amount;
                Results[tape.GroupCount + (2 * i)] = Vector.Sum(value * Power(x, present - 1) * ofAbsent);
                Results[tape.GroupCount + (2 * i) + 1] = -Vector.Sum(value * ofPresent * Power(rest, absent - 1));
            }
        }
    }

    /// <summary>The chances that some player of a group is present, that none is, and that all but a given one are absent.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (Points Some, Points None, Points NoOther) Chances(int group)
    {
        var others = tape.PlayersOf(group).Length - 1;
        var noOther = others == 0 ? Points.One : Power(Points.One - x, others);
        var none = noOther * (Points.One - x);
        return (others == 0 ? x : Points.One - none, none, noOther);
    }

    /// <summary>One over the chance of no row, and 0 at the points where nothing may be divided.</summary>
    private Points Reciprocal(Span<Points> divisor) =>
        (Points.One / divisor[0]) & Vector.LessThan(x, Vector.Create(0.5));

    /// <summary>Long division of power series.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Divide(Span<Points> dividend, Span<Points> divisor, Span<Points> quotient)
    {
        var reciprocal = Reciprocal(divisor);
        for (var count = 0; count < quotient.Length; count++)
        {
            var rest = dividend[count];
            for (var i = 1; i <= count && i < divisor.Length; i++)
            {
                rest -= divisor[i] * quotient[count - i];
            }

            quotient[count] = Flushed(rest * reciprocal);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void DivideBackward(
        Span<Points> quotient,
        Span<Points> divisor,
        Span<Points> slope,
        Span<Points> ofDividend,
        Span<Points> ofDivisor
    )
    {
        var reciprocal = Reciprocal(divisor);
        for (var count = quotient.Length - 1; count >= 0; count--)
        {
            var ofRest = Flushed(slope[count] * reciprocal);
            ofDividend[count] += ofRest;
            ofDivisor[0] -= ofRest * quotient[count];
            for (var i = 1; i <= count && i < divisor.Length; i++)
            {
                ofDivisor[i] -= ofRest * quotient[count - i];
                slope[count - i] -= ofRest * divisor[i];
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Forward(int step)
    {
        var (kind, operand, argument) = tape.Steps[step];
        var result = Of(values, step);
        var a = Of(values, operand);
        switch (kind)
        {
            case CountStepKind.Certain when argument < result.Length:
                result[argument] = Points.One;
                break;
            case CountStepKind.Product:
                var b = Of(values, argument);
                for (var count = 0; count < result.Length; count++)
                {
                    var chance = Points.Zero;
                    for (var i = Math.Max(0, count - b.Length + 1); i <= count && i < a.Length; i++)
                    {
                        chance += a[i] * b[count - i];
                    }

                    result[count] = Flushed(chance);
                }

                break;
            case CountStepKind.Quotient:
                Divide(a, Of(values, argument), result);
                break;
            case CountStepKind.IfPresent:
                var (some, none, _) = Chances(argument);
                for (var count = 0; count < result.Length; count++)
                {
                    result[count] = some * a[count];
                }

                result[0] += none;
                break;
            case CountStepKind.Below:
                var factors = tape.Factors[argument];
                result[0] = Points.Zero;
                for (var count = 0; count < Math.Min(factors.Length, a.Length); count++)
                {
                    result[0] += a[count] * factors[count];
                }

                break;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Backward(int step)
    {
        var (kind, operand, argument) = tape.Steps[step];
        var slope = Of(slopes, step);
        var a = Of(values, operand);
        var ofA = Of(slopes, operand);
        switch (kind)
        {
            case CountStepKind.Product:
                var b = Of(values, argument);
                var ofB = Of(slopes, argument);
                for (var count = 0; count < slope.Length; count++)
                {
                    var own = Flushed(slope[count]);
                    for (var i = Math.Max(0, count - b.Length + 1); i <= count && i < a.Length; i++)
                    {
                        ofA[i] += own * b[count - i];
                        ofB[count - i] += own * a[i];
                    }
                }

                break;
            case CountStepKind.Quotient:
                DivideBackward(Of(values, step), Of(values, argument), slope, ofA, Of(slopes, argument));
                break;
            case CountStepKind.IfPresent:
                var (some, _, noOther) = Chances(argument);
                var gain = slope[0] * (a[0] - Points.One);
                ofA[0] += slope[0] * some;
                for (var count = 1; count < slope.Length; count++)
                {
                    gain += slope[count] * a[count];
                    ofA[count] += slope[count] * some;
                }

                Results[argument] += Vector.Sum(Flushed(gain) * noOther);
                break;
            case CountStepKind.Below:
                var factors = tape.Factors[argument];
                for (var count = 0; count < Math.Min(factors.Length, a.Length); count++)
                {
                    ofA[count] += slope[0] * factors[count];
                }

                break;
        }

        slope.Clear();
    }
}
