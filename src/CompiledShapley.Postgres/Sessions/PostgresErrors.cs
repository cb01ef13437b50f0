using System.Net.Sockets;
using System.Security.Authentication;
using Npgsql;

namespace CompiledShapley.Postgres.Sessions;

/// <summary>Turns the driver's exceptions into ones that say what to do. None of them quotes the connection string.</summary>
internal static class PostgresErrors
{
    /// <summary>Whether the driver throws this for a failure of the server, the network or the connection's state.</summary>
    public static bool IsFailure(Exception error) =>
        error
            is NpgsqlException
                or IOException
                or SocketException
                or TimeoutException
                or AuthenticationException
                or InvalidOperationException;

    public static ShapleyException Busy(Exception? cause) =>
        new(
            ShapleyError.Usage,
            "The connection is still in use by another explanation or command. Finish that first, or give PostgresDatabase an NpgsqlDataSource so that they can run at once.",
            cause
        );

    public static ShapleyException Connecting(Exception error) =>
        new(
            ShapleyError.Database,
            error switch
            {
                PostgresException { SqlState: ['2', '8', ..] } server =>
                    $"PostgreSQL refused the login: {server.MessageText}. Check the user name and the password.",
                PostgresException server => $"PostgreSQL refused the connection: {server.MessageText}.",
                _ =>
                    $"Could not connect to PostgreSQL: {Causes(error)}. Check the address and the login, and that the server is running.",
            },
            error
        );

    public static ShapleyException Running(Exception error) =>
        error switch
        {
            PostgresException server => FromServer(server),
            NpgsqlOperationInProgressException => Busy(error),
            _ => Lost(Causes(error), error),
        };

    private static ShapleyException FromServer(PostgresException error)
    {
        if (error.InvariantSeverity is "FATAL" or "PANIC")
        {
            return Lost(error.MessageText, error);
        }

        var (kind, advice) = error.SqlState switch
        {
            // A parameter's text is read while the statement is bound, and the error's context then names its placeholder.
            ['2', '2', ..]
                when error.Where?.Contains('$', StringComparison.Ordinal) == true && error.InternalQuery is null => (
                ShapleyError.Usage,
                "Check the values given for parameters, keys and ids."
            ),
            ['2', '2' or '1', ..] => (
                ShapleyError.Data,
                "The query fails on some row of the data; guard the expression with CASE or NULLIF, or correct the row."
            ),
            PostgresErrorCodes.InsufficientPrivilege => (
                ShapleyError.Database,
                "Explaining needs SELECT on what the query reads; a stored view needs CREATE on the schema."
            ),
            PostgresErrorCodes.UndefinedTable
            or PostgresErrorCodes.UndefinedColumn
            or PostgresErrorCodes.UndefinedFunction
            or PostgresErrorCodes.UndefinedObject
            or PostgresErrorCodes.InvalidSchemaName => (
                ShapleyError.Usage,
                "Check that the database has the schema that the query was compiled against, and the connection's search path."
            ),
            ['4', '2', ..] or PostgresErrorCodes.FeatureNotSupported => (ShapleyError.Usage, error.Hint),
            PostgresErrorCodes.InFailedSqlTransaction or PostgresErrorCodes.NoActiveSqlTransaction => (
                ShapleyError.Usage,
                "The transaction given to PostgresDatabase has failed or ended; start a new one."
            ),
            PostgresErrorCodes.ReadOnlySqlTransaction => (
                ShapleyError.Database,
                "An explanation only reads, and a stored view is created, refreshed and dropped on the primary server."
            ),
            PostgresErrorCodes.QueryCanceled => (
                ShapleyError.Database,
                "Raise statement_timeout for this role if that is the cause, or explain fewer answers."
            ),
            PostgresErrorCodes.SerializationFailure => (
                ShapleyError.Database,
                "Try again. On a replica, turn on hot_standby_feedback or raise max_standby_streaming_delay."
            ),
            PostgresErrorCodes.OutOfMemory or ['5', '4', ..] => (
                ShapleyError.Limit,
                "Explain fewer answers, or use groups of rows as players."
            ),
            _ => (ShapleyError.Database, error.Hint),
        };
        return new ShapleyException(
            kind,
            $"PostgreSQL: {error.MessageText} (SQLSTATE {error.SqlState}). {advice}".TrimEnd(),
            error
        );
    }

    private static ShapleyException Lost(string cause, Exception error) =>
        new(
            ShapleyError.Database,
            $"The connection to PostgreSQL was lost: {cause}. Try again once the server is reachable.",
            error
        );

    private static string Causes(Exception error) =>
        error.InnerException is null
            ? error.Message.TrimEnd('.')
            : $"{error.Message.TrimEnd('.')} ({error.GetBaseException().Message.TrimEnd('.')})";
}
