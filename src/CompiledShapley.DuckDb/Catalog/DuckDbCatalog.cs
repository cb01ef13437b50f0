using System.Text;
using System.Text.RegularExpressions;
using CompiledShapley.Compiler.Sql;
using CompiledShapley.Data;
using CompiledShapley.DuckDb.Sessions;

namespace CompiledShapley.DuckDb.Catalog;

/// <summary>Writes the tables and views of a DuckDB database as PostgreSQL DDL.</summary>
internal static partial class DuckDbCatalog
{
    public const string Hidden = "'shapley:hidden'";

    private const string Columns = """
        SELECT c.schema_name, c.table_name, c.column_name, c.data_type, c.is_nullable,
            list_position(k.constraint_column_names, c.column_name), v.sql
        FROM duckdb_columns() c
        LEFT JOIN duckdb_constraints() k ON k.database_oid = c.database_oid AND k.table_oid = c.table_oid AND k.constraint_type = 'PRIMARY KEY'
        LEFT JOIN duckdb_views() v ON v.database_oid = c.database_oid AND v.view_oid = c.table_oid
        WHERE c.database_name = current_database() AND NOT c.internal
        ORDER BY v.sql IS NOT NULL, c.table_oid, c.column_index
        """;

    // DuckDB has no foreign keys across schemas.
    private const string ForeignKeys = """
        SELECT constraint_index, schema_name, table_name, referenced_table, unnest(constraint_column_names), unnest(referenced_column_names)
        FROM duckdb_constraints()
        WHERE database_name = current_database() AND constraint_type = 'FOREIGN KEY'
        """;

    public static string Describe(Connection connection, Mentions? mentions, CancellationToken cancellationToken)
    {
        mentions ??= new Mentions("");
        var ddl = new StringBuilder();
        var relations = connection
            .Read(Columns, cancellationToken)
            .GroupBy(row => (Schema: row[0].Text, Name: row[1].Text))
            .ToList();
        foreach (var relation in relations)
        {
            var (schema, table) = relation.Key;
            var name = Qualified(schema, table, mentions);
            var view = relation.First()[6].ToText() is { } sql ? ViewBody().Match(sql).Groups[1].Value : null;

            // A view that reads only files is as good as a table. One that reads tables must be looked into, since their rows can be players.
            if (
                view is not null
                && relations.Any(other =>
                    other != relation && new Mentions(Strings().Replace(view, "$1")).Contains(other.Key.Name)
                )
            )
            {
                var columns = string.Join(
                    ", ",
                    relation.Select(column => Connection.Name(mentions.Spell(column[2].Text)))
                );
                ddl.Append("CREATE VIEW ")
                    .Append(name)
                    .Append(" (")
                    .Append(columns)
                    .Append(") AS ")
                    .Append(Translate(view, mentions))
                    .Append(";\n");
            }
            else
            {
                ddl.Append(Table(name, [.. relation], hasRowIds: view is null, mentions));
            }
        }

        var keys = connection.Read(ForeignKeys, cancellationToken).GroupBy(row => (row[0], row[1], row[2]));
        return ddl.AppendJoin("", keys.Select(key => ForeignKey([.. key], mentions))).ToString();
    }

    private static string Qualified(string schema, string name, Mentions mentions) =>
        (schema == "main" ? "" : Connection.Name(mentions.Spell(schema)) + ".") + Connection.Name(mentions.Spell(name));

    private static string ForeignKey(List<Datum[]> pairs, Mentions mentions)
    {
        string Table(int field) => Qualified(pairs[0][1].Text, pairs[0][field].Text, mentions);
        string Names(int field) =>
            string.Join(", ", pairs.Select(pair => Connection.Name(mentions.Spell(pair[field].Text))));

        return $"ALTER TABLE {Table(2)} ADD FOREIGN KEY ({Names(4)}) REFERENCES {Table(3)} ({Names(5)});\n";
    }

    private static string Table(string name, List<Datum[]> columns, bool hasRowIds, Mentions mentions)
    {
        string Name(Datum[] column) => Connection.Name(mentions.Spell(column[2].Text));

        var parts = columns.ConvertAll(column =>
            $"{Name(column)} {Dialect.Postgres.TypeName(DuckDbTypes.ToPostgres(column[3].Text))}{(column[4].Boolean ? "" : " NOT NULL")}"
        );
        var key = columns.Where(column => !column[5].IsNull).OrderBy(column => column[5]).Select(Name).ToList();
        var comment = "";
        if (key.Count > 0)
        {
            parts.Add($"PRIMARY KEY ({string.Join(", ", key)})");
        }
        else if (hasRowIds && columns.TrueForAll(column => Mentions.Fold(column[2].Text) != "rowid"))
        {
            parts.Add("rowid bigint PRIMARY KEY");
            comment = $"COMMENT ON COLUMN {name}.rowid IS {Hidden};\n";
        }

        return $"CREATE TABLE {name} ({string.Join(", ", parts)});\n{comment}";
    }

    // DuckDB prints every operation in parentheses, so an operator can be replaced by two without changing what it applies to.
    private static string Translate(string view, Mentions mentions) =>
        Difference()
            .Replace(view, match => match.Value switch
                {
                    " / " => " * CAST(1 AS double precision) / ",
                    " // " => " / ",
                    "count_star()" => "count(*)",
                    "DOUBLE" => "double precision",
                    "FLOAT" => "real",
                    "main." => "",
                    ['"', .. var name, '"'] => Connection.Name(
                        mentions.Spell(name.Replace("\"\"", "\"", StringComparison.Ordinal))
                    ),
                    ['\'', ..] => match.Value,
                    var word => mentions.Spell(word) is var spelled && spelled != Mentions.Fold(word)
                        ? Connection.Name(spelled)
                        : word,
                });

    [GeneratedRegex("""^(?:"[^"]*"|[^"])*? AS (.*?);?\s*$""", RegexOptions.Singleline)]
    private static partial Regex ViewBody();

    [GeneratedRegex("""("[^"]*")|'[^']*'""")]
    private static partial Regex Strings();

    [GeneratedRegex("""(?:"[^"]*")+|'[^']*'| //? |count_star\(\)|main\.|\w+""")]
    private static partial Regex Difference();
}
