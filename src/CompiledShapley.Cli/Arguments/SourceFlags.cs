using System.CommandLine;
using System.Text;
using CompiledShapley.Cli.Hosting;
using CompiledShapley.DuckDb;
using CompiledShapley.Postgres.Addresses;

namespace CompiledShapley.Cli.Arguments;

/// <summary>The option that names the database, and those that say how to read data files.</summary>
internal sealed class SourceFlags(Command command)
{
    /// <summary>Unlike an argument, it is not listed with the machine's processes, so it is the place for a password.</summary>
    private const string Variable = "SHAPLEY_DB";

    private static readonly string[] DateOrders = ["dmy", "mdy", "ymd"];
    private readonly Option<string> db = command.Value(
        "--db",
        "SOURCE",
        $"A postgresql:// URL, \"host=… dbname=…\", an Npgsql connection string, a DuckDB file or a folder of data files. By default ${Variable}."
    );
    private readonly Option<string> encoding = Flag.Value(
        "--encoding",
        "NAME",
        "Data files: their encoding, such as windows-1252."
    );
    private readonly Option<string> separator = Flag.Value(
        "--separator",
        "CHAR",
        "Data files: what separates their fields, or tab."
    );
    private readonly Option<string> decimalSeparator = Flag.Value(
        "--decimal-separator",
        "CHAR",
        "Data files: a point or a comma."
    );
    private readonly Option<string> dateOrder = Flag.Value(
        "--date-order",
        "ORDER",
        "Data files: dmy, mdy or ymd, for dates such as 01/02/2024."
    );
    private readonly Option<string> nullText = Flag.Value(
        "--null",
        "TEXT",
        "Data files: the text that stands for NULL."
    );
    private readonly Option<string> headerLine = Flag.Value(
        "--header-line",
        "N",
        "Data files: the line with the columns' names; 0 for none."
    );

    private Option<string>[] FolderFlags => [encoding, separator, decimalSeparator, dateOrder, nullText, headerLine];

    /// <summary>Called last, because the help lists options in the order they were added and these are needed least.</summary>
    public void AddFolderFlags() => Array.ForEach(FolderFlags, command.Options.Add);

    public bool IsGiven(ParseResult parsed) => parsed.GetValue(db) is not null;

    /// <param name="parsed">The arguments.</param>
    /// <param name="terminal">Where warnings go.</param>
    /// <param name="mentions">Text that holds every name that the query may use, so that other data files are not read.</param>
    /// <param name="write">Whether a DuckDB file is opened for writing, which locks other processes out.</param>
    public Task<DataSource> OpenAsync(ParseResult parsed, Terminal terminal, string mentions, bool write = false)
    {
        var source = (parsed.GetValue(db) ?? terminal.Variable(Variable)) is { Length: > 0 } given
            ? given
            : throw UsageErrors.Error(
                $"Name the database with {db.Name}: a postgresql:// URL, \"host=… dbname=…\", an Npgsql connection string, a DuckDB file or a folder of data files."
                    + (
                        command.Options.Any(option => option.Name == "--schema")
                            ? " Or name its DDL with --schema."
                            : ""
                    )
            );
        var reading = Array.Find(FolderFlags, flag => parsed.GetValue(flag) is not null);
        if (Path.Exists(source))
        {
            return DataSource.OpenFilesAsync(
                source,
                reading is null ? null : FolderOptions(parsed),
                write,
                mentions,
                terminal
            );
        }

        if (!PostgresAddress.IsAddress(source))
        {
            // Whatever looks like an address may hold a password in a form that we do not know, and is not quoted.
            throw UsageErrors.Error(
                source.AsSpan().ContainsAny('@', '=') || source.Contains("://", StringComparison.Ordinal)
                    ? $"{db.Name} names no file or folder, and has none of the forms postgresql://user@host/database, \"host=name dbname=name\" and Host=name;Database=name;Username=name."
                    : $"{db.Name}: there is no file or folder '{source}'.{UsageErrors.DidYouMeanPath(source)} A PostgreSQL database is written postgresql://user@host/database."
            );
        }

        return reading is null
            ? DataSource.OpenPostgresAsync(source, mentions, terminal)
            : throw UsageErrors.Error(
                $"{reading.Name} says how to read data files, and {db.Name} names a PostgreSQL database. Leave it out."
            );
    }

    private DataFolderOptions FolderOptions(ParseResult parsed) =>
        new()
        {
            Encoding = parsed.GetValue(encoding) is { } name ? FindEncoding(name) : null,
            Separator = parsed.GetValue(separator) switch
            {
                null => null,
                "tab" or "\\t" => '\t',
                [var only] => only,
                var text => throw Flag.Wrong(separator, text, "one character, or tab"),
            },
            DecimalSeparator = parsed.GetValue(decimalSeparator) switch
            {
                null => null,
                "." or "point" => '.',
                "," or "comma" => ',',
                var text => throw Flag.Wrong(decimalSeparator, text, ". or ,"),
            },
            DateOrder = parsed.GetValue(dateOrder) is { } order
                ? ((DateOrder[])[DateOrder.DayFirst, DateOrder.MonthFirst, DateOrder.YearFirst])[
                    UsageErrors.Find(dateOrder.Name, "order", order, DateOrders)
                ]
                : null,
            NullText = parsed.GetValue(nullText),
            HeaderLine = parsed.Int(headerLine, 0),
        };

    private Encoding FindEncoding(string name)
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        try
        {
            return int.TryParse(name.ToLowerInvariant().TrimStart('c', 'p'), out var page) && page > 0
                ? Encoding.GetEncoding(page)
                : Encoding.GetEncoding(name is "utf8" or "UTF8" ? "utf-8" : name);
        }
        catch (Exception unknown) when (unknown is ArgumentException or NotSupportedException)
        {
            throw Flag.Wrong(
                encoding,
                name,
                "the name of an encoding, such as utf-8, utf-16, windows-1252 or shift_jis"
            );
        }
    }
}
