using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;

namespace CompiledShapley.Compiler.Sql.DuckDb;

/// <summary>Conversions: those that a query writes, and those that PostgreSQL makes by itself.</summary>
internal static class Casts
{
    private const string Blanks = "' '";

    public static string Name(SqlType type) => Layout.Escape(Dialect.DuckDb.TypeName(type));

    public static Expr Plain(Expr value, SqlType type) => new Native(type, $"CAST({value} AS {Name(type)})");

    public static Expr Trimmed(Expr text) =>
        text is Literal literal
            ? new Literal(literal.Text?.TrimEnd(' '), SqlType.Text)
            : new Native(new(TypeKind.Char), $"rtrim({text}, {Blanks})");

    /// <summary>A string as patterns and output functions see it: a <c>char(n)</c> with its padding.</summary>
    public static Expr Padded(Expr text) =>
        text switch
        {
            Literal { Type.Kind: TypeKind.Char } literal => literal with { Type = SqlType.Text },
            { Type: { Kind: TypeKind.Char, Precision: { } length } } => new Native(
                SqlType.Text,
                $"rpad({text}, {length}, {Blanks})"
            ),
            _ => text,
        };

    /// <summary>An implicit conversion, which keeps every digit and character that the type can hold.</summary>
    public static Expr Convert(Expr value, SqlType type) =>
        (value.Type, type) switch
        {
            ({ Kind: TypeKind.Array }, { Kind: TypeKind.Array }) => EachElement(value, type, Convert),
            ({ IsNumber: true }, { IsRounded: true } or { Kind: TypeKind.Double }) => Numbers.AsDouble(value),
            ({ IsString: true, Kind: not TypeKind.Char }, { Kind: TypeKind.Char }) => Trimmed(value),
            var (from, to) when from.Kind == to.Kind => value,
            ({ IsNumber: true }, { Kind: TypeKind.Real })
            or ({ Kind: TypeKind.Date or TypeKind.Timestamp }, { Kind: TypeKind.Timestamp or TypeKind.TimestampTz }) =>
                Plain(value, type),
            _ => value,
        };

    /// <summary>Gives what was computed as a double or as an exact number the form that its PostgreSQL type has here.</summary>
    public static Expr Result(Expr value, SqlType type) =>
        (value.Type, type) switch
        {
            ({ Kind: TypeKind.Double }, { Kind: TypeKind.Numeric })
            or ({ IsInteger: true }, { Kind: TypeKind.Numeric }) => Explicit(value, type),
            _ => Convert(value, type),
        };

    /// <summary>
    /// Converts the alternatives of a CASE, a UNION or the like to their common type. Left alone, DuckDB would keep all the
    /// whole digits of a wide decimal and round the others to its scale.
    /// </summary>
    public static IReadOnlyList<Expr> Unify(IReadOnlyList<Expr> values, SqlType type)
    {
        if (!Numbers.IsExact(type))
        {
            return [.. values.Select(value => Convert(value, type))];
        }

        static bool IsDecimal(Expr v) =>
            v.Type.Kind == TypeKind.Numeric && (v is not Literal { Text: null } || v.Type.Scale is not null);

        var decimals = values.Where(IsDecimal).ToList();
        if (decimals.Count(v => v is not Literal || Numbers.ScaleOf(v) > 0 || Numbers.DigitsOf(v) > 19) < 2)
        {
            return values;
        }

        var scale = decimals.Max(v => Numbers.ScaleOf(v) ?? Numbers.CommonScale);
        return
        [
            .. values.Select(value =>
                !IsDecimal(value)
                    ? value
                    : Numbers.ScaleOf(value) switch
                    {
                        null when scale == Numbers.CommonScale => Numbers.AtCommonScale(value),
                        null => Plain(Numbers.AtCommonScale(value), Numbers.Exact(scale)),
                        var own when own < scale && Numbers.DigitsOf(value) - own + scale > 38 => Plain(
                            value,
                            Numbers.Exact(scale)
                        ),
                        _ => value,
                    }
            ),
        ];
    }

