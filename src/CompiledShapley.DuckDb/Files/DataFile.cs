using CompiledShapley.Compiler.Catalog;
using CompiledShapley.DuckDb.Sessions;

namespace CompiledShapley.DuckDb.Files;

/// <summary>A file that holds one table's rows. One caller uses it at a time.</summary>
internal abstract class DataFile(string path, Table? declared, Action<string> warn)
{
    /// <summary>The most digits that DuckDB's decimals hold.</summary>
    public const int MaxDigits = 38;

    private readonly HashSet<string> remarks = [];
    private (long Length, DateTime Written)? stamp;

    public string Path { get; } = path;

    /// <summary>The size in bytes; null if the file has not been looked at.</summary>
    public long? Length => stamp?.Length;

    /// <summary>The table as <c>schema.sql</c> has it, if it does.</summary>
    public Table? Declared { get; } = declared;

    /// <summary>Whether a column's digits after the point are left to its data. DuckDB needs to know them.</summary>
    public static bool IsBare(SqlType type) => type is { Kind: TypeKind.Numeric, Precision: null };

    /// <summary>A value, short enough for a message.</summary>
    public static string Quote(string text) =>
        $"'{(text.Length > 60 ? text[..57] + "..." : text).ReplaceLineEndings(" ")}'";

    /// <summary>The columns of a file that has no declared table.</summary>
    public abstract IReadOnlyList<Column> InferColumns(Connection connection, CancellationToken cancellationToken);

    /// <summary>Warns if the type inferred for a column that is in use may come as a surprise.</summary>
    public virtual void RemarkOn(Column column) { }

    /// <summary>The most digits after the point in a declared column.</summary>
    public abstract int MeasureScale(Column column, Connection connection, CancellationToken cancellationToken);

    /// <summary>Creates or replaces a relation with some of the file's columns, and then the row's number if that is given a name.</summary>
    public abstract Task LoadAsync(
        Relation relation,
        IReadOnlyList<Column> columns,
        RowNumbering? rowNumber,
        Connection connection,
        CancellationToken cancellationToken
    );

    /// <summary>Where in the file the first two loaded rows are that meet a condition on the key's columns.</summary>
    public abstract List<string> Locate(
        Relation relation,
        IReadOnlyList<Column> key,
        string condition,
        Connection connection,
        CancellationToken cancellationToken
    );

    public ShapleyException Fault(string place, string cause) => new(ShapleyError.Data, $"{Path}, {place}: {cause}");

    public ShapleyException Fault(long line, string cause) => Fault($"line {line}", cause);

    /// <summary>Says what was assumed, once.</summary>
    public void Warn(long line, string remark)
    {
        if (remarks.Add(remark))
        {
            warn($"{Path}, line {line}: {remark}");
        }
    }

    /// <summary>A file can be read more than once, and its readings have to agree.</summary>
    public void CheckUnchanged()
    {
        var info = new FileInfo(Path);
        var target = info.ResolveLinkTarget(returnFinalTarget: true) as FileInfo ?? info;
        if ((stamp ??= (target.Length, target.LastWriteTimeUtc)) != (target.Length, target.LastWriteTimeUtc))
        {
            throw new ShapleyException(
                ShapleyError.Data,
                $"{Path} has changed since it was first read. Open the folder again once the file is complete."
            );
        }
    }

    /// <summary>Where a column is among a file's names: as it is written, else whatever its case, else whatever its spaces and punctuation.</summary>
    public static List<int> Find(string column, IReadOnlyList<string> names)
    {
        foreach (var key in (Func<string, string>[])[name => name, name => name.ToUpperInvariant(), Letters])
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
    protected int Position(string column, IReadOnlyList<string> names, string place)
    {
        // A name that is exactly another column's is not a sloppy spelling of this one.
        var found = Find(column, names);
        found.RemoveAll(i => names[i] != column && Declared?.Columns.Any(other => other.Name == names[i]) == true);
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

    /// <summary>A name without its case, spaces and joining punctuation.</summary>
    public static string Letters(string name) =>
        string.Concat(name.Where(c => c is not (' ' or '_' or '-' or '.') && !char.IsWhiteSpace(c))).ToUpperInvariant();
}
