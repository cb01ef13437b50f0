using System.Linq.Expressions;
using CompiledShapley.EntityFrameworkCore.Mapping;

namespace CompiledShapley.EntityFrameworkCore;

/// <summary>The entities that <c>WhyAsync</c> divides into segments, and the dimensions to divide them by. It is immutable, and belongs to no context.</summary>
public sealed class Facts
{
    private Facts(EntityChoice choice) => Choice = choice;

    /// <summary>The type, and the lambda of the dimensions.</summary>
    internal EntityChoice Choice { get; }

    /// <summary>The entities of one type.</summary>
    /// <typeparam name="TEntity">An entity type that the query reads; of a hierarchy, its root.</typeparam>
    /// <param name="by">
    /// One dimension, as in <c>o => o.Customer.Region</c>, or several, as in <c>o => new { o.Customer.Region, Large = o.Total > 100 }</c>.
    /// They may follow any reference navigation. Without any, the dimensions are found.
    /// </param>
    public static Facts Of<TEntity>(Expression<Func<TEntity, object?>>? by = null)
        where TEntity : class => new(new(typeof(TEntity), by));
}
