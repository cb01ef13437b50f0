using CompiledShapley.Circuits;

namespace CompiledShapley.Exact.Quotients;

/// <summary>A quotient's rows in groups that share no player: the connected components, in the order of their first players.</summary>
internal sealed class RowPartition
{
    private const int NoPlayer = -1;

    private readonly QuotientRow[] sorted;

    // Both by player. The players of a group lead to its first one, at whose number its rows start.
    private readonly int[] leaders;
    private readonly int[] starts;

    public RowPartition(Circuit circuit, List<QuotientRow> rows)
    {
        leaders = [.. Enumerable.Range(0, circuit.PlayerCount)];
        var playerBelow = ConnectOperands(circuit, Reach(circuit, rows));
        int Below(int node) => node == QuotientRow.None ? NoPlayer : playerBelow[node];
        var groups = new int[rows.Count];
        for (var i = 0; i < groups.Length; i++)
        {
            var row = rows[i];
            groups[i] = Union(
                Union(Below(row.Condition), Below(row.Guard)),
                Union(Below(row.Factor), Below(row.InnerDivisor))
            );
        }

        // A counting sort.
        starts = new int[leaders.Length + 2];
        foreach (ref var group in groups.AsSpan())
        {
            group = Leader(group);
            starts[group + 2]++;
        }

        for (var player = 2; player < starts.Length; player++)
        {
            starts[player] += starts[player - 1];
        }

        sorted = new QuotientRow[rows.Count];
        for (var i = 0; i < groups.Length; i++)
        {
            sorted[starts[groups[i] + 1]++] = rows[i];
        }
    }

    /// <summary>The rows of the group whose first player this is, if there is one.</summary>
    public ReadOnlySpan<QuotientRow> GroupOf(int player) => sorted.AsSpan(starts[player]..starts[player + 1]);

    private static bool[] Reach(Circuit circuit, List<QuotientRow> rows)
    {
        var reached = new bool[circuit.Count];
        foreach (var row in rows)
        {
            foreach (var node in (ReadOnlySpan<int>)[row.Condition, row.Guard, row.Factor, row.InnerDivisor])
            {
                if (node != QuotientRow.None)
                {
                    reached[node] = true;
                }
            }
        }

        for (var node = reached.Length - 1; node >= 0; node--)
        {
            foreach (var operand in reached[node] ? circuit.Operands(node) : [])
            {
                reached[operand] = true;
            }
        }

        return reached;
    }

    /// <summary>Connects the players below each reached node, and gives one of them for each.</summary>
    private int[] ConnectOperands(Circuit circuit, bool[] reached)
    {
        var playerBelow = new int[circuit.Count];
        for (var node = 0; node < playerBelow.Length; node++)
        {
            var player = circuit.Kind(node) == NodeKind.Player ? circuit.Player(node) : NoPlayer;
            foreach (var operand in reached[node] ? circuit.Operands(node) : [])
            {
                player = Union(player, playerBelow[operand]);
            }

            playerBelow[node] = player;
        }

        return playerBelow;
    }

    private int Union(int a, int b)
    {
        if (a == NoPlayer || b == NoPlayer)
        {
            return Math.Max(a, b);
        }

        (a, b) = (Leader(a), Leader(b));
        return leaders[Math.Max(a, b)] = Math.Min(a, b);
    }

    private int Leader(int player)
    {
        while (leaders[player] != player)
        {
            player = leaders[player] = leaders[leaders[player]];
        }

        return player;
    }
}
