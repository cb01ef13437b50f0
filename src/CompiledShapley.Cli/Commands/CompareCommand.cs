using System.CommandLine;
using CompiledShapley.Cli.Arguments;
using CompiledShapley.Cli.Comparing;
using CompiledShapley.Cli.Hosting;
using CompiledShapley.Cli.Output;
using CompiledShapley.Queries;

namespace CompiledShapley.Cli.Commands;

internal sealed class CompareCommand : Command
{
    private const int UsualRuns = 20;
    private readonly Terminal terminal;
    private readonly SourceFlags source;
    private readonly RequestFlags request;
    private readonly QueryFlags query;
    private readonly OutputFlags output;
    private readonly SolverFlags solver;
    private readonly Option<string[]> methods,
        samples;
    private readonly Option<string> runs,
        plot;

    public CompareCommand(Terminal terminal)
        : base(
            "compare",
            "Measure the sampling methods on one player of one answer: by default the leading row of the first."
        )
    {
        this.terminal = terminal;
        source = new SourceFlags(this);
        request = new RequestFlags(this);
        query = new QueryFlags(this);
        methods = this.Values("--method", "METHOD,...", "The methods to compare. By default mcs,ss,ass,rss,arss.");
        samples = this.Values("--samples", "N,...", "The budgets to compare them at. By default 1000,10000,100000.");
        runs = this.Value(
            "--runs",
            "N",
            $"How many seeds, counted from --seed, each method gets at each budget; {UsualRuns} by default."
        );
        plot = this.Value("--plot", "FILE.svg", "Also draw the estimates and their errors against the budget.");
        output = new OutputFlags(this, OutputFormat.Table, OutputFormat.Json, OutputFormat.Csv);
        solver = new SolverFlags(this);
        source.AddFolderFlags();
        SetAction((parsed, _) => RunAsync(parsed));
    }

    private static IEnumerable<string> Items(ParseResult parsed, Option<string[]> option, string usual) =>
        (parsed.GetValue(option) is [_, ..] lists ? lists : [usual]).SelectMany(list => list.Split(','));

    private async Task RunAsync(ParseResult parsed)
    {
        var (trials, options, format, file) = (
            ReadTrials(parsed),
            solver.Read(parsed),
            output.Format(parsed),
            query.Read(parsed, terminal)
        );
        (options with { Samples = trials.Budgets[^1] }).Check();
        using var destination = output.Open(parsed, terminal);
        using var picture =
            parsed.GetValue(plot) is not { } path ? null
            : path.EndsWith(".svg", StringComparison.OrdinalIgnoreCase) ? OutputFlags.OpenFile(terminal, plot, path)
            : throw Flag.Wrong(plot, path, "the name of an SVG file, such as convergence.svg");
        await using var progress = new ProgressLine(terminal, "Opening the database");
        using var database = await source.OpenAsync(parsed, terminal, query.Mentions(parsed, file));
        database.CheckStoredView(options.UseStoredView);
        var plan = query.CompileOne(parsed, file, database.Schema, terminal);
        plan = options.UseStoredView ? await query.ForStoredViewAsync(parsed, file, plan, database, terminal) : plan;
        var runner = QueryRunner.Load(plan.Plan);
        var explanation = new RunDescription(runner.Shape, request.Read(parsed, runner.Shape), options);
        await using var game = await runner.OpenGameAsync(
            database.Database,
            explanation.Request,
            options,
            terminal.AnySignal
        );

        var comparison = await new Experiment(game, explanation, trials, progress).RunAsync(terminal.AnySignal);
        terminal.Cancellation.ThrowIfCancellationRequested();
        new ComparisonWriter(comparison).Write(destination, format);
        picture?.Write(ConvergencePlot.Draw(comparison));
        picture?.Complete();
        destination.Complete();
        if (comparison.Interrupted)
        {
            terminal.Tell("shapley: Interrupted. These are the methods and budgets that were finished.");
        }
    }

    private Trials ReadTrials(ParseResult parsed)
    {
        ExplainMethod[] samplers =
        [
            ExplainMethod.Mcs,
            ExplainMethod.Ss,
            ExplainMethod.Ass,
            ExplainMethod.Rss,
            ExplainMethod.Arss,
        ];
        var names = Array.ConvertAll(samplers, Printable.Name);
        return new Trials(
            [
                .. Items(parsed, methods, string.Join(',', names))
                    .Select(name => samplers[UsageErrors.Find(methods.Name, "sampling method", name.Trim(), names)])
                    .Distinct(),
            ],
            [
                .. Items(parsed, samples, "1000,10000,100000")
                    .Select(budget => Flag.WholeNumber(samples, budget, 1, long.MaxValue))
                    .Distinct()
                    .Order(),
            ],
            parsed.Int(runs, 1) ?? UsualRuns
        );
    }
}
