using CompiledShapley.DuckDb.Catalog.Views;
using CompiledShapley.DuckDb.Connections;

namespace CompiledShapley.DuckDb.Catalog;

/// <summary>What one view of a DuckDB database reads, and its query in PostgreSQL's SQL.</summary>
internal sealed class ViewAnalysis
{
    private readonly DuckDbRelation view;
    private readonly List<DuckDbRelation> catalog;
    private readonly Connection connection;
    private readonly CancellationToken cancellationToken;
    private readonly string sql;
    private readonly SyntaxNode query;
    private readonly List<SyntaxNode> nodes;

    public ViewAnalysis(
        DuckDbRelation view,
        List<DuckDbRelation> catalog,
        Connection connection,
        CancellationToken cancellationToken
    )
    {
        (this.view, this.catalog, this.connection, this.cancellationToken) = (
            view,
            catalog,
            connection,
            cancellationToken
        );

        // In a plan, the nodes of the views below keep their places in the statements that created them, however those were indented.
        const int RoomForIndentation = 16;
        sql =
            new string(' ', RoomForIndentation * catalog.Max(entry => entry.IsView ? entry.Sql.Length : 0)) + view.Body;
        var parsed = connection
            .Read("SELECT json_serialize_sql(CAST($1 AS VARCHAR))", cancellationToken, [sql])[0][0]
            .Text;
        query = SyntaxNode.Parse(parsed)["statements"].Items.FirstOrDefault()["node"];
        nodes = [.. query.Descendants()];
    }

    /// <summary>The tables and views in its FROM clauses.</summary>
    public IEnumerable<DuckDbRelation> Reads =>
        nodes
            .Where(node => node.Type == "BASE_TABLE")
            .Select(node => Find(node["schema_name"].Text, node["table_name"].Text))
            .OfType<DuckDbRelation>();

    /// <summary>The strings that may name files, perhaps with wildcards: those given to table functions, and tables that the database lacks.</summary>
    public IEnumerable<string> FilePatterns =>
        nodes
            .Where(node => node.Type == "TABLE_FUNCTION")
            .SelectMany(node => node.Descendants().Select(part => part.StringConstant).OfType<string>())
            .Concat(
                nodes
                    .Where(node => node.Type == "BASE_TABLE")
                    .Select(node => node["table_name"].Text)
                    .Where(Path.HasExtension)
            )
            .Distinct();

    /// <summary>Whether no row of the database's tables and views goes into it, so that it is as good as a table.</summary>
    /// <param name="macros">The database's macros, which may read tables too.</param>
    public bool StandsAlone(IEnumerable<(string Name, string Sql)> macros)
    {
        var calls = nodes.Select(node => node["function_name"].Text).ToList();
        var readsByName = !query.IsSet || calls.Exists(name => name is "query" or "query_table");
        var unparsed = new Mentions(readsByName ? view.Body : string.Join(' ', calls)).With(macros);
        var called = new Mentions(readsByName ? "" : string.Join(' ', calls));
        return !Reads.Any()
            && !catalog.Exists(entry => entry != view && unparsed.Contains(entry.Name) && !called.Contains(entry.Name));
    }

    /// <param name="name">Quotes a name as the catalog declares it.</param>
    /// <param name="collation">Gives a collation's declared name.</param>
    /// <param name="relation">Gives an entry's declared name.</param>
    /// <exception cref="UntranslatableException">The query uses something that has no translation.</exception>
    public string Translate(
        Func<string, string> name,
        Func<string, string> collation,
        Func<DuckDbRelation, string> relation
    )
    {
        if (!query.IsSet)
        {
            throw new UntranslatableException("a statement other than SELECT");
        }

        var searchPath = view.Schema == "main" ? "main" : $"{Connection.Name(view.Schema)},main";
        connection.Run($"SET search_path = {Connection.Literal(searchPath)}", cancellationToken);
        var surroundings = new ViewSurroundings(
            new BoundTypes(sql, connection, cancellationToken),
            name,
            collation,
            (schema, table) =>
                relation(Find(schema, table) ?? throw new UntranslatableException($"'{table}' beside tables")),
            CanBeZero
        );
        try
        {
            return new ViewTranslator(surroundings).Query(query);
        }
        catch (InsufficientExecutionStackException)
        {
            throw new UntranslatableException("expressions that are nested too deeply");
        }
    }

    /// <summary>A view looks for a name in its own schema first. What looks like a schema may be the database.</summary>
    private DuckDbRelation? Find(string schema, string name)
    {
        string[] schemas =
            schema.Length == 0 ? [view.Schema, "main"]
            : Mentions.Fold(schema) == Mentions.Fold(view.Database) ? [schema, "main"]
            : [schema];
        return schemas
            .Select(place =>
                catalog.Find(entry =>
                    entry != view
                    && Mentions.Fold(entry.Schema) == Mentions.Fold(place)
                    && Mentions.Fold(entry.Name) == Mentions.Fold(name)
                )
            )
            .FirstOrDefault(entry => entry is not null);
    }

    /// <summary>
    /// Whether a divisor that is computed from one row of the view's tables can be 0; for a plain column, the data says. A divisor that
    /// depends on which rows are present, as an aggregate does, falls under the rule that a division by zero is NULL.
    /// </summary>
    private bool CanBeZero(SyntaxNode divisor)
    {
        var tables = Reads.Where(entry => !entry.IsView).Distinct().ToList();
        var columns = divisor
            .Descendants()
            .Where(node => node.Class == "COLUMN_REF")
            .Select(node => node["column_names"].Items[^1].Text)
            .ToList();
        var isGuarded = divisor["function_name"].Text == "nullif" && divisor["children"].Items[1].IntegerConstant == 0;
        if (
            isGuarded
            || !ViewTranslator.IsRowLevel(divisor)
            || !columns.TrueForAll(column => tables.Exists(table => table.HasColumn(column)))
        )
        {
            return false;
        }

        return divisor.Class == "COLUMN_REF"
            ? tables.Exists(table =>
                table.HasColumn(columns[0])
                && connection
                    .Read(
                        $"SELECT 1 FROM {table.FullName} WHERE TRY_CAST({Connection.Name(columns[0])} AS DOUBLE) = 0 LIMIT 1",
                        cancellationToken
                    )
                    .Count > 0
            )
            : columns.Count > 0 || divisor.IntegerConstant == 0;
    }
}
