using CompiledShapley.Circuits;
using CompiledShapley.Data;

namespace CompiledShapley.Tests.Sampling;

/// <summary>Random games of the kinds that have a sampler of their own, with ties, zeros and both signs among the amounts.</summary>
internal sealed class TailoredGames(int seed, int players)
{
    private readonly Random random = new(seed);
    private readonly CircuitBuilder builder = new();

    public Circuit Of(string kind) =>
        builder.Build(
            kind switch
            {
                "leader" => Leader(),
                "average threshold" => AverageThreshold(),
                _ => JoinQuotient(),
            },
            [players]
        );

    private bool Sometimes() => random.Next(3) == 0;

    /// <summary>A whole number or one with a decimal place.</summary>
    private int Amount(int least, int most) =>
        builder.Constant(Datum.Of(new Numeric(random.Next(least, most + 1), random.Next(8) == 0 ? 1 : 0)));

    private int SomeRow(IEnumerable<Term> rows) => builder.Or([.. rows.Select(row => row.Condition)]);

    /// <summary>Player 0 may be in every row or in the answer's condition. The others are groups of three, with or without a parent.</summary>
    private int Leader()
    {
        var inAllRows = Sometimes() ? builder.Player(0) : CircuitBuilder.True;
        var least = Sometimes() ? -3 : 0;
        Term[] Group(int[] members)
        {
            var parent = members.Length > 1 && Sometimes() ? builder.Player(members[0]) : CircuitBuilder.True;
            return
            [
                .. members
                    .Skip(parent == CircuitBuilder.True ? 0 : 1)
                    .Select(
                        (player, row) =>
                            new Term(
                                builder.And(inAllRows, parent, builder.Player(player)),
                                Amount(row == 0 ? 1 : least, 4)
                            )
                    ),
            ];
        }

        Term[][] groups = [.. Enumerable.Range(1, players - 1).Chunk(3).Select(Group)];
        Term[] candidates = [.. groups.Select(rows => new Term(SomeRow(rows), builder.Sum(rows)))];
        var own = builder.Sum([.. groups[0].Reverse()]);
        var leads = random.Next(4) switch
        {
            0 => builder.Equal(own, builder.Max(candidates)),
            1 => builder.Equal(own, builder.Min(candidates)),
            2 => builder.Not(builder.Less(own, builder.Max(candidates))),
            _ => builder.Not(builder.Less(builder.Min(candidates), own)),
        };
        var joined = Sometimes() ? builder.Player(0) : CircuitBuilder.True;
        return Sometimes()
            ? builder.When(builder.And(joined, SomeRow(groups[0]), leads), builder.Constant(7))
            : builder.When(builder.And(joined, SomeRow(candidates), leads), own);
    }

    /// <summary>The first two thirds of the players make the average, and the others are in EXISTS or NOT EXISTS.</summary>
    private int AverageThreshold()
    {
        var inPool = 2 * players / 3;
        Term[] pool =
        [
            .. Enumerable
                .Range(0, inPool)
                .Select(player => new Term(builder.Player(player), Amount(player == 0 ? 1 : -2, 6))),
        ];
        var average = builder.Apply(NodeKind.Divide, builder.Sum(pool), builder.Count(pool));
        string[] multiples = ["1", "0.3", "-1.5"];
        var multiple = builder.Constant(Datum.Of(Numeric.Parse(multiples[random.Next(multiples.Length)])));
        average = multiple == CircuitBuilder.One ? average : builder.Apply(NodeKind.Multiply, multiple, average);
        var (isAverageFirst, isNegated) = (random.Next(2) == 0, random.Next(2) == 0);
        Term TermOf(Term row)
        {
            var threshold = Sometimes() ? Amount(-3, 3) : row.Number;
            var less = isAverageFirst ? builder.Less(average, threshold) : builder.Less(threshold, average);
            var exists = builder.Or(
                builder.Player(random.Next(inPool, players)),
                builder.Player(random.Next(inPool, players))
            );
            int[] tests = [CircuitBuilder.True, exists, builder.Not(exists)];
            var own = Sometimes() ? CircuitBuilder.True : row.Condition;
            return new(
                builder.And(own, SomeRow(pool), isNegated ? builder.Not(less) : less, tests[random.Next(tests.Length)]),
                Amount(1, 9)
            );
        }

        return builder.Sum([.. pool.Select(TermOf)]);
    }

    /// <summary>Each row has a player of its own, or two, and two of the first third of the players. One row has only those.</summary>
    private int JoinQuotient()
    {
        var shared = players / 3;
        var inAllRows = Sometimes() ? builder.Player(0) : CircuitBuilder.True;
        int Shared() =>
            builder.And(inAllRows, builder.Player(random.Next(shared)), builder.Player(random.Next(shared)));
        int[] rows =
        [
            Shared(),
            .. Enumerable
                .Range(shared, players - shared)
                .Chunk(Sometimes() ? 2 : 1)
                .Select(own => builder.And([Shared(), .. own.Select(builder.Player)])),
        ];
        var dividend = builder.Sum([
            .. rows.Select(row => new Term(row, row == rows[1] ? Amount(1, 9) : Amount(-3, 9))),
        ]);
        var divisor = builder.Sum([.. rows.Select(row => new Term(row, Amount(1, 30)))]);
        return Sometimes()
            ? builder.Apply(NodeKind.Divide, builder.Add(dividend, Amount(0, 2)), builder.Add(divisor, Amount(1, 5)))
            : builder.Apply(NodeKind.Divide, dividend, divisor);
    }
}
