using System.Globalization;
using System.Text.RegularExpressions;
using CompiledShapley.Compiler;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Text;
using CompiledShapley.Data;
using CompiledShapley.Engines;
using CompiledShapley.Postgres;
using CompiledShapley.Queries;
using CompiledShapley.Testing.Tpch;
using Npgsql;

namespace CompiledShapley.Benchmarks.Queries;

/// <summary>What one call explained, without its rows, and what it cost.</summary>
/// <param name="Answers">How many answers there were.</param>
/// <param name="Rows">How many rows they listed.</param>
/// <param name="Report">The last answer's report.</param>
/// <param name="Error">In the last answer, the widest interval's half-width as a share of the largest value.</param>
internal sealed record Outcome(long Answers, long Rows, RunReport Report, double Error)
{
    public TimeSpan Time { get; init; }

    /// <summary>The processor time of this process, on all its threads and without the database's.</summary>
    public TimeSpan ProcessorTime { get; init; }

    /// <summary>The process's largest working set.</summary>
    public long Megabytes { get; init; }

    public string Quality =>
        Answers == 0 ? "no answer"
        : Report.IsExact ? "exact"
        : Report.IntervalsAreReliable ? "sampled"
        : "sampled, flagged";
}

/// <summary>One query, plain and explained. Both run in our sessions, and so with the same settings.</summary>
internal sealed partial class QueryRun
{
    private readonly string plain;

    /// <summary>One of the 22 queries.</summary>
    public QueryRun(NpgsqlDataSource source, int number, double scale, bool withoutLimit = false)
        : this(source, TextOf(number, withoutLimit), scale) { }

    /// <summary>Any annotated query on the TPC-H tables. Its only parameter may be Q11's <c>@fraction</c>.</summary>
    public QueryRun(NpgsqlDataSource source, string sql, double scale)
    {
        var schema = Schema.Read([new SourceFile("schema.sql", File.ReadAllText(TpchQueries.SchemaPath))], []);
        var fraction = TpchQueries.Fraction(scale).ToString(CultureInfo.InvariantCulture);
        Runner = QueryRunner.Load(QueryCompiler.Compile(new SourceFile("query.sql", sql), schema).Queries[0].Plan);
        Request = new QueryRequest([.. Runner.Shape.Parameters.Select(_ => fraction)]);
        Database = new PostgresDatabase(source);
        plain = sql.Replace("@fraction", fraction, StringComparison.Ordinal).TrimEnd().TrimEnd(';');
    }

    /// <summary>A query without parameters on other tables.</summary>
    public QueryRun(ShapleyDatabase database, QueryRunner runner, string sql) =>
        (Database, Runner, Request, plain) = (database, runner, new QueryRequest([]), sql.TrimEnd().TrimEnd(';'));

    public ShapleyDatabase Database { get; }

    public QueryRunner Runner { get; }

    public QueryRequest Request { get; }

    public static IEnumerable<int> Chosen(BenchmarkSettings settings, IEnumerable<int> numbers) =>
        numbers.Where(number => settings.Includes(Name(number)));

    public static string Name(int number) => $"Q{number:00}";

    public async Task PlainAsync()
    {
        await using var session = await Database.OpenAsync(write: false, CancellationToken.None);
        await using var reader = await session.QueryAsync(new Statement(plain, []), CancellationToken.None);
        var buffer = new Datum[reader.Width * 256];
        while (await reader.ReadAsync(buffer, CancellationToken.None) > 0) { }
    }

    /// <summary>The best of some runs, each followed by the plain query so that both meet the same noise.</summary>
    public async Task<(TimeSpan Plain, Outcome Ours)> CompareAsync(ExplainOptions options, int runs)
    {
        var all = new List<(TimeSpan Plain, Outcome Ours)>();
        for (var run = 0; run < runs; run++)
        {
            all.Add((await Timing.BestOfAsync(1, PlainAsync), await MeasureAsync(options)));
        }

        return (
            all.Min(run => run.Plain),
            all.Select(run => run.Ours).MinBy(ours => ours.Time) with
            {
                Megabytes = all.Max(run => run.Ours.Megabytes),
            }
        );
    }

    public async Task<Outcome> MeasureAsync(ExplainOptions options)
    {
        GC.Collect(2, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        var (peak, outcome) = (0L, new Outcome(0, 0, null, 0));
        await using var watch = new Timer(_ => peak = Math.Max(peak, Environment.WorkingSet), null, 0, 50);
        var processorTimeBefore = Environment.CpuUsage.TotalTime;
        var time = await Timing.BestOfAsync(1, async () =>
        {
            await foreach (
                var answer in Runner.ExplainAsync(Database, Request, options with { Seed = 1 }, CancellationToken.None)
            )
            {
                var error =
                    answer.Report.IsExact || answer.Rows.Count == 0
                        ? 0
                        : answer.Rows.Max(row => row.Estimate.High - row.Estimate.Low)
                            / 2
                            / Math.Abs(answer.Rows[0].Estimate.Value);
                outcome = new Outcome(outcome.Answers + 1, outcome.Rows + answer.Rows.Count, answer.Report, error);
            }
        });
        return outcome with
        {
            Time = time,
            ProcessorTime = Environment.CpuUsage.TotalTime - processorTimeBefore,
            Megabytes = Math.Max(peak, Environment.WorkingSet) >> 20,
        };
    }

    private static string TextOf(int number, bool withoutLimit)
    {
        var sql = File.ReadAllText(TpchQueries.PathOf(number));
        return withoutLimit ? Limit().Replace(sql, ";") : sql;
    }

    [GeneratedRegex(@"\s*LIMIT \d+;")]
    private static partial Regex Limit();
}
