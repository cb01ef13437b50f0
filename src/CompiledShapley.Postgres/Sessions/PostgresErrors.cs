using System.Net.Sockets;
using System.Security.Authentication;
using System.Security.Cryptography;
using Npgsql;

namespace CompiledShapley.Postgres.Sessions;

/// <summary>Turns the driver's exceptions into ones that say what to do. None of them quotes the connection string.</summary>
internal static class PostgresErrors
{
    // Classes of errors: the first two characters of a SQLSTATE.
    private const string CardinalityViolation = "21";
    private const string DataException = "22";
    private const string InvalidAuthorization = "28";
    private const string SyntaxOrAccessRule = "42";
    private const string ProgramLimitExceeded = "54";

    /// <summary>Whether the driver throws this for a failure of the server, the network or the connection's state.</summary>
    public static bool IsFailure(Exception error) =>
        error
            is NpgsqlException
                or IOException
                or SocketException
                or TimeoutException
                or AuthenticationException
                or InvalidOperationException;

    /// <summary>Connecting also reads certificates and password files, and finds settings that do not fit together.</summary>
    public static bool IsFailureToConnect(Exception error) =>
        IsFailure(error)
        || error
            is ArgumentException
                or NotSupportedException
                or FormatException
                or CryptographicException
                or UnauthorizedAccessException;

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
                PostgresException server when IsInClass(server, InvalidAuthorization) =>
                    $"PostgreSQL refused the login: {server.MessageText}. Check the user name and the password.",
                PostgresException server => $"PostgreSQL refused the connection: {server.MessageText}.",
                { InnerException: AuthenticationException } =>
                    $"Could not connect to PostgreSQL securely: {Causes(error)}. Check sslmode, that sslrootcert holds the authority that signed the server's certificate, and that the certificate is for this host.",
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
            _ when IsInvalidArgument(error) => (
                ShapleyError.Usage,
                "Check the values given for parameters, keys and ids."
            ),
            _ when IsInClass(error, DataException) || IsInClass(error, CardinalityViolation) => (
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
            PostgresErrorCodes.FeatureNotSupported => (ShapleyError.Usage, error.Hint),
            _ when IsInClass(error, SyntaxOrAccessRule) => (ShapleyError.Usage, error.Hint),
            PostgresErrorCodes.InFailedSqlTransaction or PostgresErrorCodes.NoActiveSqlTransaction => (
                ShapleyError.Usage,
                "The transaction given to PostgresDatabase has failed or ended, or another command failed on it while the explanation was open. Run nothing else on the connection until the explanation has ended."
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
            var state when state == PostgresErrorCodes.OutOfMemory || IsInClass(error, ProgramLimitExceeded) => (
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

    private static bool IsInClass(PostgresException error, string errorClass) =>
        error.SqlState.StartsWith(errorClass, StringComparison.Ordinal);

    /// <summary>An argument's text is read while the statement is bound, and the error's context then names its placeholder.</summary>
    private static bool IsInvalidArgument(PostgresException error) =>
        IsInClass(error, DataException)
        && error.Where?.Contains('$', StringComparison.Ordinal) == true
        && error.InternalQuery is null;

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
