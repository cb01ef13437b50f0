namespace CompiledShapley.Circuits;

/// <summary>What a gate means to a sweep, beyond its kind.</summary>
[Flags]
internal enum GateRole : byte
{
    None = 0,

    /// <summary>A condition that many ANDs share, such as "the table has a row". A change updates only those whose other operands hold.</summary>
    Shared = 1,

    /// <summary>A number that many comparisons share, such as a global average. Its <see cref="Thresholds"/> say which of them a change can flip.</summary>
    Pivot = 2,

    /// <summary>A comparison with a pivot. In lanes where no user can notice, it may be out of date.</summary>
    Watched = 4,

    /// <summary>An AND that has to bring its watched operands up to date.</summary>
    Refreshes = 8,

    /// <summary>A count whose changes above a ceiling no user can notice. See <see cref="CountCeilings"/>.</summary>
    Capped = 16,

    /// <summary>A watched comparison whose pivot is its first operand.</summary>
    PivotFirst = 32,

    /// <summary>An AND of watched and shared operands whose only use is to guard a term of a sum. See <see cref="SweepPlan.GuardedTerms"/>.</summary>
    GuardsTerm = 64,
}

/// <summary>A use of a gate: the gate that reads it, and as which of its operands.</summary>
internal readonly record struct GateUse(int Gate, int Position);

/// <summary>A tape's def-use graph: which gates a change in each gate must update, and in which order. All threads share it.</summary>
internal sealed class SweepPlan
{
    /// <summary>Below this many users, waking them all costs less than choosing among them.</summary>
    public const int ManyUsers = 48;

    private readonly int[] starts;
    private readonly GateUse[] uses;

    public SweepPlan(Tape tape, int[]? ceilingsByNode)
    {
        Tape = tape;
        var gates = tape.Gates;
        (Levels, Roles, starts) = (new int[gates.Length], new GateRole[gates.Length], new int[gates.Length + 1]);
        var sharingUsers = CountSharingUsers();
        int[]? onlyTerms = null;
        for (var gate = 0; gate < gates.Length; gate++)
        {
            var pivot = AssignRole(gate, sharingUsers);
            if (IsAlwaysOpen(gate) && (onlyTerms ??= FindOnlyGuardedTerms())[gate] is var term and >= 0 && term < gate)
            {
                Roles[gate] |= GateRole.GuardsTerm;
                (GuardedTerms[gate], Levels[gate]) = (term, Levels[term] + 1);
                starts[term]++;
            }

            foreach (var operand in tape.OperandsOf(gates[gate]))
            {
                if (operand >= 0)
                {
                    Levels[gate] = Math.Max(Levels[gate], Levels[operand] + 1);
                    starts[operand] += operand == pivot ? 0 : 1;
                }
            }

            Depth = Math.Max(Depth, Levels[gate] + 1);
        }

        // Each entry first marks the end of its gate's uses, and moves to their start as they are filled in backwards.
        for (var gate = 1; gate <= gates.Length; gate++)
        {
            starts[gate] += starts[gate - 1];
        }

        uses = new GateUse[starts[^1]];
        for (var gate = gates.Length - 1; gate >= 0; gate--)
        {
            var operands = tape.OperandsOf(gates[gate]);
            var pivot = PivotOf(gate, sharingUsers);
            if ((Roles[gate] & GateRole.GuardsTerm) != 0)
            {
                uses[--starts[GuardedTerms[gate]]] = new(gate, operands.Length);
            }

            for (var position = operands.Length - 1; position >= 0; position--)
            {
                if (operands[position] is var operand and >= 0 && operand != pivot)
                {
                    uses[--starts[operand]] = new(gate, position);
                }
            }
        }

        Players = OrderPlayers();
        Ceilings = ceilingsByNode is null ? [] : CapCounts(ceilingsByNode);

        // A watched comparison's entry among its pivot's thresholds takes half a double, and a number is kept twice.
        Lanes = LaneBlock.LanesFor((2L * tape.Slots) + (Watches.Values.Sum(watches => (long)watches.Count) / 2));
    }

    public Tape Tape { get; }

    /// <summary>The players' gates, with those of one group together, so that their flips find the group's gates in the cache.</summary>
    public int[] Players { get; }

    /// <summary>A gate's level is above those of its operands.</summary>
    public int[] Levels { get; }

    public int Depth { get; }

    public GateRole[] Roles { get; }

    /// <summary>The ceiling of each capped gate.</summary>
    public int[] Ceilings { get; }

    /// <summary>Each pivot's comparisons, with the operand that it is compared with.</summary>
    public Dictionary<int, List<(int Comparison, int Threshold)>> Watches { get; } = [];

    /// <summary>
    /// For an AND such as <c>HAVING sum &gt; (SELECT avg …)</c>, the number that it guards. Where that is 0 nobody notices the AND, so
    /// the number counts as one more of its operands. Otherwise each player of a tiny coalition would wake every empty group.
    /// </summary>
    public Dictionary<int, int> GuardedTerms { get; } = [];

