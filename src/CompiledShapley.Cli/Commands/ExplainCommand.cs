using System.CommandLine;
using CompiledShapley.Cli.Arguments;
using CompiledShapley.Cli.Hosting;
using CompiledShapley.Cli.Output;
using CompiledShapley.Cli.Report;
using CompiledShapley.Queries;

namespace CompiledShapley.Cli.Commands;

internal sealed class ExplainCommand : Command
{
    private const int TableRows = 15,
        ScreenAnswers = 10;

    // Sampling ends at the time limit. Whatever else is still running this much later, such as a statement or the loading
    // of rows, is interrupted as by Ctrl-C, which takes less than the rest of two seconds.
    private static readonly TimeSpan Overtime = TimeSpan.FromSeconds(1.25);
    private static readonly TimeSpan MaxTimerDelay = TimeSpan.FromDays(40);

    private readonly Terminal terminal;
    private readonly SourceFlags source;
    private readonly QueryFlags query;
    private readonly RequestFlags request;
    private readonly OutputFlags output;
    private readonly SolverFlags solver;
    private readonly Option<string[]> without;
    private readonly Option<string> top,
        first,
        shard,
        method,
        rounding,
        samples,
        tolerance,
        timeLimit,
        settleTop;

    public ExplainCommand(Terminal terminal)
        : base("explain", "Say which rows made each answer what it is, and by how much.")
    {
        this.terminal = terminal;
        source = new SourceFlags(this);
        request = new RequestFlags(this);
        without = this.Values(
            "--without",
            "TABLE:ID[,ID]",
            "Give each answer's value without this player, instead of explaining it; repeatable."
        );
        query = new QueryFlags(this);
        top = this.Value(
            "--top",
            "N",
            $"List only the N rows of the largest magnitude. By default {TableRows} in a table, and otherwise all."
        );
        first = this.Value("--first", "N", "Explain only the query's first N answers.");
        shard = this.Value("--shard", "I/N", "Explain the I-th of N shares of the answers, from 1/N to N/N.");
        output = new OutputFlags(this, Enum.GetValues<OutputFormat>());
        method = this.Value(
            "--method",
            "METHOD",
            "auto (the default: exact where affordable, else arss), exact, enumerate, mcs, ss, ass, rss or arss."
        );
        rounding = this.Value(
            "--rounding",
            "RULE",
            "Whether the value's own round() is explained too: keep, ignore, or auto (the default: ignore it where it alone prevents exact values)."
        );
        samples = this.Value("--samples", "N", "The most samples for each row's estimate.");
        tolerance = this.Value(
            "--tolerance",
            "SHARE",
            "Stop sampling once every interval's half-width is within this share of the largest value."
        );
        timeLimit = this.Value(
            "--time-limit",
            "TIME",
            "Stop after this time, such as 30s or 5m, with the best estimate so far."
        );
        settleTop = this.Value("--settle-top", "K", "Stop sampling once the intervals show which K players lead.");
        solver = new SolverFlags(this);
        source.AddFolderFlags();
        SetAction((parsed, _) => RunAsync(parsed));
    }

    private async Task RunAsync(ParseResult parsed)
    {
        var (options, format, file) = (ReadOptions(parsed), output.Format(parsed), query.Read(parsed, terminal));
        var removed = parsed.GetValue(without) ?? [];
        if (removed.Length > 0)
        {
            RefuseWhatIfWith(parsed, format);
        }

        using var destination = output.Open(parsed, terminal);
        await using var progress = new ProgressLine(terminal, "Opening the database");
        using var database = await source.OpenAsync(parsed, terminal, query.Mentions(parsed, file));
        database.CheckStoredView(options.UseStoredView);
        var plan = query.CompileOne(parsed, file, database.Schema, terminal);
        plan = options.UseStoredView ? await query.ForStoredViewAsync(parsed, file, plan, database, terminal) : plan;
        var runner = QueryRunner.Load(plan.Plan);
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(terminal.Interrupt);
        if (options.TimeLimit < MaxTimerDelay)
        {
            stop.CancelAfter(options.TimeLimit.Value + Overtime);
        }

        var explanation = new RunDescription(
            runner.Shape,
            request.Read(parsed, runner.Shape),
            options with
            {
                Progress = progress,
                Interrupt = stop.Token,
            }
        )
        {
            Query = plan.Query,
        };
        progress.Begin("Explaining", options.TimeLimit);
        if (removed.Length > 0)
        {
            var players = Array.ConvertAll(removed, text => RequestFlags.Player(without, text, runner.Shape));
            var answers = await runner.WhatIfAsync(database.Database, explanation.Request, players, terminal.AnySignal);
            new WhatIfWriter(explanation, removed, [.. answers.Take(options.FirstAnswers ?? int.MaxValue)]).Write(
                destination,
                format
            );
        }
        else
        {
            var isForPeople = format is OutputFormat.Table or OutputFormat.Html;
            explanation = explanation with
            {
                Request = explanation.Request with { LargestChangeFirst = isForPeople && options.FirstAnswers is null },
            };
            using AnswerWriter writer = format switch
            {
                OutputFormat.Json => new JsonAnswerWriter(destination, explanation),
                OutputFormat.Csv => new CsvAnswerWriter(destination, explanation),
                OutputFormat.Html => Page(destination, ref explanation, ReportSql.Of(plan, database.Database.Engine)),
                _ => Table(destination, ref explanation),
            };
            await WriteAsync(
                runner.ExplainAsync(database.Database, explanation.Request, explanation.Options, terminal.Cancellation),
                writer,
                warn: format != OutputFormat.Table,
                isOutOfTime: () =>
                    stop.IsCancellationRequested && !terminal.AnySignal.IsCancellationRequested && !progress.IsComplete
            );
        }

        destination.Complete();
    }

