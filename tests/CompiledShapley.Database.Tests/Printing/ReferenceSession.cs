using Npgsql;

namespace CompiledShapley.Database.Tests.Printing;

/// <summary>PostgreSQL running a query's original text, with nothing of the product in between.</summary>
internal static class ReferenceSession
{
    /// <summary>
    /// Makes a division by zero give NULL, as it does in a game. The text stays as it is: this session alone finds operators
    /// and functions ahead of the built-in ones, which call those with NULL in place of a zero divisor.
    /// </summary>
    public const string Setup = """
        CREATE SCHEMA lenient;
        DO $$
        DECLARE o record;
        BEGIN
            FOR o IN SELECT oprname, oprcode::text AS name, oprleft::regtype AS l, oprright::regtype AS r, oprresult::regtype AS result
                FROM pg_operator WHERE oprname IN ('/', '%') AND oprright::regtype::text ~ 'smallint|integer|bigint|numeric|real|double'
                UNION ALL SELECT NULL, proname, proargtypes[0], proargtypes[1], prorettype FROM pg_proc WHERE proname IN ('mod', 'div')
            LOOP
                EXECUTE format('CREATE FUNCTION lenient.%1$s(%2$s, %3$s) RETURNS %4$s LANGUAGE sql IMMUTABLE AS ''SELECT pg_catalog.%1$s($1, NULLIF($2, 0::%3$s))''',
                    o.name, o.l, o.r, o.result);
                CONTINUE WHEN o.oprname IS NULL;
                EXECUTE format('CREATE OPERATOR lenient.%s (FUNCTION = lenient.%s, LEFTARG = %s, RIGHTARG = %s)', o.oprname, o.name, o.l, o.r);
            END LOOP;
        END $$;
        SET search_path = public, lenient, pg_catalog;
        SET jit = off;
        """;

    /// <summary>Runs statements, and returns the rows of each that has columns, as PostgreSQL prints them.</summary>
    public static async Task<List<List<string[]>>> ReadAsync(NpgsqlConnection connection, string sql)
    {
        await using var command = new NpgsqlCommand(sql, connection) { AllResultTypesAreUnknown = true };
        await using var reader = await command.ExecuteReaderAsync();
        var results = new List<List<string[]>>();
        do
        {
            results.Add([]);
            while (await reader.ReadAsync())
            {
                results[^1]
                    .Add([
                        .. Enumerable
                            .Range(0, reader.FieldCount)
                            .Select(i => reader.IsDBNull(i) ? null : reader.GetString(i)),
                    ]);
            }
        } while (await reader.NextResultAsync());
        return results;
    }
}
