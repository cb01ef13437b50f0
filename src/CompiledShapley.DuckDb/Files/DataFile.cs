using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Syntax;
using CompiledShapley.DuckDb.Connections;

namespace CompiledShapley.DuckDb.Files;

/// <summary>A file that holds one table's rows, or a folder of such files. One caller uses it at a time.</summary>
internal abstract class DataFile(string path, Table? declared, ReadingContext context)
{
    /// <summary>The most digits that DuckDB's decimals hold.</summary>
    public const int MaxDigits = 38;

    private readonly HashSet<string> remarks = [];
    private List<(long Length, DateTime Written)>? stamps;

    public string Path { get; } = path;

    /// <summary>The size in bytes; null if the file has not been looked at.</summary>
    public long? Length => stamps?.Sum(stamp => stamp.Length);

    /// <summary>The table as <c>schema.sql</c> has it, if it does.</summary>
    public Table? Declared { get; } = declared;

    public ReadingContext Context { get; } = context;

    /// <summary>The files that are opened to read the table.</summary>
    protected virtual IEnumerable<string> Paths => [Path];

    /// <summary>Whether a column's digits after the point are left to its data. DuckDB needs to know them.</summary>
    public static bool IsBare(SqlType type) => type is { Kind: TypeKind.Numeric, Precision: null };

    /// <summary>A value, short enough for a message.</summary>
    public static string Quote(string text) =>
        $"'{(text.Length > 60 ? text[..57] + "..." : text).ReplaceLineEndings(" ")}'";

    /// <summary>The names of the columns, as the file spells them.</summary>
    public abstract IReadOnlyList<string> ColumnNames(Connection connection, CancellationToken cancellationToken);

    /// <summary>The columns of a file that has no declared table. One without any value has an unknown type.</summary>
    public abstract IReadOnlyList<Column> InferColumns(Connection connection, CancellationToken cancellationToken);

    /// <summary>Warns if the type inferred for a column that is in use may come as a surprise.</summary>
    public virtual void RemarkOn(Column column) { }

    /// <summary>The most digits after the point in a declared column.</summary>
    public abstract int MeasureScale(Column column, Connection connection, CancellationToken cancellationToken);

    /// <summary>Creates a table or a view with some of the file's columns, and then the row's number if that is given a name.</summary>
    public abstract Task LoadAsync(
        DuckDbName target,
        IReadOnlyList<Column> columns,
        RowNumbering? rowNumber,
        Connection connection,
        CancellationToken cancellationToken
    );

    /// <summary>Where in the file the first two loaded rows are that meet a condition on the key's columns.</summary>
    public abstract List<string> Locate(
        DuckDbName target,
        IReadOnlyList<Column> key,
        string condition,
        Connection connection,
        CancellationToken cancellationToken
    );

    public ShapleyException Fault(string place, string cause) => new(ShapleyError.Data, $"{Path}, {place}: {cause}");

    public ShapleyException Fault(long line, string cause) => Fault(Place(line), cause);

    /// <summary>A line, as a message names it.</summary>
    public virtual string Place(long line) => $"line {line}";

    /// <summary>Says what was assumed, once.</summary>
    public void Warn(long line, string remark)
    {
        if (remarks.Add(remark))
        {
            Context.Warn($"{Path}, {Place(line)}: {remark}");
        }
    }

    /// <summary>A file can be read more than once, and its readings have to agree.</summary>
    public void CheckUnchanged()
    {
        if (stamps is null)
        {
            Paths.ToList().ForEach(Context.Reading);
        }

        var current = Paths.Select(Stamp).ToList();
        if (!(stamps ??= current).SequenceEqual(current))
        {
            throw new ShapleyException(
                ShapleyError.Data,
                $"{Path} has changed since it was first read. Open the folder again once the file is complete."
            );
        }
    }

    /// <summary>
    /// Where a column is among a file's names: as it is written, else whatever its case, else whatever its spaces and
    /// punctuation, else by the first 63 bytes, which are all that a schema keeps.
    /// </summary>
    public static List<int> Find(string column, IReadOnlyList<string> names)
    {
        foreach (
            var key in (Func<string, string>[])[name => name, name => name.ToUpperInvariant(), Letters, AsDeclared]
        )
        {
            var wanted = key(column);
            if (
                wanted.Length > 0
                && Enumerable.Range(0, names.Count).Where(i => key(names[i]) == wanted).ToList() is { Count: > 0 } found
            )
            {
                return found;
            }
        }

        return [];
    }

    /// <summary>The one place of a column among a file's names.</summary>
    public int Position(string column, IReadOnlyList<string> names, string place)
    {
        // A name that is exactly another column's is not a sloppy spelling of this one.
        var found = Find(column, names);
        found.RemoveAll(i => names[i] != column && Declared?.Columns.Any(other => other.Name == names[i]) == true);
        if (Declared is null && names.Any(name => name != column && NameLength.Cut(name) == NameLength.Cut(column)))
        {
            throw Fault(
                place,
                $"several columns' names begin with {Quote(column)}, and SQL tells names apart by their first {NameLength.MaxBytes} bytes. Shorten them."
            );
        }

        return found switch
        {
            [var only] => only,
            [] => throw Fault(
                place,
                $"there is no column {column}; the file has {string.Join(", ", names)}. Rename it there or in schema.sql."
            ),
            _ => throw Fault(place, $"columns {found[0] + 1} and {found[1] + 1} are both called {column}. Rename one."),
        };
    }

    private static string AsDeclared(string name) => Letters(NameLength.Cut(name));

    private static (long Length, DateTime Written) Stamp(string path)
    {
        var info = new FileInfo(path);
        var target = info.ResolveLinkTarget(returnFinalTarget: true) as FileInfo ?? info;
        return (target.Length, target.LastWriteTimeUtc);
    }

    /// <summary>A name without its case, spaces and joining punctuation.</summary>
    public static string Letters(string name) =>
        string.Concat(name.Where(c => c is not (' ' or '_' or '-' or '.') && !char.IsWhiteSpace(c))).ToUpperInvariant();
}
