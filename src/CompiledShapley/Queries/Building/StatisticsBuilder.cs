using System.Globalization;
using System.Runtime.InteropServices;
using CompiledShapley.Circuits;
using CompiledShapley.Data;
using static CompiledShapley.Circuits.CircuitBuilder;

namespace CompiledShapley.Queries.Building;

/// <summary>Builds percentiles, modes and the statistical aggregates, and those that give a value of the row they choose.</summary>
internal sealed class StatisticsBuilder(Algebra algebra, Duplicates duplicates, Allowance allowance)
{
    private readonly CircuitBuilder circuit = algebra.Circuit;

    /// <param name="aggregate">The aggregate.</param>
    /// <param name="members">The group's rows, with the aggregate's arguments as their values.</param>
    /// <param name="exists">A condition that holds wherever a member exists.</param>
    public Value Build(AggregatePlan aggregate, List<Row> members, int exists)
    {
        var function = aggregate.Function;
        var isPair = function >= AggregateFunction.CovarPop;
        var isAlwaysThere = exists != True;
        var rows = new List<Row>(members.Count);
        foreach (var (condition, values, _) in members)
        {
            var notNull = circuit.And(values[0].NotNull, isPair ? values[1].NotNull : True);
            isAlwaysThere &= notNull == True;
            if (circuit.And(condition, notNull) is var counts and not False)
            {
                rows.Add(new Row(counts, values, False));
            }
        }

        if (aggregate is { Distinct: true, Result: null })
        {
            static Value[] Arguments(Row row) => Array.ConvertAll(row.Values, NotNull);
            rows = duplicates.Distinct(rows.ConvertAll(row => row with { Values = Arguments(row) }));
        }

        if (rows.Count == 0)
        {
            return function == AggregateFunction.RegrCount ? new Value(True, Zero) : Value.Null;
        }

        var any = isAlwaysThere ? exists : duplicates.Any(rows);
        return isPair ? Regress(function, rows, any)
            : aggregate.Result is null ? OfOneArgument(aggregate, rows, any)
            : ResultOfChosen(aggregate, rows, any);
    }

    private static Value NotNull(Value value) => value with { NotNull = True };

    private Value OfOneArgument(AggregatePlan aggregate, List<Row> rows, int any)
    {
        var terms = new Term[rows.Count];
        for (var i = 0; i < terms.Length; i++)
        {
            terms[i] = new Term(rows[i].Condition, rows[i].Values[0].Number);
        }

        switch (aggregate.Function)
        {
            case AggregateFunction.Min:
                return new Value(any, circuit.Min(terms));
            case AggregateFunction.Max:
                return new Value(any, circuit.Max(terms));
            case AggregateFunction.Mode:
                var areConstants = Array.TrueForAll(terms, term => circuit.IsConstant(term.Number));
                allowance.Expect(areConstants ? 0 : (long)terms.Length * terms.Length);
                return new Value(any, circuit.Mode(terms, aggregate.Descending));
            case AggregateFunction.PercentileDisc or AggregateFunction.PercentileCont:
                return Fraction(rows[0].Values[1]) is not { } fraction ? Value.Null
                    : aggregate.Function == AggregateFunction.PercentileDisc
                        ? new Value(any, circuit.PercentileDisc(terms, fraction, aggregate.Descending))
                    : new Value(any, circuit.PercentileCont(terms, fraction, aggregate.Descending));
            default:
                var isSample = aggregate.Function is AggregateFunction.VarSamp or AggregateFunction.StddevSamp;
                return new Value(
                    isSample ? circuit.Less(One, circuit.Count(terms)) : any,
                    aggregate.Function is AggregateFunction.VarPop or AggregateFunction.VarSamp
                        ? circuit.Variance(terms, isSample)
                        : circuit.StandardDeviation(terms, isSample)
                );
        }
    }

    private double? Fraction(Value value) =>
        algebra.AsConstant(value) is not { IsNull: false } fraction ? null
        : fraction.Double is >= 0 and <= 1 ? fraction.Double
        : throw new ShapleyException(
            ShapleyError.Data,
            string.Create(CultureInfo.InvariantCulture, $"A percentile must be between 0 and 1, not {fraction.Double}.")
        );

    private Value Regress(AggregateFunction function, List<Row> rows, int any)
    {
        var line = new Regression(
            circuit,
            [.. rows.Select(row => new PairTerm(row.Condition, row.Values[0].Number, row.Values[1].Number))]
        );
        return function switch
        {
            AggregateFunction.CovarPop => new(any, line.Covariance(sample: false)),
            AggregateFunction.CovarSamp => new(circuit.Less(One, line.Count), line.Covariance(sample: true)),
            AggregateFunction.Corr => new(circuit.And(line.XVaries, line.YVaries), line.Correlation),
            AggregateFunction.RegrCount => new(True, line.Count),
            AggregateFunction.RegrAvgX => new(any, line.AverageX),
            AggregateFunction.RegrAvgY => new(any, line.AverageY),
            AggregateFunction.RegrSxx => new(any, line.Sxx),
            AggregateFunction.RegrSxy => new(any, line.Sxy),
            AggregateFunction.RegrSyy => new(any, line.Syy),
            AggregateFunction.RegrSlope => new(line.XVaries, line.Slope),
            AggregateFunction.RegrIntercept => new(line.XVaries, line.Intercept),
            _ => new(line.XVaries, line.R2),
        };
    }

    /// <summary>The result of the row that the aggregate chooses. Rows with equal arguments have equal results.</summary>
    private Value ResultOfChosen(AggregatePlan aggregate, List<Row> rows, int any)
    {
        var result = aggregate.Width - 1;
        var isExtreme = aggregate.Function is AggregateFunction.Min or AggregateFunction.Max;
        Value value;
        if (isExtreme && rows.TrueForAll(row => circuit.IsConstant(row.Values[0].Number)))
        {
            var keys = new Datum[rows.Count];
            for (var i = 0; i < keys.Length; i++)
            {
                keys[i] = circuit.Nodes.Constant(rows[i].Values[0].Number);
            }

            keys.AsSpan().Sort(CollectionsMarshal.AsSpan(rows));
            if (aggregate.Function == AggregateFunction.Max)
            {
                rows.Reverse();
            }

            value = FirstOf(rows, result);
        }
        else
        {
            var chosen = OfOneArgument(aggregate, rows, any);
            var terms = rows.ConvertAll(row => new Term(
                circuit.And(
                    row.Condition,
                    chosen.NotNull,
                    circuit.Equal(row.Values[0].Number, chosen.Number),
                    row.Values[result].NotNull
                ),
                row.Values[result].Number
            ));
            value = new Value(algebra.Any(terms.ConvertAll(term => term.Condition)), circuit.Max([.. terms]));
            any = chosen.NotNull;
        }

        return rows.TrueForAll(row => row.Values[result].NotNull == True) ? value with { NotNull = any } : value;
    }

    /// <summary>A value of the first row that exists. Neighbours with the same value are one alternative.</summary>
    private Value FirstOf(List<Row> rows, int column)
    {
        var (earlier, choices, run) = (new RowCounter(circuit), new List<(int, Value)>(), new List<int>());
        for (var i = 0; i < rows.Count; i++)
        {
            run.Add(rows[i].Condition);
            if (i + 1 == rows.Count || rows[i + 1].Values[column] != rows[i].Values[column])
            {
                var exists = algebra.Any(run);
                choices.Add((circuit.And(exists, circuit.Not(earlier.Any)), rows[i].Values[column]));
                earlier.Add(exists);
                run.Clear();
            }
        }

        return algebra.Alternatives.Of(choices);
    }
}
