using System.Globalization;
using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Binding.Types;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Syntax;

namespace CompiledShapley.Compiler.Binding.Functions;

/// <summary>What PostgreSQL's catalog does not say of its functions: a result's scale, and when it can be NULL.</summary>
internal static class FunctionFacts
{
    public static readonly HashSet<string> TimeFields = Keywords.Set(
        "century day decade dow doy epoch hour isodow isoyear julian microseconds millennium milliseconds minute month quarter second timezone "
            + "timezone_hour timezone_minute week year"
    );

    /// <summary>Functions of widespread extensions, which a dump of the schema does not declare.</summary>
    public static readonly HashSet<string> VolatileExtensions = Keywords.Set(
        "uuid_generate_v1 uuid_generate_v1mc uuid_generate_v4 gen_random_bytes gen_salt normal_rand dblink dblink_exec pgp_sym_encrypt pgp_pub_encrypt"
    );

    /// <summary>Functions that read tables which they are told of in a string.</summary>
    public static readonly HashSet<string> ReadAnyTable = Keywords.Set(
        "crosstab crosstab2 crosstab3 crosstab4 connectby table_to_xml table_to_xml_and_xmlschema schema_to_xml schema_to_xml_and_xmlschema database_to_xml "
            + "database_to_xml_and_xmlschema"
    );

    private static readonly HashSet<string> NeverNull = Keywords.Set(
        "count regr_count row_number rank dense_rank percent_rank cume_dist concat num_nulls num_nonnulls quote_nullable json_build_object "
            + "jsonb_build_object json_build_array jsonb_build_array"
    );

    private static readonly HashSet<string> NullOnlyForNull = Keywords.Set(
        "abs ceil ceiling floor round trunc sign sqrt cbrt exp ln log log10 power pow pi degrees radians sin cos tan asin acos atan atan2 gcd lcm width_bucket "
            + "length char_length character_length octet_length bit_length initcap btrim ltrim rtrim lpad rpad left right substr replace translate repeat reverse "
            + "strpos split_part starts_with overlay ascii chr md5 concat_ws format regexp_replace encode decode to_hex now transaction_timestamp statement_timestamp "
            + "date_trunc date_bin age timezone make_date make_time make_timestamp make_timestamptz make_interval to_date justify_days justify_hours "
            + "justify_interval isfinite cardinality array_to_string to_json to_jsonb ntile"
    );

    public static bool IsNullable(string name, IReadOnlyList<Expr> args) =>
        name switch
        {
            _ when NeverNull.Contains(name) => false,
            _ when args.Any(arg => arg.Nullable) => true,
            "lower" or "upper" => !args[0].Type.IsString,
            "substring" => !args[1].Type.IsInteger,
            "mod" or "div" => !IsNonZero(args[1]),

            // An infinite date has a year and an epoch, but no month.
            "extract" or "date_part" => args[0]
                is not Literal { Text: "year" or "isoyear" or "epoch" or "decade" or "century" or "millennium" },
            _ => !NullOnlyForNull.Contains(name),
        };

    public static bool IsNonZero(Expr divisor) =>
        divisor is Literal { Type.IsNumber: true, Text: { } text } && text.Any(c => c is >= '1' and <= '9');

    /// <summary>The declared result, with what the arguments say of its digits or length.</summary>
    public static SqlType Refine(string name, IReadOnlyList<Expr> args, SqlType result)
    {
        if (name is "min" or "max" && args[0].Type.Kind == result.Kind)
        {
            return args[0].Type;
        }

        return result != SqlType.Numeric
            ? result
            : name switch
            {
                "sum" or "abs" or "mod" or "gcd" or "lcm" or "trim_scale" or "generate_series" => TypeRules.Numeric(
                    [.. args.Select(arg => arg.Type)],
                    Enumerable.Max
                ),
                "round" or "trunc" when args.Count == 2 => args[1] is Literal { Text: var text }
                && int.TryParse(text, NumberStyles.Integer, CultureInfo.InvariantCulture, out var digits)
                    ? result with
                    {
                        Scale = Math.Min(Math.Max(digits, 0), 2000),
                    }
                    : TypeRules.Rounded,
                "round" or "trunc" or "ceil" or "ceiling" or "floor" or "sign" or "div" or "factorial" => result with
                {
                    Scale = 0,
                },
                "extract" => (args[0] as Literal)?.Text switch
                {
                    "epoch" or "julian" when args[1].Type.Kind == TypeKind.Date => result with { Scale = 0 },
                    "julian" or null => TypeRules.Rounded,
                    "epoch" or "second" => result with { Scale = 6 },
                    "milliseconds" => result with { Scale = 3 },
                    _ => result with { Scale = 0 },
                },
                "avg"
                or "sqrt"
                or "exp"
                or "ln"
                or "log"
                or "log10"
                or "pow"
                or "power"
                or "variance"
                or "var_pop"
                or "var_samp"
                or "stddev"
                or "stddev_pop"
                or "stddev_samp" => TypeRules.Rounded,
                _ => result,
            };
    }

    /// <summary>The usual name of a field of <c>extract</c>, which PostgreSQL also takes in the plural and abbreviated.</summary>
    public static string? TimeField(string field) =>
        field switch
        {
            _ when TimeFields.Contains(field) => field,
            "y" or "yr" or "yrs" => "year",
            "mon" or "mons" => "month",
            "w" => "week",
            "d" => "day",
            "h" or "hr" or "hrs" => "hour",
            "m" or "min" or "mins" => "minute",
            "s" or "sec" or "secs" => "second",
            "ms" or "msec" or "msecs" => "milliseconds",
            "us" or "usec" or "usecs" => "microseconds",
            "qtr" => "quarter",
            "centuries" => "century",
            "millennia" => "millennium",
            _ => new[] { field.TrimEnd('s'), field + "s" }.FirstOrDefault(TimeFields.Contains),
        };
}
