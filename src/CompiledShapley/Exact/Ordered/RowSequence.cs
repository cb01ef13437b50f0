using CompiledShapley.Circuits;

namespace CompiledShapley.Exact.Ordered;

/// <summary>
/// Rows in an order, such as those of one partition. The game asks how many rows of a prefix are present. That has a closed
/// form if each row is one player of its own, besides the parents that all the rows need.
/// </summary>
internal sealed class RowSequence
{
    // Up to this many players are searched one by one.
    private const int MaxUnindexed = 32;

    private Dictionary<int, int>? places;

    // Where a player has several rows: how many different players the prefix of each length has.
    private int[]? distinctCounts;
    private bool? isIndependent;

    /// <summary>Each row's condition: a player, or an AND of players.</summary>
    public List<int> Rows { get; } = [];

    /// <summary>The players that every row needs.</summary>
    public int[] Parents { get; private set; } = [];

    /// <summary>The rows' own players, each at its first row.</summary>
    public List<int> Players { get; private set; } = null!;

    /// <summary>By the length of a prefix of <see cref="Players"/>, less one: a value that each player in it gets.</summary>
    public CompensatedSum[]? Shares { get; set; }

    /// <summary>Finds the parents and the players, once all rows are in. False if a row needs more than one player of its own.</summary>
    public bool TryComplete(Circuit circuit) => isIndependent ??= TryFindPlayers(circuit);

    /// <summary>How many different players the first rows have.</summary>
    public int PlayersAmong(int rows) => distinctCounts?[rows] ?? rows;

    /// <summary>A player's place among <see cref="Players"/>, or a negative number.</summary>
    public int PlaceOf(int player) => places?.GetValueOrDefault(player, -1) ?? Players.IndexOf(player);

    private bool TryFindPlayers(Circuit circuit)
    {
        var parents = CommonConjuncts(circuit);
        Parents = parents.Length == 0 ? [] : Array.ConvertAll(parents, circuit.Player);
        Players = new(Rows.Count);
        places = Rows.Count > MaxUnindexed ? new(Rows.Count) : null;
        for (var i = 0; i < Rows.Count; i++)
        {
            var row = Rows[i];
            var conjuncts = circuit.Conjuncts(in row);
            if (conjuncts.Length != parents.Length + 1)
            {
                return false;
            }

            // Both lists are in ascending order, so they differ first at the row's own player.
            var player = circuit.Player(conjuncts[conjuncts.CommonPrefixLength(parents)]);
            if (places?.TryAdd(player, Players.Count) ?? !Players.Contains(player))
            {
                Players.Add(player);
            }
            else
            {
                distinctCounts ??= [.. Enumerable.Range(0, Rows.Count + 1)];
            }

            distinctCounts?[i + 1] = Players.Count;
        }

        return true;
    }

    private int[] CommonConjuncts(Circuit circuit)
    {
        var first = Rows[0];
        if (circuit.Kind(first) == NodeKind.Player)
        {
            return [];
        }

        Span<int> common = circuit.Operands(first).ToArray();
        var all = common.Length;
        foreach (var row in Rows)
        {
            var kept = 0;
            foreach (var conjunct in common)
            {
                if (circuit.Conjuncts(in row).Contains(conjunct))
                {
                    common[kept++] = conjunct;
                }
            }

            common = common[..kept];
        }

        // Where the rows are all one, any of its players can count as its own.
        return [.. common[..Math.Min(common.Length, all - 1)]];
    }
}
