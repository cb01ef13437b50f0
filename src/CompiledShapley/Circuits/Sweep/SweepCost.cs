namespace CompiledShapley.Circuits;

/// <summary>Estimates a sweep's work from a circuit's shape, whatever the order of its nodes, so that a game always gets the same budget.</summary>
internal static class SweepCost
{
    // What updating one gate costs, in the units of one operand in an evaluation.
    private const int Condition = 3;
    private const int Number = 10;
    private const int Pivot = 300;

    // How far a change runs along a chain of counts, on average over the players, for each row that its ceiling allows.
    private const int LinksPerAllowedRow = 16;

    /// <summary>
    /// For one coalition and all players. A change in a node wakes all its users, and their paths soon meet again:
    /// so it costs each user's update, and the dearest of what follows them.
    /// </summary>
    public static long Estimate(Circuit circuit)
    {
        var nodes = new Above[circuit.Count];
        var ceilings = CountCeilings.Find(circuit);
        long cost = circuit.Size,
            slots = 0;
        for (var node = circuit.Root; node >= 0; node--)
        {
            var (kind, above) = (circuit.Kind(node), nodes[node]);

            // A pivot wakes few of its comparisons, and a shared condition, such as "there is a row", seldom changes.
            var wakes =
                kind == NodeKind.Player || above.Crowd < SweepPlan.ManyUsers
                    ? above.Others + above.Crowded
                    : above.Others + (kind > NodeKind.Constant ? Pivot : 0);
            var (own, after) = (Update(circuit, node), wakes + above.Dearest);
            cost += kind == NodeKind.Player ? (2 * Number) + after : 0;
            slots += kind > NodeKind.Constant ? 2 : 0;
            foreach (var operand in circuit.Operands(node))
            {
                ref var below = ref nodes[operand];
                below.Dearest = Math.Max(below.Dearest, after - (after / Horizon(circuit, operand, kind, ceilings)));
                if (kind is NodeKind.And or NodeKind.Less or NodeKind.Equal)
                {
                    (below.Crowd, below.Crowded) = (below.Crowd + 1, below.Crowded + own);
                }
                else
                {
                    below.Others += own;
                }
            }
        }

        // A block with fewer lanes takes nearly as long as a full one.
        return cost * 64 / LaneBlock.LanesFor(slots + 1);
    }

    /// <summary>After how many links a change dies down, in a chain of capped counts or of ORs, whose ceiling is 1.</summary>
    private static long Horizon(Circuit circuit, int operand, NodeKind user, int[]? ceilings) =>
        user == NodeKind.Or && circuit.Kind(operand) == NodeKind.Or ? LinksPerAllowedRow
        : user == NodeKind.Sum && ceilings is not null && ceilings[operand] != CountCeilings.None
            ? (long)LinksPerAllowedRow * ceilings[operand]
        : long.MaxValue;

    private static int Update(Circuit circuit, int node)
    {
        var levels = 1 + (int.Log2(Math.Max(1, circuit.Operands(node).Length / 2)) / int.Log2(TapeWriter.FanIn));
        return circuit.Kind(node) switch
        {
            < NodeKind.Less => Condition * levels,
            NodeKind.Min or NodeKind.Max => 4 * Number * levels,
            NodeKind.OrderStatistic => 60 * Number,
            NodeKind.Sum when circuit.IsFloat(node) => 4 * Number * levels,
            NodeKind.Multiply or NodeKind.Divide => 2 * Number,
            > NodeKind.Divide => 8 * Number,
            _ => Number,
        };
    }

    // A node's users: how many are ANDs or comparisons, what updating those and the others costs, and the dearest sequel of any.
    private record struct Above(int Crowd, long Crowded, long Others, long Dearest);
}
