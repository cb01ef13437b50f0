using System.Text.RegularExpressions;
using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;

namespace CompiledShapley.Compiler.Sql.DuckDb;

/// <summary>Dates, times and intervals.</summary>
internal static class Dates
{
    private static readonly SqlType Timestamp = new(TypeKind.Timestamp);

    private static readonly Regex Field = new(
        "\"[^\"\\\\]*\"|SSSS|(FM)?(IYYY|YYYY|YY|MONTH|Month|month|MON|Mon|mon|MM|DDD|DD|DAY|Day|day|DY|Dy|dy|HH24|HH12|HH|MI|SS|MS|US|AM|PM|IW|ID|Q|D)|.",
        RegexOptions.Singleline | RegexOptions.IgnoreCase
    );

    private static readonly Dictionary<string, string> Formats = new()
    {
        ["YYYY"] = "%Y",
        ["IYYY"] = "%G",
        ["YY"] = "%y",
        ["MM"] = "%m",
        ["DDD"] = "%j",
        ["DD"] = "%d",
        ["HH24"] = "%H",
        ["HH12"] = "%I",
        ["HH"] = "%I",
        ["MI"] = "%M",
        ["SS"] = "%S",
        ["MS"] = "%g",
        ["US"] = "%f",
        ["IW"] = "%V",
        ["ID"] = "%u",
        ["MONTH"] = "%B",
        ["MON"] = "%b",
        ["DAY"] = "%A",
        ["DY"] = "%a",
        ["AM"] = "%p",
        ["PM"] = "%p",
    };

    public static Expr Arithmetic(Operation operation)
    {
        var (left, right, type) = (operation.Args[0], operation.Args[1], operation.Type);
        return (operation.Op, left.Type.Kind, right.Type.Kind) switch
        {
            (Op.Add or Op.Subtract, _, _) when type.Kind == TypeKind.Date => With(Days(left), Days(right)),
            (Op.Subtract, TypeKind.Date, TypeKind.Date) => Casts.Plain(With(left, right), type),
            (Op.Subtract, TypeKind.Time, TypeKind.Time) => new Native(
                type,
                $"to_microseconds(epoch_us({left}) - epoch_us({right}))"
            ),
            (Op.Subtract, _, TypeKind.Date or TypeKind.Timestamp or TypeKind.TimestampTz) => With(
                Instant(left),
                Instant(right)
            ),
            (Op.Add or Op.Subtract, _, _)
                when type.Kind is TypeKind.Time or TypeKind.Timestamp or TypeKind.TimestampTz or TypeKind.Interval =>
                operation,
            (Op.Multiply, _, _) when type.Kind == TypeKind.Interval => With(Factor(left), Factor(right)),
            (Op.Divide, TypeKind.Interval, _) => Divide(left, Constants.NonZero(right)),
            _ => throw new UnsupportedSqlException(
                $"arithmetic on {Dialect.Postgres.TypeName(left.Type)} and {Dialect.Postgres.TypeName(right.Type)}"
            ),
        };

        Translated With(Expr a, Expr b) => new(operation with { Args = Seq.Of(a, b) });

        static Expr Days(Expr operand) => operand.Type.IsInteger ? Functions.Small(operand) : operand;

        static Expr Factor(Expr operand) => operand.Type.IsNumber ? Numbers.AsDouble(operand) : operand;

        // Between instants PostgreSQL counts days of 24 hours, whatever the time zone does.
        Expr Instant(Expr operand) =>
            operation.Args.Any(a => a.Type.Kind == TypeKind.TimestampTz)
                ? new Native(
                    Timestamp,
                    $"make_timestamp(epoch_us({Casts.Convert(operand, new(TypeKind.TimestampTz))}))"
                )
                : Casts.Convert(operand, Timestamp);
    }

    public static Expr Divide(Expr interval, Expr divisor) =>
        new Native(interval.Type, $"({interval:atom} * (1 / {Numbers.AsDouble(divisor):atom}))");

    /// <summary>An interval's months, days and microseconds, which it keeps apart.</summary>
    public static (Expr Months, Expr Days, Expr Microseconds) Parts(Expr interval) =>
        (
            new Native(SqlType.BigInt, $"(12 * year({interval}) + month({interval}))"),
            new Native(SqlType.BigInt, $"day({interval})"),
            new Native(
                SqlType.BigInt,
                $"(60000000 * (60 * hour({interval}) + minute({interval})) + microsecond({interval}))"
            )
        );

