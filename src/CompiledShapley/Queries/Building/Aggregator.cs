using System.Runtime.InteropServices;
using CompiledShapley.Circuits;
using static CompiledShapley.Circuits.CircuitBuilder;

namespace CompiledShapley.Queries.Building;

/// <summary>Builds one aggregate for one group after another. It takes a group's rows one by one, and keeps only their terms.</summary>
internal sealed class Aggregator(BuildPass pass, AggregatePlan aggregate)
{
    private readonly Algebra algebra = pass.Algebra;
    private readonly CircuitBuilder circuit = pass.Algebra.Circuit;
    private readonly List<Term> terms = [];
    private readonly List<int> conditions = [];
    private readonly bool isStatistic = aggregate.Function > AggregateFunction.Some || aggregate.Result is not null;
    private bool hasNulls;

    // DISTINCT and the statistics compare rows with each other, so their rows wait here until all are in.
    private List<Row>? held;

    private bool HoldsRows => isStatistic || (aggregate.Distinct && aggregate.Function <= AggregateFunction.Average);

    /// <summary>The aggregate of some rows that have its arguments as their values.</summary>
    public Value Of(List<Row> rows, int exists)
    {
        foreach (var row in rows)
        {
            Add(row.Condition, row.Values);
        }

        return Finish(exists);
    }

    /// <summary>Takes in a row, whose argument is NULL where the aggregate's filter fails.</summary>
    public void Add(int condition, ReadOnlySpan<Value> arguments)
    {
        if (!HoldsRows)
        {
            AddTerm(condition, arguments[0]);
        }
        else if (isStatistic)
        {
            (held ??= []).Add(new Row(condition, [.. arguments[..aggregate.Width]], False));
        }
        else
        {
            var counts = circuit.And(condition, arguments[0].NotNull);
            (held ??= []).Add(new Row(counts, [arguments[0] with { NotNull = True }], False));
        }
    }

    /// <summary>The aggregate of the rows since the last call.</summary>
    /// <param name="exists">A condition that holds wherever one of those rows exists.</param>
    public Value Finish(int exists)
    {
        var value = isStatistic ? pass.Statistics.Build(aggregate, held ?? [], exists) : Combine(exists);
        held?.Clear();
        terms.Clear();
        conditions.Clear();
        hasNulls = false;
        return algebra.Supported(value, exists);
    }

    private void AddTerm(int condition, Value value)
    {
        var counts = circuit.And(condition, value.NotNull);
        hasNulls |= value.NotNull != True;
        conditions.Add(counts);
        terms.Add(
            aggregate.Function switch
            {
                AggregateFunction.Sum or AggregateFunction.Average => algebra.Addend(condition, value),
                AggregateFunction.Every => new Term(circuit.And(condition, algebra.Is(value, false)), One),
                AggregateFunction.Some => new Term(circuit.And(condition, algebra.Is(value, true)), One),
                AggregateFunction.Count => new Term(counts, One),
                _ => new Term(counts, value.Number),
            }
        );
    }

    private Value Combine(int exists)
    {
        foreach (var row in held is null ? [] : pass.Duplicates.Distinct(held))
        {
            AddTerm(row.Condition, row.Values[0]);
        }

        var all = CollectionsMarshal.AsSpan(terms);
        if (aggregate.Function == AggregateFunction.Count)
        {
            return new Value(True, circuit.Sum(all));
        }

        var notNull = hasNulls || aggregate.Distinct || exists == True ? algebra.Any(conditions) : exists;
        return new Value(
            notNull,
            aggregate.Function switch
            {
                AggregateFunction.Sum => circuit.Sum(all),
                AggregateFunction.Average => Average(circuit.Sum(all)),
                AggregateFunction.Min => circuit.Min(all),
                AggregateFunction.Max => circuit.Max(all),
                AggregateFunction.Some => circuit.When(AnyTerm(), One),
                _ => circuit.When(circuit.And(notNull, circuit.Not(AnyTerm())), One),
            }
        );
    }

    private int Average(int sum) => sum == Zero ? Zero : circuit.Apply(NodeKind.Divide, sum, algebra.Count(conditions));

    private int AnyTerm() => algebra.Any(terms.ConvertAll(term => term.Condition));
}
