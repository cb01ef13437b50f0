using System.Text;

namespace CompiledShapley.DuckDb.Files.Text;

/// <summary>The records of a file that are rows of its table: below the header, not blank, and of the right width.</summary>
internal sealed class DelimitedRows : RowCursor
{
    private readonly DelimitedFile file;
    private readonly TextLayout layout;
    private readonly RecordReader reader;
    private readonly byte[][] header = [];
    private readonly byte[]? nullText;
    private readonly bool hasNullRows;
    private readonly CancellationToken cancellationToken;
    private int width;

    public DelimitedRows(
        DelimitedFile file,
        TextLayout layout,
        DataFolderOptions options,
        CancellationToken cancellationToken
    )
    {
        (this.file, this.layout, this.cancellationToken) = (file, layout, cancellationToken);
        nullText =
            options.NullText is { } text ? Encoding.UTF8.GetBytes(text)
            : file.IsTbl || file.IsTsv ? @"\N"u8.ToArray()
            : null;
        hasNullRows = file.Declared is { PrimaryKey.Count: 0 } table && table.Columns.All(column => column.Nullable);
        reader = new RecordReader(file, layout.Separator) { Quoting = file.IsTbl ? Quoting.None : Quoting.Strict };
        try
        {
            reader.SkipTo(layout.HeaderLine);
            while (layout.HeaderLine > 0 && header.Length == 0 && reader.Next())
            {
                header = [.. reader.ToStrings().Select(Encoding.UTF8.GetBytes)];
            }
        }
        catch
        {
            reader.Dispose();
            throw;
        }
    }

    public override long Line => reader.Line;

    public override bool Next()
    {
        while (reader.Next())
        {
            cancellationToken.ThrowIfCancellationRequested();
            if (reader.IsBlank && !IsRowOfNothing())
            {
                continue;
            }

            if (reader.Count != width || (width > layout.Names.Count && !IsEmptyBeyondNames()))
            {
                CheckWidth();
            }

            if (header.Length > 1 && reader[0].EndsWith(header[0]) && RepeatsHeader())
            {
                throw file.Fault(Line, $"this repeats the header of line {layout.HeaderLine}. Remove it.");
            }

            Number++;
            return true;
        }

        return false;
    }

    public override bool TryGet(int column, out ReadOnlySpan<byte> text)
    {
        text = reader[column];
        if (reader.IsQuoted(column))
        {
            return !text.IsEmpty || nullText is not [];
        }

        text = layout.Spaced && column > 0 && text is [(byte)' ', .. var rest] ? rest : text;
        return text.IsEmpty ? file.IsTbl : nullText is null || !text.SequenceEqual(nullText);
    }

    public override bool Doubts(int column, ReadOnlySpan<byte> text)
    {
        if (file.IsTbl)
        {
            return true;
        }

        var doubt =
            text is [(byte)' ', ..] or [.., (byte)' '] && !reader.IsQuoted(column)
                ? "has spaces around a value. They are kept; use trim() if they are not meant."
            : text.IsEmpty && reader.Count > 1 && Enumerable.Range(0, reader.Count).All(reader.IsQuoted)
                ? "has \"\", which is read as the empty string. If it means NULL, say so (--null '', DataFolderOptions.NullText)."
            : null;
        if (doubt is not null)
        {
            file.Warn(Line, $"column {layout.Names[column]} {doubt}");
        }

        return doubt is not null;
    }

    public override void Dispose() => reader.Dispose();

    // COPY writes a row of NULLs just as a spreadsheet writes a blank line. Where the schema allows such a row, it is one.
    private bool IsRowOfNothing()
    {
        var fits = reader.Count == layout.Names.Count + (file.IsTbl ? 1 : 0);
        if (fits && hasNullRows)
        {
            file.Warn(
                Line,
                "an empty row is read as NULLs, since schema.sql allows them in every column. Remove it if it is not meant so."
            );
        }

        return fits && (hasNullRows || (reader.Count == 1 && reader.IsQuoted(0)));
    }

    private bool IsEmptyBeyondNames()
    {
        for (var i = layout.Names.Count; i < reader.Count; i++)
        {
            if (reader[i].ContainsAnyExcept((byte)' '))
            {
                return false;
            }
        }

        return true;
    }

    // Rows may end with separators, but then all alike: a stray one shifts the fields, and can push an empty one out.
    private void CheckWidth()
    {
        if (width == 0 && reader.Count >= layout.Names.Count && IsEmptyBeyondNames())
        {
            width = reader.Count;
            return;
        }

        var expected =
            reader.Count == layout.Names.Count
                ? $"the first row has {width}"
                : $"the table has {layout.Names.Count} columns";
        var advice =
            reader.Count > layout.Names.Count
                ? file.ExtraFieldAdvice
                : "Complete the row, or remove it if it is a note.";
        throw file.Fault(
            Line,
            $"this row has {reader.Count} {(reader.Count == 1 ? "field" : "fields")}, but {expected}. {advice}"
        );
    }

    private bool RepeatsHeader() =>
        Enumerable.Range(1, Math.Min(header.Length, reader.Count) - 1).All(i => reader[i].SequenceEqual(header[i]));
}
