using CompiledShapley.Circuits;

namespace CompiledShapley.Sampling.Pruning;

/// <summary>What a circuit proves about one player's marginal contribution.</summary>
/// <param name="Others">The players that it may depend on, in order, without those below.</param>
/// <param name="Present">The players without which it is 0: what the target must join.</param>
/// <param name="Absent">The players with which it is 0: what blocks the target.</param>
internal sealed record TargetReach(int[] Others, int[] Present, int[] Absent)
{
    private enum Dependency : byte
    {
        None,

        /// <summary>Only by how much the target changes the node.</summary>
        Change,
        Value,
    }

    // One pass over the circuit tries a word's worth of players. A player that everything must join is among the most used.
    private const int MaxTried = 64;

    /// <summary>How many nodes read each player.</summary>
    public static int[] UsesOfPlayers(Circuit circuit)
    {
        var uses = new int[circuit.PlayerCount];
        for (var node = 0; node < circuit.Count; node++)
        {
            foreach (var operand in circuit.Operands(node))
            {
                if (circuit.Kind(operand) == NodeKind.Player)
                {
                    uses[circuit.Player(operand)]++;
                }
            }
        }

        return uses;
    }

    /// <summary>The veto players: those without whom no other player changes the value, such as the one nation that a query asks about.</summary>
    public static int[] VetoPlayers(Circuit circuit)
    {
        var uses = UsesOfPlayers(circuit);
        var tried = MostUsed(Enumerable.Range(0, uses.Length).Where(player => uses[player] > 0), uses);
        var withoutThem = MayChange(circuit, target: null, tried, arePresent: false);
        return [.. tried.Where((_, i) => ((withoutThem >> i) & 1) == 0)];
    }

    public static TargetReach Of(Circuit circuit, int target)
    {
        var uses = UsesByPlayer(circuit, target);
        var others = Enumerable.Range(0, uses.Length).Where(player => player != target && uses[player] > 0).ToArray();

        var tried = MostUsed(others, uses);
        var (withoutThem, withThem) = (
            MayChange(circuit, target, tried, arePresent: false),
            MayChange(circuit, target, tried, arePresent: true)
        );
        int[] present = [.. tried.Where((_, i) => ((withoutThem >> i) & 1) == 0)];
        int[] absent = [.. tried.Where((_, i) => ((withThem >> i) & 1) == 0).Except(present)];
        int[] settled = [.. present, .. absent];
        return new(Array.FindAll(others, player => !settled.Contains(player)), present, absent);
    }

    private static int[] MostUsed(IEnumerable<int> players, int[] uses) =>
        [.. players.OrderByDescending(player => uses[player]).Take(MaxTried).Order()];

    /// <summary>How often the nodes that the contribution depends on use each player. The terms of a sum that lack the target cancel.</summary>
    private static int[] UsesByPlayer(Circuit circuit, int target)
    {
        var hasTarget = new bool[circuit.Count];
        for (var node = 0; node < circuit.Count; node++)
        {
            hasTarget[node] = circuit.Kind(node) == NodeKind.Player && circuit.Player(node) == target;
            foreach (var operand in circuit.Operands(node))
            {
                hasTarget[node] |= hasTarget[operand];
            }
        }

        var (needs, uses) = (new Dependency[circuit.Count], new int[circuit.PlayerCount]);
        void Ask(int node, Dependency need)
        {
            if (need == Dependency.Value || (need == Dependency.Change && hasTarget[node]))
            {
                needs[node] = needs[node] > need ? needs[node] : need;
                if (circuit.Kind(node) == NodeKind.Player)
                {
                    uses[circuit.Player(node)]++;
                }
            }
        }

        // The change of a product is that of one factor times the other factor's value.
        Dependency OfFactor(int other) => hasTarget[other] ? Dependency.Value : Dependency.Change;

        Ask(circuit.Root, Dependency.Change);
        for (var node = circuit.Root; node >= 0; node--)
        {
            var operands = circuit.Operands(node);
            var kind = circuit.Kind(node);
            for (var i = 0; i < operands.Length && needs[node] != Dependency.None; i++)
            {
                Ask(
                    operands[i],
                    needs[node] == Dependency.Value
                        ? Dependency.Value
                        : kind switch
                        {
                            NodeKind.Sum or NodeKind.Multiply => OfFactor(operands[i ^ 1]),
                            NodeKind.Divide when i == 0 => OfFactor(operands[1]),
                            NodeKind.ToFloat => Dependency.Change,
                            _ => Dependency.Value,
                        }
                );
            }
        }

        return uses;
    }

    /// <summary>Bit i says whether the target (null for any player) may still change the value when only the i-th tried player is known.</summary>
    private static ulong MayChange(Circuit circuit, int? target, int[] tried, bool arePresent)
    {
        // For a number, "false" means that it is 0.
        var facts = new (ulong False, ulong True, ulong Changes)[circuit.Count];
        for (var node = 0; node < circuit.Count; node++)
        {
            var operands = circuit.Operands(node);
            var kind = circuit.Kind(node);
            ulong isFalse = 0,
                isTrue = 0,
                changes = 0;
            foreach (var operand in operands)
            {
                changes |= facts[operand].Changes;
            }

            switch (kind)
            {
                case NodeKind.False or NodeKind.True:
                    (isFalse, isTrue) = kind == NodeKind.True ? (0, ulong.MaxValue) : (ulong.MaxValue, 0UL);
                    break;
                case NodeKind.Player:
                    var known = Array.BinarySearch(tried, circuit.Player(node)) is var i and >= 0 ? 1UL << i : 0;
                    (isFalse, isTrue, changes) = (
                        arePresent ? 0 : known,
                        arePresent ? known : 0,
                        target is null || circuit.Player(node) == target ? ulong.MaxValue : 0
                    );
                    break;
                case NodeKind.Not:
                    (isTrue, isFalse, _) = facts[operands[0]];
                    break;
                case NodeKind.And or NodeKind.Or:
                    (isFalse, isTrue) = kind == NodeKind.And ? (0, ulong.MaxValue) : (ulong.MaxValue, 0UL);
                    foreach (var operand in operands)
                    {
                        var (f, t, _) = facts[operand];
                        (isFalse, isTrue) =
                            kind == NodeKind.And ? (isFalse | f, isTrue & t) : (isFalse & f, isTrue | t);
                    }

                    break;
                case NodeKind.Sum or NodeKind.Min or NodeKind.Max:
                    (isFalse, changes) = (ulong.MaxValue, 0);
                    for (var term = 0; term < operands.Length; term += 2)
                    {
                        var (condition, number) = (facts[operands[term]], facts[operands[term + 1]]);
                        var isVoid = condition.False | (kind == NodeKind.Sum ? number.False : 0);
                        (isFalse, changes) = (
                            isFalse & isVoid,
                            changes | ((condition.Changes | number.Changes) & ~isVoid)
                        );
                    }

                    break;
                case NodeKind.Multiply or NodeKind.Divide or NodeKind.DivideWhole or NodeKind.Modulo:
                    isFalse = facts[operands[0]].False | facts[operands[1]].False;
                    break;
                case NodeKind.Round
                or NodeKind.Truncate
                or NodeKind.Floor
                or NodeKind.ToFloat
                or NodeKind.ToExact
                or NodeKind.Sqrt:
                    isFalse = facts[operands[0]].False;
                    break;
            }

            facts[node] = (isFalse, isTrue, changes & ~(isFalse | isTrue));
        }

        return facts[circuit.Root].Changes;
    }
}
