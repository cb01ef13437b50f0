using CompiledShapley.EntityFrameworkCore.Connections;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;

namespace CompiledShapley.EntityFrameworkCore;

/// <summary>Runs queries that are written in SQL on a context's connection. LINQ queries need none of this.</summary>
public static class EntityFrameworkServices
{
    /// <summary>Makes each scope's context the <see cref="ShapleyDatabase"/> that generated queries run on, unless one is registered already.</summary>
    /// <typeparam name="TContext">A context that uses Npgsql, as registered by <c>AddDbContext</c>.</typeparam>
    /// <param name="services">The services to add to.</param>
    public static IServiceCollection AddShapleyDbContext<TContext>(this IServiceCollection services)
        where TContext : DbContext
    {
        services.TryAddScoped(provider => provider.GetRequiredService<TContext>().AsShapleyDatabase());
        return services;
    }

    /// <summary>
    /// The context's connection as a database. Each explanation runs in the transaction that is open at the time, if any.
    /// Query filters do not apply to SQL.
    /// </summary>
    /// <param name="context">A context that uses Npgsql.</param>
    public static ShapleyDatabase AsShapleyDatabase(this DbContext context)
    {
        ArgumentNullException.ThrowIfNull(context);
        return new ContextDatabase(context);
    }
}
