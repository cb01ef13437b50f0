using CompiledShapley.Circuits;
using CompiledShapley.Data;

namespace CompiledShapley.Tests.Circuits;

/// <summary>The kinds of game that are sampled, each named after what its query does.</summary>
public enum GameShape
{
    /// <summary>One customer's revenue, as in TPC-H Q10: a nation, a customer, orders and their lines.</summary>
    JoinedSum,

    /// <summary>Q8, Q14.</summary>
    RatioOfSums,

    /// <summary>Q11.</summary>
    ShareOfTotal,

    /// <summary>Q13.</summary>
    GroupsOfOneSize,

    /// <summary>Q15.</summary>
    EqualsGreatestSum,

    /// <summary>Q17.</summary>
    BelowGroupAverage,

    /// <summary>Q22.</summary>
    AboveGlobalAverage,

    /// <summary>Groups whose sum is above the average of all groups' sums.</summary>
    GroupsAboveAverage,

    /// <summary>Groups whose average is the least of all groups' averages.</summary>
    GroupsAtLeastAverage,
}

/// <summary>Circuits shaped like those of real queries, of any size. The benchmarks use them too.</summary>
internal sealed class ShapedCircuits
{
    private readonly CircuitBuilder builder = new();
    private readonly Random random;
    private readonly int rows;
    private readonly Func<Random, Datum> amount;
    private int players;

    private ShapedCircuits(int rows, int seed, Func<Random, Datum> amount) =>
        (this.rows, random, this.amount) = (rows, new(seed), amount);

    /// <summary>By default the amounts are prices with cents.</summary>
    public static Circuit Build(GameShape shape, int rows, int seed = 0, Func<Random, Datum>? amount = null)
    {
        var source = new ShapedCircuits(
            rows,
            seed,
            amount ?? (random => Datum.Of(new Numeric(random.Next(100, 1_000_000), 2)))
        );
        var root = shape switch
        {
            GameShape.JoinedSum => source.JoinedSum(),
            GameShape.RatioOfSums => source.RatioOfSums(),
            GameShape.ShareOfTotal => source.ShareOfTotal(),
            GameShape.GroupsOfOneSize => source.GroupsOfOneSize(),
            GameShape.EqualsGreatestSum => source.EqualsGreatestSum(),
            GameShape.BelowGroupAverage => source.BelowGroupAverage(),
            GameShape.AboveGlobalAverage => source.AboveGlobalAverage(),
            _ => source.CompareGroups(shape == GameShape.GroupsAboveAverage),
        };
        return source.builder.Build(root, [source.players]);
    }

    private int Player() => builder.Player(players++);

    private int Amount() => builder.Constant(amount(random));

    private Term[] Rows(int count, int parent = CircuitBuilder.True) =>
        [.. Enumerable.Range(0, count).Select(_ => new Term(builder.And(parent, Player()), Amount()))];

    private Term[][] Groups(int size, bool joined) =>
        [
            .. Enumerable
                .Range(0, rows)
                .Chunk(size)
                .Select(group => Rows(group.Length, joined ? Player() : CircuitBuilder.True)),
        ];

    private int Any(IEnumerable<Term> terms) => builder.Or([.. terms.Select(term => term.Condition)]);

    private int Count(IEnumerable<Term> terms) =>
        builder.Sum([.. terms.Select(term => term with { Number = CircuitBuilder.One })]);

    private int Average(Term[] terms) => builder.Apply(NodeKind.Divide, builder.Sum(terms), Count(terms));

    private int Times(string factor, int number) =>
        builder.Apply(NodeKind.Multiply, builder.Constant(Datum.Of(Numeric.Parse(factor))), number);

    private int JoinedSum()
    {
        var customer = builder.And(Player(), Player());
        return builder.Sum([
            .. Enumerable
                .Range(0, rows)
                .Chunk(4)
                .SelectMany(order => Rows(order.Length, builder.And(customer, Player()))),
        ]);
    }

