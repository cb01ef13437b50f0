using System.CommandLine;
using CompiledShapley.Cli.Hosting;
using CompiledShapley.Compiler;
using CompiledShapley.Compiler.Binding;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Text;
using CompiledShapley.Sql.Compiling;

namespace CompiledShapley.Cli.Arguments;

/// <summary>The query file, and the options that choose a query from it and override its annotations.</summary>
internal sealed class QueryFlags
{
    private readonly Argument<string> file = new("QUERY.sql")
    {
        Description = "The file with the query; - for standard input.",
    };
    private readonly Option<string> name,
        players,
        key,
        value,
        scope;
    private readonly Option<string[]> show;

    public QueryFlags(Command command)
    {
        command.Arguments.Add(file);
        name = command.Value("--query", "NAME", "Which query of a file with several.");
        players = command.Value(
            "--players",
            "TABLES",
            "The tables whose rows are players, as in 'customer, orders(region)'. Overrides @players."
        );
        key = command.Value("--key", "COLUMNS", "The output columns that identify an answer. Overrides @key.");
        value = command.Value("--value", "COLUMN", "The output column to explain, or exists. Overrides @value.");
        scope = command.Value(
            "--scope",
            "SCOPE",
            "all, or lineage for only the rows that derive the answer. Overrides @scope."
        );
        show = command.Values("--show", "TABLE.COLUMN", "A column to put beside the ids; repeatable. Overrides @show.");
    }

    public SourceFile Read(ParseResult parsed, Terminal terminal) =>
        SqlFiles.Read(parsed.GetRequiredValue(file), terminal);

    /// <summary>All the text in which the query's tables and columns may be named.</summary>
    public string Mentions(ParseResult parsed, SourceFile source) =>
        string.Join(
            '\n',
            [source.Text, parsed.GetValue(players), parsed.GetValue(key), .. parsed.GetValue(show) ?? []]
        );

    /// <summary>The file's queries, or the one that was named. Warnings go to standard error, and on request the notes too.</summary>
    public IReadOnlyList<CompiledPlan> Compile(
        ParseResult parsed,
        SourceFile source,
        Schema schema,
        Terminal terminal,
        Severity tell = Severity.Warning,
        CancellationToken cancellationToken = default
    )
    {
        var wanted = parsed.GetValue(name);
        var (queries, diagnostics) = RunTimeCompiler.Compile(
            source,
            schema,
            Overrides(parsed),
            wanted,
            cancellationToken
        );
        if (queries.Count == 0)
        {
            throw UsageErrors.Error($"{source.Path} holds no query. It should have a SELECT.");
        }

        var chosen = wanted is null
            ? queries
            : [queries[UsageErrors.Find(name.Name, "query", wanted, [.. queries.Select(query => query.Query.Name)])]];
        var span = chosen[0].Query.Span;
        foreach (
            var diagnostic in diagnostics.Where(diagnostic =>
                diagnostic.Kind.Severity >= tell && diagnostic.Kind.Severity < Severity.Error
            )
        )
        {
            if (
                wanted is null
                || (diagnostic.Span.Start >= span.Start && diagnostic.Span.Start <= span.Start + span.Length)
            )
            {
                terminal.Tell(diagnostic.ToString());
            }
        }

        return chosen;
    }

    public CompiledPlan CompileOne(
        ParseResult parsed,
        SourceFile source,
        Schema schema,
        Terminal terminal,
        CancellationToken cancellationToken = default
    )
    {
        var queries = Compile(parsed, source, schema, terminal, Severity.Warning, cancellationToken);
        return queries is [var only]
            ? only
            : throw UsageErrors.Error(
                $"{source.Path} holds {queries.Count} queries. Choose one with {name.Name}: {string.Join(", ", queries.Select(query => query.Query.Name))}."
            );
    }

    /// <summary>A compiled query that is about to use its stored view, made to know those that an earlier release stored for it.</summary>
    public Task<CompiledPlan> ForStoredViewAsync(
        ParseResult parsed,
        SourceFile source,
        CompiledPlan plan,
        DataSource database,
        Terminal terminal
    ) =>
        OutdatedViews.AddAsync(
            plan,
            database,
            schema => QueryCompiler.Compile(source, schema, Overrides(parsed), terminal.AnySignal),
            terminal.AnySignal
        );

    private AnnotationOverrides Overrides(ParseResult parsed) =>
        new(
            parsed.GetValue(players),
            parsed.GetValue(key),
            parsed.GetValue(value),
            parsed.GetValue(scope),
            parsed.GetValue(show) is [_, ..] columns ? string.Join(", ", columns) : null
        );
}
