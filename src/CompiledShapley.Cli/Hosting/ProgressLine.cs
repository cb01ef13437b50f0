using System.Diagnostics;
using CompiledShapley.Queries;

namespace CompiledShapley.Cli.Hosting;

/// <summary>Says on standard error how far long work has come: in one changing line on a screen, and now and then in a log.</summary>
internal sealed class ProgressLine : IProgress<ExplainProgress>, IAsyncDisposable
{
    private const int BarWidth = 20;
    private readonly Lock gate = new();
    private readonly Terminal terminal;
    private readonly Timer timer;
    private readonly long started = Stopwatch.GetTimestamp();
    private string activity;
    private ExplainProgress progress;
    private long? firstReport;
    private TimeSpan? limit;

    public ProgressLine(Terminal terminal, string activity)
    {
        (this.terminal, this.activity) = (terminal, activity);
        timer = terminal.ErrorIsInteractive
            ? new Timer(_ => terminal.ShowStatus(Current()), null, 700, 200)
            : new Timer(_ => terminal.Tell(Current()), null, 30_000, 30_000);
    }

    /// <summary>Whether the last report said that all answers are finished.</summary>
    public bool IsComplete
    {
        get
        {
            lock (gate)
            {
                return progress.AnswersDone >= progress.AnswerCount;
            }
        }
    }

    public void Begin(string next, TimeSpan? timeLimit = null)
    {
        lock (gate)
        {
            (activity, progress, firstReport, limit) = (
                next,
                default,
                null,
                Stopwatch.GetElapsedTime(started) + timeLimit
            );
        }
    }

    public void Report(ExplainProgress value)
    {
        if (value.Notice is { } notice)
        {
            terminal.Tell("shapley: " + notice);
        }

        lock (gate)
        {
            progress = value;
            firstReport ??= Stopwatch.GetTimestamp();
        }
    }

    public async ValueTask DisposeAsync()
    {
        await timer.DisposeAsync();
        terminal.ShowStatus("");
    }

    /// <summary>The line for some progress, made at its pace in <paramref name="working"/>, with at most <paramref name="allowed"/> to go.</summary>
    public static string Describe(
        string activity,
        ExplainProgress progress,
        TimeSpan elapsed,
        TimeSpan working,
        TimeSpan? allowed
    )
    {
        // Without a count of the answers, only the pace of the first one says anything about the end.
        var share = Math.Clamp(
            progress.AnswerCount is > 0 and var count ? (progress.AnswersDone + progress.Fraction) / count
                : progress.AnswersDone == 0 ? progress.Fraction
                : 0,
            0,
            1
        );
        var answers =
            progress.AnswerCount > 1 ? $"{progress.AnswersDone:N0}/{progress.AnswerCount:N0}, "
            : progress is { AnswerCount: null, AnswersDone: > 0 } ? $"{progress.AnswersDone:N0} done, "
            : "";
        if (share == 0)
        {
            return $"{activity}: {answers}{Wording.Duration(elapsed.TotalSeconds)}";
        }

        var left = Math.Min(working.TotalSeconds * (1 - share) / share, allowed?.TotalSeconds ?? double.MaxValue);
        var bar = new string('#', (int)(share * BarWidth)).PadRight(BarWidth, '-');
        return $"{activity} [{bar}] {Math.Floor(share * 100)}%, {answers}about {Wording.Duration(left)} left";
    }

    private string Current()
    {
        lock (gate)
        {
            var elapsed = Stopwatch.GetElapsedTime(started);
            return terminal.Interrupt.IsCancellationRequested
                ? "Stopping. Press Ctrl-C again to cancel."
                : Describe(
                    activity,
                    progress,
                    elapsed,
                    Stopwatch.GetElapsedTime(firstReport ?? started),
                    limit - elapsed
                );
        }
    }
}
