using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Planning.Memory.Analysis;

namespace CompiledShapley.Compiler.Planning.Memory;

/// <summary>Turns one aggregate, plain or over a window, into what the runtime computes from each row.</summary>
internal static class AggregateLowering
{
    private static readonly Dictionary<string, AggregateFunction> Functions = new()
    {
        ["count"] = AggregateFunction.Count,
        ["sum"] = AggregateFunction.Sum,
        ["avg"] = AggregateFunction.Average,
        ["min"] = AggregateFunction.Min,
        ["max"] = AggregateFunction.Max,
        ["bool_and"] = AggregateFunction.Every,
        ["every"] = AggregateFunction.Every,
        ["bool_or"] = AggregateFunction.Some,
        ["percentile_disc"] = AggregateFunction.PercentileDisc,
        ["percentile_cont"] = AggregateFunction.PercentileCont,
        ["mode"] = AggregateFunction.Mode,
        ["var_pop"] = AggregateFunction.VarPop,
        ["var_samp"] = AggregateFunction.VarSamp,
        ["variance"] = AggregateFunction.VarSamp,
        ["stddev_pop"] = AggregateFunction.StddevPop,
        ["stddev_samp"] = AggregateFunction.StddevSamp,
        ["stddev"] = AggregateFunction.StddevSamp,
        ["covar_pop"] = AggregateFunction.CovarPop,
        ["covar_samp"] = AggregateFunction.CovarSamp,
        ["corr"] = AggregateFunction.Corr,
        ["regr_count"] = AggregateFunction.RegrCount,
        ["regr_avgx"] = AggregateFunction.RegrAvgX,
        ["regr_avgy"] = AggregateFunction.RegrAvgY,
        ["regr_sxx"] = AggregateFunction.RegrSxx,
        ["regr_sxy"] = AggregateFunction.RegrSxy,
        ["regr_syy"] = AggregateFunction.RegrSyy,
        ["regr_slope"] = AggregateFunction.RegrSlope,
        ["regr_intercept"] = AggregateFunction.RegrIntercept,
        ["regr_r2"] = AggregateFunction.RegrR2,
    };

    public static AggregatePlan Lower(AggregateCall call, FormulaLowering perRow)
    {
        if (!Functions.TryGetValue(call.Name, out var function))
        {
            throw new GeneralQueryException($"the aggregate {call.Name}");
        }

        var argument =
            call.WithinGroup ? call.OrderBy[0].Expr
            : call.Args.Count == 0 ? Types.Integer(1)
            : call.Args[0];

        // DuckDB's own count(DISTINCT …) ignores its collations.
        var countsDistinct = function == AggregateFunction.Count && call.Distinct && !perRow.Scope.Varies(argument);
        argument =
            countsDistinct && argument.Type.Collation?.Kind == CollationKind.DuckDb
                ? Types.Returned(argument)
                : argument;
        var countsRanks = countsDistinct && RelationLowering.NeedsRank(argument);
        var isPercentile = function is AggregateFunction.PercentileDisc or AggregateFunction.PercentileCont;
        var second =
            isPercentile ? call.Args[0]
            : function >= AggregateFunction.CovarPop ? call.Args[1]
            : null;
        if (!countsRanks && !Takes(function, call, argument, perRow.Scope))
        {
            throw new GeneralQueryException(
                $"the aggregate {call.Name} of {RuntimeOperations.Describe(argument.Type)}"
            );
        }

        if (isPercentile && (!second!.Type.IsNumber || perRow.Scope.Varies(second)))
        {
            throw new GeneralQueryException(
                $"{call.Name} with an array of fractions, or one that depends on the players"
            );
        }

        if (function == AggregateFunction.Count && !call.Distinct && !perRow.Scope.Varies(argument))
        {
            argument = argument.Nullable ? Types.When(IsNotNull(argument), Types.Integer(1)) : Types.Integer(1);
        }

        // The argument may be an error where the filter fails.
        var filter = call.Filter;
        var result = Choices.Key(call) is null ? null : Choices.Result(call.Name, call.Args);
        var givesRank = result is not null && Choices.Ranked(result) is not null;
        result = givesRank ? Choices.Ranked(result!) : result;
        if (filter is not null && !perRow.Scope.Varies(filter))
        {
            result = result is null || perRow.Scope.Varies(result) ? result : Types.When(filter, result);
            (argument, filter) = perRow.Scope.Varies(argument)
                ? (argument, filter)
                : (Types.When(filter, argument), null);
        }

        // The runtime cannot sort text, so a row is chosen by the text's rank.
        var isRanked = Choices.Key(call) is not null && !argument.Type.IsNumberInMemory();
        result ??= isRanked ? argument : null;

        // PostgreSQL rounds these in ways of its own: to microseconds, or to more digits than a double has.
        perRow.Relations.UsesFloats |=
            function is AggregateFunction.StddevPop or AggregateFunction.StddevSamp
            || (call.Type.Kind == TypeKind.Interval && call.Name is "avg" or "percentile_cont");
        return new AggregatePlan(
            function,
            call.Distinct,
            isRanked || countsRanks ? perRow.Rank(argument) : perRow.Value(argument),
            filter is null ? null : perRow.Condition(filter)
        )
        {
            Second = second is null ? null : perRow.Value(second),
            Result =
                result is null ? null
                : givesRank ? perRow.Rank(result)
                : perRow.Value(result),
            Descending = call.WithinGroup && call.OrderBy[0].Descending,
        };
    }

    /// <summary>An aggregate's value in SQL's type, where the runtime computes a float that SQL does not.</summary>
    public static Formula Typed(Formula value, AggregateCall call) =>
        call is { Name: "stddev" or "stddev_samp" or "stddev_pop", Type.IsFloat: false }
            ? new Formula(Operator.ToExact, value)
            : value;

    private static Expr IsNotNull(Expr value) => Operators.Not(Operators.Test(Op.IsNull, value));

    private static bool Takes(AggregateFunction function, AggregateCall call, Expr argument, Dependence scope) =>
        function switch
        {
            AggregateFunction.Count => !call.Distinct
                || argument.Type.IsEquatable()
                || argument.Type.IsNumberInMemory(),
            AggregateFunction.Every or AggregateFunction.Some => true,
            AggregateFunction.Sum or AggregateFunction.Average or AggregateFunction.PercentileCont => argument
                .Type
                .IsNumber
                || argument.Type.Kind == TypeKind.Interval,
            AggregateFunction.Min
            or AggregateFunction.Max
            or AggregateFunction.PercentileDisc
            or AggregateFunction.Mode => argument.Type.IsNumberInMemory() || !scope.Varies(argument),
            _ => call.Args.All(arg => arg.Type.IsNumber),
        };
}
