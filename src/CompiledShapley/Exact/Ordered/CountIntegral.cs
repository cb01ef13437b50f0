using CompiledShapley.Exact.Integration;
using static CompiledShapley.Exact.Ordered.CountPass;

namespace CompiledShapley.Exact.Ordered;

/// <summary>
/// Runs a tape forward and back at the points x of a Gauss rule, which gives the mean over x of the derivative in each player's
/// chance. The first rows of a long sequence decide it unless x is small, so most points need only a short part of the tape.
/// </summary>
internal sealed class CountIntegral
{
    private const double StepsPerTapeStep = 30;
    private const double StepsPerMultiplication = 1.5;

    // Each thread has its own values and slopes. Together they have at most so many coefficients, which take 256 MB.
    public const long MaxCoefficients = 4 << 20;

    private readonly CountSchedule schedule;
    private readonly GaussRule rule;

    public CountIntegral(CountTape tape, List<CountOutput> outputs, GaussRule rule)
    {
        schedule = new(tape, outputs);
        this.rule = rule.Sorted();
        foreach (var step in schedule.Order)
        {
            var own = tape.Steps[step];
            var multiplications =
                (double)tape.Lengths[own.Operand] * (own.HasTwoOperands ? tape.Lengths[own.Argument] : 1);
            Steps +=
                PassesWithin(schedule.Reaches[step]) * (StepsPerTapeStep + (StepsPerMultiplication * multiplications));
        }

        Steps += (double)Passes * schedule.Results;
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
        var workers = new CountPass[
            Math.Clamp(MaxCoefficients / (schedule.Coefficients + 1), 1, Math.Min(threads, Passes))
        ];
        var totals = new double[schedule.Results];
        for (var first = 0; first < Passes; first += workers.Length)
        {
            var count = Math.Min(workers.Length, Passes - first);
            ParallelWork.For(count, count, budget, task => (workers[task] ??= new(schedule, rule)).Run(first + task));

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

    private int PassesWithin(double reach)
    {
        var found = Array.BinarySearch(rule.Points, reach);
        return ((found < 0 ? ~found : found + 1) + Lanes - 1) / Lanes;
    }
}
