using System.Collections.Immutable;
using System.Linq.Expressions;
using CompiledShapley.EntityFrameworkCore.Mapping;

namespace CompiledShapley.EntityFrameworkCore;

/// <summary>
/// The entities that share a query's value between them, and the properties to show beside their keys. All other entities
/// are always there. It is immutable, and belongs to no context.
/// </summary>
public sealed class Players
{
    private Players(ImmutableList<EntityChoice> chosen, ImmutableList<EntityChoice> shown) =>
        (Chosen, Shown) = (chosen, shown);

    /// <summary>Every entity that the query reads. This is the default.</summary>
    public static Players All { get; } = new([], []);

    /// <summary>Empty for <see cref="All"/>.</summary>
    internal ImmutableList<EntityChoice> Chosen { get; }

    internal ImmutableList<EntityChoice> Shown { get; }

    /// <summary>Only the entities of one type.</summary>
    /// <typeparam name="TEntity">An entity type; of a hierarchy, its root.</typeparam>
    /// <param name="by">
    /// Nothing for one player for each entity. Properties, as in <c>o => o.State</c> or <c>o => new { o.State, o.Channel }</c>, make one
    /// player of all entities that agree in them. A many-to-many or owned collection, as in <c>p => p.Tags</c>, makes its rows the players.
    /// </param>
    public static Players Of<TEntity>(Expression<Func<TEntity, object?>>? by = null)
        where TEntity : class => All.And(by);

    /// <summary>These players, and the entities of one more type. After <see cref="All"/>, it starts the list.</summary>
    /// <inheritdoc cref="Of"/>
    public Players And<TEntity>(Expression<Func<TEntity, object?>>? by = null)
        where TEntity : class => new(Chosen.Add(new(typeof(TEntity), by)), Shown);

    /// <summary>These players, with some of their properties in <see cref="EntityContribution.Shown"/>.</summary>
    /// <typeparam name="TEntity">An entity type that is among the players.</typeparam>
    /// <param name="properties">One property, as in <c>c => c.Name</c>, or several, as in <c>c => new { c.Name, c.Address.City }</c>.</param>
    public Players Show<TEntity>(Expression<Func<TEntity, object?>> properties)
        where TEntity : class
    {
        ArgumentNullException.ThrowIfNull(properties);
        return new(Chosen, Shown.Add(new(typeof(TEntity), properties)));
    }
}
