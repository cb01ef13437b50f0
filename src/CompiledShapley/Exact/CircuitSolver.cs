using CompiledShapley.Circuits;
using CompiledShapley.Solving;

namespace CompiledShapley.Exact;

/// <summary>Solves a circuit exactly: a sum of ANDs in closed form, and any other small one by enumeration.</summary>
internal static class CircuitSolver
{
    public static ExactResult Solve(Circuit circuit, SolveRequest request, CancellationToken cancellationToken)
    {
        var index = request.Options.Index;
        if (index.Kind != IndexKind.Owen && SumOfAnds(circuit, Semivalue.Of(index)) is { } shares)
        {
            return new(PlainEvaluator.Evaluate(circuit, _ => true), PlainEvaluator.Evaluate(circuit, _ => false), shares, Techniques.ClosedForm, 0, default);
        }

        int[] players = [.. Enumerable.Range(0, circuit.Count).Where(node => circuit.Kind(node) == NodeKind.Player).Select(circuit.Player).Order()];
        var budget = new Budget();
        budget.Start(request, circuit.Count, cancellationToken);
        budget.Expect(Math.ScaleB(circuit.Count, players.Length));
        var all = new Enumeration(new CircuitGame(circuit), players, index);
        var values = all.Run(budget, request.Threads, request.OnProgress);
        return new(all.Value, all.Baseline, values, Techniques.Enumeration, (long)all.Coalitions, all.EvaluationTime);
    }

    private static double[]? SumOfAnds(Circuit circuit, Semivalue semivalue)
    {
        var values = new double[circuit.PlayerCount];
        var terms = circuit.Operands(circuit.Root);
        for (var i = 0; i < terms.Length; i += 2)
        {
            int[] needed = circuit.Kind(terms[i]) == NodeKind.And ? [.. circuit.Operands(terms[i])] : [terms[i]];
            if (circuit.Kind(circuit.Root) != NodeKind.Sum || circuit.Kind(terms[i + 1]) != NodeKind.Constant || needed.Any(node => circuit.Kind(node) != NodeKind.Player))
            {
                return null;
            }

            foreach (var node in needed)
            {
                values[circuit.Player(node)] += circuit.Constant(terms[i + 1]).Double * semivalue.Chance(needed.Length - 1, 0);
            }
        }

        return values;
    }
}
