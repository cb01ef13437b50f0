using CompiledShapley.Compiler.Catalog;
using CompiledShapley.DuckDb.Files.Values;
using CompiledShapley.DuckDb.Sessions;

namespace CompiledShapley.DuckDb.Files.Text;

/// <summary>
/// A .csv, .tsv or .tbl file. It is not left to DuckDB's reader, which rounds what does not fit a column, guesses at dates, and
/// needs a downloaded extension for code pages.
/// </summary>
internal sealed class TextFile(
    string path,
    string format,
    Table? declared,
    DataFolderOptions options,
    Action<string> warn
) : DataFile(path, declared, warn)
{
    private Survey? survey;

    public bool IsTbl { get; } = format == "tbl";

    public bool IsTsv { get; } = format == "tsv";

    private Layout Layout => field ??= Layout.Detect(this, options);

    public override IReadOnlyList<Column> InferColumns(Connection connection, CancellationToken cancellationToken)
    {
        var found = Survey(cancellationToken);
        return [.. Layout.Names.Select((name, i) => new Column(name, found[i].Infer(found.MarkOf(i)), Nullable: true))];
    }

    public override void RemarkOn(Column column)
    {
        if (column.Type.IsString && Find(column.Name, Layout.Names) is [var i] && survey?[i].Exception is { } odd)
        {
            Warn(odd.Line, $"column {column.Name} is read as text, because {Quote(odd.Text)} is not a number.");
        }
    }

    public override int MeasureScale(Column column, Connection connection, CancellationToken cancellationToken) =>
        Find(column.Name, Layout.Names) is [var i, ..] && Survey(cancellationToken) is var found
            ? found[i].Scale(found.MarkOf(i))
            : 0;

    public override async Task LoadAsync(
        Relation relation,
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
                IsTbl
                || Layout.Separator == ','
                || options.DecimalSeparator is not null
                || !columns.Any(column => column.Type.IsNumber)
            );
        for (; ; plain = false)
        {
            var writers = columns.Select(column => Writer(column, plain ? null : Survey(cancellationToken))).ToArray();
            connection.Run(relation.Create(columns, rowNumber), cancellationToken);
            using var rows = new Rows(this, Layout, options, cancellationToken);
            using var loader = new TextLoader(this, connection, relation, writers, rowNumber);
            try
            {
                await loader.LoadAsync(rows).ConfigureAwait(false);
            }
            catch (ShapleyException) when (plain && loader.FailedAtSpelling)
            {
                continue;
            }

            foreach (var (writer, _) in writers.Where(column => column.Writer.SawShortYear))
            {
                Warn(
                    Math.Max(Layout.HeaderLine, 1),
                    $"column {writer.Column.Name} has years of two digits, which are read as 1970 to 2069."
                );
            }

            return;
        }
    }

    public override List<string> Locate(
        Relation relation,
        IReadOnlyList<Column> key,
        string condition,
        Connection connection,
        CancellationToken cancellationToken
    )
    {
        // Rows are stored in the file's order, but their ids need not start at 0 before they are committed.
        var numbers = connection.Read(
            $"SELECT rowid - (SELECT min(rowid) FROM {relation}) + 1 FROM {relation} WHERE {condition} ORDER BY rowid LIMIT 2",
            cancellationToken
        );
        using var rows = new Rows(this, Layout, options, cancellationToken);
        List<string> places = [];
        while (places.Count < numbers.Count && rows.Next())
        {
            if (rows.Number == numbers[places.Count][0].Integer)
            {
                places.Add($"line {rows.Line}");
            }
        }

        return places;
    }

    private Survey Survey(CancellationToken cancellationToken) =>
        survey ??= new Survey(this, Layout, options, cancellationToken);

    private (ColumnWriter Writer, int Field) Writer(Column column, Survey? found)
    {
        var index = Position(column.Name, Layout.Names, $"line {Math.Max(Layout.HeaderLine, 1)}");
        return (
            new ColumnWriter(
                column,
                found?.SpellingOf(index, column.Name) ?? new Spelling(options.DecimalSeparator, options.DateOrder)
            ),
            index
        );
    }
}
