using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Microsoft.Extensions.Logging;
using Npgsql;

namespace CompiledShapley.Postgres;

/// <summary>Registers PostgreSQL with dependency injection.</summary>
public static class PostgresServices
{
    private const string NoDataSource =
        "AddShapleyPostgres runs queries on the container's NpgsqlDataSource, and none is registered. Add one: "
        + "services.AddSingleton(_ => NpgsqlDataSource.Create(connectionString)). With Entity Framework Core, add the package "
        + "CompiledShapley.EntityFrameworkCore and call AddShapleyDbContext<TContext>() in its place.";

    /// <summary>
    /// Makes the container's <see cref="NpgsqlDataSource"/> the <see cref="ShapleyDatabase"/> that generated queries run on,
    /// unless one is registered already. It logs to the container's logger factory. A host without a data source fails as it starts.
    /// </summary>
    /// <param name="services">The services to add to.</param>
    public static IServiceCollection AddShapleyPostgres(this IServiceCollection services)
    {
        var registration = ServiceDescriptor.Singleton<ShapleyDatabase>(provider => new PostgresDatabase(
            provider.GetService<NpgsqlDataSource>() ?? throw new InvalidOperationException(NoDataSource)
        )
        {
            LoggerFactory = provider.GetService<ILoggerFactory>(),
        });
        services.TryAdd(registration);

        // The data source, or another database, may be registered after this call. Neither is created just to be checked.
        bool IsInUse() =>
            services.LastOrDefault(service => service.ServiceType == typeof(ShapleyDatabase) && !service.IsKeyedService)
            == registration;
        services
            .AddOptions<StartupCheck>()
            .Validate<IServiceProvider>(
                (_, provider) =>
                    !IsInUse()
                    || provider.GetService<IServiceProviderIsService>()?.IsService(typeof(NpgsqlDataSource)) != false,
                NoDataSource
            )
            .ValidateOnStart();
        return services;
    }

    /// <summary>Options without settings. Their validation is how a library that does not reference the host gets to run at its start.</summary>
    private sealed class StartupCheck;
}
