using System.Runtime.InteropServices;
using CompiledShapley.Circuits;
using CompiledShapley.Sampling.Drawing;

namespace CompiledShapley.Sampling.Pruning;

/// <summary>
/// Finds twins: players of one table that can swap places without changing the game. An OR, a sum, a minimum and a maximum
/// do not care which of their terms holds, so two players are twins if they reach the same ones of these through ANDs with
/// the same other operands.
/// </summary>
internal static class SymmetricPlayers
{
    /// <summary>The player is in no node, so it is worth nothing.</summary>
    public const int Dummy = -1;

    /// <summary>For each player, its first twin (often itself) or <see cref="Dummy"/>.</summary>
    public static int[] FirstTwins(Circuit circuit, bool findTwins)
    {
        var contexts = findTwins ? Contexts(circuit) : null;
        var (twins, nodes) = (new int[circuit.PlayerCount], new int[circuit.PlayerCount]);
        Array.Fill(twins, Dummy);
        for (var node = 0; node < circuit.Count; node++)
        {
            if (circuit.Kind(node) == NodeKind.Player && circuit.Player(node) is var player)
            {
                (twins[player], nodes[player]) = (player, node);
            }
        }

        var (firsts, start) = (new Dictionary<ulong, int>(), 0);
        foreach (var size in circuit.TableSizes)
        {
            firsts.Clear();
            for (var player = start; player < start + size && contexts is not null; player++)
            {
                if (twins[player] != Dummy)
                {
                    ref var first = ref CollectionsMarshal.GetValueRefOrAddDefault(
                        firsts,
                        contexts[nodes[player]],
                        out var isKnown
                    );
                    twins[player] = first = isKnown ? first : player;
                }
            }

            start += size;
        }

        return twins;
    }

    /// <summary>For each condition, a 64-bit hash of the places where it is used. Only the equality of hashes matters.</summary>
    private static ulong[] Contexts(Circuit circuit)
    {
        static ulong Name(int node) => RandomBits.Mix(0, (ulong)node);

        var contexts = new ulong[circuit.Count];
        for (var node = circuit.Root; node >= 0; node--)
        {
            var operands = circuit.Operands(node);
            var kind = circuit.Kind(node);
            ulong all = 0;
            for (var i = 0; i < operands.Length && kind == NodeKind.And; i++)
            {
                all += Name(operands[i]);
            }

            for (var i = 0; i < operands.Length; i++)
            {
                contexts[operands[i]] += kind switch
                {
                    NodeKind.And => RandomBits.Mix(contexts[node], all - Name(operands[i])),
                    NodeKind.Not => RandomBits.Mix(contexts[node], 1),
                    _ when kind.IsGuarded() => RandomBits.Mix(Name(node), Name(operands[i ^ 1])),
                    _ => Name(node),
                };
            }
        }

        return contexts;
    }
}
