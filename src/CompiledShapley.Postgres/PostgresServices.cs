using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Microsoft.Extensions.Logging;
using Npgsql;

namespace CompiledShapley.Postgres;

/// <summary>Registers PostgreSQL with dependency injection.</summary>
public static class PostgresServices
{
    /// <summary>
    /// Makes the container's <see cref="NpgsqlDataSource"/> the <see cref="ShapleyDatabase"/> that generated queries run on,
    /// unless one is registered already. It logs to the container's logger factory.
    /// </summary>
    /// <param name="services">The services to add to.</param>
    public static IServiceCollection AddShapleyPostgres(this IServiceCollection services)
    {
        services.TryAddSingleton<ShapleyDatabase>(provider => new PostgresDatabase(
            provider.GetRequiredService<NpgsqlDataSource>()
        )
        {
            LoggerFactory = provider.GetService<ILoggerFactory>(),
        });
        return services;
    }
}
