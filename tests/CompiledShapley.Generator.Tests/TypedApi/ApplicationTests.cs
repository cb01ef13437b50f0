using System.Collections.Concurrent;
using CompiledShapley.Postgres;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Npgsql;

namespace CompiledShapley.Generator.Tests.TypedApi;

public sealed class ApplicationTests
{
    [Theory]
    [MemberData(nameof(Shop.Engines), MemberType = typeof(Shop))]
    public async Task A_stored_view_is_created_read_refreshed_and_dropped(string engine)
    {
        await using var scratch = await Shop.CreateAsync(engine);
        var revenue = new CityRevenue(scratch.Database);
        var (question, stored) = (revenue.Ask(Shop.January), new ExplainOptions { UseStoredView = true });
        Assert.Null(await revenue.GetViewRefreshTimeAsync());

        await Task.WhenAll(revenue.CreateViewAsync(), revenue.CreateViewAsync());
        await scratch.ExecuteAsync("DELETE FROM sale WHERE id = 10");
        var (stale, live) = (await question.ExplainAsync(stored), await question.ExplainAsync());
        Assert.Equal(
            (200, (await revenue.GetViewRefreshTimeAsync()).Value),
            (stale.Value, stale.Report.ViewRefreshedAt)
        );
        Assert.Equal((100, null), (live.Value, live.Report.ViewRefreshedAt));

        await revenue.RefreshViewAsync();
        var fresh = await question.ExplainAsync(stored);
        Assert.Equal(100, fresh.Value);
        Assert.True(fresh.Report.ViewRefreshedAt > stale.Report.ViewRefreshedAt);
        Assert.Contains(Assert.Single(revenue.ViewNames), CityRevenue.ViewSql, StringComparison.Ordinal);

        await revenue.DropViewAsync();
        Assert.Null(await revenue.GetViewRefreshTimeAsync());
        Assert.Equal(
            ShapleyError.Usage,
            (await Assert.ThrowsAsync<ShapleyException>(() => question.ExplainAsync(stored))).Error
        );
    }

    [Fact]
    public async Task A_query_joins_the_callers_transaction()
    {
        await using var scratch = await Shop.CreateAsync("postgres");
        await using var connection = await scratch.DataSource.OpenConnectionAsync();
        await using var transaction = await connection.BeginTransactionAsync();
        await using var command = new NpgsqlCommand("DELETE FROM sale WHERE id = 10", connection, transaction);
        await command.ExecuteNonQueryAsync();

        Assert.Equal(
            100,
            (
                await new CityRevenue(new PostgresDatabase(connection, transaction)).Ask(Shop.January).ExplainAsync()
            ).Value
        );
        Assert.Equal(200, (await new CityRevenue(scratch.Database).Ask(Shop.January).ExplainAsync()).Value);
    }

    [Fact]
    public async Task Queries_come_from_the_container_and_log_to_it()
    {
        await using var scratch = await Shop.CreateAsync("postgres");
        using var log = new LogLines();
        await using var services = new ServiceCollection()
            .AddLogging(logging => logging.SetMinimumLevel(LogLevel.Trace).AddProvider(log))
            .AddSingleton(scratch.DataSource)
            .AddShapleyPostgres()
            .AddShapleyQueries()
            .BuildServiceProvider(new ServiceProviderOptions { ValidateOnBuild = true, ValidateScopes = true });

        Assert.Equal("Dee", (await services.GetRequiredService<IdleCustomers>().Ask().ExplainAsync()).Key.Name);
        Assert.Contains(log.Lines, line => line.Contains(nameof(IdleCustomers), StringComparison.Ordinal));
    }

    private sealed class LogLines : ILoggerProvider, ILogger
    {
        public ConcurrentQueue<string> Lines { get; } = new();

        public ILogger CreateLogger(string categoryName) => this;

        public IDisposable BeginScope<TState>(TState state) => null;

        public bool IsEnabled(LogLevel logLevel) => true;

        public void Log<TState>(
            LogLevel logLevel,
            EventId eventId,
            TState state,
            Exception exception,
            Func<TState, Exception, string> formatter
        ) => Lines.Enqueue(formatter(state, exception));

        public void Dispose() => Lines.Clear();
    }
}
