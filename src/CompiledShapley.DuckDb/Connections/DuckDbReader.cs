using CompiledShapley.Data;
using CompiledShapley.Engines;
using DuckDB.NET.Native;
using static DuckDB.NET.Native.NativeMethods;

namespace CompiledShapley.DuckDb.Connections;

/// <summary>Streams a result chunk by chunk, and turns its columns into rows.</summary>
internal sealed class DuckDbReader : RowReader, IDisposable
{
    private readonly Connection connection;
    private readonly VectorReader[] columns;
    private DuckDBResult result;
    private DuckDBDataChunk? chunk;
    private int size;
    private int position;
    private bool ended;
    private bool disposed;

    public DuckDbReader(Connection connection, DuckDBResult result)
    {
        (this.connection, this.result) = (connection, result);
        var strings = new StringPool();
        columns = new VectorReader[Query.DuckDBColumnCount(ref result)];
        for (var i = 0; i < columns.Length; i++)
        {
            using var type = Query.DuckDBColumnLogicalType(ref result, i);
            columns[i] = new VectorReader(type, strings);
        }
    }

    public override int Width => columns.Length;

    public override ValueTask<int> ReadAsync(Memory<Datum> rows, CancellationToken cancellationToken) =>
        new(Read(rows.Span, cancellationToken));

    public int Read(Span<Datum> rows, CancellationToken cancellationToken)
    {
        ObjectDisposedException.ThrowIf(disposed, this);
        cancellationToken.ThrowIfCancellationRequested();
        var (capacity, count) = (rows.Length / Width, 0);
        while (count < capacity && (position < size || Fetch(cancellationToken)))
        {
            var length = Math.Min(capacity - count, size - position);
            for (var i = 0; i < columns.Length; i++)
            {
                columns[i]
                    .Read(
                        DataChunks.DuckDBDataChunkGetVector(chunk!, i),
                        position,
                        length,
                        rows[((count * Width) + i)..],
                        Width
                    );
                connection.HasReadNanoseconds |= columns[i].HasReadNanoseconds;
            }

            (position, count) = (position + length, count + length);
        }

        return count;
    }

    public override ValueTask DisposeAsync()
    {
        Dispose();
        return ValueTask.CompletedTask;
    }

    public void Dispose()
    {
        if (!disposed)
        {
            disposed = true;
            chunk?.Dispose();
            Query.DuckDBDestroyResult(ref result);
        }
    }

    private bool Fetch(CancellationToken cancellationToken)
    {
        if (ended)
        {
            return false;
        }

        using (connection.Watch(cancellationToken))
        {
            chunk?.Dispose();
            chunk = Query.DuckDBFetchChunk(result);
        }

        ended = chunk.IsInvalid;
        (position, size) = (0, ended ? 0 : (int)DataChunks.DuckDBDataChunkGetSize(chunk));

        // A statement that fails halfway looks like one that has ended.
        DuckDbErrors.Check(ref result, [], cancellationToken);
        return !ended;
    }
}