    public static Expr Explicit(Expr value, SqlType type) =>
        (value.Type, type) switch
        {
            _ when value is Literal { Text: null } => new Literal(null, type),
            ({ IsMoney: true }, { Kind: TypeKind.Numeric }) => Explicit(Money.AsNumeric(value), type),
            (_, { IsMoney: true }) => Money.From(value, type) ?? throw Unsupported(value, type),
            ({ IsString: true } or { IsCitext: true }, { IsCitext: true }) => value,
            (_, { Kind: TypeKind.Other or TypeKind.Record or TypeKind.Unknown }) => throw Unsupported(value, type),
            (_, { IsString: true }) => ToString(value, type),
            ({ Kind: TypeKind.Array }, { Kind: TypeKind.Array }) => EachElement(value, type, Explicit),
            ({ Kind: TypeKind.Jsonb }, { IsNumber: true } or { Kind: TypeKind.Boolean }) => Explicit(
                new Native(SqlType.Text, $"json_extract_string({value}, '$')"),
                type
            ),
            ({ IsString: true } or { Kind: TypeKind.Unknown }, _) when value is Literal literal => type.Precision
                is null
                ? literal with
                {
                    Type = type,
                }
                : Explicit(literal with { Type = new(type.Kind) }, type),
            ({ IsString: true }, { Kind: TypeKind.Array or TypeKind.Bytea or TypeKind.Interval }) => throw Unsupported(
                value,
                type
            ),
            (_, { Kind: TypeKind.Numeric }) => ToNumeric(value, type),
            ({ IsRounded: true }, { IsInteger: true }) => new Native(type, $"CAST(round({value}) AS {Name(type)})"),
            ({ IsNumber: true }, { Kind: TypeKind.Double }) => Numbers.AsDouble(value),
            (
                _,
                {
                    Kind: TypeKind.Time or TypeKind.Timestamp or TypeKind.TimestampTz or TypeKind.Interval,
                    Precision: < 6
                }
            ) => throw Unsupported(value, type),
            (
                { IsString: true },
                { Kind: TypeKind.Date or TypeKind.Time or TypeKind.Timestamp or TypeKind.TimestampTz }
            ) => ToTime(value, type),
            ({ Kind: TypeKind.TimestampTz }, { Kind: TypeKind.Time }) => Plain(
                Plain(value, new(TypeKind.Timestamp)),
                type
            ),
            _ => Plain(value, type),
        };

    /// <summary>A value as PostgreSQL casts it to text.</summary>
    public static Expr ToText(Expr value) =>
        value.Type switch
        {
            { IsString: true } => value,
            { IsRounded: true } => throw new UnsupportedSqlException(
                "the text of a quotient or an average that is not rounded with round(x, places)"
            ),
            { Kind: TypeKind.Numeric } when Numbers.ScaleOf(value) is null => throw new UnsupportedSqlException(
                "the text of a numeric whose scale varies from row to row"
            ),
            { Kind: TypeKind.Numeric } => Plain(Numbers.Wide(value), SqlType.Text),
            { IsFloat: true } => FloatText(value),
            { Kind: TypeKind.Interval } => Dates.IntervalText(value),
            { Kind: TypeKind.Bytea } => new Native(SqlType.Text, $@"('\x' || lower(hex({value})))"),
            { Kind: TypeKind.Array } => Arrays.Text(value),
            { IsMoney: true } => Money.ToText(value),
            { Kind: TypeKind.Other } => CanonicalText.ToText(value) ?? throw Unsupported(value, SqlType.Text),
            { Kind: TypeKind.Jsonb or TypeKind.Record } => throw Unsupported(value, SqlType.Text),
            _ => Plain(value, SqlType.Text),
        };

    /// <summary>A value as PostgreSQL prints it, which is what <c>concat</c> and arrays hold.</summary>
    public static Expr ToOutput(Expr value) =>
        value.Type.Kind == TypeKind.Boolean ? new Native(SqlType.Text, $"left(CAST({value} AS VARCHAR), 1)")
        : value.Type.BareName == "inet" ? CanonicalText.Checked(value)
        : ToText(Padded(value));

