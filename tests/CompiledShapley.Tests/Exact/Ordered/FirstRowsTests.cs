using CompiledShapley.Circuits;
using CompiledShapley.Data;
using CompiledShapley.Exact.Ordered;
using static CompiledShapley.Circuits.CircuitBuilder;

namespace CompiledShapley.Tests.Exact.Ordered;

/// <summary>The solver for the first rows of partitions, against the definitions and against the formula for many rows.</summary>
public sealed class FirstRowsTests
{
    // One root, two parents and six rows.
    private static readonly int[] TableSizes = [1, 2, 6];

    public static TheoryData<string> Spellings =>
        [
            "row_number",
            "rank",
            "offset",
            "distinct on",
            "nth_value",
            "earliest",
            "cohort",
            "in list",
            "having",
            "extreme",
        ];

    [Theory]
    [MemberData(nameof(Spellings))]
    public void Each_spelling_is_recognised_and_matches_the_definition(string spelling)
    {
        for (var seed = 0; seed < 24; seed++)
        {
            var circuit = Games.Build(TableSizes, builder => Partitions(builder, spelling, seed));
            var definition = new Definition(circuit);
            foreach (var index in Definition.Indices)
            {
                var values = Solve(circuit, index);
                Assert.True(values is not null, $"Seed {seed} is not recognised.");
                definition.AssertMatches(index, values, seed);
            }
        }
    }

    [Theory]
    [InlineData("join")]
    [InlineData("join with the last of each")]
    [InlineData("average")]
    [InlineData("average over a join")]
    [InlineData("dense_rank")]
    [InlineData("moving sum")]
    [InlineData("moving average")]
    public void Rows_under_several_parents_and_groups_of_rows_match_the_definition(string kind)
    {
        for (var seed = 0; seed < 8; seed++)
        {
            var circuit = Games.Build([1, 2, 8], builder => Unlike(builder, kind, seed, parents: 2, count: 8));
            var definition = new Definition(circuit);
            foreach (var index in new[] { Definition.Semivalues[seed % 4], PowerIndex.Owen })
            {
                var values = Solve(circuit, index);
                Assert.True(values is not null, $"Seed {seed} is not recognised for {index}.");
                definition.AssertMatches(index, values, seed);
            }
        }
    }

    [Theory]
    [InlineData("join")]
    [InlineData("average over a join")]
    [InlineData("dense_rank")]
    [InlineData("moving average")]
    public async Task Many_unlike_rows_add_up_and_do_not_depend_on_the_threads(string kind)
    {
        const int Parents = 700;
        const int Count = 2_000;
        var circuit = Games.Build([1, Parents, Count], builder => Unlike(builder, kind, 1, Parents, Count));
        var values = Solve(circuit, PowerIndex.Shapley);
        Assert.Equal(PlainEvaluator.Evaluate(circuit, _ => true), values.Sum(), 1e-10);
        var threaded = await Games.SolveAsync(circuit, threads: 3);
        Assert.Equal(values, threaded.Players.Select(player => player.Value));
        Assert.Equal(values.Sum(), (await Games.ValuesAsync(circuit, PowerIndex.Owen)).Sum(), 1e-10);
    }

    /// <summary>A larger limit that pays nothing changes no value, but keeps the solver from dividing.</summary>
    [Theory]
    [InlineData(1, 2, 1)]
    [InlineData(3, 2, 4)]
    [InlineData(10, 2, 1)]
    [InlineData(10, 2, 4)]
    [InlineData(5, 3, 2)]
    public void A_running_product_gives_the_values_of_a_segment_tree(int limit, int depth, int skew)
    {
        const int Parents = 1_200;
        const int Count = 3_000;
        int Game(CircuitBuilder builder, int idleLimit)
        {
            var random = new Random(limit);
            int Ancestors(int parent) =>
                builder.And(builder.Player(parent), depth == 3 ? builder.Player(Parents + (parent * 3 / 4)) : True);
            Term[] rows =
            [
                .. Enumerable
                    .Range(2 * Parents, Count)
                    .Select(player => new Term(
                        builder.And(
                            Ancestors((int)(Parents * Math.Pow(random.NextDouble(), skew))),
                            builder.Player(player)
                        ),
                        builder.Constant(random.Next(1, 100))
                    )),
            ];
            var idle = First(builder, rows[..50], idleLimit).Last();
            return builder.Sum([
                .. First(builder, rows, limit),
                idle,
                idle with
                {
                    Number = builder.Negate(idle.Number),
                },
            ]);
        }

        foreach (var index in new[] { PowerIndex.Shapley, PowerIndex.Beta(16, 1) })
        {
            double[] Values(int idleLimit) =>
                Solve(Games.Build([Parents, Parents, Count], builder => Game(builder, idleLimit)), index);
            var (divided, multiplied) = (Values(limit), Values(RunningProduct.MaxLimit + 1));

            Assert.NotEqual(multiplied, divided);
            Definition.AssertClose(multiplied, divided, 1e-12);
        }
    }

