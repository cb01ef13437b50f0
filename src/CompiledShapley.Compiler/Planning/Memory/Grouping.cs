using CompiledShapley.Compiler.Binding.Tree;

namespace CompiledShapley.Compiler.Planning.Memory;

/// <summary>The values that exist above a SELECT's GROUP BY and vary with the coalition: its aggregates and some of its keys.</summary>
internal sealed class Grouping
{
    private readonly List<AggregateCall> calls = [];
    private readonly List<Placeholder> keyTests;
    private readonly Level level;
    private readonly Formulas perRow;
    private readonly Dependence dependence;

    public Grouping(Select select, FromWhere fromWhere, Formulas perRow, Dependence dependence)
    {
        (level, this.perRow, this.dependence) = (select.Level, perRow, dependence);

        // Where only rows with the answer's key get as far as the grouping, that key splits nothing.
        keyTests =
        [
            .. fromWhere.Conditions.OfType<Placeholder>().Where(test => select.GroupBy.Contains(test.Argument)),
        ];
        VaryingKeys = [.. select.GroupBy.Where(dependence.Varies).Except(keyTests.Select(test => test.Argument!))];
    }

    public List<Expr> VaryingKeys { get; }

    public List<AggregatePlan> Aggregates { get; } = [];

    /// <summary>The formula for an expression that is an aggregate or a key of this SELECT; otherwise null.</summary>
    public Formula? Find(Expr expr)
    {
        if (expr is AggregateCall call && call.Level == level)
        {
            if (!calls.Contains(call))
            {
                calls.Add(call);
                Aggregates.Add(Aggregate(call));
            }

            return Formula.Reference(Operator.Aggregate, calls.IndexOf(call));
        }

        return VaryingKeys.Contains(expr) ? Formula.Reference(Operator.GroupKey, VaryingKeys.IndexOf(expr))
            : keyTests.FirstOrDefault(test => test.Argument == expr) is { } pinned
                ? Formula.Reference(Operator.Key, KeyFilters.KeyNumber(pinned))
            : null;
    }

    private AggregatePlan Aggregate(AggregateCall call)
    {
        var argument = call.Args.Count == 0 ? Types.Integer(1) : call.Args[0];
        AggregateFunction? function = call.Name switch
        {
            _ when call.Args.Count > 1 || call.WithinGroup => null,
            "count" when !call.Distinct || argument.Type.IsEquatable() => AggregateFunction.Count,
            "sum" or "avg" when argument.Type.IsNumber => call.Name == "sum"
                ? AggregateFunction.Sum
                : AggregateFunction.Average,
            "min" or "max" when argument.Type.IsOrdered() => call.Name == "min"
                ? AggregateFunction.Min
                : AggregateFunction.Max,
            "bool_and" or "every" => AggregateFunction.Every,
            "bool_or" => AggregateFunction.Some,
            _ => null,
        };
        if (function is null)
        {
            throw new GeneralQueryException(
                $"the aggregate {call.Name}"
                    + (
                        call.Name is "count" or "sum" or "avg" or "min" or "max"
                            ? $" of {Formulas.Describe(argument.Type)}"
                            : ""
                    )
            );
        }

        if (call is { Name: "count", Distinct: false } && !dependence.Varies(argument))
        {
            argument = argument.Nullable
                ? Types.When(Operators.Not(Operators.Test(Op.IsNull, argument)), Types.Integer(1))
                : Types.Integer(1);
        }

        // The argument may be an error where the filter fails.
        var filter = call.Filter;
        if (filter is not null && !dependence.Varies(filter) && !dependence.Varies(argument))
        {
            (argument, filter) = (Types.When(filter, argument), null);
        }

        return new AggregatePlan(
            function.Value,
            call.Distinct,
            perRow.Value(argument),
            filter is null ? null : perRow.Condition(filter)
        );
    }
}
