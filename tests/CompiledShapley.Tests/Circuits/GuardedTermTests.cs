using CompiledShapley.Circuits;
using CompiledShapley.Data;

namespace CompiledShapley.Tests.Circuits;

/// <summary>The sweep on <c>HAVING sum &gt; (SELECT avg …)</c>, where it passes over the groups whose sum is 0.</summary>
public sealed class GuardedTermTests
{
    private const int Players = 24;
    private const int Groups = 70;

    [Fact]
    public void Marginals_agree_with_the_plain_evaluator_where_most_groups_are_empty()
    {
        for (var seed = 1; seed <= 12; seed++)
        {
            var circuit = GroupsAgainstAverage(seed);
            var batch = RandomCircuits.Coalitions(seed, Players, 12);

            // The first coalition is empty, and the second has one player.
            for (var player = 0; player < Players; player++)
            {
                batch.Row(player)[0] = (batch.Row(player)[0] & ~3UL) | (player == seed ? 2UL : 0);
            }

            Assert.NotEmpty(circuit.SweepPlan.GuardedTerms);
            PlainTwin.CheckMarginals(circuit, batch);
        }
    }

    /// <summary>Groups of two rows whose amounts may cancel. Each adds its sum, or another group's, if it is above the average or below it.</summary>
    private static Circuit GroupsAgainstAverage(int seed)
    {
        var (random, builder) = (new Random(seed), new CircuitBuilder());
        Term Row(int player) =>
            new(
                builder.Player(player),
                builder.Constant(Datum.Of(new Numeric(random.Next(1, 9) * (random.Next(4) == 0 ? -1 : 1), 1)))
            );
        Term[] pool = [.. Enumerable.Range(0, Players - 4).Select(Row)];
        var average = builder.Apply(NodeKind.Divide, builder.Sum(pool), builder.Count(pool));
        average = seed % 3 == 0 ? builder.Apply(NodeKind.Divide, average, builder.Constant(7)) : average;
        var hasAverage = builder.Or([.. pool.Select(row => row.Condition)]);
        int[] sums =
        [
            .. Enumerable
                .Range(0, Groups)
                .Select(_ => builder.Sum(Row(random.Next(Players)), Row(random.Next(Players)))),
        ];
        Term TermOf(int sum) =>
            new(
                builder.And(hasAverage, seed % 2 == 0 ? builder.Less(average, sum) : builder.Less(sum, average)),
                random.Next(4) == 0 ? sums[random.Next(Groups)] : sum
            );
        return builder.Build(builder.Sum([.. sums.Select(TermOf)]), [Players]);
    }
}
