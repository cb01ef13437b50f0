using System.Globalization;
using System.Text.RegularExpressions;
using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Syntax;
using CompiledShapley.Compiler.Text;

namespace CompiledShapley.Compiler.Binding.Types;

/// <summary>Checks constants and brings them to one spelling. A spelling that is not plainly wrong is left for the database to judge.</summary>
internal static class LiteralReader
{
    private const int MaxExponent = 1000;

    private static readonly Regex Decimal = new(
        @"^(?<sign>[-+]?)(?=\.?[0-9])(?<whole>[0-9]*)(?<point>\.(?<fraction>[0-9]*))?([eE](?<exponent>[-+]?[0-9]{1,4}))?\z"
    );
    private static readonly Regex Radix = new(
        @"^(-?)0(?:([xX])([0-9a-fA-F]{1,15})|([oO])([0-7]{1,20})|([bB])([01]{1,63}))\z"
    );
    private static readonly Regex IsoDate = new(@"^([0-9]{4})-([0-9]{1,2})-([0-9]{1,2})($|[ T][0-9:.+Z-]*$)");
    private static readonly Regex WrittenInterval = new(
        @"^([-+]?[0-9]+ years? ?)?((?<month>[-+]?[0-9]+) mons? ?)?((?<day>[-+]?[0-9]+) days? ?)?([-+]?(?<hour>[0-9]+):(?<minute>[0-9]+):(?<second>[0-9.]+))?\z"
    );

    private static readonly HashSet<string> NamedTimes = Keywords.Set(
        "now today tomorrow yesterday epoch infinity +infinity -infinity allballs"
    );
    private static readonly HashSet<string> NonFinite = Keywords.Set("nan infinity +infinity -infinity inf +inf -inf");

    /// <summary>An unquoted number has the first of integer, bigint and numeric that holds it.</summary>
    public static Expr Number(string text, Scope scope, SourceSpan span)
    {
        if (Plain(text) is not var (plain, scale, isWhole))
        {
            return scope.Report(DiagnosticKinds.InvalidLiteral, span, $"{text} is malformed or out of range.");
        }

        return new Literal(
            plain,
            !isWhole
                || !long.TryParse(plain, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out var value)
                    ? SqlType.Numeric with
                    {
                        Scale = scale,
                    }
                : value is >= int.MinValue and <= int.MaxValue ? SqlType.Integer
                : SqlType.BigInt
        );
    }

    public static Expr Read(string text, SqlType type, Scope scope, SourceSpan span)
    {
        var word = text.Trim().ToLowerInvariant();
        var labels = type.Kind == TypeKind.Enum ? scope.Context.Schema.LabelsOf(type) : null;
        var literal = type.Kind switch
        {
            _ when type.IsNumber => AsNumber(word, type),
            TypeKind.Boolean => word is "1" or "on" || Begins("true") || Begins("yes") ? Operators.True
            : word is "0" or "of" or "off" || Begins("false") || Begins("no") ? Operators.False
            : null,
            TypeKind.Date
            or TypeKind.Time
            or TypeKind.Timestamp
            or TypeKind.TimestampTz
            or TypeKind.Interval when !IsTime(text.Trim(), word) => null,
            TypeKind.Uuid when word.Count(Uri.IsHexDigit) != 32 => null,
            TypeKind.Array when !word.EndsWith("}", StringComparison.Ordinal) => null,
            TypeKind.Enum when labels?.Contains(text) == false => null,
            _ => new Literal(text, type),
        };
        return literal
            ?? scope.Report(
                DiagnosticKinds.InvalidLiteral,
                span,
                $"'{text}' is not a valid {BuiltInTypes.Describe(type)}.{Spelling.Suggest(text, labels ?? [], label => $"'{label}'")}"
            );

        bool Begins(string whole) => word.Length > 0 && whole.StartsWith(word, StringComparison.Ordinal);
    }

