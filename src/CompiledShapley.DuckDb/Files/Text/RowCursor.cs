namespace CompiledShapley.DuckDb.Files.Text;

/// <summary>One pass over a table's rows, whose values are UTF-8 text.</summary>
internal abstract class RowCursor : IDisposable
{
    /// <summary>Where the current row starts, for <see cref="DataFile.Place"/>.</summary>
    public abstract long Line { get; }

    /// <summary>The current row's number, counted from 1.</summary>
    public long Number { get; protected set; }

    public abstract bool Next();

    /// <summary>False for NULL.</summary>
    public abstract bool TryGet(int column, out ReadOnlySpan<byte> text);

    /// <summary>Warns of text that may have been meant otherwise than it is read. True if the column need not be watched any longer.</summary>
    public abstract bool Doubts(int column, ReadOnlySpan<byte> text);

    public abstract void Dispose();
}
