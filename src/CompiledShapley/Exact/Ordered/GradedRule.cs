using CompiledShapley.Exact.Integration;

namespace CompiledShapley.Exact.Ordered;

/// <summary>
/// A short rule in x for a <see cref="CountTape"/>. Any polynomial among n players takes 5√n points. But the chance of fewer
/// than k rows, each of d players, stays bounded for complex x within an angle of about 1/(d√k) of the real line, however many
/// rows there are. So it is smooth in log x, and a fixed number of points serves each panel from some x to four times that.
/// </summary>
internal static class GradedRule
{
    private const double Growth = 4;

    // The first panel starts at 0, where no angle helps. It ends at half the radius within which the tape's numbers stay below
    // e^48. Its 27 points or more then leave an error of e^−95 times that.
    private const double MaxLogOfBound = 48;

    /// <summary>The rule that gives the tape's outputs the same sums as the whole one, with no more points.</summary>
    public static GaussRule For(CountTape tape, List<CountOutput> outputs, GaussRule whole)
    {
        var sorted = whole.Sorted();
        var perPanel = PointsPerPanel(tape, outputs);
        if (sorted.Points.Length <= 2 * perPanel)
        {
            return sorted;
        }

        List<GaussRule> panels = [];
        for (var (low, high) = (0.0, FirstPanelEnd(tape, outputs)); low <= 1; (low, high) = (high, high * Growth))
        {
            high = high < 1 ? high : double.PositiveInfinity;
            panels.Add(sorted.Condensed(low, high, perPanel));
        }

        return new([.. panels.SelectMany(panel => panel.Points)], [.. panels.SelectMany(panel => panel.Weights)]);
    }

    /// <summary>
    /// At the angle θ the chance is at most cos(dθ)^−k, and m points leave about exp(−2.5·m·θ) of that. With the best θ,
    /// d·√(170 + 16k) points bring it below 10⁻¹⁶. Limits that are multiplied add up, and a required player counts as one more.
    /// </summary>
    private static int PointsPerPanel(CountTape tape, List<CountOutput> outputs)
    {
        var (depths, limits) = (new int[tape.Steps.Count], new int[tape.Steps.Count]);
        for (var step = 1; step < depths.Length; step++)
        {
            var (kind, operand, argument) = tape.Steps[step];
            (depths[step], limits[step]) = kind switch
            {
                CountStepKind.Product or CountStepKind.Quotient => (
                    Math.Max(depths[operand], depths[argument]),
                    limits[operand] + limits[argument]
                ),
                CountStepKind.IfPresent => (depths[operand] + 1, 0),
                CountStepKind.Below => (depths[operand], tape.Factors[argument].Length),
                _ => (0, 0),
            };
        }

        // With d = 1 the panel's distance from 0 limits the angle.
        var depth = Math.Max(2, depths.Max());
        var limit = outputs.Select(output => limits[output.Step] + output.Present).DefaultIfEmpty().Max();
        return (int)Math.Ceiling(depth * Math.Sqrt(170 + (16.0 * limit)));
    }

    private static double FirstPanelEnd(CountTape tape, List<CountOutput> outputs)
    {
        var deviations = new double[tape.Steps.Count];
        for (var radius = 1.0; ; radius /= 2)
        {
            BoundDeviations(tape, radius, deviations);
            if (outputs.TrueForAll(output => LogOfBound(output, radius) <= MaxLogOfBound))
            {
                return radius / 2;
            }
        }

        double LogOfBound(CountOutput output, double radius) =>
            Math.Log(1 + deviations[output.Step]) + (output.Absent * radius);
    }

    /// <summary>For each step and any complex |x| up to the radius, how far its coefficients are at most, in all, from those of "no row".</summary>
    private static void BoundDeviations(CountTape tape, double radius, double[] deviations)
    {
        for (var step = 1; step < deviations.Length; step++)
        {
            var (kind, operand, argument) = tape.Steps[step];
            deviations[step] = kind switch
            {
                CountStepKind.Certain => 2,
                CountStepKind.Product => ((1 + deviations[operand]) * (1 + deviations[argument])) - 1,
                CountStepKind.Quotient => ((1 + deviations[operand]) / (1 + deviations[argument])) - 1,
                CountStepKind.IfPresent => ChanceOfAny(tape.PlayersOf(argument).Length) * deviations[operand],
                _ => deviations[operand],
            };
        }

        double ChanceOfAny(int players) => players == 1 ? radius : Math.Pow(1 + radius, players) - 1;
    }
}
