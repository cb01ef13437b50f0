using System.CommandLine;
using CompiledShapley.Cli.Arguments;
using CompiledShapley.Cli.Hosting;
using CompiledShapley.Cli.Output;
using CompiledShapley.Cli.Why;
using CompiledShapley.Compiler.Binding;
using CompiledShapley.Why;
using CompiledShapley.Why.Model;
using CompiledShapley.Why.Page;

namespace CompiledShapley.Cli.Commands;

internal sealed class WhyCommand : Command
{
    private const int DefaultAnswers = 10;
    private const int DefaultRows = 5;

    // Data files are read only as far as a text names their columns, and any column may be a dimension.
    private const string AllColumns = ";SELECT *";

    private readonly Terminal terminal;
    private readonly Argument<string> file = new("QUERY.sql")
    {
        Description = "The file with the query; - for standard input.",
    };
    private readonly SourceFlags source;
    private readonly WhyFlags request;
    private readonly Option<string[]> by;
    private readonly Option<string> facts;
    private readonly Option<string> name;
    private readonly Option<string> key;
    private readonly Option<string> value;
    private readonly Option<string[]> show;
    private readonly Option<string> top;
    private readonly Option<string> first;
    private readonly OutputFlags output;
    private readonly WhyLimitFlags limits;

    public WhyCommand(Terminal terminal)
        : base("why", "Say which segments of the data an answer comes from, or why it changed.")
    {
        this.terminal = terminal;
        Arguments.Add(file);
        source = new SourceFlags(this);
        request = new WhyFlags(this);
        by = this.Values(
            "--by",
            "DIMENSION",
            "A column or 'expression AS name' to divide the facts by; repeatable. By default the dimensions are found."
        );
        facts = this.Value(
            "--facts",
            "TABLE",
            "The table whose rows are divided up. By default the only one in @players, or else the many end of the joins."
        );
        facts.Aliases.Add("--players");
        name = this.Value("--query", "NAME", "Which query of a file with several.");
        key = this.Value("--key", "COLUMNS", "The output columns that identify an answer. Overrides @key.");
        value = this.Value("--value", "COLUMN", "The output column to explain, or exists. Overrides @value.");
        show = this.Values(
            "--show",
            "TABLE.COLUMN",
            "A column that names a leading row; repeatable. By default the names are found."
        );
        top = this.Value("--top", "N", $"List N leading rows; {DefaultRows} by default.");
        first = this.Value("--first", "N", $"Explain the query's first N answers; {DefaultAnswers} by default.");
        output = new OutputFlags(this, Enum.GetValues<OutputFormat>());
        limits = new WhyLimitFlags(this);
        source.AddFolderFlags();
        SetAction((parsed, _) => RunAsync(parsed));
    }

    private async Task RunAsync(ParseResult parsed)
    {
        var options = limits.Read(parsed) with
        {
            FirstAnswers = parsed.Int(first, 1) ?? DefaultAnswers,
            Interrupt = terminal.Interrupt,
        };
        var (format, query) = (output.Format(parsed), SqlFiles.Read(parsed.GetRequiredValue(file), terminal));
        var (dimensions, labels) = (parsed.GetValue(by) ?? [], parsed.GetValue(show) ?? []);
        var overrides = new AnnotationOverrides(Key: parsed.GetValue(key), Value: parsed.GetValue(value));

        using var destination = output.Open(parsed, terminal);
        WhyResult result;
        await using (var progress = new ProgressLine(terminal, "Opening the database"))
        {
            var mentions = string.Join('\n', [query.Text, .. dimensions, .. labels, AllColumns]);
            using var database = await source.OpenAsync(parsed, terminal, mentions);
            var compilation = await WhyCompilation.BindAsync(
                query,
                overrides,
                parsed.GetValue(name),
                database,
                terminal.AnySignal
            );
            var asked = request.Read(parsed, compilation.Query.Parameters, compilation.Query.Key) with
            {
                LeadingRows = parsed.Int(top, 0) ?? DefaultRows,
                Drills = format == OutputFormat.Html,
            };
            var plan = compilation.Plan(asked, parsed.GetValue(facts), dimensions, labels);
            progress.Begin("Explaining", options.TimeLimit);
            result = await WhyRunner.RunAsync(
                plan,
                database.Database,
                asked,
                options with
                {
                    Progress = progress,
                },
                terminal.AnySignal
            );
        }

        Write(result, options, format, destination);
        destination.Complete();
    }

    private void Write(WhyResult result, ExplainOptions options, OutputFormat format, Destination destination)
    {
        switch (format)
        {
            case OutputFormat.Json:
                WhyJsonWriter.Write(result, options, destination);
                break;
            case OutputFormat.Csv:
                WhyCsv.Write(result, new CsvLines(destination));
                break;
            case OutputFormat.Html:
                destination.Write(WhyPage.Write(result));
                break;
            default:
                new WhyText(result, new TextPage(destination)).Write();
                return;
        }

        if (result.AnswerCount > result.Answers.Count)
        {
            terminal.Tell(
                $"shapley: These are the first {result.Answers.Count:N0} of {result.AnswerCount:N0} answers. Choose others with --answer, or more with {first.Name}."
            );
        }
    }
}
