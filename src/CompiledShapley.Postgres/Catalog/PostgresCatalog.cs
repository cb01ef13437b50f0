using System.Text;
using CompiledShapley.Engines;

namespace CompiledShapley.Postgres.Catalog;

/// <summary>Describes a live database as DDL, which is what the compiler reads. It needs only catalogs that every role may read.</summary>
internal static class PostgresCatalog
{
    private const string SearchPath = """
        SELECT name, pg_catalog.quote_ident(name)
        FROM pg_catalog.unnest(pg_catalog.current_schemas(false)) WITH ORDINALITY AS path (name, place) ORDER BY place
        """;

    // The server prints the constants of views and function bodies in the session's styles. These read back as the same values
    // under any settings, whereas "01/03/2024 00:00:00 CST" has two dates and three time zones. lc_monetary stays, because
    // money is read back by the locale that printed it. With no search path, every name is printed with its schema.
    private const string PrintUnambiguously = """
        SELECT pg_catalog.set_config(name, setting, true) FROM (VALUES
            ('search_path', ''),
            ('DateStyle', 'ISO'),
            ('IntervalStyle', 'postgres'),
            ('extra_float_digits', '3'),
            ('bytea_output', 'hex'),
            ('standard_conforming_strings', 'on'),
            ('quote_all_identifiers', 'off')) AS fixed (name, setting)
        """;

    /// <param name="session">A session of its own, since settings are changed.</param>
    /// <param name="query">Text that holds every name that the query uses; null to describe everything.</param>
    /// <param name="cancellationToken">Stops the reading.</param>
    public static async Task<string> DescribeAsync(
        DatabaseSession session,
        string? query,
        CancellationToken cancellationToken
    )
    {
        var path = await session.ReadAllAsync(new Statement(SearchPath, []), cancellationToken).ConfigureAwait(false);
        await session.ExecuteAsync(new Statement(PrintUnambiguously, []), cancellationToken).ConfigureAwait(false);
        var reach = await CatalogReach
            .FindAsync(session, [.. path.Select(schema => schema[0].Text)], query, cancellationToken)
            .ConfigureAwait(false);

        var ddl = new StringBuilder("SET search_path = ")
            .AppendJoin(", ", path.Select(schema => schema[1].Text).DefaultIfEmpty("''"))
            .Append(";\n");
        object[] described = [reach.Relations, reach.Functions];
        foreach (var sql in CatalogSql.Definitions)
        {
            var rows = await session
                .ReadAllAsync(new Statement(sql, described), cancellationToken)
                .ConfigureAwait(false);

            // An object that is dropped while this runs has no definition any more.
            foreach (var row in rows.Where(row => !row[0].IsNull))
            {
                ddl.Append(row[0].Text).Append(";\n");
            }
        }

        return ddl.ToString();
    }
}
