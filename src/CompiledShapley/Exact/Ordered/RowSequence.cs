using System.Runtime.InteropServices;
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

    // The conjuncts of a last row that has no node.
    private int[]? appended;

    /// <summary>Each row's condition: a player, an OR that stands for a group of rows, or an AND of those.</summary>
    public List<int> Rows { get; } = [];

    /// <summary>How many prefixes have added rows.</summary>
    public int Prefixes { get; set; }

    /// <summary>The players that every row needs.</summary>
    public int[] Parents { get; private set; } = [];

    /// <summary>The rows' own players, each at its first row.</summary>
    public List<int> Players { get; private set; } = null!;

    /// <summary>By the length of a prefix of <see cref="Players"/>, less one: a value that each player in it gets.</summary>
    public CompensatedSum[]? Shares { get; set; }

    /// <summary>How often a long prefix of it was written out as one literal for each player.</summary>
    public int TimesSpelledOut { get; set; }

    public ReadOnlySpan<int> ConjunctsOf(Circuit circuit, int row) =>
        Rows[row] < 0 ? appended : circuit.Conjuncts(in CollectionsMarshal.AsSpan(Rows)[row]);

    /// <summary>Adds a last row by its conjuncts. False if the sequence is complete already.</summary>
    public bool TryAppend(int[] conjuncts)
    {
        if (isIndependent is not null || appended is not null || conjuncts.Length == 0)
        {
            return false;
        }

        appended = conjuncts;
        Rows.Add(-1);
        return true;
    }

    /// <summary>Finds the parents and the players, once all rows are in. False if a row needs more than one player of its own.</summary>
    public bool TryComplete(Circuit circuit) => isIndependent ??= TryFindPlayers(circuit);

    /// <summary>How many different players the first rows have.</summary>
    public int PlayersAmong(int rows) => distinctCounts?[rows] ?? rows;

    /// <summary>A player's place among <see cref="Players"/>, or a negative number.</summary>
    public int PlaceOf(int player) => places?.GetValueOrDefault(player, -1) ?? Players.IndexOf(player);

    private bool TryFindPlayers(Circuit circuit)
    {
        var parents = CommonConjuncts(circuit);
        if (!Array.TrueForAll(parents, parent => circuit.Kind(parent) == NodeKind.Player))
        {
            return false;
        }

        Parents = parents.Length == 0 ? [] : Array.ConvertAll(parents, circuit.Player);
        Players = new(Rows.Count);
        places = Rows.Count > MaxUnindexed ? new(Rows.Count) : null;
        for (var i = 0; i < Rows.Count; i++)
        {
            var conjuncts = ConjunctsOf(circuit, i);
            if (conjuncts.Length != parents.Length + 1)
            {
                return false;
            }

            // Both lists are in ascending order, so they differ first at the row's own player.
            var own = conjuncts[conjuncts.CommonPrefixLength(parents)];
            if (circuit.Kind(own) != NodeKind.Player)
            {
                return false;
            }

            var player = circuit.Player(own);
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
        if (ConjunctsOf(circuit, 0).Length == 1)
        {
            return [];
        }

        Span<int> common = ConjunctsOf(circuit, 0).ToArray();
        var all = common.Length;
        for (var row = 0; row < Rows.Count; row++)
        {
            var kept = 0;
            foreach (var conjunct in common)
            {
                if (ConjunctsOf(circuit, row).Contains(conjunct))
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
