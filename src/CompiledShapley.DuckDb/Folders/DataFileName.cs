using System.Text.RegularExpressions;
using CompiledShapley.DuckDb.Catalog;
using CompiledShapley.DuckDb.Files;

namespace CompiledShapley.DuckDb.Folders;

/// <summary>What a data file's name says.</summary>
/// <param name="Stem">The table, perhaps after its schema and a dot.</param>
/// <param name="Format">How the rows are stored.</param>
/// <param name="NamesCodec">Whether it has the form <c>sale.snappy.parquet</c>.</param>
internal sealed partial record DataFileName(string Stem, FileFormat Format, bool NamesCodec)
{
    public const string Extensions = ".csv, .tsv, .tbl, .parquet, .jsonl or .xlsx";

    /// <summary>Null unless the name is a data file's. Those that start with a dot or with <c>~$</c> are other programs' bookkeeping.</summary>
    public static DataFileName? Parse(string path)
    {
        var match = Form().Match(Path.GetFileName(path));
        if (!match.Success)
        {
            return null;
        }

        var format = Mentions.Fold(match.Groups["format"].Value) switch
        {
            "csv" => FileFormat.Csv,
            "tsv" => FileFormat.Tsv,
            "tbl" => FileFormat.Tbl,
            "parquet" => FileFormat.Parquet,
            "xlsx" => FileFormat.Workbook,
            _ => FileFormat.JsonLines,
        };
        return new DataFileName(match.Groups["stem"].Value, format, match.Groups["codec"].Success);
    }

    [GeneratedRegex(
        """
            ^(?!\.|~\$) (?<stem>.+?) \.
            ( (?<format>csv|tsv|tbl|jsonl|ndjson) (\.gz)?
            | ((?<codec>snappy|gz|gzip|zstd|zst|lz4|lz4raw|brotli|br)\.)? (?<format>parquet)
            | (?<format>xlsx)
            ) \z
            """,
        RegexOptions.IgnoreCase
            | RegexOptions.CultureInvariant
            | RegexOptions.IgnorePatternWhitespace
            | RegexOptions.ExplicitCapture
    )]
    private static partial Regex Form();
}