    /// <summary>PostgreSQL writes "mon", a plural for -1, and a plus sign after a negative part.</summary>
    public static Expr IntervalText(Expr interval) =>
        new Native(
            SqlType.Text,
            $"""
            regexp_replace(regexp_replace(replace(CAST({interval} AS VARCHAR), 'month', 'mon'), '(-1 (year|mon|day))\b', '\1s', 'g'), '(-[0-9]+ [a-z]+ )([0-9])', '\1+\2', 'g')
            """
        );

    /// <summary>Translates a function of dates and times; null if it is none.</summary>
    public static Expr? Function(FunctionCall call)
    {
        var (a, type) = (call.Args, call.Type);
        var first = a.Count > 0 && a[0] is Literal { Text: { } text } ? text : null;
        return (call.Name, a.Count) switch
        {
            ("now" or "current_timestamp" or "transaction_timestamp", 0) => Sql($"now()"),
            ("current_date" or "localtimestamp", 0) => Casts.Plain(Sql($"now()"), type),
            ("date", 1) => Operations.Again(Casts.Explicit(a[0], type)),
            ("extract" or "date_part", 2) when first is not null && Extract(Unit(first), a[1]) is { } part =>
                Casts.Result(part, type),
            ("date_trunc", 2)
                when a[1].Type.Kind != TypeKind.Interval
                    && (first is null || Unit(first) is not ("century" or "millennium")) => Casts.Plain(
                Sql($"date_trunc({(first is null ? CheckedUnit(a[0]) : a[0])}, {Casts.Convert(a[1], type)})"),
                type
            ),
            ("date_bin", 3) when type.Kind == TypeKind.Timestamp => Sql(
                $"time_bucket({a[0]}, {Casts.Convert(a[1], type)}, {Casts.Convert(a[2], type)})"
            ),
            ("age", 2) => Sql($"age({a.Select(x => Casts.Plain(x, Timestamp))})"),
            ("age", 1) => Sql($"age(date_trunc('day', CAST(now() AS TIMESTAMP)), {Casts.Plain(a[0], Timestamp)})"),
            ("isfinite", 1) when a[0].Type.Kind != TypeKind.Interval => call,
            ("make_date", 3) or ("make_time", 3) or ("make_timestamp", 6) => call,
            ("make_interval", _) => MakeInterval(call),
            ("to_timestamp", 1) => Sql($"to_timestamp({Numbers.AsDouble(a[0])})"),
            ("to_date" or "to_timestamp", 2) when a[1] is Literal { Text: { } format } => Casts.Plain(
                Sql($"strptime({a[0]}, {ParseFormat(format)})"),
                type
            ),
            ("to_char", 2)
                when a[0].Type.Kind is TypeKind.Date or TypeKind.Timestamp or TypeKind.TimestampTz
                    && a[1] is Literal { Text: { Length: > 0 } format } => Functions.Once(type, [a[0]], x =>
                $"{ToChar(Casts.Plain(x[0], Timestamp), format)}"
            ),

            // Offsets and abbreviations are read differently.
            ("timezone", 2)
                when first is not null
                    && Regex.IsMatch(first, @"^(?i:utc|gmt|[a-z]+(/[a-z_-]+)+)\z")
                    && a[1].Type.Kind != TypeKind.Time => Sql(
                $"timezone({a[0]}, {(a[1].Type.Kind == TypeKind.Date ? Casts.Plain(a[1], new(TypeKind.TimestampTz)) : a[1])})"
            ),
            _ => null,
        };

        Native Sql(FormattableString sql) => new(type, sql);
    }

    private static string Unit(string name) => name.ToLowerInvariant().TrimEnd('s');

    private static Native CheckedUnit(Expr unit)
    {
        var message = Constants.Text(new UnsupportedSqlException("date_trunc to a century or a millennium").Message);
        return new(
            SqlType.Text,
            $"CASE WHEN regexp_matches({unit}, '^(c|mil(l?e|s?$))', 'i') THEN error({message}) ELSE {unit} END"
        );
    }

