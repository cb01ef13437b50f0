using System.CommandLine;
using CompiledShapley.Cli.Arguments;
using CompiledShapley.Cli.Hosting;
using CompiledShapley.Cli.Output;
using CompiledShapley.Compiler;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Queries.Plans;
using CompiledShapley.Sql;

namespace CompiledShapley.Cli.Commands;

internal sealed class CompileCommand : Command
{
    private readonly Terminal terminal;
    private readonly SourceFlags source;
    private readonly QueryFlags query;
    private readonly OutputFlags output;
    private readonly Option<string[]> schemaFiles;
    private readonly Option<string> dialect;
    private readonly Option<bool> wholePlan;

    public CompileCommand(Terminal terminal)
        : base("compile", "Check a query, and print its view V_Q and its filtered query Q'.")
    {
        this.terminal = terminal;
        source = new SourceFlags(this);
        schemaFiles = this.Values(
            "--schema",
            "PATH",
            "A DDL file or a folder of migrations, instead of --db; repeatable."
        );
        dialect = this.Value(
            "--dialect",
            "ENGINE",
            "postgres or duckdb. By default duckdb for a DuckDB file, and otherwise postgres."
        );
        wholePlan = this.Switch("--plan", "Print every statement that the query may run, and its memory program.");
        query = new QueryFlags(this);
        output = new OutputFlags(this);
        source.AddFolderFlags();
        SetAction((parsed, _) => RunAsync(parsed));
    }

    private async Task RunAsync(ParseResult parsed)
    {
        var (file, engine) = (query.Read(parsed, terminal), parsed.Choice<Engine>(dialect));
        using var destination = output.Open(parsed, terminal);
        var (schema, usual) = await ReadSchemaAsync(parsed, query.Mentions(parsed, file));
        var texts = query
            .Compile(parsed, file, schema, terminal, tell: Severity.Info)
            .Select(plan => Describe(plan, engine ?? usual, parsed.GetValue(wholePlan)));
        var text = string.Join('\n', texts);
        destination.Write(destination.Width is null ? text : Printable.Lines(text));
        destination.Complete();
    }

    private string Describe(CompiledPlan plan, Engine engine, bool isWhole)
    {
        var (views, filtered) = plan.Readable(engine)
            ?? throw UsageErrors.Error(
                $"{plan.Query.Name} uses something that DuckDB cannot run. Add {dialect.Name} postgres."
            );
        if (isWhole)
        {
            return PlanPrinter.Print(plan.Plan, engine);
        }

        var view = views.Trim().Length > 0 ? $"-- V_Q\n{views.Trim()}\n\n" : "";
        return $"-- {plan.Query.Name}, a {plan.Plan.Shape.ClassName} query\n\n{view}-- Q'\n{filtered.Trim()}\n";
    }

    private async Task<(Schema, Engine)> ReadSchemaAsync(ParseResult parsed, string mentions)
    {
        if (parsed.GetValue(schemaFiles) is not [_, ..] paths)
        {
            using var database = await source.OpenAsync(parsed, terminal, mentions);
            return (database.Schema, database.IsDataFiles ? Engine.Postgres : database.Database.Engine);
        }

        if (source.IsGiven(parsed))
        {
            throw UsageErrors.Error($"The tables' types come from one place: give either --db or {schemaFiles.Name}.");
        }

        var diagnostics = new List<SqlDiagnostic>();
        var schema = Schema.ReadCancellably(
            [.. paths.SelectMany(path => SqlFiles.ReadSchema(path, terminal))],
            diagnostics,
            terminal.AnySignal
        );
        if (diagnostics.Exists(diagnostic => diagnostic.Kind.Severity == Severity.Error))
        {
            throw new SqlCompilationException(diagnostics);
        }

        diagnostics.ForEach(diagnostic => terminal.Tell(diagnostic.ToString()));
        return (schema, Engine.Postgres);
    }
}
