using System.Diagnostics;
using System.Diagnostics.Metrics;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;

namespace CompiledShapley.Queries.Running;

/// <summary>Logs, traces and metrics. None of them holds a parameter, a key or any other value from the database.</summary>
internal static partial class Telemetry
{
    private const string Name = "CompiledShapley",
        QueryTag = "shapley.query";

    private static readonly ActivitySource Activities = new(Name);
    private static readonly Meter Meter = new(Name);
    private static readonly Counter<long> Answers = Meter.CreateCounter<long>(
        "shapley.answers",
        "{answer}",
        "Answers explained."
    );
    private static readonly Counter<long> Evaluations = Meter.CreateCounter<long>(
        "shapley.evaluations",
        "{coalition}",
        "Coalitions evaluated."
    );
    private static readonly Histogram<double> Duration = Meter.CreateHistogram<double>(
        "shapley.explain.duration",
        "s",
        "The time of a call that explains a query."
    );

    public static ILogger Logger(ShapleyDatabase database) =>
        database.LoggerFactory?.CreateLogger(Name) ?? NullLogger.Instance;

    public static Activity? Start(QueryShape shape) =>
        Activities
            .StartActivity("shapley.explain")
            ?.SetTag(QueryTag, shape.Name)
            .SetTag("shapley.class", shape.ClassName);

    public static void Count(string query, AnswerResult[] results)
    {
        Answers.Add(results.Length, new KeyValuePair<string, object?>(QueryTag, query));
        Evaluations.Add(
            results.Sum(result => result.Report.Evaluations),
            new KeyValuePair<string, object?>(QueryTag, query)
        );
    }

    public static void End(Activity? activity, ILogger logger, string query, long answers, long started)
    {
        var seconds = Stopwatch.GetElapsedTime(started).TotalSeconds;
        Duration.Record(seconds, new KeyValuePair<string, object?>(QueryTag, query));
        activity?.SetTag("shapley.answers", answers);
        Explained(logger, answers, query, seconds);
    }

    [LoggerMessage(1, LogLevel.Debug, "Running the statement {Statement} of {Query}:\n{Sql}")]
    public static partial void Running(ILogger logger, string query, TemplateName statement, string sql);

    [LoggerMessage(2, LogLevel.Information, "Explained {Answers} answers of {Query} in {Seconds:0.000} s.")]
    private static partial void Explained(ILogger logger, long answers, string query, double seconds);
}