    private int RatioOfSums()
    {
        var parts = Groups(2, joined: true);
        Term[] all = [.. parts.SelectMany(part => part)],
            promoted = [.. parts.Where((_, part) => part % 6 == 0).SelectMany(part => part)];
        return builder.When(
            Any(all),
            builder.Apply(NodeKind.Divide, Times("100.00", builder.Sum(promoted)), builder.Sum(all))
        );
    }

    private int ShareOfTotal()
    {
        var nation = Player();
        Term[] all =
        [
            .. Groups(80, joined: true)
                .SelectMany(supplier => supplier)
                .Select(row => row with { Condition = builder.And(nation, row.Condition) }),
        ];
        var own = builder.Sum(all[0], all[^1], all[rows / 2]);
        return builder.When(
            builder.And(
                Any(all),
                builder.Less(Times(FormattableString.Invariant($"{3.0 / rows:F10}"), builder.Sum(all)), own)
            ),
            own
        );
    }

    private int GroupsOfOneSize() =>
        builder.Sum([
            .. Groups(10, joined: false)
                .Select(orders =>
                {
                    var customer = Player();
                    var count = Count(
                        orders.Select(order => order with { Condition = builder.And(customer, order.Condition) })
                    );
                    return new Term(
                        builder.And(customer, builder.Equal(count, builder.Constant(2))),
                        CircuitBuilder.One
                    );
                }),
        ]);

    private int EqualsGreatestSum()
    {
        Term[] sums =
        [
            .. Groups(Math.Min(22, 1 + (rows / 50)), joined: false)
                .Select(lines => new Term(Any(lines), builder.Sum(lines))),
        ];
        return builder.When(
            builder.And(Player(), sums[0].Condition, Any(sums), builder.Equal(sums[0].Number, builder.Max(sums))),
            sums[0].Number
        );
    }

    private int BelowGroupAverage()
    {
        var small = new List<Term>();
        foreach (var lines in Groups(30, joined: false))
        {
            Term[] quantities =
            [
                .. lines.Select(line =>
                    line with
                    {
                        Number = builder.Constant(Datum.Of(new Numeric(100 * random.Next(1, 51), 2))),
                    }
                ),
            ];
            var (part, any, limit) = (Player(), Any(lines), Times("0.2", Average(quantities)));
            small.AddRange(
                lines.Zip(quantities, (line, quantity) =>
                    line with
                    {
                        Condition = builder.And(part, line.Condition, any, builder.Less(quantity.Number, limit)),
                    }
                )
            );
        }

        return builder.Apply(
            NodeKind.Divide,
            builder.Sum([.. small]),
            builder.Constant(Datum.Of(Numeric.Parse("7.0")))
        );
    }

    private int AboveGlobalAverage()
    {
        var customers = Rows(rows);
        var (any, average) = (Any(customers), Average(customers));
        return builder.Sum([
            .. customers
                .Take(Math.Max(rows / 7, Math.Min(rows, 100)))
                .Select(
                    (customer, i) =>
                        customer with
                        {
                            Condition = builder.And(
                                customer.Condition,
                                any,
                                builder.Less(average, customer.Number),
                                builder.Not(Any(Rows(i % 3 * Math.Min(10, 1 + (rows / 200)))))
                            ),
                        }
                ),
        ]);
    }

    private int CompareGroups(bool aboveAverage)
    {
        Term[] groups =
        [
            .. Groups(3, joined: false)
                .Select(group => new Term(Any(group), aboveAverage ? builder.Sum(group) : Average(group))),
        ];
        var (any, pivot) = (Any(groups), aboveAverage ? Average(groups) : builder.Min(groups));
        return Count(
            groups.Select(group =>
                group with
                {
                    Condition = builder.And(
                        group.Condition,
                        any,
                        aboveAverage
                            ? builder.Not(builder.Less(group.Number, pivot))
                            : builder.Equal(group.Number, pivot)
                    ),
                }
            )
        );
    }
}