    /// <summary>How many coalitions one block takes.</summary>
    public int Lanes { get; }

    /// <summary>All but a pivot's watched comparisons.</summary>
    public ReadOnlySpan<GateUse> Uses(int gate) => uses.AsSpan(starts[gate], starts[gate + 1] - starts[gate]);

    /// <summary>Whether a gate is an AND with a watched operand, and no operand that could spare it a pivot's moves.</summary>
    private bool IsAlwaysOpen(int gate)
    {
        var isOpen = (Roles[gate] & GateRole.Refreshes) != 0;
        foreach (var operand in isOpen ? Tape.OperandsOf(Tape.Gates[gate]) : [])
        {
            isOpen &= (Roles[operand] & (GateRole.Shared | GateRole.Watched)) != 0;
        }

        return isOpen;
    }

    /// <summary>For each gate whose only use is to guard a term of a sum, that term's gate. Negative for all others.</summary>
    private int[] FindOnlyGuardedTerms()
    {
        var (terms, isUsed) = (new int[Tape.Gates.Length], new bool[Tape.Gates.Length]);
        Array.Fill(terms, -1);
        foreach (var gate in Tape.Gates)
        {
            var operands = Tape.OperandsOf(gate);
            for (var i = 0; i < operands.Length; i++)
            {
                if (operands[i] is var operand and >= 0)
                {
                    terms[operand] = gate.Kind == NodeKind.Sum && i % 2 == 0 && !isUsed[operand] ? operands[i + 1] : -1;
                    isUsed[operand] = true;
                }
            }
        }

        return terms;
    }

    private int[] CapCounts(int[] ceilingsByNode)
    {
        var ceilings = new int[Tape.Gates.Length];
        for (var node = 0; node < ceilingsByNode.Length; node++)
        {
            var gate = Tape.GateOfNode[node];
            if (ceilingsByNode[node] != CountCeilings.None && Tape.Gates[gate].IsWholeSum)
            {
                Roles[gate] |= GateRole.Capped;
                ceilings[gate] = ceilingsByNode[node];
            }
        }

        return ceilings;
    }

    // Depth first from the root.
    private int[] OrderPlayers()
    {
        var (players, pending, seen) = (new List<int>(), new Stack<int>([Tape.Root]), new bool[Tape.Gates.Length]);
        while (pending.TryPop(out var gate))
        {
            if (gate < 0 || seen[gate])
            {
                continue;
            }

            seen[gate] = true;
            if (Tape.Gates[gate].Kind == NodeKind.Player)
            {
                players.Add(gate);
            }

            var operands = Tape.OperandsOf(Tape.Gates[gate]);
            for (var i = operands.Length - 1; i >= 0; i--)
            {
                pending.Push(operands[i]);
            }
        }

        return [.. players];
    }

    // For each number, how many comparisons use it; for each condition, how many ANDs.
    private int[] CountSharingUsers()
    {
        var sharingUsers = new int[Tape.Gates.Length];
        foreach (var gate in Tape.Gates)
        {
            foreach (var operand in gate.IsComparison || gate.Kind == NodeKind.And ? Tape.OperandsOf(gate) : [])
            {
                if (operand >= 0)
                {
                    sharingUsers[operand]++;
                }
            }
        }

        return sharingUsers;
    }

    /// <summary>The pivot that watches a gate, or a negative number.</summary>
    private int PivotOf(int gate, int[] sharingUsers)
    {
        if (
            !Tape.Gates[gate].IsComparison
            || (Tape.OperandsOf(Tape.Gates[gate]) is var operands && operands[0] == operands[1])
        )
        {
            return -1;
        }

        int SharingUsers(int operand) => operand < 0 ? 0 : sharingUsers[operand];
        var busier = SharingUsers(operands[0]) >= SharingUsers(operands[1]) ? operands[0] : operands[1];
        return SharingUsers(busier) >= ManyUsers ? busier : -1;
    }

    private int AssignRole(int number, int[] sharingUsers)
    {
        var gate = Tape.Gates[number];
        var operands = Tape.OperandsOf(gate);

        // A player changes once in a sweep, so choosing among its users would save nothing.
        Roles[number] =
            !gate.IsNumber && gate.Kind != NodeKind.Player && sharingUsers[number] >= ManyUsers
                ? GateRole.Shared
                : GateRole.None;
        foreach (var operand in gate.Kind == NodeKind.And ? operands : [])
        {
            Roles[number] |= (Roles[operand] & GateRole.Watched) != 0 ? GateRole.Refreshes : GateRole.None;
        }

        var pivot = PivotOf(number, sharingUsers);
        if (pivot >= 0)
        {
            Roles[number] |= GateRole.Watched | (operands[0] == pivot ? GateRole.PivotFirst : GateRole.None);
            Roles[pivot] |= GateRole.Pivot;
            (Watches.TryGetValue(pivot, out var watches) ? watches : Watches[pivot] = []).Add(
                (number, operands[0] == pivot ? operands[1] : operands[0])
            );
        }

        return pivot;
    }
}
