using Microsoft.Extensions.Logging;

namespace CompiledShapley.Cli.Hosting;

/// <summary>Passes the library's warnings, such as a guessed code page, on to standard error. Its errors arrive as exceptions.</summary>
internal sealed class WarningLog(Terminal terminal) : ILoggerFactory, ILogger
{
    public ILogger CreateLogger(string categoryName) => this;

    public void AddProvider(ILoggerProvider provider) =>
        throw new NotSupportedException("The command line logs to standard error alone.");

    public IDisposable? BeginScope<TState>(TState state)
        where TState : notnull => null;

    public bool IsEnabled(LogLevel logLevel) => logLevel == LogLevel.Warning;

    public void Log<TState>(
        LogLevel logLevel,
        EventId eventId,
        TState state,
        Exception? exception,
        Func<TState, Exception?, string> formatter
    )
    {
        if (IsEnabled(logLevel) && exception is null)
        {
            terminal.Tell("shapley: " + formatter(state, exception));
        }
    }

    public void Dispose()
    {
        // The terminal belongs to the process.
    }
}
