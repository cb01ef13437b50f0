namespace CompiledShapley.Circuits;

/// <summary>
/// Estimates a sweep's work from a circuit's shape, whatever the order of its nodes, so that a game always gets the same budget.
/// Costs are in the units of one operand in a plain evaluation.
/// </summary>
internal static class SweepCost
{
    private const int ConditionUpdate = 3;
    private const int NumberUpdate = 10;

    // Finding the comparisons whose threshold a pivot has passed.
    private const int PivotSearch = 300;

    // How far a change runs along a chain of counts, on average over the players, for each row that its ceiling allows.
    private const int LinksPerAllowedRow = 16;

    /// <summary>
    /// For one coalition and all players. A change in a node updates all its users. Their paths to the root soon meet again,
    /// so only the costliest of those paths is added.
    /// </summary>
    public static long Estimate(Circuit circuit)
    {
        var usersOf = new UserCosts[circuit.Count];
        var ceilings = CountCeilings.Find(circuit);
        var cost = circuit.Size;
        long slots = 0;
        for (var node = circuit.Root; node >= 0; node--)
        {
            var kind = circuit.Kind(node);
            var update = Update(circuit, node);
            var change = UpdateUsers(kind, usersOf[node]) + usersOf[node].CostliestPath;
            cost += kind == NodeKind.Player ? (2 * NumberUpdate) + change : 0;
            slots += kind > NodeKind.Constant ? 2 : 0;
            foreach (var operand in circuit.Operands(node))
            {
                ref var users = ref usersOf[operand];
                var path = change - (change / Horizon(circuit, operand, kind, ceilings));
                users.CostliestPath = Math.Max(users.CostliestPath, path);
                if (kind is NodeKind.And or NodeKind.Less or NodeKind.Equal)
                {
                    users.SkippableCount++;
                    users.Skippable += update;
                }
                else
                {
                    users.Others += update;
                }
            }
        }

        // A block with fewer lanes takes nearly as long as a full one.
        return cost * 64 / LaneBlock.LanesFor(slots + 1);
    }

    /// <summary>A pivot updates few of its many comparisons, and a shared condition, such as "there is a row", seldom changes.</summary>
    private static long UpdateUsers(NodeKind kind, UserCosts users) =>
        kind == NodeKind.Player || users.SkippableCount < SweepPlan.ManyUsers
            ? users.Others + users.Skippable
            : users.Others + (kind > NodeKind.Constant ? PivotSearch : 0);

    /// <summary>After how many links a change dies down, in a chain of capped counts or of ORs, whose ceiling is 1.</summary>
    private static long Horizon(Circuit circuit, int operand, NodeKind user, int[]? ceilings) =>
        user == NodeKind.Or && circuit.Kind(operand) == NodeKind.Or ? LinksPerAllowedRow
        : user == NodeKind.Sum && ceilings is not null && ceilings[operand] != CountCeilings.None
            ? (long)LinksPerAllowedRow * Math.Max(1, ceilings[operand])
        : long.MaxValue;

    private static int Update(Circuit circuit, int node)
    {
        // A wide gate is a tree on the tape, and a change runs up one path of it.
        var levels = 1 + (int.Log2(Math.Max(1, circuit.Operands(node).Length / 2)) / int.Log2(TapeWriter.FanIn));
        return circuit.Kind(node) switch
        {
            < NodeKind.Less => ConditionUpdate * levels,
            NodeKind.Min or NodeKind.Max => 4 * NumberUpdate * levels,
            NodeKind.OrderStatistic => 60 * NumberUpdate,
            NodeKind.Sum when circuit.IsFloat(node) => 4 * NumberUpdate * levels,
            NodeKind.Multiply or NodeKind.Divide => 2 * NumberUpdate,
            > NodeKind.Divide => 8 * NumberUpdate,
            _ => NumberUpdate,
        };
    }

    /// <summary>What a change in a node costs its users.</summary>
    /// <param name="SkippableCount">How many are ANDs or comparisons, most of which a sweep skips where there are many.</param>
    /// <param name="Skippable">The cost of updating those.</param>
    /// <param name="Others">The cost of updating the other users.</param>
    /// <param name="CostliestPath">The greatest cost that follows from the change in any one user.</param>
    private record struct UserCosts(int SkippableCount, long Skippable, long Others, long CostliestPath);
}
