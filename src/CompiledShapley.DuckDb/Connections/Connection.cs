using CompiledShapley.Data;
using CompiledShapley.Engines;
using DuckDB.NET.Data;
using DuckDB.NET.Native;
using static DuckDB.NET.Native.NativeMethods;

namespace CompiledShapley.DuckDb.Connections;

/// <summary>One connection, whose calls block. It uses the C interface, since the driver's reader boxes values and cannot hold every decimal.</summary>
internal sealed class Connection(DuckDBConnection connection) : IDisposable
{
    /// <summary>
    /// What decides a statement's meaning. The machine would choose the time zone and the calendar, and an application that shares
    /// the database the rest. The buffer lets DuckDB's threads work ahead of the reader.
    /// </summary>
    public const string Settings = """
        SET SESSION TimeZone = 'UTC'; SET SESSION Calendar = 'gregorian'; SET SESSION default_collation = '';
        SET SESSION default_order = 'ASCENDING'; SET SESSION default_null_order = 'NULLS_LAST'; SET SESSION integer_division = false;
        SET SESSION ieee_floating_point_ops = true; SET SESSION scalar_subquery_error_on_multiple_rows = true;
        SET SESSION preserve_insertion_order = true; SET streaming_buffer_size = '16MB'
        """;

    // DuckDB forgets an interrupt that arrives just before a statement starts, so it is repeated.
    private static readonly TimeSpan InterruptInterval = TimeSpan.FromMilliseconds(25);

    public DuckDBNativeConnection Handle { get; } = connection.NativeConnection;

    /// <summary>Whether a result has held a time finer than a microsecond.</summary>
    public bool HasReadNanoseconds { get; set; }

    public static string Name(string name) => $"\"{name.Replace("\"", "\"\"", StringComparison.Ordinal)}\"";

    public static string Literal(string text) => $"'{text.Replace("'", "''", StringComparison.Ordinal)}'";

    /// <summary>Runs any number of statements.</summary>
    public void Run(string script, CancellationToken cancellationToken)
    {
        var result = default(DuckDBResult);
        try
        {
            using (Watch(cancellationToken))
            {
                Query.DuckDBQuery(Handle, Placeholders.Checked(script), out result);
            }

            DuckDbErrors.Check(ref result, [], cancellationToken);
        }
        finally
        {
            Query.DuckDBDestroyResult(ref result);
        }
    }

    /// <summary>The whole of a small result.</summary>
    public List<Datum[]> Read(string sql, CancellationToken cancellationToken, IReadOnlyList<object?>? arguments = null)
    {
        using var command = new Command(this, new Statement(sql, arguments ?? []));
        using var reader = command.Start(arguments ?? [], cancellationToken);
        List<Datum[]> rows = [];
        for (var row = new Datum[reader.Width]; reader.Read(row, cancellationToken) > 0; row = new Datum[reader.Width])
        {
            rows.Add(row);
        }

        return rows;
    }

    /// <summary>Lets the token interrupt whatever runs on the connection until the result is disposed.</summary>
    public Interruption Watch(CancellationToken cancellationToken) => new(Handle, cancellationToken);

    public void Dispose() => connection.Dispose();

    internal sealed class Interruption : IDisposable
    {
        private readonly DuckDBNativeConnection handle;
        private readonly CancellationTokenRegistration registration;
        private readonly Lock gate = new();
        private Timer? timer;
        private bool over;

        public Interruption(DuckDBNativeConnection handle, CancellationToken cancellationToken)
        {
            cancellationToken.ThrowIfCancellationRequested();
            this.handle = handle;
            registration = cancellationToken.Register(() =>
            {
                Interrupt(null);
                timer = new Timer(Interrupt, null, InterruptInterval, InterruptInterval);
            });
        }

        public void Dispose()
        {
            registration.Dispose();
            timer?.Dispose();
            lock (gate)
            {
                over = true;
            }
        }

        private void Interrupt(object? state)
        {
            lock (gate)
            {
                if (!over)
                {
                    handle.Interrupt();
                }
            }
        }
    }
}
