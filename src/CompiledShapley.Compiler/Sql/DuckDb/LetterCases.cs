using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;

namespace CompiledShapley.Compiler.Sql.DuckDb;

/// <summary>Upper and lower case, which depend on the collation. DuckDB maps each of Unicode's letters to one other.</summary>
internal static class LetterCases
{
    private const string Small = "'abcdefghijklmnopqrstuvwxyz'";
    private const string Capital = "'ABCDEFGHIJKLMNOPQRSTUVWXYZ'";

    private const string BeyondAscii = @"[^\x00-\x7F\P{Lu}]|[^\x00-\x7F\P{Ll}]";

    // ICU maps these to several letters, or by their neighbours.
    private const string SpecialCapitals = "[İΣ]";
    private const string SpecialSmalls = @"[ßŉǰΐΰև\x{1E96}-\x{1E9A}\x{1F50}-\x{1FFC}\x{FB00}-\x{FB17}]";

    public static Expr Lower(Expr text, Collation? collation) =>
        collation?.Kind == CollationKind.Ascii
            ? new Native(SqlType.Text, $"translate({text}, {Capital}, {Small})")
            : new Native(
                SqlType.Text,
                $"lower({Without(SpecialCapitals + (IsTurkic(collation) ? "|I" : ""), text, collation)})"
            );

    /// <summary>PostgreSQL has no capital for ß.</summary>
    public static Expr Upper(Expr text, Collation? collation) =>
        collation?.Kind == CollationKind.Ascii
            ? new Native(SqlType.Text, $"translate({text}, {Small}, {Capital})")
            : new Native(
                SqlType.Text,
                $"replace(upper({Without(SpecialSmalls + (IsTurkic(collation) ? "|i" : ""), text, collation)}), 'ẞ', 'ß')"
            );

    /// <summary>The text, or an error if it has a letter whose case the collation treats otherwise than DuckDB does.</summary>
    public static Expr Checked(Expr text, Collation? collation) =>
        Without(
            collation?.Kind == CollationKind.Ascii
                ? BeyondAscii
                : SpecialCapitals + (IsTurkic(collation) ? "|[Iiı]" : ""),
            text,
            collation
        );

    public static bool AreUnicodes(Collation? collation) =>
        collation?.Kind is null or CollationKind.Plain or CollationKind.DuckDb;

    /// <summary>These languages have an I with and without a dot, in both cases.</summary>
    private static bool IsTurkic(Collation? collation) => collation?.Locale.Split('-', '_', '@')[0] is "tr" or "az";

    private static Expr Without(string letters, Expr text, Collation? collation)
    {
        if (AreUnicodes(collation))
        {
            return text;
        }

        var message = Constants.Text(
            new UnsupportedSqlException($"the case of some letters under the collation {collation!.Name}").Message
        );
        return Functions.Once(SqlType.Text, [text], x =>
            $"CASE WHEN regexp_matches({x[0]}, {Constants.Text(letters)}) THEN error({message}) ELSE {x[0]} END"
        );
    }
}
