using CompiledShapley.Compiler.Catalog;
using CompiledShapley.DuckDb.Connections;
using CompiledShapley.DuckDb.Files.Values;

namespace CompiledShapley.DuckDb.Files.Text;

/// <summary>
/// Rows whose values are text, to be checked, converted and loaded into memory. That is not left to DuckDB's readers, which round
/// what does not fit a column, guess at dates, and need downloaded extensions for code pages and workbooks.
/// </summary>
internal abstract class TextFile(string path, Table? declared, ReadingContext context)
    : DataFile(path, declared, context)
{
    private Survey? survey;

    public abstract IReadOnlyList<string> Names { get; }

    /// <summary>The line that a message about the columns' names points to.</summary>
    public virtual long HeaderLine => 1;

    /// <summary>What separates fields, which hints at the decimal mark.</summary>
    public virtual char Separator => ',';

    /// <summary>Whether the file may come from a spreadsheet, whose last row often adds up the others.</summary>
    public virtual bool MayEndInTotal => false;

    /// <summary>False where a message counts rows instead of lines.</summary>
    public virtual bool CountsLineBreaksInValues => true;

    protected virtual bool UsuallyHasDecimalPoint => Separator == ',';

    public abstract RowCursor OpenRows(CancellationToken cancellationToken);

    /// <summary>The file as UTF-8.</summary>
    /// <param name="isKnown">False if the encoding is only assumed.</param>
    public virtual Stream OpenText(out bool isKnown) => Utf8Input.Open(Path, Context.Options.Encoding, out isKnown);

    /// <summary>A column's type, given the one that its values' text suggests. Some formats say more than that.</summary>
    public virtual SqlType TypeOf(string column, SqlType suggested) => suggested;

    public override IReadOnlyList<string> ColumnNames(Connection connection, CancellationToken cancellationToken) =>
        Names;

    public override IReadOnlyList<Column> InferColumns(Connection connection, CancellationToken cancellationToken)
    {
        var found = Survey(cancellationToken);
        if (found.RowCount == 0)
        {
            Warn(
                HeaderLine,
                "there are no rows, so the columns' types are guessed from the query. A schema.sql would give them."
            );
        }

        return
        [
            .. Names.Select(
                (name, i) =>
                    new Column(
                        name,
                        TypeOf(name, found[i].HasValues ? found[i].Infer(found.MarkOf(i)) : SqlType.Unknown),
                        Nullable: true
                    )
            ),
        ];
    }

    public override void RemarkOn(Column column)
    {
        if (column.Type.IsString && Find(column.Name, Names) is [var i] && survey?[i].Exception is { } odd)
        {
            Warn(odd.Line, $"column {column.Name} is read as text, because {Quote(odd.Text)} is not a number.");
        }
    }

    public override int MeasureScale(Column column, Connection connection, CancellationToken cancellationToken) =>
        Find(column.Name, Names) is [var i, ..] && Survey(cancellationToken) is var found
            ? found[i].Scale(found.MarkOf(i))
            : 0;

    public override async Task LoadAsync(
        DuckDbName target,
        IReadOnlyList<Column> columns,
        RowNumbering? rowNumber,
        Connection connection,
        CancellationToken cancellationToken
    )
    {
        // Most files spell numbers and dates as PostgreSQL does, and are read once. The others are surveyed and read again.
        var plain =
            survey is null
            && (
                UsuallyHasDecimalPoint
                || Context.Options.DecimalSeparator is not null
                || !columns.Any(column => column.Type.IsNumber)
            );
        for (; ; plain = false)
        {
            var writers = columns.Select(column => Writer(column, plain ? null : Survey(cancellationToken))).ToArray();
            connection.Run(target.Create(columns, rowNumber), cancellationToken);
            using var rows = OpenRows(cancellationToken);
            using var loader = new TextLoader(this, connection, target, writers, rowNumber);
            try
            {
                await loader.LoadAsync(rows).ConfigureAwait(false);
            }
            catch (ShapleyException) when (plain && loader.FailedAtFormat)
            {
                continue;
            }

            foreach (var (writer, _) in writers.Where(column => column.Writer.SawShortYear))
            {
                Warn(
                    HeaderLine,
                    $"column {writer.Column.Name} has years of two digits, which are read as 1970 to 2069."
                );
            }

            return;
        }
    }

    public override List<string> Locate(
        DuckDbName target,
        IReadOnlyList<Column> key,
        string condition,
        Connection connection,
        CancellationToken cancellationToken
    )
    {
        // Rows are stored in the file's order, but their ids need not start at 0 before they are committed.
        var numbers = connection.Read(
            $"SELECT rowid - (SELECT min(rowid) FROM {target}) + 1 FROM {target} WHERE {condition} ORDER BY rowid LIMIT 2",
            cancellationToken
        );
        using var rows = OpenRows(cancellationToken);
        List<string> places = [];
        while (places.Count < numbers.Count && rows.Next())
        {
            if (rows.Number == numbers[places.Count][0].Integer)
            {
                places.Add(Place(rows.Line));
            }
        }

        return places;
    }

    private Survey Survey(CancellationToken cancellationToken) => survey ??= new Survey(this, cancellationToken);

    private (ColumnWriter Writer, int Field) Writer(Column column, Survey? found)
    {
        var index = Position(column.Name, Names, Place(HeaderLine));
        return (
            new ColumnWriter(
                column,
                found?.FormatOf(index, column.Name)
                    ?? new ValueFormat(Context.Options.DecimalSeparator, Context.Options.DateOrder)
            ),
            index
        );
    }
}
