using Npgsql;

namespace CompiledShapley.Postgres.Addresses;

/// <summary>Does on each new connection what libpq does when it connects and Npgsql has no setting for.</summary>
/// <param name="DateStyle">The value of <c>PGDATESTYLE</c>. PgBouncer follows it when it is set, but refuses it among the startup options.</param>
/// <param name="Target">What <c>target_session_attrs</c> demands of a single server; Npgsql checks only a list of them.</param>
internal sealed record ConnectionInitializer(string? DateStyle, string? Target)
{
    private const string Sql = """
        SELECT pg_catalog.pg_is_in_recovery(), pg_catalog.current_setting('transaction_read_only') = 'on',
            CASE WHEN $1 <> '' THEN pg_catalog.set_config('DateStyle', $1, false) END
        """;

    public void AddTo(NpgsqlSlimDataSourceBuilder builder)
    {
        if (DateStyle is not null || Target is not null)
        {
            builder.UsePhysicalConnectionInitializer(Run, RunAsync);
        }
    }

    private void Run(NpgsqlConnection connection)
    {
        using var command = Command(connection);
        using var row = command.ExecuteReader();
        row.Read();
        CheckTarget(row);
    }

    private async Task RunAsync(NpgsqlConnection connection)
    {
        using var command = Command(connection);
        var row = await command.ExecuteReaderAsync().ConfigureAwait(false);
        await using (row.ConfigureAwait(false))
        {
            await row.ReadAsync().ConfigureAwait(false);
            CheckTarget(row);
        }
    }

    private NpgsqlCommand Command(NpgsqlConnection connection) =>
        new(Sql, connection) { Parameters = { new NpgsqlParameter<string> { TypedValue = DateStyle ?? "" } } };

    private void CheckTarget(NpgsqlDataReader row)
    {
        var (isStandby, isReadOnly) = (row.GetBoolean(0), row.GetBoolean(1));
        var mismatch = Target switch
        {
            "read-write" when isReadOnly => "the session is read-only",
            "read-only" when !isReadOnly => "the session is not read-only",
            "primary" when isStandby => "the server is a standby",
            "standby" when !isStandby => "the server is no standby",
            _ => null,
        };
        if (mismatch is not null)
        {
            throw new NpgsqlException($"{LibpqParameters.Spell("target_session_attrs")} is {Target}, but {mismatch}");
        }
    }
}
