using System.CommandLine;
using System.Globalization;

namespace CompiledShapley.Cli.Arguments;

/// <summary>Declares options and reads their values. All are parsed here from text, so that no locale changes their meaning.</summary>
internal static class Flag
{
    private static readonly (string, double)[] Durations =
    [
        ("ms", 0.001),
        ("s", 1),
        ("min", 60),
        ("m", 60),
        ("h", 3600),
        ("", 1),
    ];

    private static readonly (string, double)[] Sizes =
    [
        .. "KMGT".SelectMany(
            (prefix, i) => ((string[])["iB", "B", ""]).Select(unit => (prefix + unit, Math.Pow(1024, i + 1)))
        ),
        ("B", 1),
        ("", 1),
    ];

    public static Option<string> Value(string name, string valueName, string description) =>
        new(name) { HelpName = valueName, Description = description };

    public static Option<string> Value(this Command command, string name, string valueName, string description) =>
        command.With(Value(name, valueName, description));

    public static Option<string[]> Values(this Command command, string name, string valueName, string description) =>
        command.With(new Option<string[]>(name) { HelpName = valueName, Description = description });

    public static Option<bool> Switch(this Command command, string name, string description) =>
        command.With(new Option<bool>(name) { Description = description, Arity = ArgumentArity.Zero });

    public static long? Long(this ParseResult parsed, Option<string> option, long least) =>
        parsed.GetValue(option) is { } text ? WholeNumber(option, text, least, long.MaxValue) : null;

    public static int? Int(this ParseResult parsed, Option<string> option, int least) =>
        parsed.GetValue(option) is { } text ? (int)WholeNumber(option, text, least, int.MaxValue) : null;

    /// <summary>Reads 20000, 20_000 or 2e4.</summary>
    public static long WholeNumber(Option option, string text, long least, long most) =>
        long.TryParse(
            text.Replace("_", "", StringComparison.Ordinal),
            NumberStyles.Integer | NumberStyles.AllowExponent,
            CultureInfo.InvariantCulture,
            out var number
        )
        && number >= least
        && number <= most
            ? number
            : throw Wrong(
                option,
                text,
                least == long.MinValue ? "a whole number"
                    : most == long.MaxValue ? $"a whole number from {least} up"
                    : $"a whole number from {least} to {most}"
            );

    public static double? Share(this ParseResult parsed, Option<string> option) =>
        parsed.Quantity(option, [("%", 0.01), ("", 1)], "a share such as 0.05 or 5%");

    public static TimeSpan? Duration(this ParseResult parsed, Option<string> option) =>
        parsed.Quantity(option, Durations, "a time such as 500ms, 30s, 5m or 1h") is { } seconds
            ? TimeSpan.FromSeconds(Math.Min(seconds, 1e9))
            : null;

    public static long? Bytes(this ParseResult parsed, Option<string> option) =>
        (long?)parsed.Quantity(option, Sizes, "a size such as 500MB or 4GB");

    public static T? Choice<T>(this ParseResult parsed, Option<string> option)
        where T : struct, Enum => parsed.GetValue(option) is { } text ? Choice<T>(option, text) : null;

    public static T Choice<T>(Option option, string text)
        where T : struct, Enum =>
        Enum.GetValues<T>()[
            UsageErrors.Find(
                option.Name,
                "choice",
                text.Trim(),
                Array.ConvertAll(Enum.GetNames<T>(), name => name.ToLowerInvariant())
            )
        ];

    public static bool TryNumber(ReadOnlySpan<char> text, out double number) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out number) && double.IsFinite(number);

    public static ShapleyException Wrong(Option option, string text, string expected) =>
        UsageErrors.Error($"{option.Name} takes {expected}, not '{text}'.");

    private static double? Quantity(
        this ParseResult parsed,
        Option<string> option,
        (string Suffix, double Factor)[] units,
        string expected
    )
    {
        if (parsed.GetValue(option) is not { } text)
        {
            return null;
        }

        var (suffix, factor) = units.First(unit => text.EndsWith(unit.Suffix, StringComparison.OrdinalIgnoreCase));
        return TryNumber(text.AsSpan(..^suffix.Length), out var number) && number >= 0
            ? number * factor
            : throw Wrong(option, text, expected);
    }

    private static T With<T>(this Command command, T option)
        where T : Option
    {
        command.Options.Add(option);
        return option;
    }
}
