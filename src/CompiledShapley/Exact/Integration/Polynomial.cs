using System.Runtime.InteropServices;

namespace CompiledShapley.Exact.Integration;

internal enum GateKind : byte
{
    /// <summary>The constant 1, or the chance that a player is present.</summary>
    Input,

    /// <summary>The product of chances.</summary>
    All,

    /// <summary>The second operand with the chance of the first, and otherwise the third.</summary>
    Choice,

    /// <summary>The product of two numbers.</summary>
    Product,

    /// <summary>A weighted sum of numbers.</summary>
    Sum,

    /// <summary>The chance exp(−t · its weight), where t is a variable of its own.</summary>
    Decay,
}

/// <summary>
/// A game's expectation as a function of each player's chance of being present, in gates whose operands come before them.
/// A term is twice a gate's number for its value, plus one for 1 minus its value.
/// </summary>
internal sealed class Polynomial
{
    public const int One = 0;
    public const int Zero = 1;

    private readonly List<GateKind> kinds = [];
    private readonly List<int> starts = [];
    private readonly List<int> operands = [];
    private readonly Dictionary<int, double[]> weights = [];

    public Polynomial(int playerCount)
    {
        PlayerCount = playerCount;
        CollectionsMarshal.SetCount(kinds, playerCount + 1);
        CollectionsMarshal.SetCount(starts, playerCount + 2);
    }

    public int PlayerCount { get; }

    /// <summary>If there are gates that decay, the range that sums of their rates lie in. The expectation is then the integral over t > 0.</summary>
    public (double Least, double Most)? Rates { get; init; }

    public int Count => kinds.Count;

    public static int Player(int player) => 2 * (player + 1);

    public static int Not(int term) => term ^ 1;

    public static int Gate(int term) => term >> 1;

    public GateKind Kind(int gate) => kinds[gate];

    public ReadOnlySpan<int> Operands(int gate) => CollectionsMarshal.AsSpan(operands)[starts[gate]..starts[gate + 1]];

    public double[] Weights(int gate) => weights[gate];

    public int All(ReadOnlySpan<int> chances) => Chain(chances, 0);

    public int Any(ReadOnlySpan<int> chances) => Not(Chain(chances, 1));

    public int Decay(double rate)
    {
        weights[Count] = [rate];
        return Add(GateKind.Decay, [One]);
    }

    public int Choice(int chance, int present, int absent) =>
        present == absent || chance == One ? present
        : chance == Zero ? absent
        : Add(GateKind.Choice, [chance, present, absent]);

    /// <summary>0 if the first factor is, whatever the second: it may be a guard that keeps an error away.</summary>
    public int Product(int a, int b) =>
        a == Zero ? Zero
        : a == One ? b
        : Add(GateKind.Product, [a, b]);

    public int Scaled(double weight, int term) => Sum([(weight, term)]);

    public int Sum(ReadOnlySpan<(double Weight, int Term)> terms)
    {
        var (kept, factors) = (new List<int>(), new List<double>());
        foreach (var (weight, term) in terms)
        {
            if (term != Zero && (weight != 0 || term != One))
            {
                kept.Add(term);
                factors.Add(weight);
            }
        }

        if (kept.Count == 0 || factors is [1])
        {
            return kept.Count == 0 ? Zero : kept[0];
        }

        weights[Count] = [.. factors];
        return Add(GateKind.Sum, CollectionsMarshal.AsSpan(kept));
    }

    /// <summary>The gates that a term depends on, in ascending order and without the inputs.</summary>
    public int[] GatesOf(int root)
    {
        var (reached, gates) = (new bool[Count], new List<int>());
        reached[Gate(root)] = true;
        for (var gate = Gate(root); gate > PlayerCount; gate--)
        {
            if (reached[gate])
            {
                gates.Add(gate);
                foreach (var operand in Operands(gate))
                {
                    reached[Gate(operand)] = true;
                }
            }
        }

        gates.Reverse();
        return [.. gates];
    }

    private int Chain(ReadOnlySpan<int> chances, int flip)
    {
        if (chances.Contains(Zero ^ flip))
        {
            return Zero;
        }

        foreach (var chance in chances)
        {
            if ((chance ^ flip) != One)
            {
                operands.Add(chance ^ flip);
            }
        }

        if (operands.Count - starts[^1] > 1)
        {
            return Add(GateKind.All, []);
        }

        var only = operands.Count > starts[^1] ? operands[^1] : One;
        CollectionsMarshal.SetCount(operands, starts[^1]);
        return only;
    }

    private int Add(GateKind kind, ReadOnlySpan<int> terms)
    {
        kinds.Add(kind);
        operands.AddRange(terms);
        starts.Add(operands.Count);
        return 2 * (Count - 1);
    }
}
