using CompiledShapley.Circuits;

namespace CompiledShapley.Exact.ClosedForms;

/// <summary>
/// A game over the rows of one table: each row is one player of its own. All rows may also need the same few players, the
/// parents, as a customer's orders need the customer. The whole value may need some more.
/// </summary>
internal sealed class OneTable
{
    private const int DeepestGuard = 8;

    private readonly List<int> outer = [];
    private readonly List<int> parents = [];
    private bool hasRows;

    private OneTable(Circuit circuit) => (Circuit, Number) = (circuit, circuit.Root);

    public Circuit Circuit { get; }

    /// <summary>The value where the outer players are present and the guards hold. Elsewhere it is 0.</summary>
    public int Number { get; private set; }

    public List<int> Guards { get; } = [];

    /// <summary>The nodes of the players without whom no row counts.</summary>
    public int[] Required => [.. outer.Union(parents)];

    /// <summary>Solves MIN or MAX, or a <see cref="CountedGame"/>; null for any other game.</summary>
    public static ExactPlan? TryPlan(ExactProblem problem)
    {
        var circuit = problem.Circuit;
        var table = new OneTable(circuit);
        for (
            var depth = 0;
            depth < DeepestGuard
                && circuit.Kind(table.Number) == NodeKind.Sum
                && circuit.Operands(table.Number) is [var guard, var number];
            depth++
        )
        {
            table.Number = number;
            foreach (var conjunct in circuit.Conjuncts(in guard))
            {
                var list =
                    circuit.Kind(conjunct) == NodeKind.Player ? table.outer
                    : circuit.VanishesWithout(number, conjunct) ? null
                    : table.Guards;
                list?.Add(conjunct);
            }
        }

        if (circuit.Kind(table.Number) is not (NodeKind.Min or NodeKind.Max))
        {
            return CountedGame.TryPlan(table, problem);
        }

        return ExtremeGame.TrySolve(table, problem.Semivalue) is { } values ? ExactPlan.ClosedForm(values) : null;
    }

    /// <summary>The operands that list an OR's or an aggregate's rows, and how many of them each row has.</summary>
    public ReadOnlySpan<int> RowOperands(int aggregate, out int stride)
    {
        stride = Circuit.Kind(aggregate) == NodeKind.Or ? 1 : 2;
        return Circuit.Operands(aggregate)[(Circuit.Kind(aggregate) == NodeKind.OrderStatistic ? 2 : 0)..];
    }

    /// <summary>Takes in an OR of rows, or an aggregate of constants over rows; false for any other node.</summary>
    public bool TryAdd(int aggregate)
    {
        var operands = RowOperands(aggregate, out var stride);
        for (var i = 0; i < operands.Length; i += stride)
        {
            if (
                !(Circuit.IsRow(operands[i]) || Circuit.Kind(operands[i]) == NodeKind.True)
                || (stride == 2 && !Circuit.IsFiniteConstant(operands[i + 1]))
            )
            {
                return false;
            }
        }

        for (var i = 0; i < operands.Length; i += stride)
        {
            var players = Circuit.Conjuncts(in operands[i]);
            if (!hasRows)
            {
                parents.AddRange(players);
                hasRows = !players.IsEmpty;
            }

            for (var parent = parents.Count - 1; parent >= 0 && !players.IsEmpty; parent--)
            {
                if (players.BinarySearch(parents[parent]) < 0)
                {
                    parents.RemoveAt(parent);
                }
            }
        }

        return true;
    }

    /// <summary>The row's own player, once all aggregates are added; -1 if it has none or several.</summary>
    public int PlayerOf(int row)
    {
        var players = Circuit.Conjuncts(in row);
        if (players.Length != parents.Count + 1)
        {
            return -1;
        }

        // Both lists are in ascending order.
        var own = 0;
        while (own < parents.Count && players[own] == parents[own])
        {
            own++;
        }

        return outer.Contains(players[own]) ? -1 : Circuit.Player(players[own]);
    }

    /// <summary>Gives each required player its value from the rows, and the outer ones their shares of the value without any row.</summary>
    public void ShareAmongRequired(double[] values, double fromRows, double withoutRows, Semivalue semivalue)
    {
        foreach (var node in Required)
        {
            values[Circuit.Player(node)] = fromRows;
        }

        var distinct = outer.Distinct().ToList();
        var share = distinct.Count == 0 ? 0 : withoutRows * semivalue.Chance(distinct.Count - 1, 0);
        distinct.ForEach(node => values[Circuit.Player(node)] += share);
    }
}
