using DuckDB.NET.Data;
using DuckDB.NET.Native;

namespace CompiledShapley.DuckDb.Connections;

/// <summary>Turns DuckDB's errors into ones that say what to do.</summary>
internal static class DuckDbErrors
{
    public const string SetWritable =
        "An explanation only reads; to change a DuckDB file, set DuckDbDatabase.Writable.";

    private const string CheckSchema = "Check that the database has the schema that the query was compiled against.";

    /// <summary>Whether a statement failed because DuckDB did not find a table, a column or a function.</summary>
    public static bool IsUnknownName(ShapleyException error) =>
        error.Message.EndsWith(CheckSchema, StringComparison.Ordinal);

    public static void Check(
        ref DuckDBResult result,
        IReadOnlyList<object?> arguments,
        CancellationToken cancellationToken
    )
    {
        if (NativeMethods.Query.DuckDBResultError(ref result) is { Length: > 0 } message)
        {
            cancellationToken.ThrowIfCancellationRequested();
            throw Running(message, arguments);
        }
    }

    public static ShapleyException Opening(string? file, DuckDBException error)
    {
        var message = Cause(error.Message.Replace("DuckDBOpen failed: ", "", StringComparison.Ordinal));

        // DuckDB takes SQLite's files for an extension's, and JSON for something to read into memory.
        return ((string[])["not a valid DuckDB", "xtension", "in-memory"]).Any(sign =>
            message.Contains(sign, StringComparison.Ordinal)
        )
            ? new(
                ShapleyError.Usage,
                $"{file} is not a DuckDB database. Name one, or a .csv, .tsv, .tbl, .parquet, .jsonl or .xlsx file, or a folder of them.",
                error
            )
            : new(
                ShapleyError.Database,
                $"DuckDB could not open {file}: {message}. If another program has it open for writing, close that first.",
                error
            );
    }

    /// <summary>A failed prepare has only its message, which begins with the kind of error, as in "Binder Error: ".</summary>
    public static ShapleyException Running(string? message, IReadOnlyList<object?> arguments)
    {
        var cause = Cause(message ?? "the statement failed");
        var (kind, advice) = message?.Split(" Error: ", 2)[0] switch
        {
            _ when cause.Contains("read-only mode", StringComparison.Ordinal) => (ShapleyError.Usage, SetWritable),
            "Conversion"
                when arguments
                    .SelectMany(argument => argument as string?[] ?? [(string?)argument])
                    .Any(text => Quotes(cause, text)) => (
                ShapleyError.Usage,
                "Check the values given for parameters, keys and ids."
            ),
            "Out of Range" or "Decimal" => (
                ShapleyError.Data,
                "Cast to a wider type, or use PostgreSQL, whose numerics are not limited to 38 digits."
            ),
            "Conversion" or "Invalid Input" or "Divide by Zero" or "Constraint" => (
                ShapleyError.Data,
                "The query fails on some row of the data; guard the expression with CASE or NULLIF, or correct the row."
            ),
            "Binder" when cause.Contains("column named \"rowid", StringComparison.Ordinal) => (
                ShapleyError.Usage,
                $"Its rows cannot be numbered, so name the columns that identify one, as in @players orders(id). {CheckSchema}"
            ),
            "Catalog" or "Binder" => (ShapleyError.Usage, CheckSchema),
            "Parser" or "Syntax" or "Not implemented" or "Mismatch Type" => (
                ShapleyError.Usage,
                "Rewrite that part of the query, or use PostgreSQL."
            ),
            "Out of Memory" => (ShapleyError.Limit, "Explain fewer answers, or use groups of rows as players."),
            _ => (ShapleyError.Database, ""),
        };
        return new ShapleyException(kind, $"DuckDB: {cause}. {advice}".TrimEnd());
    }

    /// <summary>The first line, without the kind. The others quote generated SQL and give advice about DuckDB's settings.</summary>
    public static string Cause(string message) =>
        message.Split('\n')[0].Split(" Error: ", 2)[^1].TrimEnd('.', '!', ' ');

    private static bool Quotes(string cause, string? text) =>
        text is not null
        && (
            cause.Contains($"'{text}'", StringComparison.Ordinal)
            || cause.Contains($"\"{text}\"", StringComparison.Ordinal)
        );
}
