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

    public override async ValueTask<int> ReadAsync(Memory<Datum> rows, CancellationToken cancellationToken)
    {
        try
        {
            cancellationToken.ThrowIfCancellationRequested();
            var capacity = Width == 0 ? Math.Max(rows.Length, 1) : rows.Length / Width;
            var count = 0;
            while (count < capacity && !ended)
            {
                ended = !await reader.ReadAsync(cancellationToken).ConfigureAwait(false);
                if (!ended)
                {
                    ReadRow(rows.Span.Slice(count++ * Width, Width));
                }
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
            if (reader.IsDBNull(i))
            {
                row[i] = Datum.Null;
                continue;
            }

            var length = (int)reader.GetBytes(i, 0, bytes, 0, bytes.Length);
            if (length == bytes.Length)
            {
                length = (int)reader.GetBytes(i, 0, null, 0, 0);
                bytes = new byte[length + (length / 2)];
                reader.GetBytes(i, 0, bytes, 0, length);
            }

            var value = bytes.AsSpan(0, length);
            if (!WireFormat.TryRead(types[i], value, out row[i]))
            {
                if (!WireFormat.IsText(types[i]))
                {
                    throw new ShapleyException(
                        ShapleyError.Usage,
                        $"PostgreSQL returned a value of type {reader.GetDataTypeName(i)}. Check that the database has the schema that the query was compiled against."
                    );
                }

                var padded = types[i] == WireFormat.PaddedChar;
                row[i] = Datum.Of(
                    utf8 ? strings.Get(padded ? value.TrimEnd((byte)' ') : value)
                    : padded ? reader.GetString(i).TrimEnd(' ')
                    : reader.GetString(i)
                );
            }
        }
    }
}
