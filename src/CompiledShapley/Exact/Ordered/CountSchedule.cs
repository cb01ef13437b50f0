namespace CompiledShapley.Exact.Ordered;

/// <summary>A number of a <see cref="CountTape"/> that an amount is paid by, where so many more players are present and absent.</summary>
/// <param name="Step">The number's step.</param>
/// <param name="Present">How many players must be present.</param>
/// <param name="Absent">How many must be absent.</param>
/// <param name="Amount">The amount.</param>
/// <param name="Reach">The chance x above which the number is negligible.</param>
internal readonly record struct CountOutput(int Step, int Present, int Absent, double Amount, double Reach);

/// <summary>The steps of a tape that its outputs need, up to which x they do, and where their coefficients are kept.</summary>
internal sealed class CountSchedule
{
    public CountSchedule(CountTape tape, List<CountOutput> outputs)
    {
        (Tape, Outputs) = (tape, outputs);
        Reaches = ReachesOf(tape, outputs);
        Order =
        [
            .. Enumerable
                .Range(0, Reaches.Length)
                .Where(step => Reaches[step] > 0)
                .OrderByDescending(step => Reaches[step]),
        ];
        Starts = new int[Reaches.Length];
        foreach (var step in Order)
        {
            Starts[step] = Coefficients;
            Coefficients += tape.Lengths[step];
        }
    }

    public CountTape Tape { get; }

    public List<CountOutput> Outputs { get; }

    /// <summary>For each step, the greatest reach of its users.</summary>
    public double[] Reaches { get; }

    /// <summary>The steps that are needed, by descending reach, which puts operands first.</summary>
    public int[] Order { get; }

    /// <summary>For each step, where its coefficients start.</summary>
    public int[] Starts { get; }

    public int Coefficients { get; }

    /// <summary>How many integrals there are: one for each group of players, and two for each output.</summary>
    public int Results => Tape.GroupCount + (2 * Outputs.Count);

    private static double[] ReachesOf(CountTape tape, List<CountOutput> outputs)
    {
        var all = new double[tape.Steps.Count];
        outputs.ForEach(output => all[output.Step] = Math.Max(all[output.Step], output.Reach));
        for (var step = all.Length - 1; step > 0; step--)
        {
            var (_, operand, other) = tape.Steps[step];
            all[operand] = Math.Max(all[operand], all[step]);
            if (tape.Steps[step].HasTwoOperands)
            {
                all[other] = Math.Max(all[other], all[step]);
            }
        }

        return all;
    }
}
