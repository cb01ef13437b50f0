using System.Runtime.CompilerServices;
using CompiledShapley.Exact.Integration;
using Points = System.Runtime.Intrinsics.Vector256<double>;
using Vector = System.Runtime.Intrinsics.Vector256;

namespace CompiledShapley.Exact.Ordered;

/// <summary>A number of a <see cref="CountTape"/> that an amount is paid by, where so many more players are present and absent.</summary>
/// <param name="Step">The number's step.</param>
/// <param name="Present">How many players must be present.</param>
/// <param name="Absent">How many must be absent.</param>
/// <param name="Amount">The amount.</param>
/// <param name="Reach">The chance x above which the number is negligible.</param>
internal readonly record struct CountOutput(int Step, int Present, int Absent, double Amount, double Reach);

/// <summary>
/// Runs a tape forward and back at the points x of a Gauss rule, which gives the mean over x of the derivative in each player's
/// chance. The first rows of a long sequence decide it unless x is small, so most points need only a short part of the tape.
/// </summary>
internal sealed class CountIntegral
{
    private const int Lanes = 4;
    private const double StepsPerTapeStep = 30;
    private const double StepsPerMultiplication = 1.5;

    // Each thread has its own values and slopes. Together they have at most so many coefficients, which take 256 MB.
    public const long MaxCoefficients = 4 << 20;

    // Smaller numbers are dropped, so that their products do not become subnormal, which is slow.
    private const double Tiny = 1e-150;

    private readonly CountTape tape;
    private readonly List<CountOutput> outputs;
    private readonly GaussRule rule;

    // The steps that are needed, by descending reach; a step reaches as far as any of its users, so operands come first.
    private readonly int[] order;
    private readonly double[] reaches;

    // For each step, where its coefficients start.
    private readonly int[] starts;
    private readonly int coefficients;

    public CountIntegral(CountTape tape, List<CountOutput> outputs, GaussRule rule)
    {
        this.tape = tape;
        this.outputs = outputs;
        this.rule = rule.Sorted();
        reaches = Reaches();
        order =
        [
            .. Enumerable
                .Range(0, reaches.Length)
                .Where(step => reaches[step] > 0)
                .OrderByDescending(step => reaches[step]),
        ];
        starts = new int[reaches.Length];
        foreach (var step in order)
        {
            starts[step] = coefficients;
            coefficients += tape.Lengths[step];
            var (kind, operand, other) = tape.Steps[step];
            var multiplications =
                (double)tape.Lengths[operand] * (kind == CountStepKind.Product ? tape.Lengths[other] : 1);
            Steps += PassesWithin(reaches[step]) * (StepsPerTapeStep + (StepsPerMultiplication * multiplications));
        }

        Steps += (double)Passes * (tape.GroupCount + (2 * outputs.Count));
    }

    /// <summary>The cost of <see cref="Run"/>.</summary>
    public double Steps { get; }

    private int Passes => (rule.Points.Length + Lanes - 1) / Lanes;

    /// <summary>
    /// The value of a player of each of the tape's groups. After those, for each output, the value per unit of amount of a
    /// player that must be present and of one that must be absent.
    /// </summary>
    public double[] Run(Budget budget, int threads, Action<double>? onProgress)
    {
        var workers = new IntegralWorker[
            Math.Clamp(MaxCoefficients / (coefficients + 1), 1, Math.Min(threads, Passes))
        ];
        var totals = new double[tape.GroupCount + (2 * outputs.Count)];
        for (var first = 0; first < Passes; first += workers.Length)
        {
            var count = Math.Min(workers.Length, Passes - first);
            ParallelWork.For(count, count, budget, task =>
                (workers[task] ??= new(this, totals.Length)).Run(first + task)
            );

            // The passes are added in their order, whichever threads ran them.
            foreach (var worker in workers[..count])
            {
                for (var i = 0; i < totals.Length; i++)
                {
                    totals[i] += worker.Results[i];
                }
            }

            onProgress?.Invoke((double)(first + count) / Passes);
        }

        return totals;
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

    private double[] Reaches()
    {
        var all = new double[tape.Steps.Count];
        outputs.ForEach(output => all[output.Step] = Math.Max(all[output.Step], output.Reach));
        for (var step = all.Length - 1; step > 0; step--)
        {
            var (kind, operand, other) = tape.Steps[step];
            all[operand] = Math.Max(all[operand], all[step]);
            if (kind == CountStepKind.Product)
            {
                all[other] = Math.Max(all[other], all[step]);
            }
        }

        return all;
    }

    private int PassesWithin(double reach)
    {
        var found = Array.BinarySearch(rule.Points, reach);
        return ((found < 0 ? ~found : found + 1) + Lanes - 1) / Lanes;
    }

    private sealed class IntegralWorker(CountIntegral integral, int results)
    {
        private readonly CountTape tape = integral.tape;
        private readonly Points[] values = new Points[integral.coefficients];

        // The derivative of the game's expectation in each coefficient. The way back leaves them 0 again.
        private readonly Points[] slopes = new Points[integral.coefficients];
        private Points x;

        public double[] Results { get; } = new double[results];

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Run(int pass)
        {
            Array.Clear(Results);
            x = Load(integral.rule.Points, pass);
            var (order, least, count) = (integral.order, Math.Min(x[0], 1), 0);
            for (; count < order.Length && integral.reaches[order[count]] >= least; count++)
            {
                Forward(order[count]);
            }

            ReadOutputs(Load(integral.rule.Weights, pass), least);
            while (count > 0)
            {
                Backward(order[--count]);
            }
        }

        private Span<Points> Of(Points[] all, int step) => all.AsSpan(integral.starts[step], tape.Lengths[step]);

        private void ReadOutputs(Points weight, double least)
        {
            var rest = Points.One - x;
            for (var i = 0; i < integral.outputs.Count; i++)
            {
                var (step, present, absent, amount, reach) = integral.outputs[i];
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
}
