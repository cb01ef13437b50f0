using System.Runtime.InteropServices;
using CompiledShapley.Circuits;
using static CompiledShapley.Circuits.CircuitBuilder;

namespace CompiledShapley.Queries.Building;

/// <summary>Builds one aggregate of one group.</summary>
internal sealed class Aggregator(Algebra algebra, Duplicates duplicates, Allowance allowance)
{
    private readonly CircuitBuilder circuit = algebra.Circuit;
    private readonly StatisticsBuilder statistics = new(algebra, duplicates, allowance);
    private readonly List<Term> terms = [];
    private readonly List<int> conditions = [];

    /// <param name="aggregate">The aggregate.</param>
    /// <param name="members">The group's rows.</param>
    /// <param name="column">Which of their values is the argument, NULL where the aggregate's filter fails.</param>
    /// <param name="exists">A condition that holds wherever a member exists.</param>
    public Value Build(AggregatePlan aggregate, List<Row> members, int column, int exists)
    {
        var function = aggregate.Function;
        if (function > AggregateFunction.Some || aggregate.Result is not null)
        {
            return algebra.Supported(statistics.Build(aggregate, members, column, exists), exists);
        }

        if (aggregate.Distinct && function <= AggregateFunction.Average)
        {
            members = duplicates.Distinct([
                .. members.Select(row => new Row(
                    circuit.And(row.Condition, row.Values[column].NotNull),
                    [row.Values[column] with { NotNull = True }],
                    False
                )),
            ]);
            column = 0;
        }

        terms.Clear();
        conditions.Clear();
        terms.EnsureCapacity(members.Count);
        conditions.EnsureCapacity(members.Count);
        var isAlwaysThere = !aggregate.Distinct;
        foreach (var row in members)
        {
            var value = row.Values[column];
            isAlwaysThere &= value.NotNull == True;
            conditions.Add(circuit.And(row.Condition, value.NotNull));
            terms.Add(
                function switch
                {
                    AggregateFunction.Sum or AggregateFunction.Average => algebra.Addend(row.Condition, value),
                    AggregateFunction.Every or AggregateFunction.Some => new Term(
                        circuit.And(row.Condition, algebra.Is(value, function == AggregateFunction.Some)),
                        One
                    ),
                    _ => new Term(conditions[^1], function == AggregateFunction.Count ? One : value.Number),
                }
            );
        }

        var all = CollectionsMarshal.AsSpan(terms);
        var notNull =
            function == AggregateFunction.Count ? True
            : isAlwaysThere && exists != True ? exists
            : algebra.Any(conditions);
        var number = function switch
        {
            AggregateFunction.Count or AggregateFunction.Sum => circuit.Sum(all),
            AggregateFunction.Average => circuit.Sum(all) is var sum and not Zero
                ? circuit.Apply(NodeKind.Divide, sum, algebra.Count(conditions))
                : Zero,
            AggregateFunction.Min => circuit.Min(all),
            AggregateFunction.Max => circuit.Max(all),
            _ when algebra.Any(terms.ConvertAll(term => term.Condition)) is var decided => circuit.When(
                function == AggregateFunction.Some ? decided : circuit.And(notNull, circuit.Not(decided)),
                One
            ),
            _ => Zero,
        };
        return algebra.Supported(new Value(notNull, number), exists);
    }
}