    /// <summary>Writes an interval with SQL's fields in the plain syntax; null where the fields would cut a part of it off.</summary>
    public static string? Interval(string text, string fields)
    {
        var (pattern, plain) = fields switch
        {
            "second" => (@"[-+]?[0-9]+(\.[0-9]+)?", "$0 second"),
            "year to month" => ("(-?)([0-9]+)-([0-9]+)", "$1$2 year $1$3 month"),
            "day to hour" => ("([0-9]+) +([0-9]+)", "$1 day $2 hour"),
            "day to minute" => ("[0-9]+ +[0-9]+:[0-9]+", "$0"),
            "day to second" => ("[0-9]+ +[0-9]+:[0-9]+:[0-9.]+", "$0"),
            "hour to minute" => ("-?[0-9]+:[0-9]+", "$0"),
            "hour to second" => ("-?[0-9]+:[0-9]+:[0-9.]+", "$0"),
            "minute to second" => ("(-?)([0-9]+):([0-9.]+)", "$1$2 minute $1$3 second"),
            _ => ($"([-+]?[0-9]+)( *{fields}s?)?", $"$1 {fields}"),
        };
        return Regex.Match(text.Trim(), $@"^{pattern}\z") is { Success: true } match ? match.Result(plain)
            : FitsFields(text, fields) ? text
            : null;
    }

    /// <summary>Whether an interval as PostgreSQL writes it, such as <c>1 day 02:00:00</c>, has nothing finer than the last field.</summary>
    private static bool FitsFields(string text, string fields)
    {
        string[] units = ["year", "month", "day", "hour", "minute", "second"];
        var parts = WrittenInterval.Match(text);
        var last = Array.IndexOf(units, fields.Substring(fields.LastIndexOf(' ') + 1));
        return parts.Success
            && text.Length > 0
            && units.Skip(last + 1).All(unit => !parts.Groups[unit].Value.Any(c => c is >= '1' and <= '9'));
    }

    private static Literal? AsNumber(string word, SqlType type)
    {
        if (Plain(word) is not var (plain, scale, isWhole))
        {
            return !type.IsInteger && NonFinite.Contains(word)
                ? new Literal(
                    word == "nan" ? "NaN"
                        : word[0] == '-' ? "-Infinity"
                        : "Infinity",
                    type
                )
                : null;
        }

        var limit = type.Kind switch
        {
            TypeKind.SmallInt => short.MaxValue,
            TypeKind.Integer => int.MaxValue,
            _ => long.MaxValue,
        };
        return !type.IsInteger ? new Literal(plain, type.IsFloat ? type : type with { Scale = scale })
            : isWhole
            && long.TryParse(plain, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out var value)
            && value <= limit
            && value >= -limit - 1
                ? new Literal(plain, type)
            : null;
    }

    private static bool IsTime(string text, string word)
    {
        if (IsoDate.Match(text) is not { Success: true } date)
        {
            return word.Any(char.IsDigit) || NamedTimes.Contains(word);
        }

        int Part(int group) => int.Parse(date.Groups[group].Value, CultureInfo.InvariantCulture);
        return Part(1) > 0
            && Part(2) is >= 1 and <= 12
            && Part(3) >= 1
            && Part(3) <= DateTime.DaysInMonth(Part(1), Part(2));
    }

    /// <summary>The number without an exponent or leading zeros.</summary>
    private static (string Text, int Scale, bool IsWhole)? Plain(string text)
    {
        if (Decimal.Match(text) is not { Success: true } match)
        {
            var radix = Radix.Match(text);
            var fromBase =
                radix.Groups[2].Success ? 16
                : radix.Groups[4].Success ? 8
                : 2;
            return radix.Success
                ? (
                    radix.Groups[1].Value
                        + Convert.ToInt64(radix.Result("$3$5$7"), fromBase).ToString(CultureInfo.InvariantCulture),
                    0,
                    true
                )
                : null;
        }

        var exponent = match.Groups["exponent"].Success
            ? int.Parse(match.Groups["exponent"].Value, CultureInfo.InvariantCulture)
            : 0;
        if (Math.Abs(exponent) > MaxExponent)
        {
            return null;
        }

        var fraction = match.Groups["fraction"].Value;
        var scale = Math.Max(0, fraction.Length - exponent);
        var digits = (
            match.Groups["whole"].Value + fraction + new string('0', Math.Max(0, exponent - fraction.Length))
        ).TrimStart('0');
        var sign = match.Groups["sign"].Value == "-" && digits.Length > 0 ? "-" : "";
        digits = digits.PadLeft(scale + 1, '0');
        return (
            sign + (scale > 0 ? digits.Insert(digits.Length - scale, ".") : digits),
            scale,
            !match.Groups["point"].Success && !match.Groups["exponent"].Success
        );
    }
}
