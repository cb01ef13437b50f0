using CompiledShapley.Compiler.Sql;
using CompiledShapley.Data;
using CompiledShapley.DuckDb.Catalog.Views;
using CompiledShapley.DuckDb.Connections;

namespace CompiledShapley.DuckDb.Catalog;

/// <summary>Writes the tables and views of a DuckDB database as PostgreSQL DDL.</summary>
/// <param name="connection">A connection for this alone, since it is left with temporary tables and another search path.</param>
/// <param name="mentions">The SQL that the DDL is for; null for any.</param>
/// <param name="reading">Is told of each file that a view which the SQL reaches reads.</param>
/// <param name="cancellationToken">Stops the work.</param>
internal sealed class DuckDbCatalog(
    Connection connection,
    Mentions? mentions,
    Action<string> reading,
    CancellationToken cancellationToken
)
{
    public const string Hidden = "'shapley:hidden'";

    private const string Refused = "shapley:refused: ";

    // DuckDB has no foreign keys across schemas.
    private const string ForeignKeys = """
        SELECT constraint_index, schema_name, table_name, referenced_table, unnest(constraint_column_names), unnest(referenced_column_names)
        FROM duckdb_constraints()
        WHERE database_name = current_database() AND constraint_type = 'FOREIGN KEY'
        """;

    private const string Macros =
        "SELECT function_name, macro_definition FROM duckdb_functions() WHERE NOT internal AND macro_definition IS NOT NULL";

    private readonly SortedSet<string> collations = new(StringComparer.Ordinal);
    private readonly Mentions spelling = mentions ?? new Mentions("");

    /// <summary>Whether views are written as <see cref="WordForWordView"/> says, and not with their meaning.</summary>
    public bool IsWordForWord { get; init; }

    public string Describe()
    {
        connection.Run(Connection.Settings, cancellationToken);
        var entries = DuckDbRelation.ReadAll(connection, cancellationToken);
        var keys = connection.Read(ForeignKeys, cancellationToken).GroupBy(row => (row[0], row[1], row[2])).ToList();
        var reach = mentions?.With(entries.Where(entry => entry.IsView).Select(view => (view.Name, view.Body)));
        var views = entries
            .Where(entry => entry.IsView && reach?.Contains(entry.Name) != false)
            .ToDictionary(view => view, view => new ViewAnalysis(view, entries, connection, cancellationToken));
        var macros =
            views.Count == 0
                ? []
                : connection.Read(Macros, cancellationToken).ConvertAll(row => (row[0].Text, row[1].Text));

        // A view that reads only files is as good as a table. One that reads tables must be looked into, since their rows can be players.
        var alone = views.Keys.Where(view => views[view].StandsAlone(macros)).ToList();
        foreach (var pattern in views.Values.SelectMany(view => view.FilePatterns).Distinct())
        {
            Files(pattern).ForEach(reading);
        }

        var standIns = alone
            .Where(view => (alone.Count < views.Count || HasCollation(view)) && CopyEmpty(view))
            .ToList();
        var tables = entries
            .Where(entry => !entry.IsView || alone.Contains(entry))
            .Select(entry => Table(entry, standIns.Contains(entry)))
            .ToList();
        var queries = entries
            .Where(entry => entry.IsView && !alone.Contains(entry))
            .Select(view => View(view, views.GetValueOrDefault(view)))
            .ToList();
        return string.Concat(
            collations
                .Select(name => $"CREATE COLLATION {name} (provider = duckdb, deterministic = false);\n")
                .Concat(tables)
                .Concat(keys.Select(key => ForeignKey([.. key])))
                .Concat(queries)
        );
    }

    private static bool HasCollation(DuckDbRelation entry) => entry.Sql.Contains(" COLLATE ", StringComparison.Ordinal);

    /// <summary>The files on this machine that a pattern matches.</summary>
    private List<string> Files(string pattern)
    {
        if (
            File.Exists(pattern)
            || pattern.Contains("://", StringComparison.Ordinal)
            || !(Path.HasExtension(pattern) || pattern.Contains('/', StringComparison.Ordinal))
        )
        {
            return File.Exists(pattern) ? [pattern] : [];
        }

        try
        {
            return connection
                .Read($"SELECT file FROM glob({Connection.Literal(pattern)})", cancellationToken)
                .ConvertAll(row => row[0].Text);
        }
        catch (ShapleyException)
        {
            // The string is some other argument.
            return [];
        }
    }

    /// <summary>
    /// Hides a view over files behind an empty table of the same types. DuckDB cannot write out a plan that reads a CSV file, and
    /// plans are where types and collations are found. Returns whether that worked.
    /// </summary>
    private bool CopyEmpty(DuckDbRelation view)
    {
        if (view.Schema != "main")
        {
            return false;
        }

        try
        {
            connection.Run(
                $"CREATE TEMPORARY TABLE {Connection.Name(view.Name)} AS SELECT * FROM {view.FullName} LIMIT 0",
                cancellationToken
            );
            return true;
        }
        catch (ShapleyException)
        {
            // Its files are missing, which a query that reads it is told.
            return false;
        }
    }

    private string Name(string name) => Connection.Name(spelling.Spell(name));

    /// <summary>Declares one of DuckDB's collations. The prefix tells the compiler that DuckDB applies it.</summary>
    private string Collation(string name)
    {
        var declared = Connection.Name($"duckdb:{name}");
        collations.Add(declared);
        return declared;
    }

    private string Qualified(string schema, string name) => (schema == "main" ? "" : Name(schema) + ".") + Name(name);

    private string Table(DuckDbRelation table, bool hasEmptyCopy)
    {
        var name = Qualified(table.Schema, table.Name);
        var byColumn = HasCollation(table)
            ? Collations(hasEmptyCopy ? Connection.Name(table.Name) : table.FullName)
            : [];
        var parts = table
            .Columns.Select(
                (column, i) =>
                    $"{Name(column.Name)} {Dialect.Postgres.TypeName(DuckDbTypes.ToPostgres(column.Type))}"
                    + (byColumn.ElementAtOrDefault(i) is { } collation ? $" COLLATE {Collation(collation)}" : "")
                    + (column.Nullable ? "" : " NOT NULL")
            )
            .ToList();
        var key = table
            .Columns.Where(column => column.KeyPosition is not null)
            .OrderBy(column => column.KeyPosition)
            .Select(column => Name(column.Name))
            .ToList();
        var comment = "";
        if (key.Count > 0)
        {
            parts.Add($"PRIMARY KEY ({string.Join(", ", key)})");
        }
        else if (!table.IsView && !table.HasColumn("rowid"))
        {
            parts.Add("rowid bigint PRIMARY KEY");
            comment = $"COMMENT ON COLUMN {name}.rowid IS {Hidden};\n";
        }

        return $"CREATE TABLE {name} ({string.Join(", ", parts)});\n{comment}";
    }

    /// <summary>Each column's collation, or its elements'; null where text is compared byte by byte. The catalog's functions do not give them.</summary>
    private List<string?> Collations(string relation) =>
        BoundTypes
            .Plan($"SELECT * FROM {relation}", connection, cancellationToken)["expressions"]
            .Items.ConvertAll(column =>
                column["return_type"]["id"].Text is "VARCHAR" or "LIST" or "ARRAY"
                    ? column["return_type"]
                        .Descendants()
                        .Select(part => Mentions.Fold(part["collation"].Text))
                        .FirstOrDefault(name => name is not ("" or "binary" or "c" or "posix"))
                    : null
            );

    private string ForeignKey(List<Datum[]> pairs)
    {
        var (schema, child, parent) = (pairs[0][1].Text, pairs[0][2].Text, pairs[0][3].Text);
        return $"ALTER TABLE {Qualified(schema, child)} ADD FOREIGN KEY ({Names(4)}) REFERENCES {Qualified(schema, parent)} ({Names(5)});\n";

        string Names(int field) => string.Join(", ", pairs.Select(pair => Name(pair[field].Text)));
    }

    /// <summary>A view with its query, or with the reason why it has none. One that the SQL does not reach is only listed.</summary>
    private string View(DuckDbRelation view, ViewAnalysis? analysis)
    {
        var name = Qualified(view.Schema, view.Name);
        var reason = $"The view {view.Name} was not read from the database, since the query does not name it.";
        try
        {
            var query = IsWordForWord
                ? WordForWordView.Translate(view.Body, spelling)
                : analysis?.Translate(Name, Collation, entry => Qualified(entry.Schema, entry.Name));
            if (query is not null)
            {
                return $"CREATE VIEW {name} ({string.Join(", ", view.Columns.Select(column => Name(column.Name)))}) AS {query};\n";
            }
        }
        catch (UntranslatableException construct)
        {
            reason =
                $"The view {view.Name} uses {construct.Message}, which cannot be explained with DuckDB's meaning. "
                + "Write its query into yours in PostgreSQL's SQL, or save its rows as a table.";
        }

        return $"CREATE VIEW {name} AS SELECT;\nCOMMENT ON VIEW {name} IS {Connection.Literal(Refused + reason)};\n";
    }
}
