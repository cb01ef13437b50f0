using CompiledShapley.Engines;
using DuckDB.NET.Native;
using static DuckDB.NET.Native.NativeMethods;

namespace CompiledShapley.DuckDb.Connections;

/// <summary>A prepared statement.</summary>
internal sealed class Command : IDisposable
{
    private readonly Connection connection;
    private readonly Placeholders placeholders;
    private readonly DuckDBPreparedStatement handle;

    public Command(Connection connection, Statement statement)
    {
        (this.connection, placeholders) = (connection, Placeholders.Of(statement));
        if (
            !PreparedStatements
                .DuckDBPrepare(connection.Handle, Placeholders.Checked(placeholders.Sql), out handle)
                .IsSuccess()
        )
        {
            using (handle)
            {
                throw DuckDbErrors.Running(PreparedStatements.DuckDBPrepareError(handle), statement.Arguments);
            }
        }
    }

    /// <summary>Runs the statement until its first rows are ready.</summary>
    public DuckDbReader Start(IReadOnlyList<object?> arguments, CancellationToken cancellationToken)
    {
        if (connection.HasReadNanoseconds)
        {
            NanosecondTimes.RefuseAmong(arguments);
        }

        for (var i = 0; i < placeholders.Sources.Count; i++)
        {
            var argument = arguments[placeholders.Sources[i]];
            using var value = argument is string?[] elements ? List(elements) : Text((string?)argument);
            if (!PreparedStatements.DuckDBBindValue(handle, i + 1, value).IsSuccess())
            {
                throw DuckDbErrors.Running(PreparedStatements.DuckDBPrepareError(handle), arguments);
            }
        }

        var result = default(DuckDBResult);
        try
        {
            using (connection.Watch(cancellationToken))
            {
                PreparedStatements.DuckDBExecutePreparedStreaming(handle, out result);
            }

            DuckDbErrors.Check(ref result, arguments, cancellationToken);
            return new DuckDbReader(connection, result);
        }
        catch
        {
            Query.DuckDBDestroyResult(ref result);
            throw;
        }
    }

    public void Dispose() => handle.Dispose();

    private static DuckDBValue Text(string? text) =>
        text is null ? Value.DuckDBCreateNullValue() : Value.DuckDBCreateVarchar(Placeholders.Checked(text));

    private static DuckDBValue List(string?[] elements)
    {
        var values = Array.ConvertAll(elements, Text);
        try
        {
            using var type = LogicalType.DuckDBCreateLogicalType(DuckDBType.Varchar);

            // DuckDB refuses a null pointer even for an empty list, hence the spare slot.
            return Value.DuckDBCreateListValue(
                type,
                [.. values.Select(value => value.DangerousGetHandle()), 0],
                (long)values.Length
            );
        }
        finally
        {
            Array.ForEach(values, value => value.Dispose());
        }
    }
}
