using System.Runtime.InteropServices;
using CompiledShapley.Data;

namespace CompiledShapley.Exact.Integration;

/// <summary>
/// Ties together the players whose derivatives are bound to be equal, as those of all orders with three lines are. Equal parts
/// of the polynomial then become one, and a product of many equal factors a power, so that a regular formula of a million
/// players shrinks to a few gates. Parts are told apart by 128-bit hashes.
/// </summary>
internal sealed class PlayerOrbits
{
    private readonly Polynomial source;
    private readonly int[] gates;
    private readonly int[] classes;
    private readonly List<int> sizes = [];

    public PlayerOrbits(Polynomial source, int root, int[] gates)
    {
        (this.source, this.gates, classes) = (source, gates, new int[source.PlayerCount]);
        var places = PlaceHashes(root, ValueHashes());
        var numbers = new Dictionary<UInt128, int>();
        for (var player = 0; player < classes.Length; player++)
        {
            if (numbers.TryAdd(places[player + 1], sizes.Count))
            {
                sizes.Add(0);
            }

            sizes[classes[player] = numbers[places[player + 1]]]++;
        }

        Tied = new Polynomial(sizes.Count) { Rates = source.Rates };
        Root = Tie(root, ValueHashes());
    }

    /// <summary>The polynomial with one player for each class.</summary>
    public Polynomial Tied { get; }

    public int Root { get; }

    /// <summary>A class's derivative is the sum of its players' equal ones.</summary>
    public double[] Untie(double[] values) => Array.ConvertAll(classes, number => values[number] / sizes[number]);

    private static UInt128 Mix(UInt128 hash, ulong label)
    {
        var low = Hash.Mix((ulong)hash + Hash.Mix((ulong)(hash >> 64) ^ Hash.Mix(label)));
        return new(Hash.Mix(low + (ulong)(hash >> 64)), low);
    }

    /// <summary>A hash of one operand of a gate: its value, its sign, and its position or weight where that matters.</summary>
    private UInt128 Edge(int gate, int position, UInt128[] values)
    {
        var term = source.Operands(gate)[position];
        var role = source.Kind(gate) switch
        {
            GateKind.Choice => (ulong)position,
            GateKind.Sum or GateKind.Decay => BitConverter.DoubleToUInt64Bits(source.Weights(gate)[position]),
            _ => 0UL,
        };
        return Mix(values[Polynomial.Gate(term)] + (uint)(term & 1), role);
    }

    /// <summary>Equal for gates that are the same function of the classes as they stand.</summary>
    private UInt128[] ValueHashes()
    {
        var values = new UInt128[source.Count];
        for (var player = 0; player < classes.Length; player++)
        {
            values[player + 1] = Mix(UInt128.MaxValue, (ulong)classes[player]);
        }

        foreach (var gate in gates)
        {
            for (var i = 0; i < source.Operands(gate).Length; i++)
            {
                values[gate] += Edge(gate, i, values);
            }

            values[gate] = Mix(values[gate], (ulong)source.Kind(gate));
        }

        return values;
    }

    /// <summary>Equal for gates that play the same roles in equal gates, all the way up to the root.</summary>
    private UInt128[] PlaceHashes(int root, UInt128[] values)
    {
        var places = new UInt128[source.Count];
        places[Polynomial.Gate(root)] = 1;
        for (var at = gates.Length - 1; at >= 0; at--)
        {
            var gate = gates[at];
            var above = Mix(Mix(places[gate], 0) + values[gate], 1);
            for (var i = 0; i < source.Operands(gate).Length; i++)
            {
                places[Polynomial.Gate(source.Operands(gate)[i])] += Mix(above + Edge(gate, i, values), 2);
            }
        }

        return places;
    }

    private int Tie(int root, UInt128[] values)
    {
        var (terms, made) = (new int[source.Count], new Dictionary<UInt128, int>());
        int Copy(int term) => terms[Polynomial.Gate(term)] ^ (term & 1);
        for (var player = 0; player < classes.Length; player++)
        {
            terms[player + 1] = Polynomial.Player(classes[player]);
        }

        foreach (var gate in gates)
        {
            ref var term = ref CollectionsMarshal.GetValueRefOrAddDefault(made, values[gate], out var exists);
            if (!exists)
            {
                var operands = Array.ConvertAll(source.Operands(gate).ToArray(), Copy);
                term = source.Kind(gate) switch
                {
                    GateKind.All => Tied.All([
                        .. operands.CountBy(operand => operand).Select(factor => Power(factor.Key, factor.Value)),
                    ]),
                    GateKind.Choice => Tied.Choice(operands[0], operands[1], operands[2]),
                    GateKind.Product => Tied.Product(operands[0], operands[1]),
                    GateKind.Decay => Tied.Decay(source.Weights(gate)[0]),
                    _ => Tied.Sum([
                        .. source
                            .Weights(gate)
                            .Zip(operands)
                            .CountBy(pair => pair)
                            .Select(same => (same.Key.First * same.Value, same.Key.Second)),
                    ]),
                };
            }

            terms[gate] = term;
        }

        return Copy(root);
    }

    private int Power(int chance, int exponent) =>
        exponent == 1
            ? chance
            : Tied.All([Power(Tied.All([chance, chance]), exponent / 2), exponent % 2 == 1 ? chance : Polynomial.One]);
}
