using System.Runtime.InteropServices;
using CompiledShapley.Data;

namespace CompiledShapley.Circuits;

/// <summary>The nodes of a circuit under construction. Asking for the same node twice gives the same number.</summary>
/// <remarks>
/// A hash table of millions of nodes misses the cache at every look-up, so it is the last resort. A player is found by its number.
/// Any other node is first looked for among the few users of its youngest operand, which was mostly made a moment before.
/// </remarks>
internal sealed class NodeTable
{
    private const int FirstSlots = 64;
    private const int MaxListedUsers = 4;
    private const int None = -1;

    private readonly List<NodeKind> kinds = [];
    private readonly List<bool> floats = [];
    private readonly List<int> starts = [0];
    private readonly List<int> operands = [];
    private readonly List<Datum> constants = [];
    private readonly List<UserLink> links = [];

    // By player: its node plus one.
    private readonly List<int> players = [];

    // The hash table, with open addressing.
    private HashSlot[] slots = new HashSlot[FirstSlots];
    private int hashed;

    public int Count => kinds.Count;

    public long Bytes =>
        (14L * kinds.Count) + (4L * (operands.Count + players.Count)) + (8L * slots.Length) + (16L * constants.Count);

    public NodeKind Kind(int node) => kinds[node];

    public bool IsFloat(int node) => floats[node];

    /// <summary>For a player, its number. Valid until the next node is added.</summary>
    public ReadOnlySpan<int> Operands(int node) => CollectionsMarshal.AsSpan(operands)[starts[node]..starts[node + 1]];

    public Datum Constant(int node) => constants[operands[starts[node]]];

    public void Clear()
    {
        slots = slots.Length > 16 * Math.Max(hashed, FirstSlots) ? new HashSlot[FirstSlots] : slots;
        Array.Clear(slots);
        hashed = 0;
        kinds.Clear();
        floats.Clear();
        starts.RemoveRange(1, starts.Count - 1);
        operands.Clear();
        constants.Clear();
        links.Clear();
        players.Clear();
    }

    public int Intern(NodeKind kind, bool isFloat, ReadOnlySpan<int> args)
    {
        if (kind <= NodeKind.Player)
        {
            // These kinds have no nodes as operands. A solver's stand-ins for conditions are players with negative numbers.
            return kind == NodeKind.Player && args[0] >= 0 ? InternPlayer(args[0]) : InternByHash(kind, isFloat, args);
        }

        var youngest = 0;
        foreach (var arg in args)
        {
            youngest = Math.Max(youngest, arg);
        }

        var (first, listed) = (links[youngest].FirstUser, 0);
        for (var user = first; user != None; user = links[user].NextUser, listed++)
        {
            if (kinds[user] == kind && Operands(user).SequenceEqual(args))
            {
                return user;
            }
        }

        // Only a full list sends nodes on to the hash table, so a node that is missing from a shorter one is new.
        if (listed == MaxListedUsers)
        {
            return InternByHash(kind, isFloat, args);
        }

        var node = Add(kind, isFloat, args);
        var all = CollectionsMarshal.AsSpan(links);
        all[node].NextUser = first;
        all[youngest].FirstUser = node;
        return node;
    }

    /// <summary>Constants of different scales stay apart, since a quotient's digits depend on its operands' scales.</summary>
    public int Intern(Datum value)
    {
        var isFloat = value.Kind == DatumKind.Double;
        var bits = value.Integer != 0 || isFloat ? value.Integer : value.Numeric.Unscaled.GetHashCode();
        var hash = (int)(Hash.Add(0, (ulong)bits) >> 33);
        var slot = hash & (slots.Length - 1);
        for (; slots[slot].Node is var node and >= 0; slot = (slot + 1) & (slots.Length - 1))
        {
            if (slots[slot].Hash == hash && IsConstant(node, value, isFloat))
            {
                return node;
            }
        }

        constants.Add(value);
        return Place(slot, hash, Add(NodeKind.Constant, isFloat, [constants.Count - 1]));
    }

    /// <summary>Marks the nodes that the root depends on.</summary>
    public bool[] Reach(int root)
    {
        var reached = new bool[root + 1];
        reached[root] = true;
        for (var node = root; node >= 0; node--)
        {
            if (reached[node] && kinds[node] is not (NodeKind.Player or NodeKind.Constant))
            {
                foreach (var operand in Operands(node))
                {
                    reached[operand] = true;
                }
            }
        }

        return reached;
    }

