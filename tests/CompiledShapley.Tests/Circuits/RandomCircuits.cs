using CompiledShapley.Circuits;
using CompiledShapley.Data;

namespace CompiledShapley.Tests.Circuits;

/// <summary>The constants and operations that a random circuit may hold. Each kind includes those before it.</summary>
internal enum NumberMix
{
    /// <summary>Small integers and decimals under sums, extremes, products and comparisons.</summary>
    Simple,

    /// <summary>Also quotients and rounding.</summary>
    Quotients,

    /// <summary>Also decimals of many digits that cancel, and floats. Values stay finite.</summary>
    Wide,

    /// <summary>Also NaN, infinity, decimals beyond the range of a double, and functions that fail.</summary>
    Extreme,
}

/// <summary>Seeded random circuits. Constants come from a few values, so that ties are common.</summary>
internal sealed class RandomCircuits
{
    private static readonly string[] SimpleConstants =
    [
        "1",
        "1",
        "2",
        "3",
        "5",
        "-1",
        "-2",
        "0.1",
        "0.2",
        "0.3",
        "1.50",
        "2.00",
        "-0.25",
        "10",
    ];
    private static readonly string[] WideConstants =
    [
        "0.33333333333333333333",
        "-0.33333333333333333333",
        "1e30",
        "-1e30",
        "9007199254740993",
        "-9007199254740992",
        "1e-25",
        "123456789012.345",
        "10001",
    ];

    private static readonly string[] ExtremeConstants = ["1e400", "-1e400", "1e-400", "1e200", "1e-200"];
    private static readonly double[] Floats = [0.1, 0.2, 0.3, -0.1, 1, 2, 2.5];
    private static readonly double[] ExtremeFloats =
    [
        double.NaN,
        double.PositiveInfinity,
        double.NegativeInfinity,
        1e300,
        1e-300,
    ];

    private readonly CircuitBuilder builder = new();
    private readonly List<int> numbers = [];
    private readonly List<int> conditions = [];
    private readonly Random random;
    private readonly int[] tableSizes;
    private readonly NumberMix mix;
    private readonly int rows;

    private RandomCircuits(int seed, int[] tableSizes, NumberMix mix, int rows) =>
        (random, this.tableSizes, this.mix, this.rows) = (new Random(seed), tableSizes, mix, rows);

    /// <summary>Aggregates of up to <paramref name="rows"/> rows, combined and compared to the given depth.</summary>
    public static Circuit Any(
        int seed,
        int[] tableSizes,
        NumberMix mix = NumberMix.Quotients,
        int depth = 3,
        int rows = 6
    )
    {
        var source = new RandomCircuits(seed, tableSizes, mix, rows);
        return source.builder.Build(source.Number(depth), tableSizes);
    }

    /// <summary>1 where a formula of AND, OR and NOT holds.</summary>
    public static Circuit Boolean(int seed, int[] tableSizes, int depth = 3)
    {
        var source = new RandomCircuits(seed, tableSizes, NumberMix.Simple, 0);
        return source.builder.Build(source.builder.When(source.Formula(depth), CircuitBuilder.One), tableSizes);
    }

    /// <summary>1 where a comparison of two numbers like those of <see cref="Any"/> holds.</summary>
    public static Circuit Comparison(int seed, int[] tableSizes, NumberMix mix, int depth = 2, int rows = 6)
    {
        var source = new RandomCircuits(seed, tableSizes, mix, rows);
        return source.builder.Build(source.builder.When(source.Compare(depth), CircuitBuilder.One), tableSizes);
    }

    /// <summary>A count of many rows that share a few conditions and are compared with a few numbers, as with global aggregates.</summary>
    public static Circuit Crowded(int seed, int[] tableSizes, NumberMix mix)
    {
        var source = new RandomCircuits(seed, tableSizes, mix, rows: 4);
        int[] pivots = [source.Number(0), source.Number(1)],
            shared = [source.Formula(2), source.Compare(0)];
        var terms = Enumerable
            .Range(1, 160)
            .Select(row => new Term(source.CrowdedRow(pivots, shared), source.builder.Constant(row)));
        return source.builder.Build(source.builder.Sum([.. terms]), tableSizes);
    }

    /// <summary>Coalitions of all sizes. The bits past the last one are random too.</summary>
    public static CoalitionBatch Coalitions(int seed, int players, int count)
    {
        var random = new Random(seed);
        var batch = new CoalitionBatch(players, count) { Count = count };
        for (var coalition = 0; coalition < batch.Capacity; coalition++)
        {
            var share = random.NextDouble();
            for (var player = 0; player < players; player++)
            {
                batch.Row(player)[coalition >> 6] |= (random.NextDouble() < share ? 1UL : 0) << coalition;
            }
        }

        return batch;
    }

    private T Pick<T>(IReadOnlyList<T> choices) => choices[random.Next(choices.Count)];

    private int Player() => builder.Player(random.Next(tableSizes.Sum()));

    private int Row() => builder.And([.. Enumerable.Range(0, random.Next(1, 4)).Select(_ => Player())]);

    private int Formula(int depth)
    {
        if (depth == 0)
        {
            return random.Next(6) == 0 ? builder.Not(Player()) : Player();
        }

        int[] operands =
        [
            .. Enumerable.Range(0, random.Next(2, 4)).Select(_ => Formula(random.Next(Math.Max(0, depth - 2), depth))),
        ];
        var formula = random.Next(2) == 0 ? builder.And(operands) : builder.Or(operands);
        return random.Next(6) == 0 ? builder.Not(formula) : formula;
    }

