using System.CommandLine;
using System.CommandLine.Parsing;
using System.Diagnostics;
using CompiledShapley.Cli.Arguments;
using CompiledShapley.Cli.Commands;
using CompiledShapley.Cli.Hosting;
using CompiledShapley.Sql;

namespace CompiledShapley.Cli;

/// <summary>Runs one command, and turns whatever goes wrong into a message and an exit code.</summary>
internal static class CommandLine
{
    private const int Done = 0,
        Failed = 1,
        WrongUsage = 2;

    public static RootCommand Describe(Terminal terminal) =>
        new("Says which database rows made a query's answer what it is, and why it changed.")
        {
            new WhyCommand(terminal),
            new ExplainCommand(terminal),
            new CompileCommand(terminal),
            new CompareCommand(terminal),
            ViewCommand.Group(terminal),
        };

    public static async Task<int> RunAsync(string[] args, Terminal terminal)
    {
        terminal.Passwords = new Passwords(args);
        try
        {
            // Without the replacer's removal, "--param @since=..." would name a response file.
            var parsed = Describe(terminal)
                .Parse(
                    args.Length == 0 ? ["--help"] : args,
                    new ParserConfiguration { ResponseFileTokenReplacer = null }
                );
            if (parsed.Action is System.CommandLine.Invocation.ParseErrorAction)
            {
                throw UsageErrors.Error(Mistakes(parsed));
            }

            // Help is a result when it was asked for, and a message when the command is missing.
            await using var help = new StreamWriter(terminal.Output, leaveOpen: true);
            await parsed.InvokeAsync(
                new InvocationConfiguration
                {
                    Output = args.Length == 0 ? terminal.Error : help,
                    Error = terminal.Error,
                    EnableDefaultExceptionHandler = false,
                    ProcessTerminationTimeout = null,
                }
            );
            return args.Length == 0 ? WrongUsage : Done;
        }
        catch (OutputClosedException)
        {
            return Done;
        }
        catch (Exception failure)
        {
            var cause = failure is AggregateException several ? several.GetBaseException() : failure;
            terminal.Tell(cause is SqlCompilationException ? cause.Message : "shapley: " + Explain(cause));
            return cause is ShapleyException { Error: ShapleyError.Usage } ? WrongUsage : Failed;
        }
    }

    private static string Explain(Exception failure) =>
        failure switch
        {
            ShapleyException or IOException or UnauthorizedAccessException => failure.Message,
            OperationCanceledException => "Cancelled before there was a result.",
            OutOfMemoryException =>
                "Out of memory. Explain fewer answers or rows (--answer, --top), make groups of rows the players (--players 'orders(region)'), or give the process more memory.",
            _ =>
                $"A fault in the tool itself; please report it with the query and the schema. {failure.GetType().Name} in {Origin(failure)}: {failure.Message}",
        };

    /// <summary>The method that threw, as a native program can name it too.</summary>
    private static string Origin(Exception failure) =>
        new StackTrace(failure).GetFrame(0) is { } frame && DiagnosticMethodInfo.Create(frame) is { } method
            ? $"{method.DeclaringTypeName?.Split('.')[^1]}.{method.Name}"
            : "an unknown method";

    private static string Mistakes(ParseResult parsed)
    {
        var command = parsed.CommandResult.Command;
        var path = string.Concat(
            parsed.CommandResult.Parent is CommandResult { Parent: not null } group ? group.Command.Name + " " : "",
            command is RootCommand ? "" : command.Name + " "
        );
        var known = command
            .Options.Select(option => option.Name)
            .Concat(command.Subcommands.Select(child => child.Name))
            .ToList();

        // A mistyped flag before the query file is taken for that file, and is then not among the unmatched tokens.
        var unknown = parsed
            .Tokens.FirstOrDefault(token =>
                token.Type == TokenType.Argument && token.Value.StartsWith("--", StringComparison.Ordinal)
            )
            ?.Value
            ?? (parsed.UnmatchedTokens is [var first, ..] ? first : null);
        var mistake = unknown switch
        {
            null
                when command.Arguments is [var query]
                    && parsed.GetResult(query) is not { Tokens.Count: > 0 }
                    && parsed.Errors.Count == 1 =>
                $"Name the file with the query, as in: shapley {path}query.sql --db SOURCE",
            null => string.Join('\n', parsed.Errors.Select(error => error.Message)),
            ['-', ..] =>
                $"There is no option '{unknown.Split('=')[0]}'.{UsageErrors.DidYouMean(unknown.Split('=')[0], known)}",
            _ when command.Subcommands.Count > 0 =>
                $"There is no command '{unknown}'.{UsageErrors.DidYouMean(unknown, known)}",
            _ =>
                $"Unexpected argument '{unknown}'. Put a value that holds spaces in quotes, and repeat an option for each of its values.",
        };
        return $"{mistake}\nSee 'shapley {path}--help'.";
    }
}
