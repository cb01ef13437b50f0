using System.CommandLine;
using CompiledShapley.Cli.Arguments;
using CompiledShapley.Cli.Hosting;
using CompiledShapley.Cli.Output;
using CompiledShapley.Queries;

namespace CompiledShapley.Cli.Commands;

/// <summary>Changes the stored view of each query in a file, or leaves it, and then says how it stands.</summary>
internal sealed class ViewCommand : Command
{
    private readonly Terminal terminal;
    private readonly SourceFlags source;
    private readonly QueryFlags query;
    private readonly OutputFlags output;
    private readonly Change? change;

    private ViewCommand(Terminal terminal, string name, string description, Change? change)
        : base(name, description)
    {
        (this.terminal, this.change) = (terminal, change);
        source = new SourceFlags(this);
        query = new QueryFlags(this);
        output = new OutputFlags(this, OutputFormat.Table, OutputFormat.Json);
        SetAction((parsed, _) => RunAsync(parsed));
    }

    private delegate Task Change(QueryRunner runner, ShapleyDatabase database, CancellationToken cancellationToken);

    public static Command Group(Terminal terminal) =>
        new("view", "Manage a query's stored view, which 'explain --stored-view' reads.")
        {
            new ViewCommand(
                terminal,
                "create",
                "Store the view, unless it is stored already.",
                (runner, database, token) => runner.CreateViewAsync(database, token)
            ),
            new ViewCommand(
                terminal,
                "refresh",
                "Bring the stored view up to date with the tables.",
                (runner, database, token) => runner.RefreshViewAsync(database, token)
            ),
            new ViewCommand(terminal, "drop", "Remove the stored view, if there is one.", (runner, database, token) =>
                runner.DropViewAsync(database, token)
            ),
            new ViewCommand(
                terminal,
                "status",
                "Say whether the view is stored, and when it was refreshed.",
                change: null
            ),
        };

    private static void WriteJson(Destination destination, List<(QueryRunner, DateTimeOffset?)> states)
    {
        using var json = JsonFields.Open(destination);
        json.WriteStartArray("queries");
        foreach (var (runner, refreshed) in states)
        {
            json.WriteStartObject();
            json.WriteString("query", runner.Shape.Name);
            json.WriteStrings("views", runner.ViewNames);
            json.WriteStoredView(refreshed);
            json.WriteEndObject();
        }

        json.WriteEndArray();
        json.Close(destination);
    }

    private async Task RunAsync(ParseResult parsed)
    {
        var (file, format) = (query.Read(parsed, terminal), output.Format(parsed));
        using var destination = output.Open(parsed, terminal);
        await using var progress = new ProgressLine(terminal, "Opening the database");
        using var database = await source.OpenAsync(
            parsed,
            terminal,
            query.Mentions(parsed, file),
            write: change is not null
        );
        database.CheckStoredView(wanted: true);
        var states = new List<(QueryRunner, DateTimeOffset?)>();
        foreach (var plan in query.Compile(parsed, file, database.Schema, terminal))
        {
            var runner = QueryRunner.Load(
                (await query.ForStoredViewAsync(parsed, file, plan, database, terminal)).Plan
            );
            progress.Begin($"Working on the view of {Printable.Line(runner.Shape.Name)}");
            await (change?.Invoke(runner, database.Database, terminal.AnySignal) ?? Task.CompletedTask);
            states.Add((runner, await runner.ViewRefreshedAtAsync(database.Database, terminal.AnySignal)));
        }

        if (format == OutputFormat.Json)
        {
            WriteJson(destination, states);
        }
        else
        {
            var page = new TextPage(destination);
            foreach (var (runner, refreshed) in states)
            {
                page.Line(
                    new Cell(runner.Shape.Name, Tone.Strong),
                    refreshed is { } time
                        ? $": stored as {string.Join(", ", runner.ViewNames)}, refreshed at {Printable.Instant(time)}"
                        : ": no stored view"
                );
            }
        }

        destination.Complete();
    }
}