    private static Native? Extract(string unit, Expr value) =>
        (unit, value.Type.Kind) switch
        {
            ("year" or "month" or "day" or "hour" or "minute" or "microsecond", _)
            or (
                "quarter"
                    or "week"
                    or "dow"
                    or "isodow"
                    or "doy"
                    or "isoyear"
                    or "decade"
                    or "century"
                    or "millennium",
                not TypeKind.Interval
            ) => new(
                Numbers.Exact(0),
                $"CAST({(unit == "dow" ? "dayofweek" : unit == "doy" ? "dayofyear" : unit)}({value}) AS DECIMAL(18, 0))"
            ),
            ("second", _) => new(Numbers.Exact(6), $"(CAST(microsecond({value}) AS DECIMAL(10, 0)) * 0.000001)"),
            ("millisecond", _) => new(Numbers.Exact(3), $"(CAST(microsecond({value}) AS DECIMAL(10, 0)) * 0.001)"),
            ("epoch", TypeKind.Date) => new(Numbers.Exact(0), $"CAST(epoch({value}) AS DECIMAL(18, 0))"),

            // A year of an interval has 365.25 days, which is 453,600 seconds more than its twelve months.
            ("epoch", TypeKind.Interval) => new(
                Numbers.Exact(6),
                $"(CAST(epoch_us({value}) AS DECIMAL(30, 0)) * 0.000001 + 453600 * year({value}))"
            ),
            ("epoch", _) => new(Numbers.Exact(6), $"(CAST(epoch_us({value}) AS DECIMAL(30, 0)) * 0.000001)"),
            _ => null,
        };

    private static Expr MakeInterval(FunctionCall call)
    {
        string[] units = ["years", "months", "weeks", "days", "hours", "mins", "secs"];
        return call
            .Args.Select(
                (arg, i) =>
                    arg is Operation { Op: Op.NamedArgument } named
                        ? (Unit: named.Symbol!, Count: named.Args[0])
                        : (Unit: units[i], Count: arg)
            )
            .Select(part =>
                part.Unit == "secs"
                    ? new Native(call.Type, $"to_seconds({Numbers.AsDouble(part.Count)})")
                    : new Native(
                        call.Type,
                        $"to_{(part.Unit == "mins" ? "minutes" : part.Unit)}({Functions.Small(part.Count)})"
                    )
            )
            .Aggregate((Expr)new Literal("0", call.Type), (sum, part) =>
                new Native(call.Type, $"{sum} + {part}", Precedence.Sum)
            );
    }

    private static Literal ParseFormat(string format) =>
        Constants.Text(
            string.Concat(
                Field
                    .Matches(format)
                    .Cast<Match>()
                    .Select(field =>
                        field.Value.ToUpperInvariant() is "YYYY" or "MM" or "DD" or "HH24" or "MI" or "SS" or "MON"
                            ? Formats[field.Value.ToUpperInvariant()]
                            : Verbatim(field.Value)
                    )
            )
        );

    private static Expr ToChar(Expr value, string format)
    {
        var pieces = new List<Expr>();
        var plain = "";
        foreach (Match field in Field.Matches(format))
        {
            var (written, trimmed) = (field.Groups[2].Value, field.Groups[1].Success);
            var name = written.ToUpperInvariant();
            var isWord = name is "MONTH" or "MON" or "DAY" or "DY" or "AM" or "PM";
            if (written.Length == 0 || (!isWord && !trimmed && Formats.ContainsKey(name)))
            {
                plain += written.Length == 0 ? Verbatim(field.Value) : Formats[name];
                continue;
            }

            Flush();
            Expr piece = name switch
            {
                "Q" => Sql($"quarter({value})"),
                "D" => Sql($"(dayofweek({value}) + 1)"),
                _ => Format(Formats[name]),
            };
            piece =
                !isWord ? Sql($"CAST(CAST({piece} AS INTEGER) AS VARCHAR)")
                : char.IsLower(written[0]) ? Sql($"lower({piece})")
                : char.IsUpper(written[1]) ? Sql($"upper({piece})")
                : piece;
            pieces.Add(name is "MONTH" or "DAY" && !trimmed ? Sql($"rpad({piece}, 9, ' ')") : piece);
        }

        Flush();
        return pieces
            .DefaultIfEmpty(Sql($"left({Format("%Y")}, 0)"))
            .Aggregate((text, piece) => Sql($"({text} || {piece})"));

        static Native Sql(FormattableString sql) => new(SqlType.Text, sql);

        Native Format(string pattern) => Sql($"strftime({value}, {Constants.Text(pattern)})");

        void Flush()
        {
            if (plain.Length > 0)
            {
                pieces.Add(Format(plain));
                plain = "";
            }
        }
    }

    /// <summary>Text between the fields of a format. Any other letter may be a field that is not translated.</summary>
    private static string Verbatim(string text) =>
        text.Length > 1 && text[0] == '"' || !(char.IsLetter(text[0]) || text[0] is '"' or '\\')
            ? text.Trim('"').Replace("%", "%%")
            : throw new UnsupportedSqlException($"a date format with {text}");
}
