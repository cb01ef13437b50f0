using System.Globalization;
using System.Text;
using CompiledShapley.Queries;

namespace CompiledShapley.Cli.Output;

/// <summary>Text and numbers for people. Characters that a terminal would obey are spelled out.</summary>
internal static class Printable
{
    public static string Line(string text) => Escape(text, keepLayout: false);

    public static string Lines(string text) => Escape(text, keepLayout: true);

    /// <summary>How many decimals give six digits of the largest number in a column, and at least cents.</summary>
    public static int Decimals(double largest) =>
        largest > 0 && double.IsFinite(largest) ? Math.Max(2, 5 - (int)Math.Floor(Math.Log10(largest))) : 2;

    /// <summary>For money, its own decimals, unless they would leave the largest number fewer than three digits.</summary>
    public static int Decimals(double largest, int? moneyDecimals) =>
        moneyDecimals is { } own && largest > 0 && double.IsFinite(largest)
            ? Math.Max(own, 2 - (int)Math.Floor(Math.Log10(largest)))
            : Decimals(largest);

    /// <summary>A number that stands alone. Money has its own decimals, unless that would hide much of it.</summary>
    public static string Amount(double value, int? moneyDecimals) =>
        moneyDecimals is { } own && (Math.Abs(value) >= 100 || Math.Round(value, own) == value)
            ? Number(value, own)
            : Number(value);

    /// <summary>A number with enough decimals to show how it differs from its rounded form.</summary>
    public static string Unrounded(double value, double rounded) =>
        Number(value, Math.Clamp(1 - (int)Math.Floor(Math.Log10(Math.Abs(value - rounded))), 0, 12));

    public static string Number(double value, int decimals) =>
        (value + 0.0) switch
        {
            var odd when !double.IsFinite(odd) => odd.ToString(CultureInfo.InvariantCulture),
            0 => "0",
            var far when decimals > 12 || Math.Abs(far) >= 1e15 => far.ToString(
                "0.#####e+0",
                CultureInfo.InvariantCulture
            ),
            var tiny when Math.Round(tiny, decimals) == 0 => tiny.ToString("0.#e+0", CultureInfo.InvariantCulture),
            var plain => plain.ToString($"N{decimals}", CultureInfo.InvariantCulture),
        };

    /// <summary>A number that stands alone, without zeros at its end.</summary>
    public static string Number(double value) =>
        Number(value, Decimals(Math.Abs(value))) is var text
        && text.Contains('.', StringComparison.Ordinal)
        && !text.Contains('e', StringComparison.Ordinal)
            ? text.TrimEnd('0').TrimEnd('.')
            : text;

    public static string Count(long count) => count.ToString("N0", CultureInfo.InvariantCulture);

    public static string Count(long count, string noun) => $"{Count(count)} {noun}{(count == 1 ? "" : "s")}";

    /// <summary>Adding 0 turns the -0 that a small negative share rounds to into 0.</summary>
    public static string Percent(double share) =>
        (Math.Round(share * 100, 1, MidpointRounding.AwayFromZero) + 0.0).ToString("0.0", CultureInfo.InvariantCulture)
        + "%";

    /// <summary>An enum's member as flags and JSON spell it.</summary>
    public static string Name<T>(T member)
        where T : struct, Enum => Wording.Name(member);

    public static string Instant(DateTimeOffset time) => Wording.Instant(time);

    // Controls, line and paragraph separators, and the marks that reorder the text after them.
    private static bool IsObeyed(char c) =>
        char.IsControl(c) || c is (>= '\u2028' and <= '\u202e') or (>= '\u2066' and <= '\u2069');

    private static string Escape(string text, bool keepLayout)
    {
        if (!text.AsSpan().ContainsAnyExceptInRange(' ', '~'))
        {
            return text;
        }

        var escaped = new StringBuilder();
        foreach (var c in keepLayout ? text.Replace("\r\n", "\n", StringComparison.Ordinal) : text)
        {
            _ = c switch
            {
                '\n' or '\t' when keepLayout => escaped.Append(c),
                '\n' => escaped.Append("\\n"),
                '\t' => escaped.Append("\\t"),
                _ when IsObeyed(c) => escaped.Append(CultureInfo.InvariantCulture, $"\\u{(int)c:x4}"),
                _ => escaped.Append(c),
            };
        }

        return escaped.ToString();
    }
}
