using System.ComponentModel;
using CompiledShapley.CodeGeneration;

namespace CompiledShapley;

/// <summary>The base of the class that the generator writes for each query. Any number of threads may use an instance at once.</summary>
public abstract class ShapleyQuery
{
    private readonly QueryDefinition definition;

    /// <summary>For generated code.</summary>
    /// <param name="database">Where the query runs.</param>
    /// <param name="definition">The compiled query.</param>
    [EditorBrowsable(EditorBrowsableState.Never)]
    protected ShapleyQuery(ShapleyDatabase database, QueryDefinition definition)
    {
        ArgumentNullException.ThrowIfNull(database);
        ArgumentNullException.ThrowIfNull(definition);
        (Database, this.definition) = (database, definition);
    }

    /// <summary>Where the query runs.</summary>
    public ShapleyDatabase Database { get; }

    /// <summary>The names of the query's stored views. Each holds a hash of its definition, so a changed query never reads an old view.</summary>
    public IReadOnlyList<string> ViewNames => definition.Runner.ViewNames;

    /// <summary>Stores the query's view, unless it is stored already. <see cref="ExplainOptions.UseStoredView"/> then reads it.</summary>
    /// <param name="cancellationToken">Cancels the work.</param>
    public Task CreateViewAsync(CancellationToken cancellationToken = default) =>
        definition.Runner.CreateViewAsync(Database, cancellationToken);

    /// <summary>Brings the stored view up to date with the tables.</summary>
    /// <param name="cancellationToken">Cancels the work.</param>
    public Task RefreshViewAsync(CancellationToken cancellationToken = default) =>
        definition.Runner.RefreshViewAsync(Database, cancellationToken);

    /// <summary>Drops the stored view, if there is one.</summary>
    /// <param name="cancellationToken">Cancels the work.</param>
    public Task DropViewAsync(CancellationToken cancellationToken = default) =>
        definition.Runner.DropViewAsync(Database, cancellationToken);

    /// <summary>When the stored view was created or last refreshed; null if it is not stored.</summary>
    /// <param name="cancellationToken">Cancels the work.</param>
    public Task<DateTimeOffset?> GetViewRefreshTimeAsync(CancellationToken cancellationToken = default) =>
        definition.Runner.ViewRefreshedAtAsync(Database, cancellationToken);
}
