using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Sql;
using CompiledShapley.Compiler.Text;

namespace CompiledShapley.Sql.Compiling;

/// <summary>A database's own schema, described in full as far as a text names it.</summary>
/// <param name="Database">The database.</param>
/// <param name="Mentions">The text, such as a query.</param>
/// <param name="Schema">The schema.</param>
internal sealed record LiveCatalog(ShapleyDatabase Database, string Mentions, Schema Schema)
{
    public static async Task<LiveCatalog> ReadAsync(
        ShapleyDatabase database,
        string mentions,
        CancellationToken cancellationToken
    )
    {
        var ddl = await database.DescribeSchemaAsync(mentions, cancellationToken).ConfigureAwait(false);
        return new LiveCatalog(database, mentions, SchemaText.Read(new SourceFile("catalog", ddl), cancellationToken));
    }

    /// <summary>The schema anew, with all columns of the mentioned tables and of these others. It has its own <see cref="Table"/> objects.</summary>
    public async Task<Schema> SchemaWithAsync(IEnumerable<Table> tables, CancellationToken cancellationToken)
    {
        var reads = tables.Select(table => $"\n;SELECT * FROM {NameOf(table)}");
        return (
            await ReadAsync(Database, Mentions + string.Concat(reads), cancellationToken).ConfigureAwait(false)
        ).Schema;
    }

    private static string NameOf(Table table) =>
        (table.Schema is null or "public" ? "" : Dialect.Postgres.Identifier(table.Schema) + ".")
        + Dialect.Postgres.Identifier(table.Name);
}
