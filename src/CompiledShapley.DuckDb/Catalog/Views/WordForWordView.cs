using System.Text.RegularExpressions;
using CompiledShapley.DuckDb.Connections;

namespace CompiledShapley.DuckDb.Catalog.Views;

/// <summary>
/// A view's query as version 0.1 read it: DuckDB's text with a few words replaced, and so with PostgreSQL's meaning where the two
/// differ. It is never run. It only leads to the names of the views that that version stored, which hold a hash of their definition.
/// </summary>
internal static partial class WordForWordView
{
    public static string Translate(string query, Mentions mentions) =>
        Word()
            .Replace(query, match => match.Value switch
                {
                    " / " => " * CAST(1 AS double precision) / ",
                    " // " => " / ",
                    "count_star()" => "count(*)",
                    "DOUBLE" => "double precision",
                    "FLOAT" => "real",
                    "main." => "",
                    ['"', .. var name, '"'] => Connection.Name(
                        mentions.Spell(name.Replace("\"\"", "\"", StringComparison.Ordinal))
                    ),
                    ['\'', ..] => match.Value,
                    var word when mentions.Spell(word) != Mentions.Fold(word) => Connection.Name(mentions.Spell(word)),
                    var word => word,
                });

    [GeneratedRegex("""(?:"[^"]*")+|'[^']*'| //? |count_star\(\)|main\.|\w+""")]
    private static partial Regex Word();
}
