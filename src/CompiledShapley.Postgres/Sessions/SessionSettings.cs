namespace CompiledShapley.Postgres.Sessions;

/// <summary>
/// What a session sets for the length of its transaction or savepoint, as statements separated by semicolons. The settings
/// that are part of a query's meaning stay the connection's: TimeZone, DateStyle, IntervalStyle, bytea_output, search_path.
/// </summary>
internal static class SessionSettings
{
    /// <summary>
    /// Makes the server read our SQL and arguments as they were written: a backslash is no escape, NULL in an array is no
    /// string, and <c>= NULL</c> is never true. A key that holds floats, such as an array, travels as text and needs all digits.
    /// </summary>
    public const string Fidelity = """
        SET LOCAL standard_conforming_strings = on;
        SET LOCAL array_nulls = on;
        SET LOCAL transform_null_equals = off;
        SET LOCAL extra_float_digits = 3
        """;

    /// <summary>
    /// For a transaction of our own. JIT compilation of a wide view costs more than it saves, and the views' hash joins and
    /// sorts should not spill. The transaction is idle while values are computed, which is no sign that it was forgotten.
    /// The last setting, which not every server has, ends a statement whose client has been killed.
    /// </summary>
    public const string Tuning = """
        SET LOCAL jit = off;
        SET LOCAL idle_in_transaction_session_timeout = 0;
        SELECT pg_catalog.set_config('work_mem', '64MB', true)
        WHERE pg_catalog.pg_size_bytes(pg_catalog.current_setting('work_mem')) < 67108864;
        SELECT pg_catalog.set_config('client_connection_check_interval', '1s', true)
        WHERE pg_catalog.current_setting('client_connection_check_interval', true) = '0' AND pg_catalog.version() LIKE '%linux%'
        """;

    /// <summary>Asks whether statements have a time limit.</summary>
    public const string HasStatementTimeout = "SELECT pg_catalog.current_setting('statement_timeout') <> '0'";
}
