using CompiledShapley.Compiler.Syntax;
using CompiledShapley.DuckDb.Catalog;

namespace CompiledShapley.DuckDb.Sessions;

/// <summary>
/// Temporary views that hide a DuckDB file's relations from one connection, to give them the columns that compiled SQL expects:
/// a <c>rowid</c> for a view over files, and long names cut to the 63 bytes that PostgreSQL keeps.
/// </summary>
internal static class StandInViews
{
    // A temporary view can hide only what is named without a schema.
    private const string Columns = """
        SELECT c.table_name, c.column_name, v.view_oid IS NOT NULL, c.database_name
        FROM duckdb_columns() c
        LEFT JOIN duckdb_views() v ON v.database_oid = c.database_oid AND v.view_oid = c.table_oid
        WHERE c.database_name = current_database() AND c.schema_name = 'main' AND NOT c.internal
        ORDER BY c.table_oid, c.column_index
        """;

    /// <summary>Creates those that a statement needs. Returns whether there are any.</summary>
    public static bool Create(Connection connection, string sql, CancellationToken cancellationToken)
    {
        var mentions = new Mentions(sql);
        var created = false;
        foreach (var relation in connection.Read(Columns, cancellationToken).GroupBy(row => row[0].Text))
        {
            var (isView, database) = (relation.First()[2].Boolean, relation.First()[3].Text);
            var columns = relation.Select(row => row[1].Text).ToList();
            var hasOwnRowId = columns.Exists(column => Mentions.Fold(column) == "rowid");
            var needsRowId = isView && !hasOwnRowId && mentions.Contains("rowid");
            var hasLongName = columns.Append(relation.Key).Any(name => NameLength.Cut(name) != name);
            if (!mentions.Reads("main", relation.Key) || !(needsRowId || hasLongName))
            {
                continue;
            }

            // Two names that are cut to one are both left out, so that neither is read for the other.
            var outputs = columns
                .GroupBy(column => Mentions.Fold(NameLength.Cut(column)))
                .Where(namesakes => namesakes.Count() == 1)
                .Select(only => $"{Connection.Name(only.First())} AS {Connection.Name(NameLength.Cut(only.First()))}")
                .ToList();
            if (needsRowId)
            {
                // A view's rows come in no fixed order, so they are numbered by their values.
                var order = columns.Select(column => $"encode(CAST({Connection.Name(column)} AS VARCHAR))");
                outputs.Add($"row_number() OVER (ORDER BY {string.Join(", ", order)}) - 1 AS rowid");
            }
            else if (!isView && !hasOwnRowId)
            {
                outputs.Add("rowid");
            }

            connection.Run(
                $"CREATE OR REPLACE TEMPORARY VIEW {Connection.Name(NameLength.Cut(relation.Key))} AS "
                    + $"SELECT {string.Join(", ", outputs)} FROM {Connection.Name(database)}.main.{Connection.Name(relation.Key)}",
                cancellationToken
            );
            created = true;
        }

        return created;
    }
}
