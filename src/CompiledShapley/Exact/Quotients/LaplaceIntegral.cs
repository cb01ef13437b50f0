using CompiledShapley.Circuits;

namespace CompiledShapley.Exact.Quotients;

/// <summary>
/// The values of one quotient. A/C is the integral of A·exp(−t·C) over t > 0, whose expectation is a product over independent
/// groups of rows. A player's value is the derivative of that in its own chance, integrated over t and over everyone's chance x.
/// </summary>
internal sealed class LaplaceIntegral
{
    // The trapezoid rule in log t has an error of about exp(−π²/step).
    private const double TimeStep = 0.27;
    private const double FirstTimeNode = -3.6;
    private const double LastExponent = 37;

    // Between the reciprocals of every real divisor and that of a forbidden row, and beyond both.
    private const double Instant = 1e-60;
    private const double Forever = 1e60;

    private const double Negligible = 1e-14;
    private const int StepsPerPanel = 300;
    private const double FewestStepsForThreads = 2e6;

    // Each thread has its own integrals, and all together stay within this many numbers.
    private const int MaxNumbersOfAllThreads = 1 << 25;

    private readonly (double Dividend, double Divisor) fixedAmounts;
    private readonly IndependentGroups[] parts;
    private readonly DivisorProfile divisor;
    private readonly ChancePanels panels;
    private readonly (double Time, double Weight)[] times;
    private readonly int integralCount;

    private LaplaceIntegral(Quotient quotient, IndependentGroups[] parts, DivisorProfile divisor, ChancePanels panels)
    {
        (this.parts, this.divisor, this.panels) = (parts, divisor, panels);
        fixedAmounts = (quotient.FixedDividend, quotient.FixedDivisor);
        times = Times(divisor, quotient.FixedDivisor);
        integralCount = parts.Sum(part => part.IntegralCount);
        Steps =
            panels.Steps
            + (times.Length * panels.TypicalCount * (StepsPerPanel + parts.Sum(part => part.StepsPerPanel)));
    }

    public double Steps { get; }

    /// <summary>Whether the cost grows only about as the rows do: all groups are hierarchies.</summary>
    public bool IsLinear => divisor.IsMonotone && !parts.Any(part => part is GroupsOfOneShape);

    /// <summary>Sorts the rows into groups; null if one is no hierarchy, and cannot or may not be compiled.</summary>
    public static LaplaceIntegral? TryPlan(Quotient quotient, ExactProblem problem, bool mayCompile)
    {
        var circuit = problem.Circuit;
        var partition = new RowPartition(circuit, quotient.Rows);
        var paths = new RowPaths(circuit);
        var hierarchies = new HierarchyBuilder(paths, circuit.PlayerCount);
        var divisor = new DivisorProfile();
        var singleRows = new List<(int Player, double Dividend, double Divisor)>();
        GroupCompiler? compiler = null;
        var largestHierarchy = 1;
        for (var player = 0; player < circuit.PlayerCount; player++)
        {
            var rows = partition.GroupOf(player);
            var before = hierarchies.Players.Count;
            GroupsOfOneShape? shape = null;
            if (rows is [{ IsPlain: true } only] && circuit.Kind(only.Condition) == NodeKind.Player)
            {
                singleRows.Add((player, only.Dividend, only.Divisor));
            }
            else if (!rows.IsEmpty && !hierarchies.TryAdd(rows))
            {
                shape = mayCompile ? (compiler ??= new(circuit, problem.Budget)).TryAdd(rows) : null;
                if (shape is null)
                {
                    return null;
                }
            }

            largestHierarchy = Math.Max(largestHierarchy, hierarchies.Players.Count - before);
            foreach (ref readonly var row in rows)
            {
                divisor.AddAmount(row.Divisor);
                if (shape is not CountedGroups)
                {
                    divisor.AddCondition(row, paths);
                }
            }
        }

        foreach (var counted in compiler?.Groups.OfType<CountedGroups>() ?? [])
        {
            divisor.IsMonotone &= counted.TryProfile(divisor);
        }

        return new(
            quotient,
            [new SingleRows(singleRows), new Forest(hierarchies.Nodes, hierarchies.Players), .. compiler?.Groups ?? []],
            divisor,
            new(
                problem.Semivalue,
                divisor,
                new(circuit.PlayerCount, largestHierarchy, hierarchies.HasGroups, compiler?.LargestGroup ?? 0),
                problem.Budget
            )
        );
    }

