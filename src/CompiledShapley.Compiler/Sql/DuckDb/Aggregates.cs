using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;

namespace CompiledShapley.Compiler.Sql.DuckDb;

/// <summary>Aggregates, plain and over a window, and the window functions.</summary>
internal static class Aggregates
{
    /// <summary>Calls one of DuckDB's aggregates with the DISTINCT, FILTER and window of the call being translated.</summary>
    private delegate Expr Caller(string name, SqlType type, params IEnumerable<Expr> args);

    public static Expr Translate(AggregateCall call)
    {
        if (call.WithinGroup)
        {
            return OrderedSet(call);
        }

        if (call is { Distinct: true, Name: "count" })
        {
            call = call with { Args = call.Args.Map(arg => Comparisons.Key(arg, ordered: false)) };
        }
        else if (call.Distinct)
        {
            Comparisons.Require(call.Args[0].Type, ordered: false);
        }

        call = call with { OrderBy = call.OrderBy.Map(Comparisons.Key) };
        return Plain(call.Name, call.Args, call.Type, call.Distinct, (name, type, args) =>
            new Translated(call with { Name = name, Args = args.ToSeq(), Type = type })
        );
    }

    public static Expr Translate(WindowCall call) =>
        Windowed(
            call with
            {
                PartitionBy = call.PartitionBy.Map(key => Comparisons.Key(key, ordered: false)),
                OrderBy = call.OrderBy.Map(Comparisons.Key),
            }
        );

    private static Expr Windowed(WindowCall call) =>
        call.Name switch
        {
            "lag"
            or "lead" when call.Args.Count == 3 && Casts.Unify([call.Args[0], call.Args[2]], call.Type) is var both =>
                call with
                {
                    Args = Seq.Of(CommonType(both[0], both[1], call.Type), call.Args[1], both[1]),
                },
            "ntile" => Casts.Plain(new Translated(call), call.Type),
            "row_number"
            or "rank"
            or "dense_rank"
            or "percent_rank"
            or "cume_dist"
            or "lag"
            or "lead"
            or "first_value"
            or "last_value"
            or "nth_value" => call,
            _ => Plain(call.Name, call.Args, call.Type, false, (name, type, args) =>
                new Translated(call with { Name = name, Args = args.ToSeq(), Type = type })
            ),
        };

    /// <summary>DuckDB casts the default of <c>lag</c> to the value's type, so the value must have the type of both.</summary>
    private static Expr CommonType(Expr value, Expr other, SqlType type) =>
        type.IsNumber ? new Native(type, $"CASE WHEN TRUE THEN {value} ELSE {other} END") : value;

    private static Expr Plain(string name, Seq<Expr> args, SqlType type, bool distinct, Caller call)
    {
        var argument = args.Count > 0 ? args[0].Type : SqlType.Unknown;
        switch (name)
        {
            case "min" or "max":
                Comparisons.Require(argument, ordered: true);
                return call(name, type, args);
            case "count" or "bool_and" or "bool_or" or "bit_and" or "bit_or" or "bit_xor" or "any_value":
            case "string_agg" when argument.IsString && args[1] is Literal { Text: not null }:
            case "array_agg" when argument.Kind != TypeKind.Array:
                return call(name, type, args);
            case "every":
                return call("bool_and", type, args);
            case "sum" or "avg" when argument.IsRounded:
                var mean = name == "avg" ? "favg" : "fsum";
                return Numbers.SnapSum(
                    call(mean, SqlType.Double, args),
                    call(name, SqlType.Double, new Native(SqlType.Double, $"abs({args[0]})"))
                );
            case "sum" when argument.IsInteger || argument.Kind == TypeKind.Real:
                return Casts.Plain(call(name, type, args), Numbers.IsExact(type) ? Numbers.Exact(0) : type);
            case "sum" when argument.IsNumber || argument.IsMoney:
                return call(name, type, args);
            case "sum" when argument.Kind == TypeKind.Interval && !distinct:
                var (months, days, microseconds) = Dates.Parts(args[0]);
                return new Native(
                    type,
                    $"(to_months({Sum(months, SqlType.Integer)}) + to_days({Sum(days, SqlType.Integer)}) + to_microseconds({Sum(microseconds, SqlType.BigInt)}))"
                );
            case "avg" when argument.Kind == TypeKind.Interval && !distinct:
                return Dates.Divide(
                    Plain("sum", args, type, false, call),
                    Constants.NonZero(call("count", SqlType.BigInt, args))
                );
            case "avg" when argument.IsNumber:
                return Casts.Result(call(name, SqlType.Double, args), type);
            case "stddev" or "stddev_samp" or "stddev_pop" or "variance" or "var_samp" or "var_pop":
            case "covar_pop" or "covar_samp" or "regr_avgx" or "regr_avgy" or "regr_sxx" or "regr_syy" or "regr_sxy":
                return Casts.Result(call(name, SqlType.Double, args.Select(Numbers.AsDouble)), type);
            case "corr" or "regr_slope" or "regr_intercept" or "regr_r2":
                return new Native(
                    type,
                    $"NULLIF({call(name, type, args.Select(Numbers.AsDouble))}, CAST('NaN' AS DOUBLE))"
                );
            case "regr_count":
                return call(
                    "count",
                    type,
                    new Native(
                        SqlType.Double,
                        $"{Numbers.AsDouble(args[0]):atom} + {Numbers.AsDouble(args[1]):atom}",
                        Precedence.Sum
                    )
                );
            default:
                throw new UnsupportedSqlException(
                    $"the aggregate {name}({string.Join(", ", args.Select(a => Dialect.Postgres.TypeName(a.Type)))})"
                );
        }

        Expr Sum(Expr part, SqlType whole) => Casts.Plain(call("sum", whole, part), whole);
    }

