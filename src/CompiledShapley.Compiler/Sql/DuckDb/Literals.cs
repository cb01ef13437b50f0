using System.Text;
using System.Text.RegularExpressions;
using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;

namespace CompiledShapley.Compiler.Sql.DuckDb;

/// <summary>Constants in PostgreSQL's input syntax, as DuckDB must read them.</summary>
internal static class Literals
{
    /// <summary>A time of day that both engines read alike, for .NET's patterns and DuckDB's.</summary>
    public const string ClockPattern = @"\s*[0-9]{1,2}:[0-9]{2}(:[0-9]{2}(\.[0-9]+)?)?\s*";

    private static readonly Regex IsoDate = new(
        @"^\s*([0-9]{4}-[0-9]{1,2}-[0-9]{1,2}([ T][-+0-9:. Z]*)?|-?infinity|epoch)\s*\z",
        RegexOptions.IgnoreCase
    );
    private static readonly Regex Clock = new($@"^{ClockPattern}\z");
    private static readonly Regex Zone = new(@"(?<=:[0-9.]+)\s*(Z|[-+][0-9:]+)\s*\z");
    private static readonly Regex Minutes = new(@"(?<=[0-9][ T])[0-9]{1,2}:[0-9]{2}(?![0-9:])");
    private static readonly Regex Scientific = new(@"^([-+]?)([0-9]*)\.?([0-9]*)(?:[eE]([-+]?[0-9]{1,2}))?\z");

    // Fractions of a month or a year spill over differently, and a bare number has another unit.
    private static readonly Regex Span = new(
        @"^(\s*(-?[0-9]+\s*(years?|y|mons?|months?|decades?)|-?[0-9]+(\.[0-9]+)?\s*(weeks?|w|days?|d|hours?|h|mins?|minutes?|secs?|seconds?|s|milliseconds?|ms|microseconds?))\b)*(\s*-?[0-9]+:[0-9]{2}:[0-9]{2}(\.[0-9]{1,6})?)?\s*\z",
        RegexOptions.IgnoreCase
    );

    public static Fragment Print(Literal literal)
    {
        var type = literal.Type;
        if (literal.Text is not { } text)
        {
            // The narrowest decimal, since beside a wide one of a lower scale DuckDB would drop the other's digits.
            return new(
                type switch
                {
                    { Kind: TypeKind.Unknown or TypeKind.Record } => "NULL",
                    { Kind: TypeKind.Numeric, IsRounded: false, Scale: null } => "CAST(NULL AS DECIMAL(1, 0))",
                    _ => $"CAST(NULL AS {Casts.Name(type)})",
                }
            );
        }

        return type.Kind switch
        {
            TypeKind.Numeric when !type.IsRounded => Exact(text.Trim()),
            TypeKind.Boolean => new(IsTrue(text.Trim().ToLowerInvariant()) ? "TRUE" : "FALSE"),
            TypeKind.Integer or TypeKind.BigInt when Constants.Bare(literal) is { } bare => bare,
            TypeKind.Other when type.IsMoney => Money.Constant(text),
            TypeKind.Char => new(Constants.Quote(text.TrimEnd(' '))),
            TypeKind.Text or TypeKind.VarChar or TypeKind.Unknown or TypeKind.Other => new(Constants.Quote(text)),
            TypeKind.Date or TypeKind.Timestamp or TypeKind.TimestampTz when !IsoDate.IsMatch(text) =>
                throw new UnsupportedSqlException($"the date '{text}', which is not written as 2024-12-31,"),
            TypeKind.Time when !Clock.IsMatch(text) => throw new UnsupportedSqlException(
                $"the time '{text}', which is not written as 23:59:00,"
            ),
            TypeKind.Date or TypeKind.Timestamp => new($"{Casts.Name(type)} {Constants.Quote(Zone.Replace(text, ""))}"),
            TypeKind.TimestampTz => new($"TIMESTAMPTZ {Constants.Quote(Minutes.Replace(text, "$&:00"))}"),
            TypeKind.Interval => new($"INTERVAL {Constants.Quote(Interval(text))}"),
            TypeKind.Bytea when text.StartsWith(@"\x", StringComparison.Ordinal) => new(
                $"unhex({Constants.Quote(text.Substring(2))})"
            ),
            TypeKind.Bytea when !text.Contains('\\') => new($"encode({Constants.Quote(text)})"),
            TypeKind.Bytea => throw new UnsupportedSqlException("a bytea in the escape format"),
            TypeKind.Array => Array(literal),
            _ => new($"CAST({Constants.Quote(text)} AS {Casts.Name(type)})"),
        };
    }