    /// <summary>A value as the text that the runtime shows, and may pass back as an argument. Other types keep their file's spelling.</summary>
    public static Expr Returned(Expr value) =>
        value.Type switch
        {
            { IsMoney: true } => Plain(Money.AsNumeric(value), SqlType.Text),
            { Kind: TypeKind.Other } => Plain(value, SqlType.Text),
            { Element: { Kind: TypeKind.Other, IsMoney: false } } => Arrays.Text(
                value with
                {
                    Type = BuiltInTypes.ArrayOf(SqlType.Text),
                }
            ),
            _ => Explicit(value, SqlType.Text),
        };

    private static UnsupportedSqlException Unsupported(Expr value, SqlType type) =>
        new($"a cast from {Dialect.Postgres.TypeName(value.Type)} to {Dialect.Postgres.TypeName(type)}");

    private static Expr EachElement(Expr array, SqlType type, Func<Expr, SqlType, Expr> convert)
    {
        if (array is Operation { Op: Op.Array } listed)
        {
            return listed with { Args = listed.Args.Select(a => convert(a, type.Element!)).ToSeq(), Type = type };
        }

        var element = new Native(array.Type.Element!, $"element");
        var converted = convert(element, type.Element!);
        return ReferenceEquals(converted, element)
            ? array
            : new Native(type, $"list_transform({array}, lambda element: {converted})");
    }

    private static Expr ToString(Expr value, SqlType type)
    {
        var text = ToText(value);
        text = type.Precision is { } length ? new Native(SqlType.Text, $"left({text}, {length})") : text;
        return type.Kind == TypeKind.Char && text.Type.Kind != TypeKind.Char ? Trimmed(text) : text;
    }

    /// <summary>DuckDB takes 10/11/12 for the year 10, ignores what follows a date or a time, and applies a zone that PostgreSQL ignores.</summary>
    private static Native ToTime(Expr text, SqlType type)
    {
        var plain = Constants.Quote(
            type.Kind == TypeKind.Time
                ? Literals.ClockPattern
                : @"(?i)\s*(\d{4,7}[-/]\d\d?[-/]\d\d?([ T]\d\d?:[\d:.]+ ?(Z|UTC|[-+][\d:]+)?)?|-?infinity|epoch)\s*"
        );
        var message = Constants.Text(
            new UnsupportedSqlException("a cast of text that is not written as 2024-12-31 or 23:59:00").Message
        );
        var zoned = type.Kind == TypeKind.Timestamp ? @"regexp_replace(t, '(:[\d.]+) ?[-+][\d:]+\s*$', '\1')" : "t";
        return new(
            type,
            $"list_transform([{text}], lambda t: CASE WHEN NOT regexp_full_match(t, {plain}) THEN error({message}) ELSE CAST({zoned} AS {Name(type)}) END)[1]"
        );
    }

    private static Expr ToNumeric(Expr value, SqlType type)
    {
        // PostgreSQL takes 15 digits of a double and 6 of a real.
        value =
            value.Type.Kind == TypeKind.Double ? Numbers.Snap(value)
            : value.Type.Kind == TypeKind.Real
                ? new Native(Numbers.Rounded, $"CAST(printf('%.6g', {Numbers.AsDouble(value)}) AS DOUBLE)")
            : value;
        return (value.Type, type) switch
        {
            (_, { IsRounded: true }) => Numbers.AsDouble(value),
            (_, { Scale: not null }) => Plain(Numbers.AsDecimal(value), type),
            ({ IsInteger: true }, _) => Numbers.Wide(value),
            ({ Kind: TypeKind.Numeric }, _) => Numbers.AsDecimal(value),
            _ => Numbers.AtCommonScale(Plain(value, Numbers.Exact(Numbers.FineScale))),
        };
    }

    /// <summary>The engines agree on the digits, but not on where exponents begin.</summary>
    private static Native FloatText(Expr value)
    {
        var limit = value.Type.Kind == TypeKind.Real ? "1e6" : "1e15";
        var message = Constants.Text(
            new UnsupportedSqlException($"the text of a floating-point number between {limit} and 1e16").Message
        );
        return new(
            SqlType.Text,
            $"""
            list_transform([{value}], lambda n: CASE WHEN isnan(n) THEN 'NaN' WHEN abs(n) >= {limit} AND abs(n) < 1e16 THEN error({message})
                ELSE replace(regexp_replace(CAST(n AS VARCHAR), '\.0$', ''), 'inf', 'Infinity') END)[1]
            """
        );
    }
}