    /// <summary>Copies out what the root depends on, giving each player the number that <paramref name="renumber"/> holds for it.</summary>
    public Circuit Extract(int root, int[] tableSizes, ReadOnlySpan<int> renumber)
    {
        var reached = Reach(root);
        int count = 0,
            operandCount = 0,
            constantCount = 0;
        var moved = new int[root + 1];
        for (var node = 0; node <= root; node++)
        {
            if (reached[node])
            {
                moved[node] = count++;
                operandCount += starts[node + 1] - starts[node];
                constantCount += kinds[node] == NodeKind.Constant ? 1 : 0;
            }
        }

        var (newKinds, newFloats, newStarts) = (new NodeKind[count], new bool[count], new int[count + 1]);
        var (newOperands, newConstants) = (new int[operandCount], new Datum[constantCount]);
        operandCount = constantCount = 0;
        for (var node = 0; node <= root; node++)
        {
            if (!reached[node])
            {
                continue;
            }

            var kind = newKinds[moved[node]] = kinds[node];
            newFloats[moved[node]] = floats[node];
            if (kind == NodeKind.Constant)
            {
                newConstants[constantCount] = Constant(node);
            }

            foreach (var operand in Operands(node))
            {
                newOperands[operandCount++] = kind switch
                {
                    NodeKind.Constant => constantCount++,
                    NodeKind.Player => renumber.IsEmpty ? operand : renumber[operand],
                    _ => moved[operand],
                };
            }

            newStarts[moved[node] + 1] = operandCount;
        }

        return new Circuit(newKinds, newFloats, newStarts, newOperands, newConstants, tableSizes);
    }

    private bool IsConstant(int node, Datum value, bool isFloat) =>
        kinds[node] == NodeKind.Constant
        && floats[node] == isFloat
        && Constant(node) is var other
        && other.Equals(value)
        && (isFloat || other.Numeric.Scale == value.Numeric.Scale);

    private int InternPlayer(int player)
    {
        if (player >= players.Count)
        {
            var known = players.Count;
            CollectionsMarshal.SetCount(players, player + 1);
            CollectionsMarshal.AsSpan(players)[known..].Clear();
        }

        if (players[player] == 0)
        {
            players[player] = Add(NodeKind.Player, false, [player]) + 1;
        }

        return players[player] - 1;
    }

    private int InternByHash(NodeKind kind, bool isFloat, ReadOnlySpan<int> args)
    {
        var mixed = (ulong)kind + 1;
        foreach (var arg in args)
        {
            mixed = Hash.Add(mixed, (uint)arg);
        }

        var hash = (int)(mixed >> 33);
        var slot = hash & (slots.Length - 1);
        for (; slots[slot].Node is var node and >= 0; slot = (slot + 1) & (slots.Length - 1))
        {
            if (slots[slot].Hash == hash && kinds[node] == kind && Operands(node).SequenceEqual(args))
            {
                return node;
            }
        }

        return Place(slot, hash, Add(kind, isFloat, args));
    }

    private int Add(NodeKind kind, bool isFloat, ReadOnlySpan<int> args)
    {
        kinds.Add(kind);
        floats.Add(isFloat);
        links.Add(new(None, None));
        operands.AddRange(args);
        starts.Add(operands.Count);
        return Count - 1;
    }

    /// <summary>Puts a node in a free slot of the hash table, which stays at most half full.</summary>
    private int Place(int slot, int hash, int node)
    {
        slots[slot] = new(hash, node + 1);
        if (++hashed * 2 > slots.Length)
        {
            var old = slots;
            slots = new HashSlot[old.Length * 2];
            foreach (var entry in old)
            {
                if (entry.Node >= 0)
                {
                    for (slot = entry.Hash & (slots.Length - 1); slots[slot].Node >= 0; )
                    {
                        slot = (slot + 1) & (slots.Length - 1);
                    }

                    slots[slot] = entry;
                }
            }
        }

        return node;
    }

    /// <summary>The newest listed node whose youngest operand this is, and the next in the list that this node is in.</summary>
    private record struct UserLink(int FirstUser, int NextUser);

    private readonly record struct HashSlot(int Hash, int NodePlusOne)
    {
        /// <summary>Negative in a free slot.</summary>
        public int Node => NodePlusOne - 1;
    }
}
