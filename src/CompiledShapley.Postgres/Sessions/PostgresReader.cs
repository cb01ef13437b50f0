using System.Text;
using CompiledShapley.Data;
using CompiledShapley.Engines;
using Npgsql;

namespace CompiledShapley.Postgres.Sessions;

/// <summary>Reads each value as its bytes on the wire, since the driver's own types cannot hold every numeric and date.</summary>
internal sealed class PostgresReader : RowReader
{
    // Cancelling takes a new connection to the server, so a result that is nearly over is read to its end instead.
    private static readonly TimeSpan DrainTime = TimeSpan.FromMilliseconds(20);

    private readonly PostgresSession session;
    private readonly NpgsqlCommand command;
    private readonly NpgsqlDataReader reader;
    private readonly bool utf8;
    private readonly uint[] types;
    private readonly StringPool strings = new();
    private byte[] bytes = new byte[128];
    private RowSpool? spool;
    private bool ended;
    private bool disposed;

    public PostgresReader(PostgresSession session, NpgsqlCommand command, NpgsqlDataReader reader, bool utf8)
    {
        (this.session, this.command, this.reader, this.utf8) = (session, command, reader, utf8);
        types = new uint[reader.FieldCount];
        for (var i = 0; i < types.Length; i++)
        {
            types[i] = reader.GetDataTypeOID(i);
        }
    }

    public override int Width => types.Length;

    /// <summary>Takes all rows from the server now, which ends the statement there. They are then read from a spool.</summary>
    public async ValueTask SpoolAsync(CancellationToken cancellationToken)
    {
        spool = new RowSpool();
        try
        {
            while (await reader.ReadAsync(cancellationToken).ConfigureAwait(false))
            {
                for (var i = 0; i < Width; i++)
                {
                    if (TryReadBytes(i, out var value))
                    {
                        spool.Write(value);
                    }
                    else
                    {
                        spool.WriteNull();
                    }
                }

                spool.EndRow();
            }

            ended = true;
            spool.Rewind();
        }
        catch
        {
            await DisposeAsync().ConfigureAwait(false);
            throw;
        }
    }

    public override async ValueTask<int> ReadAsync(Memory<Datum> rows, CancellationToken cancellationToken)
    {
        try
        {
            cancellationToken.ThrowIfCancellationRequested();
            var capacity = Width == 0 ? Math.Max(rows.Length, 1) : rows.Length / Width;
            var count = 0;
            while (count < capacity)
            {
                if (!ended)
                {
                    ended = !await reader.ReadAsync(cancellationToken).ConfigureAwait(false);
                }

                if (ended && spool?.NextRow() != true)
                {
                    break;
                }

                ReadRow(rows.Span.Slice(count++ * Width, Width));
            }

            return count;
        }
        catch (Exception error) when (PostgresErrors.IsFailure(error) || error is OperationCanceledException)
        {
            throw session.Fail(error, cancellationToken);
        }
    }

    public override async ValueTask DisposeAsync()
    {
        if (disposed)
        {
            return;
        }

        disposed = true;
        spool?.Dispose();
        using var patience = ended ? null : new CancellationTokenSource(DrainTime);
        using var stop = patience?.Token.Register(Cancel);
        if (!ended)
        {
            session.Interrupt();
        }

        try
        {
            await reader.DisposeAsync().ConfigureAwait(false);
        }
        catch (Exception error) when (PostgresErrors.IsFailure(error) || error is OperationCanceledException)
        {
            // It concerns rows that nobody wants. If the connection is lost, the next statement says so.
            session.Interrupt();
        }
    }

    private void Cancel()
    {
        try
        {
            command.Cancel();
        }
        catch (Exception error) when (PostgresErrors.IsFailure(error))
        {
            // The connection has closed meanwhile, which also ends the statement.
        }
    }

    private void ReadRow(Span<Datum> row)
    {
        for (var i = 0; i < row.Length; i++)
        {
            var hasValue = spool is null ? TryReadBytes(i, out var value) : spool.TryRead(out value);
            row[i] = hasValue ? Decode(i, value) : Datum.Null;
        }
    }

    /// <summary>A column of the driver's current row, with text in UTF-8. False stands for NULL.</summary>
    private bool TryReadBytes(int column, out ReadOnlySpan<byte> value)
    {
        if (reader.IsDBNull(column))
        {
            value = [];
            return false;
        }

        if (!utf8 && WireFormat.IsText(types[column]))
        {
            value = Encoding.UTF8.GetBytes(reader.GetString(column));
            return true;
        }

        var length = (int)reader.GetBytes(column, 0, bytes, 0, bytes.Length);
        if (length == bytes.Length)
        {
            length = (int)reader.GetBytes(column, 0, null, 0, 0);
            bytes = new byte[length + (length / 2)];
            reader.GetBytes(column, 0, bytes, 0, length);
        }

        value = bytes.AsSpan(0, length);
        return true;
    }

    private Datum Decode(int column, ReadOnlySpan<byte> value)
    {
        var type = types[column];
        if (WireFormat.TryRead(type, value, out var datum))
        {
            return datum;
        }

        return WireFormat.IsText(type)
            ? Datum.Of(strings.Get(type == TypeOid.PaddedChar ? value.TrimEnd((byte)' ') : value))
            : throw new ShapleyException(
                ShapleyError.Usage,
                $"PostgreSQL returned a value of type {reader.GetDataTypeName(column)}. Check that the database has the schema that the query was compiled against."
            );
    }
}
