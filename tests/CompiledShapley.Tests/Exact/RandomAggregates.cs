using CompiledShapley.Circuits;
using CompiledShapley.Data;

namespace CompiledShapley.Tests.Exact;

/// <summary>Random games of the shapes that have solvers of their own, and near misses of those shapes.</summary>
internal static class RandomAggregates
{
    /// <summary>Lines that each join a row of two other tables.</summary>
    public static Circuit OverThreeTables(Random random, int[] sizes) => Games.Build(sizes, builder =>
        {
            Term[] rows =
            [
                .. Enumerable
                    .Range(sizes[0] + sizes[1], sizes[2])
                    .Select(line => new Term(
                        builder.And(
                            builder.Player(random.Next(sizes[0])),
                            builder.Player(sizes[0] + random.Next(sizes[1])),
                            builder.Player(line)
                        ),
                        Amount(builder, random)
                    )),
            ];
            var (any, count) = (
                builder.Or([.. rows.Select(row => row.Condition)]),
                builder.Sum([.. rows.Select(row => row with { Number = CircuitBuilder.One })])
            );
            return random.Next(5) switch
            {
                0 => builder.When(any, builder.Min(rows)),
                1 => builder.When(any, builder.Apply(NodeKind.Divide, builder.Sum(rows), count)),
                2 => builder.When(builder.Less(CircuitBuilder.One, count), builder.Sum(rows)),
                _ => builder.Holds(any),
            };
        });

    private static int Amount(CircuitBuilder builder, Random random) =>
        builder.Constant(Datum.Of(new Numeric(random.Next(-20, 60), 1)));

    public static Circuit OverJoinedRows(Random random, int[] sizes, string family)
    {
        var builder = new CircuitBuilder();
        int Literal() =>
            builder.Player(random.Next(sizes.Sum())) is var player && random.Next(family == "sum" ? 3 : 8) == 0
                ? builder.Not(player)
                : player;
        Term[] rows =
        [
            .. Enumerable
                .Range(0, random.Next(1, 12))
                .Select(_ => new Term(
                    builder.And([
                        .. Enumerable.Range(0, random.Next(family == "lineage" ? 2 : 0, 5)).Select(_ => Literal()),
                    ]),
                    Amount(builder, random)
                )),
        ];
        int Guard() =>
            builder.Or(Literal(), Literal(), random.Next(2) == 0 ? CircuitBuilder.True : CircuitBuilder.False);
        int Positive() => builder.Constant(Datum.Of(new Numeric(random.Next(1, 4), random.Next(2) * random.Next(7))));
        int Guarded(Term[] terms) =>
            builder.When(
                random.Next(2) == 0
                    ? CircuitBuilder.True
                    : builder.Or([.. terms.Select(term => term.Condition).Where(_ => random.Next(8) > 0)]),
                builder.Sum(terms)
            );
        return builder.Build(
            family switch
            {
                "sum" => builder.Sum(rows),
                "lineage" => builder.When(builder.Or([.. rows.Select(row => row.Condition)]), CircuitBuilder.One),
                "ratio" => builder.When(
                    Guard(),
                    builder.Apply(
                        NodeKind.Divide,
                        builder.Apply(
                            NodeKind.Multiply,
                            Amount(builder, random),
                            Guarded([.. rows.Where(_ => random.Next(4) > 0)])
                        ),
                        Guarded([
                            .. rows.Where(_ => random.Next(30) > 0).Select(row => row with { Number = Positive() }),
                        ])
                    )
                ),
                _ => builder.When(Guard(), random.Next(2) == 0 ? builder.Min(rows) : builder.Max(rows)),
            },
            sizes
        );
    }

    public static Circuit OverOneTable(Random random, int[] sizes)
    {
        var builder = new CircuitBuilder();
        var hubCount = random.Next(3);
        var hubs = builder.And([.. Enumerable.Range(0, hubCount).Select(builder.Player)]);
        int[] rows =
        [
            .. Enumerable
                .Range(hubCount, sizes.Sum() - hubCount - random.Next(2))
                .Select(player => builder.And(hubs, builder.Player(player))),
        ];
        Term[] Column() =>
            [
                .. rows.Append(CircuitBuilder.True)
                    .Concat(rows)
                    .Where((_, i) => random.Next(8) < (i < rows.Length ? 7 : 1))
                    .Select(row => new Term(row, Amount(builder, random))),
            ];
        var count = builder.Sum([.. rows.Select(row => new Term(row, CircuitBuilder.One))]);
        var average = builder.Apply(NodeKind.Divide, builder.Sum(Column()), count);
        var number = random.Next(10) switch
        {
            0 => builder.Min(Column()),
            1 => builder.Max(Column()),
            2 => average,
            3 => builder.Add(average, builder.Apply(NodeKind.Multiply, count, builder.Sum(Column()))),
            4 => builder.If(
                builder.Less(count, builder.Constant(2)),
                Amount(builder, random),
                builder.Apply(NodeKind.Multiply, builder.Constant(100), average)
            ),
            5 => builder.When(builder.Less(builder.Constant(random.Next(4)), count), builder.Sum(Column())),
            6 => builder.When(builder.Equal(builder.Constant(random.Next(4)), count), CircuitBuilder.One),
            7 => builder.Apply(NodeKind.Modulo, count, builder.Constant(3)),
            8 => builder.Add(builder.Max(Column()), builder.Negate(builder.Min(Column()))),
            _ => builder.Apply(NodeKind.Divide, count, builder.Sum(Column())),
        };
        var guard = builder.And(
            random.Next(2) == 0 ? builder.Or(rows) : CircuitBuilder.True,
            random.Next(2) == 0 ? builder.Player(random.Next(2) * (sizes.Sum() - 1)) : CircuitBuilder.True
        );
        return builder.Build(builder.When(guard, number), sizes);
    }
}