    /// <summary>Adds each player's value. Each t is one thread's task, and they are added up in their order.</summary>
    public void Run(double[] values, Budget budget, int threads, Action<double>? onProgress)
    {
        var count =
            Steps < FewestStepsForThreads
                ? 1
                : Math.Clamp(MaxNumbersOfAllThreads / (integralCount + 1), 1, Math.Min(threads, times.Length));
        var workers = new ThreadScratch[count];
        var totals = new double[integralCount];
        for (var first = 0; first < times.Length; first += count)
        {
            var tasks = Math.Min(count, times.Length - first);
            ParallelWork.For(tasks, tasks, budget, task =>
                Integrate(times[first + task], workers[task] ??= NewScratch(), budget)
            );
            foreach (var worker in workers[..tasks])
            {
                for (var i = 0; i < totals.Length; i++)
                {
                    totals[i] += worker.Integrals[i];
                }
            }

            onProgress?.Invoke((double)(first + tasks) / times.Length);
        }

        var start = 0;
        foreach (var part in parts)
        {
            part.Distribute(totals.AsSpan(start, part.IntegralCount), values);
            start += part.IntegralCount;
        }
    }

    /// <summary>
    /// The trapezoid rule for t = exp(u − exp(−u)), which gives ∫ exp(−C·t) dt = 1/C for every C that the divisor can be. A last
    /// point, at which only C = 0 is left, takes back what the others have counted for that.
    /// </summary>
    private static (double Time, double Weight)[] Times(DivisorProfile divisor, double fixedDivisor)
    {
        if (divisor.Total == 0)
        {
            return [(Instant, 1 / fixedDivisor)];
        }

        var (least, most) = (fixedDivisor > 0 ? fixedDivisor : divisor.LeastAmount, fixedDivisor + divisor.Total);
        List<(double Time, double Weight)> times = [];
        while (times.Count == 0 || times[^1].Time * least < LastExponent)
        {
            var u = FirstTimeNode + (times.Count * TimeStep);
            var time = Math.Exp(u - Math.Exp(-u)) / most;
            times.Add((time, TimeStep * time * (1 + Math.Exp(-u))));
        }

        times.RemoveAt(times.Count - 1);
        return fixedDivisor > 0 ? [.. times] : [.. times, (Forever, -times.Sum(point => point.Weight))];
    }

    private ThreadScratch NewScratch() =>
        new(Array.ConvertAll(parts, part => part.NewEvaluator()), new double[integralCount]);

    private void Integrate((double Time, double Weight) point, ThreadScratch worker, Budget budget)
    {
        Array.Clear(worker.Integrals);
        Array.ForEach(worker.Evaluators, evaluator => evaluator.SetTime(point.Time));
        var negligible = Negligible / (1 + (Math.Abs(point.Weight) * divisor.LargestAmount));
        foreach (var (x, weights) in panels.At(point.Time))
        {
            budget.ThrowIfStopped();
            var all = new JointTransform
            {
                Product = PointBlock.Of(JointTransform.Decay(point.Time, fixedAmounts.Divisor)),
                Dividend = PointBlock.Of(fixedAmounts.Dividend),
                LeastFactor = PointBlock.One,
            };
            foreach (var evaluator in worker.Evaluators)
            {
                evaluator.Multiply(x, ref all);
            }

            // Each player's derivative has the transform of the other groups as a factor, and this bounds them all.
            var others = all.Product / all.LeastFactor;
            var weight = all.Product * weights * point.Weight;
            var isNeeded = others.Sum() > negligible;
            for (int part = 0, start = 0; isNeeded && part < parts.Length; start += parts[part++].IntegralCount)
            {
                worker.Evaluators[part].Differentiate(x, weight, all.Dividend, worker.Integrals.AsSpan(start));
            }

            if (divisor.IsMonotone && others.Last < negligible)
            {
                return;
            }
        }
    }

    private sealed record ThreadScratch(IGroupEvaluator[] Evaluators, double[] Integrals);
}
