using System.Text.RegularExpressions;
using CompiledShapley.Compiler.Syntax;

namespace CompiledShapley.Compiler.Catalog;

/// <summary>How a collation compares text. Each differs more from a comparison of code points than those before it.</summary>
internal enum CollationKind
{
    /// <summary>The database's default, or code points with Unicode's letter cases.</summary>
    Plain,

    /// <summary><c>C</c>: code points, and only ASCII letters have a case.</summary>
    Ascii,

    /// <summary>A language's order. Only the same text is equal.</summary>
    Linguistic,

    /// <summary>One of DuckDB's own, on a column of a DuckDB file. Different texts may be equal.</summary>
    DuckDb,

    /// <summary>Different texts may be equal, as <c>Otter</c> and <c>OTTER</c> are where case is ignored.</summary>
    Nondeterministic,
}

/// <param name="Name">As SQL writes it.</param>
/// <param name="Kind">How it compares.</param>
/// <param name="Locale">Its language, where that is known.</param>
internal sealed record Collation(string Name, CollationKind Kind, string Locale)
{
    /// <summary>How the description of a DuckDB file marks that engine's collations.</summary>
    public const string DuckDbPrefix = "duckdb:";

    /// <summary>The names that initdb gives: <c>de-AT-x-icu</c>, <c>de_AT.utf8</c> and <c>de-AT</c>.</summary>
    private static readonly Regex LocaleName = new(@"-x-icu\z|^[a-z]{2,3}[-_][A-Z]{2}([.@].*)?\z|^unicode\z");

    public bool IsDeterministic => Kind < CollationKind.DuckDb;

    /// <summary>A collation that the DDL does not declare. Unless it is one of PostgreSQL's own, it may be nondeterministic.</summary>
    public static Collation Undeclared(QualifiedName name) =>
        Of(
            name,
            name.Name,
            isDeterministic: LocaleName.IsMatch(name.Name) || KindOf(name.Name) != CollationKind.Linguistic
        );

    public static Collation Of(QualifiedName name, string locale, bool isDeterministic) =>
        name.Name.StartsWith(DuckDbPrefix, StringComparison.Ordinal)
            ? new(name.ToString(), CollationKind.DuckDb, name.Name.Substring(DuckDbPrefix.Length))
            : new(name.ToString(), isDeterministic ? KindOf(locale) : CollationKind.Nondeterministic, locale);

    /// <summary>
    /// The collation of a value computed from values of these types. PostgreSQL lets any collation override the default. Where two others
    /// meet, this gives the one that calls for more care.
    /// </summary>
    public static Collation? Derive(IEnumerable<SqlType> operands) =>
        operands
            .Select(type => type.Collation)
            .Aggregate((Collation?)null, (kept, next) => kept is null || next?.Kind > kept.Kind ? next : kept);

    private static CollationKind KindOf(string locale) =>
        locale.ToUpperInvariant() switch
        {
            "C" or "POSIX" or "UCS_BASIC" => CollationKind.Ascii,
            "DEFAULT" or "C.UTF8" or "C.UTF-8" or "PG_C_UTF8" or "PG_UNICODE_FAST" => CollationKind.Plain,
            _ => CollationKind.Linguistic,
        };
}

internal sealed class CollationDefinition(QualifiedName name, Viewpoint viewpoint) : Definition(name, viewpoint)
{
    public string Locale { get; set; } = "";

    public bool IsDeterministic { get; set; } = true;
}