    private static HtmlAnswerWriter Page(Destination destination, ref RunDescription explanation, ReportSql sql)
    {
        explanation = explanation with { Request = explanation.Request with { StreamEstimates = true } };
        return new HtmlAnswerWriter(destination, explanation, sql);
    }

    /// <summary>Asks for one row and one answer more than are shown, to learn whether any are left out.</summary>
    private static TableAnswerWriter Table(Destination destination, ref RunDescription explanation)
    {
        var options = explanation.Options;
        var rows = Math.Min(options.Top ?? TableRows, int.MaxValue - 1);
        var cut =
            destination.Width is not null
            && explanation.Request.Target is null
            && options is { FirstAnswers: null, Shard: null };
        explanation = explanation with
        {
            Options = options with { Top = rows + 1, FirstAnswers = cut ? ScreenAnswers + 1 : options.FirstAnswers },
        };
        return new TableAnswerWriter(new TextPage(destination), explanation, rows, cut ? ScreenAnswers : int.MaxValue);
    }

    private async Task WriteAsync(
        IAsyncEnumerable<AnswerResult> answers,
        AnswerWriter writer,
        bool warn,
        Func<bool> isOutOfTime
    )
    {
        var unreliable = 0L;
        try
        {
            await foreach (var answer in answers)
            {
                writer.Write(answer);
                unreliable += answer.Report is { StopReason: not StopReason.Running, IntervalsAreReliable: false }
                    ? 1
                    : 0;
            }
        }
        catch (OperationCanceledException) when (isOutOfTime())
        {
            throw new ShapleyException(
                ShapleyError.Limit,
                $"The time limit passed before the database had given the first answer and its rows. Raise {timeLimit.Name}, or narrow the query."
            );
        }

        var (interrupted, outOfTime) = (terminal.Interrupt.IsCancellationRequested, isOutOfTime());
        writer.End(interrupted || outOfTime);
        if (warn && unreliable > 0)
        {
            terminal.Tell(
                $"shapley: Too few samples to trust the intervals of {unreliable:N0} of the answers. Raise {samples.Name} or {timeLimit.Name}."
            );
        }

        if (interrupted)
        {
            terminal.Tell(
                "shapley: Interrupted. These are the best estimates so far, and answers that were not begun are missing."
            );
        }
        else if (outOfTime)
        {
            terminal.Tell(
                $"shapley: The time limit passed, and answers that were not begun are missing. Raise {timeLimit.Name}, or ask for fewer with {first.Name} or --answer."
            );
        }
    }

    private ExplainOptions ReadOptions(ParseResult parsed)
    {
        var options = solver.Read(parsed) with
        {
            Method = parsed.Choice<ExplainMethod>(method) ?? ExplainMethod.Auto,
            Rounding = parsed.Choice<RoundingRule>(rounding) ?? RoundingRule.Auto,
            Samples = parsed.Long(samples, 1),
            Top = parsed.Int(top, 1),
            FirstAnswers = parsed.Int(first, 1),
            Shard = parsed.GetValue(shard) is { } share ? Shard(share) : null,
            Tolerance = parsed.Share(tolerance),
            TimeLimit = parsed.Duration(timeLimit),
            SettleTop = parsed.Int(settleTop, 1),
        };
        options.Check();
        return options;
    }

    private (int, int) Shard(string text) =>
        text.Split('/') is [var i, var n]
        && int.TryParse(i, out var number)
        && int.TryParse(n, out var count)
        && number >= 1
        && number <= count
            ? (number, count)
            : throw Flag.Wrong(shard, text, "I/N with I from 1 to N, such as 2/4");

    /// <summary>Refuses the options that would change a what-if's result if they applied to it.</summary>
    private void RefuseWhatIfWith(ParseResult parsed, OutputFormat format)
    {
        var other =
            format == OutputFormat.Html
                ? "--format html"
                : Array.Find(["--target", shard.Name, "--stored-view"], name =>
                    parsed.GetResult(name) is System.CommandLine.Parsing.OptionResult { Implicit: false }
                );
        if (other is not null)
        {
            throw UsageErrors.Error(
                $"{without.Name} gives two values per answer from the tables themselves, and does not go with {other}. Leave one of them out."
            );
        }
    }
}
