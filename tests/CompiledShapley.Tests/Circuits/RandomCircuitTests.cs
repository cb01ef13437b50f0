using CompiledShapley.Circuits;
using CsCheck;

namespace CompiledShapley.Tests.Circuits;

/// <summary>The evaluator and the sweep on random circuits. Set CsCheck_Iter for a longer search.</summary>
public sealed class RandomCircuitTests
{
    private static readonly int[] Tables = [3, 6];

    public static TheoryData<int> Mixes => [.. Enum.GetValues<NumberMix>().Cast<int>()];

    [Theory]
    [MemberData(nameof(Mixes))]
    public void Values_agree_with_the_plain_evaluator(int mix) =>
        ForSeeds(seed =>
            PlainTwin.CheckValues(RandomCircuits.Any(seed, Tables, (NumberMix)mix), Batch(seed, 1 + (seed % 100)))
        );

    [Theory]
    [MemberData(nameof(Mixes))]
    public void Comparisons_agree_with_the_plain_evaluator(int mix) =>
        ForSeeds(seed =>
            PlainTwin.CheckValues(RandomCircuits.Comparison(seed, Tables, (NumberMix)mix), Batch(seed, 40))
        );

    [Theory]
    [MemberData(nameof(Mixes))]
    public void Marginals_agree_with_the_plain_evaluator(int mix) =>
        ForSeeds(seed =>
            PlainTwin.CheckMarginals(
                seed % 2 == 0
                    ? RandomCircuits.Any(seed, Tables, (NumberMix)mix)
                    : RandomCircuits.Comparison(seed, Tables, (NumberMix)mix),
                Batch(seed, 1 + (seed % 12))
            )
        );

    [Fact]
    public void Marginals_agree_where_many_rows_share_a_number_or_a_condition() =>
        ForSeeds(seed =>
            PlainTwin.CheckMarginals(RandomCircuits.Crowded(seed, Tables, (NumberMix)(seed % 4)), Batch(seed, 4))
        );

    [Fact]
    public void Wide_aggregates_agree_with_the_plain_evaluator() =>
        ForSeeds(seed =>
        {
            // Floats are left out, since a long sum of them depends on its order.
            var circuit = RandomCircuits.Any(seed, Tables, NumberMix.Wide, depth: 1, rows: 70);
            circuit = Enumerable.Range(0, circuit.Count).Any(circuit.IsFloat)
                ? RandomCircuits.Any(seed, Tables, depth: 1, rows: 70)
                : circuit;
            PlainTwin.CheckValues(circuit, Batch(seed, 20));
            PlainTwin.CheckMarginals(circuit, Batch(seed, 5));
        });

    [Theory]
    [InlineData(0)]
    [InlineData(64)]
    [InlineData(129)]
    [InlineData(256)]
    [InlineData(512)]
    [InlineData(1100)]
    public void A_batch_may_have_any_size(int count)
    {
        for (var seed = 0; seed < 4; seed++)
        {
            var circuit =
                seed == 0
                    ? RandomCircuits.Boolean(count, Tables)
                    : RandomCircuits.Any(count + seed, Tables, NumberMix.Wide, depth: 2);
            PlainTwin.CheckValues(circuit, Batch(seed, count));
            PlainTwin.CheckMarginals(circuit, Batch(seed, count), step: 9);
        }
    }

    private static CoalitionBatch Batch(int seed, int count) => RandomCircuits.Coalitions(seed, Tables.Sum(), count);

    private static void ForSeeds(Action<int> check)
    {
        for (var seed = 0; seed < Check.Iter; seed++)
        {
            if (Record.Exception(() => check(seed)) is { } failure)
            {
                Assert.Fail($"Seed {seed}: {failure}");
            }
        }
    }
}
