namespace CompiledShapley.Queries.Dialects;

internal sealed class DuckDbStatements : StatementDialect
{
    private static readonly SemaphoreSlim Writer = new(1);

    public override Engine Engine => Engine.DuckDb;

    public override string BitsType => "BIT";

    public override string StoredViewKind => "TABLE";

    public override string StoredViewExists =>
        "SELECT count(*) > 0 FROM duckdb_tables() WHERE table_name = CAST($1 AS VARCHAR) AND database_name = current_database()";

    /// <summary>DuckDB lets one process write, and fails rather than waits when two of its transactions change one table.</summary>
    public override SemaphoreSlim WriterQueue => Writer;

    public override string AnyOf(string value, string type, string array) => $"{value} IN (SELECT unnest({array}))";

    public override string IsUnlisted(string test) => $"NOT {test}";

    public override object? Argument(object? value, string type, ColumnShape column) =>
        DuckDbArguments.Value(value, type, column);

    public override string ArgumentType(object? value, string type) => DuckDbArguments.Type(value, type);
}
