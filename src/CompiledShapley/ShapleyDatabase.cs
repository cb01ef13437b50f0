using CompiledShapley.Engines;
using Microsoft.Extensions.Logging;

namespace CompiledShapley;

/// <summary>A database that queries are explained on. The PostgreSQL and DuckDB packages each provide one.</summary>
public abstract class ShapleyDatabase
{
    private protected ShapleyDatabase() { }

    /// <summary>Where explanations on this database are logged.</summary>
    public ILoggerFactory? LoggerFactory { get; init; }

    internal abstract Engine Engine { get; }

    /// <summary>Starts a session whose statements all see one snapshot. It only reads unless <paramref name="write"/> is set.</summary>
    internal abstract ValueTask<DatabaseSession> OpenAsync(bool write, CancellationToken cancellationToken);

    /// <summary>The tables, views, types and functions that a query can name, as PostgreSQL DDL.</summary>
    internal Task<string> DescribeSchemaAsync(CancellationToken cancellationToken) =>
        DescribeSchemaAsync(null, cancellationToken);

    /// <summary>The schema, as far as it matters to a text such as a query: data files that it does not name need not be read.</summary>
    internal abstract Task<string> DescribeSchemaAsync(string? mentions, CancellationToken cancellationToken);
}