    private int Compare(int depth)
    {
        var (a, b) = (Number(depth), random.Next(3) == 0 ? Constant() : Number(depth));
        (a, b) = random.Next(2) == 0 ? (a, b) : (b, a);
        return random.Next(3) == 0 ? builder.Equal(a, b) : builder.Less(a, b);
    }

    private int CrowdedRow(int[] pivots, int[] shared)
    {
        int Part()
        {
            var (pivot, other) = (
                Pick(pivots),
                random.Next(8) switch
                {
                    0 => Pick(pivots),
                    1 or 2 => Aggregate(),
                    _ => builder.Constant(Datum.Of(new Numeric(random.Next(-20, 60), 1))),
                }
            );
            return random.Next(3) switch
            {
                0 => builder.Equal(pivot, other),
                1 => builder.Less(pivot, other),
                _ => builder.Less(other, pivot),
            };
        }

        return random.Next(8) switch
        {
            0 => Part(),
            1 => builder.Or(Part(), Pick(shared)),
            2 => builder.And(Row(), Pick(shared), builder.Not(Part())),
            3 => builder.And(shared[0], shared[1], Part(), Part()),
            _ => builder.And(Row(), Pick(shared), Part()),
        };
    }

    private int Condition(int depth)
    {
        conditions.Add(
            random.Next(depth > 0 ? 9 : 5) switch
            {
                0 when conditions.Count > 0 => Pick(conditions),
                1 => Formula(2),
                2 => builder.Or([.. Enumerable.Range(0, random.Next(1, rows + 1)).Select(_ => Row())]),
                < 5 => Row(),
                5 => builder.And(Row(), builder.Not(Compare(depth - 1))),
                _ => Compare(depth - 1),
            }
        );
        return conditions[^1];
    }

    private int Constant() => Constant(random.Next(12));

    private int Constant(int family) =>
        builder.Constant(
            family switch
            {
                0 or 1 when mix >= NumberMix.Wide => Datum.Of(Numeric.Parse(Pick(WideConstants))),
                2 when mix >= NumberMix.Wide => Datum.Of(Pick(Floats)),
                3 when mix == NumberMix.Extreme => random.Next(2) == 0
                    ? Datum.Of(Pick(ExtremeFloats))
                    : Datum.Of(Numeric.Parse(Pick(ExtremeConstants))),
                4 or 5 => Datum.Of(random.Next(1, 5)),
                _ => Datum.Of(Numeric.Parse(Pick(SimpleConstants))),
            }
        );

    private int Aggregate()
    {
        // Like a column, an aggregate's constants are mostly of one family.
        var family = random.Next(12);
        Term[] terms =
        [
            .. Enumerable
                .Range(0, random.Next(1, rows + 1))
                .Select(_ => new Term(Row(), random.Next(2 * rows) == 0 ? Constant() : Constant(family))),
        ];
        var count = builder.Sum([.. terms.Select(term => term with { Number = CircuitBuilder.One })]);
        return random.Next(8) switch
        {
            0 => count,
            1 or 2 when mix >= NumberMix.Quotients => builder.Apply(NodeKind.Divide, builder.Sum(terms), count),
            _ => Combine(terms),
        };
    }

    private int Combine(Term[] terms) =>
        random.Next(5) switch
        {
            0 => builder.Min(terms),
            1 => builder.Max(terms),
            _ => builder.Sum(terms),
        };

    private int Number(int depth)
    {
        numbers.Add(
            numbers.Count > 0 && random.Next(5) == 0 ? Pick(numbers)
            : depth == 0 ? Aggregate()
            : Operation(depth - 1)
        );
        return numbers[^1];
    }

    private int Operation(int depth)
    {
        int Operand() => random.Next(3) == 0 ? Constant() : Number(random.Next(depth + 1));
        return random.Next(
            mix == NumberMix.Simple ? 7
            : mix == NumberMix.Quotients ? 13
            : mix == NumberMix.Wide ? 15
            : 17
        ) switch
        {
            0 => Aggregate(),
            1 or 2 => Combine([
                .. Enumerable.Range(0, random.Next(2, 5)).Select(_ => new Term(Condition(depth + 1), Operand())),
            ]),
            3 => builder.If(Condition(depth + 1), Number(depth), Operand()),
            4 => builder.Add(Number(depth), random.Next(2) == 0 ? Operand() : builder.Negate(Operand())),
            5 => builder.When(Condition(depth + 1), Number(depth)),
            6 => builder.Apply(NodeKind.Multiply, Operand(), Number(depth)),
            7 or 8 => builder.Apply(NodeKind.Divide, Number(depth), Operand()),
            9 => builder.Apply(Pick([NodeKind.DivideWhole, NodeKind.Modulo]), Number(depth), Operand()),
            10 or 11 => builder.Apply(
                Pick([NodeKind.Round, NodeKind.Truncate]),
                Number(depth),
                builder.Constant(random.Next(-1, 3))
            ),
            12 => builder.Apply(NodeKind.Floor, Number(depth)),
            13 => builder.Apply(NodeKind.ToFloat, Number(depth)),
            14 => builder.Apply(NodeKind.ToExact, Number(depth)),
            15 => builder.Apply(NodeKind.Power, Number(depth), Operand()),
            _ => builder.Apply(Pick([NodeKind.Sqrt, NodeKind.Ln, NodeKind.Exp]), Number(depth)),
        };
    }
}