    /// <summary>The elements of a one-dimensional array literal.</summary>
    public static IReadOnlyList<Literal> Elements(Literal array)
    {
        var text = array.Text!.Trim();
        var elements = new List<Literal>();
        var element = new StringBuilder();
        var (inQuotes, kept) = (false, -1);
        for (var i = 1; i < text.Length; i++)
        {
            var c = text[i];
            if (text[0] != '{' || (c == '{' && !inQuotes))
            {
                throw new UnsupportedSqlException("an array with bounds or several dimensions");
            }

            if (c == '"')
            {
                (inQuotes, kept) = (!inQuotes, element.Length);
            }
            else if (c == '\\' && i + 1 < text.Length)
            {
                kept = element.Append(text[++i]).Length;
            }
            else if (c is ',' or '}' && !inQuotes)
            {
                var value = element.ToString(0, Math.Max(kept, element.ToString().TrimEnd().Length));
                if (kept >= 0 || value.Length > 0)
                {
                    elements.Add(
                        new(
                            kept < 0 && value.Equals("null", StringComparison.OrdinalIgnoreCase) ? null : value,
                            array.Type.Element!
                        )
                    );
                }

                (element, kept) = (new(), -1);
            }
            else if (inQuotes || element.Length > 0 || !char.IsWhiteSpace(c))
            {
                element.Append(c);
            }
        }

        return elements;
    }

    /// <summary>The digits of an exact number before and after its point.</summary>
    public static (string Sign, string Whole, string Fraction) Digits(string text)
    {
        var match = Scientific.Match(text.Trim());
        var (whole, fraction) = (match.Groups[2].Value, match.Groups[3].Value);
        var point = whole.Length + (int.TryParse(match.Groups[4].Value, out var exponent) ? exponent : 0);
        var digits = new string('0', Math.Max(-point, 0)) + (whole + fraction).PadRight(Math.Max(point, 0), '0');
        (whole, fraction) = (
            digits.Substring(0, Math.Max(point, 0)).TrimStart('0'),
            digits.Substring(Math.Max(point, 0))
        );
        return match.Success && whole.Length + fraction.Length < 38
            ? (match.Groups[1].Value.TrimStart('+'), whole.Length == 0 ? "0" : whole, fraction)
            : throw new UnsupportedSqlException($"the numeric {text}");
    }

    private static bool IsTrue(string text) =>
        text is "on" or "1"
        || text.StartsWith("t", StringComparison.Ordinal)
        || text.StartsWith("y", StringComparison.Ordinal);

    private static Fragment Exact(string text)
    {
        var (sign, whole, fraction) = Digits(text);
        return fraction.Length == 0
            ? new($"CAST({sign}{whole} AS DECIMAL({whole.Length}, 0))")
            : new($"{sign}{whole}.{fraction}", sign.Length > 0 ? Precedence.Sign : Precedence.Atom);
    }

    private static string Interval(string text)
    {
        var spelled =
            text.Trim() == "0"
                ? "0 seconds"
                : Regex.Replace(text.Replace("+", ""), @"(^|\s)(-?[0-9]+:[0-9]{2})\s*\z", "$1$2:00");
        return Span.IsMatch(spelled)
            ? spelled
            : throw new UnsupportedSqlException(
                $"the interval '{text}', which is not written as '1 year 2 days 03:04:05',"
            );
    }

    private static Fragment Array(Literal array)
    {
        var elements = Elements(array);
        var list = $"[{string.Join(", ", elements.Select(Print))}]";
        return new(elements.Any(e => e.Text is not null) ? list : $"CAST({list} AS {Casts.Name(array.Type)})");
    }
}
