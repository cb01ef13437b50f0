using System.Runtime.InteropServices;
using CompiledShapley.Circuits;
using CompiledShapley.Exact.ClosedForms;

namespace CompiledShapley.Exact.Splitting;

/// <summary>
/// Every index is linear in the game, so a sum's values are the sums of its terms' values. This takes sums and constant
/// multiples apart, down to conjunctions, which have a closed form, and pieces, which are solved once for each shape.
/// </summary>
internal sealed class Splitter
{
    private const int StepsPerTerm = 40;
    private const int StepsPerGuard = 10;

    // From this many terms on, a condition that they all share is worth solving once.
    private const int FewestSharingTerms = 8;

    private readonly Circuit circuit;
    private readonly PieceSolver solver;
    private readonly Conjunctions conjunctions;
    private readonly PieceCutter cutter;
    private readonly PlayerTotals totals;
    private readonly bool[]? matters;
    private readonly Stack<(int Number, double Weight, int[] Guards)> open = new();
    private readonly List<int> conditions = [];

    private Splitter(Circuit circuit, PowerIndex index, int? target, PieceSolver solver)
    {
        (this.circuit, this.solver, conjunctions, totals) = (
            circuit,
            solver,
            new(circuit, index),
            new(circuit.PlayerCount)
        );
        cutter = new PieceCutter(circuit, index, solver);
        matters = target is { } player ? NodesOf(circuit, player) : null;
    }

    /// <summary>With a <paramref name="target"/>, terms that it has no part in are skipped, and only its own total is right.</summary>
    public static PlayerTotals Split(Circuit circuit, PowerIndex index, int? target, PieceSolver solver)
    {
        var splitter = new Splitter(circuit, index, target, solver);
        splitter.open.Push((circuit.Root, 1, []));
        while (splitter.open.TryPop(out var next))
        {
            splitter.Visit(next.Number, next.Weight, next.Guards);
        }

        return splitter.totals;
    }

    private static bool[] NodesOf(Circuit circuit, int player)
    {
        var depends = new bool[circuit.Count];
        for (var node = 0; node < depends.Length; node++)
        {
            depends[node] = circuit.Kind(node) == NodeKind.Player && circuit.Player(node) == player;
            foreach (var operand in circuit.Operands(node))
            {
                depends[node] |= depends[operand];
            }
        }

        return depends;
    }

    /// <summary>Takes in weight · [guards] · number, where the guards are literals.</summary>
    private void Visit(int number, double weight, int[] guards)
    {
        (var factor, number) = circuit.WithoutFactors(number);
        var operands = circuit.Operands(number);
        solver.Budget.Spend(StepsPerTerm * (1L + (operands.Length / 2)));
        if (circuit.Kind(number) != NodeKind.Sum || SharesCompoundCondition(operands))
        {
            AddPiece(guards, number, weight * factor);
            return;
        }

        for (var i = 0; i < operands.Length; i += 2)
        {
            VisitTerm(guards, circuit.Conjuncts(in operands[i]), operands[i + 1], weight * factor);
        }
    }

    private void VisitTerm(int[] guards, ReadOnlySpan<int> conjuncts, int number, double weight)
    {
        solver.Budget.Spend(StepsPerGuard * (guards.Length + conjuncts.Length));
        var isConstant = circuit.Kind(number) == NodeKind.Constant;
        conditions.Clear();
        conditions.AddRange(guards);
        foreach (var conjunct in conjuncts)
        {
            if (
                guards.AsSpan().BinarySearch(conjunct) < 0
                && (isConstant || circuit.IsLiteral(conjunct) || !circuit.VanishesWithout(number, conjunct))
            )
            {
                conditions.Add(conjunct);
            }
        }

        var all = CollectionsMarshal.AsSpan(conditions);
        all.Sort();
        foreach (var condition in all)
        {
            if (circuit.Kind(condition) == NodeKind.Not && all.BinarySearch(circuit.Operands(condition)[0]) >= 0)
            {
                return;
            }
        }

        if (!circuit.AreLiterals(all))
        {
            AddPiece(all, number, weight);
        }
        else if (isConstant)
        {
            conjunctions.Share(all, weight * circuit.Constant(number).Double, totals.Sums);
            solver.Techniques |= Techniques.ClosedForm;
        }
        else
        {
            open.Push((number, weight, all.ToArray()));
        }
    }

    private void AddPiece(ReadOnlySpan<int> guards, int number, double weight)
    {
        var isNeeded = matters is null || matters[number];
        foreach (var guard in guards)
        {
            isNeeded = isNeeded || matters![guard];
        }

        if (isNeeded)
        {
            // A finite amount stays outside, so that terms that differ only in it have one shape.
            var isAmount = circuit.IsFiniteConstant(number);
            var values = cutter.Solve(guards, isAmount ? null : number);
            totals.Add(values, isAmount ? weight * circuit.Constant(number).Double : weight, cutter.Players);
        }
    }

    private bool SharesCompoundCondition(ReadOnlySpan<int> terms)
    {
        foreach (var conjunct in terms.Length >= 2 * FewestSharingTerms ? circuit.Conjuncts(in terms[0]) : [])
        {
            var isShared = !circuit.IsLiteral(conjunct);
            for (var i = 2; isShared && i < terms.Length; i += 2)
            {
                isShared = circuit.Conjuncts(in terms[i]).BinarySearch(conjunct) >= 0;
            }

            if (isShared)
            {
                return true;
            }
        }

        return false;
    }
}