    private static Native OrderedSet(AggregateCall call)
    {
        var key = call.OrderBy[0];
        Comparisons.Require(key.Expr.Type, ordered: true);
        var present = Operators.And(call.Filter ?? Operators.True, Operators.Not(Operators.Test(Op.IsNull, key.Expr)));
        var sorted = new Translated(
            call with
            {
                Name = "list",
                Args = Seq.Of(key.Expr),
                WithinGroup = false,
                Filter = present,
            }
        );
        switch (call.Name)
        {
            case "percentile_cont" when key.Expr.Type.IsNumber && call.Args[0].Type.IsNumber:
                var (fraction, values) = (
                    Numbers.AsDouble(call.Args[0]),
                    new Native(call.Type, $"CAST({sorted} AS DOUBLE[])")
                );

                return new Native(
                    call.Type,
                    $"""
                    list_transform([struct_pack(v := {values}, p := {fraction:atom} * (len({sorted}) - 1))],
                        lambda s: {Interpolated("s['p']")})[1]
                    """
                );
            case "percentile_disc" when call.Args[0].Type.IsNumber:
                return new Native(
                    call.Type,
                    $"list_extract({sorted}, {Functions.AtLeast(new Native(SqlType.BigInt, $"CAST(ceil({Numbers.AsDouble(call.Args[0]):atom} * len({sorted})) AS BIGINT)"), 1)})"
                );
            case "percentile_cont" when key.Expr.Type.IsNumber:
                return ForEachFraction(
                    call,
                    new Native(call.Type, $"CAST({sorted} AS DOUBLE[])"),
                    Interpolated("(f * (len(s['v']) - 1))")
                );
            case "percentile_disc":
                return ForEachFraction(
                    call,
                    sorted,
                    "s['v'][CASE WHEN f = 0 THEN 1 ELSE CAST(ceil(f * len(s['v'])) AS BIGINT) END]"
                );
            case "mode":
                // Of equally frequent values DuckDB takes the first that it meets.
                return new Native(call.Type, $"list_mode({sorted})");
            default:
                throw new UnsupportedSqlException($"{call.Name} WITHIN GROUP with these arguments");
        }
    }

    /// <summary>The sorted values <c>s['v']</c> at a position from 0, by PostgreSQL's own formula, so that even the last bit agrees.</summary>
    private static string Interpolated(string position)
    {
        string At(string rounding) => $"s['v'][CAST({rounding}({position}) AS BIGINT) + 1]";
        return $"{At("floor")} + ({position} - floor({position})) * ({At("ceil")} - {At("floor")})";
    }

    /// <summary>A percentile of an array of fractions, from its formula in one of them, <c>f</c>, and in the sorted values <c>s['v']</c>.</summary>
    private static Native ForEachFraction(AggregateCall call, Expr sorted, string percentile) =>
        new(
            call.Type,
            $"""
            list_transform([struct_pack(v := {sorted}, fractions := CAST({call.Args[0]} AS DOUBLE[]))],
                lambda s: CASE WHEN len(s['v']) > 0 THEN list_transform(s['fractions'], lambda f: {percentile}) END)[1]
            """
        );
}