    [Fact]
    public void Whatever_else_it_takes_matches_the_definition()
    {
        var taken = 0;
        for (var seed = 0; seed < 400; seed++)
        {
            var circuit =
                seed % 2 == 0
                    ? Circuits.RandomCircuits.Any(seed, [3, 4], Circuits.NumberMix.Simple, depth: 1, rows: 3)
                    : Circuits.RandomCircuits.Boolean(seed, [2, 5], depth: 2);
            var definition = new Definition(circuit);
            foreach (var index in new[] { Definition.Indices[seed % 4], PowerIndex.Owen })
            {
                if (Solve(circuit, index) is { } values)
                {
                    definition.AssertMatches(index, values, seed);
                    taken++;
                }
            }
        }

        Assert.InRange(taken, 300, 800);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    [InlineData(2_000)]
    public void Many_rows_follow_the_formula(int limit)
    {
        const int Rows = 30_000;
        static long Amount(int row) => 1_000 + (row * 7919L % 1_000);
        var circuit = Games.Build(Rows, builder => builder.Sum([.. First(builder, builder.Rows(Rows, Amount), limit)]));

        var expected = new double[Rows];
        var displaced = 0.0;
        for (var place = Rows; place >= 1; place--)
        {
            expected[place - 1] = (Amount(place - 1) * Math.Min(limit, place) / (double)place) - displaced;
            displaced += place > limit ? Amount(place - 1) * (double)limit / place / (place - 1) : 0;
        }

        Definition.AssertClose(expected, Solve(circuit, PowerIndex.Shapley), 1e-9);

        // With half the rows present, the first ones always count and each pushes a later one out.
        var banzhaf = Solve(
            Games.Build(Rows, b => b.Sum([.. First(b, b.Rows(Rows, row => row), limit)])),
            PowerIndex.Banzhaf
        );
        Assert.Equal(-2.0 * limit, banzhaf[0], 1e-8);
        Assert.Equal(0, banzhaf[^1]);
    }

    private static double[] Solve(Circuit circuit, PowerIndex index) =>
        FirstRowsGame.TryPlan(new(circuit, index, Definition.NewBudget(circuit), Threads: 1))?.Run(null);

    private static IEnumerable<Term> First(CircuitBuilder builder, Term[] rows, int limit) =>
        Where(builder, rows, before => before.FewerThan(limit));

    private static IEnumerable<Term> Where(
        CircuitBuilder builder,
        Term[] rows,
        Func<RowCounter, int> keeps,
        int peers = 1
    )
    {
        var before = new RowCounter(builder);
        foreach (var group in rows.Chunk(peers))
        {
            foreach (var row in group)
            {
                yield return row with
                {
                    Condition = builder.And(row.Condition, keeps(before)),
                };
            }

            Array.ForEach(group, row => before.Add(row.Condition));
        }
    }

    /// <summary>One partition whose rows have different parents or come in groups. For odd seeds they all need player 0 too.</summary>
    private static int Unlike(CircuitBuilder builder, string kind, int seed, int parents, int count)
    {
        var random = new Random(seed);
        var (k, root) = (2 + (seed % 3), seed % 2 == 1 ? builder.Player(0) : True);
        int Parent() =>
            kind.Contains("join", StringComparison.Ordinal) ? builder.Player(1 + random.Next(parents)) : True;
        Term[] rows =
        [
            .. Enumerable
                .Range(1 + parents, count)
                .Select(player => new Term(
                    builder.And(root, Parent(), builder.Player(player)),
                    builder.Constant((2 * random.Next(-2, 5)) + 1)
                )),
        ];
        int Exists(Term[] some) => builder.Or([.. some.Select(row => row.Condition)]);
        int Average(Term[] some) =>
            builder.When(Exists(some), builder.Apply(NodeKind.Divide, builder.Sum(some), builder.Count(some)));

        // With the groups' rows again at the end, a short partition is a long chain too.
        Term[] groups = [.. rows.Chunk(2).Select(group => new Term(Exists(group), builder.Sum(group)))];
        Term[] earlier = count > 8 ? groups[1..] : [.. groups[1..], .. groups[1..], .. groups[1..]];
        Term[] frame = [groups[0], .. First(builder, earlier, k)];
        return kind switch
        {
            "join" => builder.When(Exists(rows), builder.Sum([.. First(builder, rows, k)])),
            "join with the last of each" => builder.Sum([.. First(builder, rows, 1)]),
            "average" or "average over a join" => Average([.. First(builder, rows, k)]),
            "dense_rank" => builder.Sum([.. First(builder, earlier, k)]),
            "moving sum" => builder.When(groups[0].Condition, builder.Sum(frame)),
            _ => builder.When(groups[0].Condition, Average(frame)),
        };
    }

    /// <summary>Two partitions, under a constant factor and guards. Their rows hang from no parent, one or two.</summary>
    private static int Partitions(CircuitBuilder builder, string spelling, int seed)
    {
        var random = new Random(seed);
        int[] order = [.. Enumerable.Range(3, 6)];
        random.Shuffle(order);
        var cut = random.Next(0, 4);
        var total = Zero;
        foreach (var (parent, players) in new[] { (1, order[..cut]), (2, order[cut..]) })
        {
            var parents = builder.And([.. new[] { parent, 0 }.Take(seed % 3).Select(builder.Player)]);
            Term[] rows =
            [
                .. players.Select(player => new Term(
                    builder.And(parents, builder.Player(player)),
                    builder.Constant(random.Next(-2, 5))
                )),
            ];
            Term[] kept = [.. Kept(builder, spelling, rows, random.Next(1, 4))];
            var exists = builder.Or([.. (seed % 2 == 0 ? rows : kept).Select(row => row.Condition)]);
            total = builder.Add(total, builder.When(seed % 4 == 3 ? True : exists, builder.Sum(kept)));
        }

        return builder.Apply(NodeKind.Divide, total, builder.Constant(Datum.Of(2.5)));
    }

    private static IEnumerable<Term> Kept(CircuitBuilder builder, string spelling, Term[] rows, int k)
    {
        var bound = builder.Constant(k);
        int Place(RowCounter before) => builder.Add(before.Count, One);
        int AtMost(RowCounter before) => builder.Not(builder.Less(bound, Place(before)));
        int AnyOf(IEnumerable<Term> some) => builder.Or([.. some.Select(row => row.Condition)]);
        return spelling switch
        {
            "row_number" => Where(builder, rows, AtMost),
            "rank" => Where(builder, rows, AtMost, peers: 2),
            "offset" => Where(builder, rows, before =>
                builder.And(before.FewerThan(k + 2), builder.Not(before.FewerThan(k)))
            ),
            "distinct on" => First(builder, rows, 1),
            "nth_value" => Where(builder, rows, before => before.Exactly(k - 1)),
            "in list" => Where(builder, rows, before =>
                builder.Or(builder.Equal(Place(before), bound), builder.Equal(Place(before), builder.Constant(4)))
            ),
            "earliest" => rows.Select(row => new Term(
                builder.And(row.Condition, builder.Equal(row.Number, k == 1 ? builder.Max(rows) : builder.Min(rows))),
                bound
            )),
            "cohort" => [new(builder.And(AnyOf(rows.Skip(k).Take(2)), builder.Not(AnyOf(rows.Take(k)))), One)],
            "having" => [new(builder.Less(bound, builder.Count(rows)), builder.Sum(rows))],
            _ => [new(builder.Less(builder.Min(rows), bound), builder.Constant(7)), new(True, builder.Max(rows))],
        };
    }
}
