using CompiledShapley.Circuits;
using CompiledShapley.Exact.Integration;

namespace CompiledShapley.Exact.Periods;

/// <summary>
/// Solves windows over the sums of periods: <c>lag</c> and <c>lead</c>, running totals, and moving sums and averages. Such a
/// game is Σ weight · (a period's sum), where each weight depends only on which periods have a row. With each player present
/// with probability x, a period of n rows has one with probability 1 − (1 − x)ⁿ, independently of the others. So a row's
/// expected marginal contribution is its amount times its period's expected weight, plus (1 − x)ⁿ⁻¹ times what the period's
/// having a row changes elsewhere. Both come from one pass up and one down a decision diagram over the periods.
/// </summary>
internal sealed class PeriodGame
{
    // The diagram of a count of m periods has m²/2 nodes, and recursion goes as deep as there are periods.
    private const int MaxPeriods = 3000;

    // A smaller game is as quickly solved row by row.
    private const int FewestPlayers = 24;
    private const int StepsPerNodeAndPoint = 6;

    private readonly Circuit circuit;
    private readonly PeriodSet periods;
    private readonly DecisionDiagram diagram;
    private readonly List<PeriodTerm> terms;

    // The diagram's nodes that some weight uses, in their order.
    private readonly int[] used;

    private PeriodGame(Circuit circuit, PeriodSet periods, PeriodReader reader)
    {
        (this.circuit, this.periods, diagram, terms) = (circuit, periods, reader.Diagram, reader.Terms);
        var isUsed = new bool[diagram.Count];
        terms.ForEach(term => isUsed[term.Weight] = true);
        for (var node = diagram.Count - 1; node >= 0; node--)
        {
            if (isUsed[node] && !diagram.IsNumber(node))
            {
                isUsed[diagram[node].Low] = isUsed[diagram[node].High] = true;
            }
        }

        used = [.. Enumerable.Range(0, isUsed.Length).Where(node => isUsed[node])];
    }

    public static ExactPlan? TryPlan(ExactProblem problem) =>
        problem.Circuit.PlayerCount < FewestPlayers ? null : TryPlanAnySize(problem);

    public static ExactPlan? TryPlanAnySize(ExactProblem problem)
    {
        var (circuit, budget) = (problem.Circuit, problem.Budget);
        if (!GuardsASum(circuit) || PeriodSet.Of(circuit, MaxPeriods) is not { } periods)
        {
            return null;
        }

        // Where most rows are periods of their own, as in a join, the diagrams would be over rows and may be exponential.
        var players = periods.Sizes.Sum();
        if (
            2 * periods.Sizes.Count(size => size == 1) > players
            || budget.Attempt(circuit.Count, double.PositiveInfinity, Read) is not { } game
        )
        {
            return null;
        }

        var points = GaussRule.PointsFor(players, problem.Semivalue);
        var steps =
            GaussRule.Steps(points) + ((double)StepsPerNodeAndPoint * points * (game.used.Length + game.terms.Count));
        return new ExactPlan(Techniques.Decomposition, steps, _ =>
            game.Solve(GaussRule.Of(problem.Semivalue, points, budget), budget)
        );

        PeriodGame Read()
        {
            var reader = new PeriodReader(circuit, periods, budget);
            reader.Read(circuit.Root, DecisionDiagram.One, []);
            return new PeriodGame(circuit, periods, reader);
        }
    }

    /// <summary>Whether some number that varies counts only under a condition on several rows.</summary>
    private static bool GuardsASum(Circuit circuit)
    {
        for (var node = circuit.Root; node >= 0; node--)
        {
            var operands = circuit.Kind(node) == NodeKind.Sum ? circuit.Operands(node) : [];
            for (var i = 0; i < operands.Length; i += 2)
            {
                if (circuit.Kind(operands[i]) > NodeKind.Player && circuit.Kind(operands[i + 1]) != NodeKind.Constant)
                {
                    return true;
                }
            }
        }

        return false;
    }

    /// <summary>log(1 − x), without losing the digits of a small x.</summary>
    private static double LogAbsent(double x) => 1 - x is var rest && rest == 1 ? -x : Math.Log(rest) * x / (1 - rest);

    private double[] Solve(GaussRule rule, Budget budget)
    {
        var sizes = periods.Sizes;
        var totals = terms.ConvertAll(term => term.Amounts?.Sum(row => row.Amount));
        var (means, slopes) = (new double[diagram.Count], new double[diagram.Count]);
        var (isEmpty, effects) = (new double[sizes.Length], new double[sizes.Length]);
        var (meanWeights, meanEffects) = (new double[terms.Count], new double[sizes.Length]);
        foreach (var (x, share) in rule.Points.Zip(rule.Weights))
        {
            budget.ThrowIfStopped();
            var logAbsent = LogAbsent(x);
            for (var period = 0; period < sizes.Length; period++)
            {
                (isEmpty[period], effects[period]) = (Math.Exp(sizes[period] * logAbsent), 0);
            }

            Expect(isEmpty, means, slopes);
            for (var i = 0; i < terms.Count; i++)
            {
                meanWeights[i] += share * means[terms[i].Weight];
                slopes[terms[i].Weight] += x * totals[i] ?? 1;
            }

            Differentiate(isEmpty, means, slopes, effects);
            for (var period = 0; period < sizes.Length; period++)
            {
                var isAlone = sizes[period] == 1 ? 1 : Math.Exp((sizes[period] - 1) * logAbsent);
                meanEffects[period] += share * isAlone * effects[period];
            }
        }

        return Values(meanWeights, meanEffects);
    }

    /// <summary>Each node's expected value. It also clears the slopes.</summary>
    private void Expect(double[] isEmpty, double[] means, double[] slopes)
    {
        foreach (var node in used)
        {
            var (period, low, high) = diagram[node];
            slopes[node] = 0;
            means[node] = diagram.IsNumber(node)
                ? diagram.NumberAt(node)
                : means[high] + (isEmpty[period] * (means[low] - means[high]));
        }
    }

    /// <summary>Hands the game's derivatives down the diagram, and adds up those by each period's chance of having a row.</summary>
    private void Differentiate(double[] isEmpty, double[] means, double[] slopes, double[] effects)
    {
        for (var i = used.Length - 1; i >= 0; i--)
        {
            if (!diagram.IsNumber(used[i]))
            {
                var ((period, low, high), slope) = (diagram[used[i]], slopes[used[i]]);
                effects[period] += slope * (means[high] - means[low]);
                slopes[low] += slope * isEmpty[period];
                slopes[high] += slope * (1 - isEmpty[period]);
            }
        }
    }

    private double[] Values(double[] meanWeights, double[] meanEffects)
    {
        var values = new double[circuit.PlayerCount];
        for (var node = 0; node < circuit.Count; node++)
        {
            if (circuit.Kind(node) == NodeKind.Player)
            {
                values[circuit.Player(node)] = meanEffects[periods[node]];
            }
        }

        for (var i = 0; i < terms.Count; i++)
        {
            foreach (var (player, amount) in terms[i].Amounts ?? [])
            {
                values[player] += amount * meanWeights[i];
            }
        }

        return values;
    }
}
