using System.Text.RegularExpressions;
using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;

namespace CompiledShapley.Compiler.Sql.DuckDb;

/// <summary>
/// Types that DuckDB holds as text, and whose values PostgreSQL writes in one way but reads in several: <c>[1,3]</c> is <c>[1,4)</c>.
/// Values that are written as PostgreSQL would are equal exactly where their texts are. Any other is an error when it is compared.
/// </summary>
internal static class CanonicalText
{
    private const string Integer = "(0|-?[1-9][0-9]*)";
    private const string Fraction = @"(\.[0-9]*[1-9])?";
    private const string Date = "[0-9]{4}-[0-9]{2}-[0-9]{2}";
    private const string Clock = $"[0-9]{{2}}:[0-9]{{2}}:[0-9]{{2}}{Fraction}";
    private const string Ip4 = @"(0|[1-9][0-9]{0,2})(\.(0|[1-9][0-9]{0,2})){3}";

    // A group of zeros is allowed only alone, and never beside the :: that would take it in.
    private const string Group = "[1-9a-f][0-9a-f]{0,3}";
    private const string Groups = $"{Group}(:(0:)?{Group})*";
    private const string Ip6 = $"(({Groups})?::({Groups})?|{Groups})";

    private static readonly Dictionary<string, string> Patterns = new()
    {
        ["int4range"] = Discrete(Integer),
        ["int8range"] = Discrete(Integer),
        ["daterange"] = Discrete(Date),
        ["numrange"] = Continuous($"({Integer}{Fraction}|-0\\.[0-9]*[1-9])"),
        ["tsrange"] = Continuous($"\"{Date} {Clock}\""),
        ["tstzrange"] = Continuous($"\"{Date} {Clock}\\+00\""),
        ["inet"] = $"{Ip4}(/([12]?[0-9]|3[01]))?|{Ip6}(/([1-9]?[0-9]|1[01][0-9]|12[0-7]))?",
        ["cidr"] = $"({Ip4}|{Ip6})/[0-9]+",
        ["macaddr"] = "[0-9a-f]{2}(:[0-9a-f]{2}){5}",
        ["macaddr8"] = "[0-9a-f]{2}(:[0-9a-f]{2}){7}",
        ["timetz"] = $"{Clock}(\\+00|[-+](0[1-9]|1[0-5])|[-+][0-9]{{2}}:(0[1-9]|[1-5][0-9]))",
        ["bit"] = "[01]*",
        ["varbit"] = "[01]*",
    };

    public static bool Covers(SqlType type) => type.BareName is { } name && Patterns.ContainsKey(name);

    /// <summary>Translates <see cref="Op.Canonical"/>.</summary>
    public static Expr Checked(Expr value)
    {
        var (name, pattern) = (value.Type.BareName!, Patterns[value.Type.BareName!]);
        if (value is Literal { Text: { } written })
        {
            // The parser keeps the b of B'101'.
            var text = name is "bit" or "varbit" ? written.TrimStart('b') : written;
            return Regex.IsMatch(text, $@"^({pattern})\z") && !Regex.IsMatch(text, @"^(\((.+),\2.|.(.+),\3\))\z")
                ? Constants.Text(text)
                : throw new UnsupportedSqlException($"the {name} '{written}', which PostgreSQL would write otherwise,");
        }

        // A range that excludes one of two equal bounds is written "empty".
        var isEmpty = name.EndsWith("range", StringComparison.Ordinal)
            ? " OR (t <> '(,)' AND split_part(t, ',', 1)[2:] = split_part(t, ',', 2)[:-2] AND t <> 'empty' AND t NOT LIKE '[%]')"
            : "";
        var message = Constants.Text(
            new UnsupportedSqlException(
                $"a value of the type {name} that is not written as PostgreSQL writes it"
            ).Message + " The value is "
        );
        return new Native(
            SqlType.Text,
            $"list_transform([{value}], lambda t: CASE WHEN NOT regexp_full_match(t, {Constants.Text(pattern)}){isEmpty} THEN error({message} || t) ELSE t END)[1]"
        );
    }

    /// <summary>A value as PostgreSQL casts it to text; null for a type whose text in a file may differ from that.</summary>
    public static Expr? ToText(Expr value) =>
        value.Type.BareName switch
        {
            "citext" or "ltree" or "char" or "oid" or "xml" => Casts.Plain(value, SqlType.Text),
            "inet" => Functions.Once(SqlType.Text, [Checked(value)], x =>
                $"({x[0]} || CASE WHEN contains({x[0]}, '/') THEN '' WHEN contains({x[0]}, ':') THEN '/128' ELSE '/32' END)"
            ),
            _ => Covers(value.Type) ? Checked(value) : null,
        };

    private static string Discrete(string bound) => $@"empty|(\[{bound}|\(),({bound})?\)";

    private static string Continuous(string bound) => $@"empty|([\[(]{bound}|\(),({bound}[\])]|\))";
}
