using System.Text;
using System.Text.RegularExpressions;
using CompiledShapley.Compiler.Catalog;

namespace CompiledShapley.DuckDb.Files.Values;

/// <summary>Values of the type <c>money</c>, which COPY writes as the server's locale does: -$1,200.50, ($3.00) or 1.200,50 €.</summary>
internal static partial class MoneyText
{
    private const string TypeName = "money";

    // PostgreSQL stores cents in 64 bits.
    private static readonly SqlType Stored = new(TypeKind.Numeric, Precision: 19, Scale: 2, Name: TypeName);

    public static bool IsMoney(SqlType type) => type is { Kind: TypeKind.Other or TypeKind.Numeric, Name: TypeName };

    /// <summary>The numeric that holds money, and still says that it does; any other type as it is.</summary>
    public static SqlType AsNumeric(SqlType type) => IsMoney(type) ? Stored : type;

    /// <summary>The number without its currency and with a leading minus; the text itself if it has no such form.</summary>
    public static ReadOnlySpan<byte> Amount(ReadOnlySpan<byte> text) =>
        Form().Match(Encoding.UTF8.GetString(text).Trim()) is { Success: true } match
        && match.Groups["minus"].Captures.Count <= 1
            ? Encoding.UTF8.GetBytes((match.Groups["minus"].Success ? "-" : "") + match.Groups["digits"].Value)
            : text;

    // Letters after the digits need a space before them, or 5k would be 5.
    [GeneratedRegex(
        """
            ^ (?<minus>[-−] | (?<open>\())? \s* ((\p{L}{0,3}\p{Sc} | \p{L}{1,3}\.?) \s*)? (?<minus>[-−])?
            (?<digits>\d ([\d.,'’\s]* \d)?)
            (\s*\p{Sc} | \s+\p{L}{1,3}\.?)? (?<minus>-)? (?(open)\)) \z
            """,
        RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture
    )]
    private static partial Regex Form();
}
