using System.Text.RegularExpressions;
using CompiledShapley.DuckDb.Connections;

namespace CompiledShapley.DuckDb.Catalog;

/// <param name="Name">The column's name.</param>
/// <param name="Type">Its type in DuckDB's words.</param>
/// <param name="Nullable">Whether it may hold NULL.</param>
/// <param name="KeyPosition">Its place in the primary key, if it has one.</param>
internal sealed record CatalogColumn(string Name, string Type, bool Nullable, long? KeyPosition);

/// <summary>A table or a view of a DuckDB database.</summary>
/// <param name="Database">The database's name.</param>
/// <param name="Schema">The schema's name.</param>
/// <param name="Name">Its own name.</param>
/// <param name="IsView">Whether it is a view.</param>
/// <param name="Sql">The CREATE statement, as DuckDB prints it.</param>
/// <param name="Columns">The columns, in order.</param>
internal sealed partial record DuckDbRelation(
    string Database,
    string Schema,
    string Name,
    bool IsView,
    string Sql,
    List<CatalogColumn> Columns
)
{
    private const string Listing = """
        SELECT c.database_name, c.schema_name, c.table_name, v.sql IS NOT NULL, CASE WHEN c.column_index = 1 THEN coalesce(v.sql, t.sql) END,
            c.column_name, c.data_type, c.is_nullable, list_position(k.constraint_column_names, c.column_name)
        FROM duckdb_columns() c
        LEFT JOIN duckdb_constraints() k ON k.database_oid = c.database_oid AND k.table_oid = c.table_oid AND k.constraint_type = 'PRIMARY KEY'
        LEFT JOIN duckdb_views() v ON v.database_oid = c.database_oid AND v.view_oid = c.table_oid
        LEFT JOIN duckdb_tables() t ON t.database_oid = c.database_oid AND t.table_oid = c.table_oid
        WHERE c.database_name = current_database() AND NOT c.internal
        ORDER BY v.sql IS NOT NULL, c.table_oid, c.column_index
        """;

    /// <summary>A view's query.</summary>
    public string Body => ViewBody().Match(Sql).Groups[1].Value;

    /// <summary>The name as SQL, which no temporary relation hides.</summary>
    public string FullName => $"{Connection.Name(Database)}.{Connection.Name(Schema)}.{Connection.Name(Name)}";

    /// <summary>The current database's tables, and then its views.</summary>
    public static List<DuckDbRelation> ReadAll(Connection connection, CancellationToken cancellationToken) =>
        [
            .. connection
                .Read(Listing, cancellationToken)
                .GroupBy(
                    row => (Schema: row[1].Text, Name: row[2].Text),
                    (key, rows) =>
                        new DuckDbRelation(
                            rows.First()[0].Text,
                            key.Schema,
                            key.Name,
                            rows.First()[3].Boolean,
                            rows.First()[4].ToText() ?? "",
                            [
                                .. rows.Select(row => new CatalogColumn(
                                    row[5].Text,
                                    row[6].Text,
                                    row[7].Boolean,
                                    row[8].IsNull ? null : row[8].Integer
                                )),
                            ]
                        )
                ),
        ];

    public bool HasColumn(string name) => Columns.Exists(column => Mentions.Fold(column.Name) == Mentions.Fold(name));

    [GeneratedRegex("""^(?:"[^"]*"|[^"])*? AS (.*?);?\s*$""", RegexOptions.Singleline)]
    private static partial Regex ViewBody();
}
