using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Syntax;
using CompiledShapley.Compiler.Text;

namespace CompiledShapley.Compiler.Catalog.Ddl;

/// <summary>Applies DDL statements to a schema in order, and skips those that declare no shape.</summary>
internal sealed class DdlReader(Schema schema, QueryDescriber describe, ICollection<SqlDiagnostic> diagnostics)
{
    private const int MaxBlockNesting = 8;
    private const int MaxRetries = 8;

    private static readonly string[] Modifiers =
    [
        "global",
        "local",
        "unlogged",
        "foreign",
        "materialized",
        "recursive",
        "unique",
    ];

    private List<Waiting> waiting = [];
    private int moment;

    public SearchPaths Paths { get; } = new();

    public void ReadAll(IEnumerable<SourceFile> files)
    {
        foreach (var file in files)
        {
            Paths.BeginFile();
            foreach (var statement in DdlScript.Statements(file))
            {
                Run(statement, Paths.Current, 0);
            }
        }

        // Hand-written files come in no particular order, so a statement that missed its table gets further turns.
        for (var (turn, before) = (0, int.MaxValue); turn < MaxRetries && waiting.Count < before; turn++)
        {
            var retries = waiting;
            (waiting, before) = ([], retries.Count);
            foreach (
                var retry in retries.Where(retry =>
                    retry.Subject is null || (!retry.Subject.IsDropped && retry.Subject.Name == retry.Name)
                )
            )
            {
                Run(retry.Sql, retry.SearchPath, retry.Nesting);
            }
        }

        waiting.ForEach(failed => Report(failed.Cause));
    }

    private void Report(SqlDiagnostic cause) =>
        diagnostics.Add(
            new SqlDiagnostic(
                DiagnosticKinds.SkippedDefinition,
                cause.Span,
                $"This statement was skipped. {cause.Message}"
            )
        );

    private void Run(StoredSql sql, IReadOnlyList<string> searchPath, int nesting)
    {
        var statement = new DdlStatement(
            schema,
            sql.Open(),
            new Viewpoint(++moment, searchPath),
            isGuarded: nesting > 0
        );
        try
        {
            Apply(statement, nesting);

            // An unclosed quote swallows the rest of the file.
            if (nesting == 0 && sql.Tokens[sql.Tokens.Count - 1] is { Kind: TokenKind.Error } last)
            {
                Report(new SqlDiagnostic(DiagnosticKinds.SyntaxError, statement.Parser.SpanOf(last), last.Text));
            }
        }
        catch (DiagnosticException error)
        {
            if (statement.Subject is { } subject)
            {
                subject.Fault ??= error.Diagnostic;
                subject.IsWaiting = statement.Waits;
            }

            if (statement.Waits)
            {
                waiting.Add(
                    new Waiting(sql, nesting, searchPath, error.Diagnostic, statement.Subject, statement.Subject?.Name)
                );
            }
            else
            {
                Report(error.Diagnostic);
            }
        }
    }

    private void Apply(DdlStatement statement, int nesting)
    {
        var parser = statement.Parser;
        while (nesting > 0 && parser.AtAny("begin", "if", "elsif", "else", "exception", "when", "declare"))
        {
            if (parser.AcceptAny("begin", "else", "declare") is null)
            {
                parser.SkipTo("then");
                parser.Skip();
            }
        }

        switch (parser.AcceptAny("create", "alter", "drop", "comment", "set", "reset", "select", "do", "execute"))
        {
            case "create":
                Create(statement);
                break;
            case "alter":
                Alter(statement);
                break;
            case "drop":
                DropDdl.Drop(statement);
                break;
            case "comment" when parser.Accept("on", "column"):
                AlterTableDdl.Comment(statement);
                break;
            case "comment" when parser.Accept("on", "view") || parser.Accept("on", "table"):
                ViewDdl.Comment(statement);
                break;
            case "set":
                Paths.Set(parser);
                break;
            case "reset" when parser.AtAny("search_path", "all"):
                Paths.Reset();
                break;
            case "select":
                Paths.SetConfig(parser);
                break;
            case "do" or "execute" when nesting < MaxBlockNesting:
                _ = parser.Accept("language", "plpgsql");
                if (parser.Current.Kind == TokenKind.String && parser.Peek(1).Kind != TokenKind.Operator)
                {
                    foreach (var inner in DdlScript.Statements(parser.File, parser.Current))
                    {
                        Run(inner, Paths.Current, nesting + 1);
                    }
                }

                break;
            case null when nesting == 0 && parser.Current.Kind == TokenKind.Error:
                throw parser.Expected("a statement");
            case null
                when parser.Current.Kind == TokenKind.Word
                    && Spelling.Nearest(parser.Current.Text, ["create", "alter"], 1) is not null:
                throw parser.Expected("CREATE or ALTER");
        }
    }

    private void Create(DdlStatement statement)
    {
        var parser = statement.Parser;
        parser.Accept("or", "replace");
        var modifiers = new List<string>();
        while (parser.AcceptAny(Modifiers) is { } modifier)
        {
            modifiers.Add(modifier);
        }

        switch (parser.Advance().Text)
        {
            case "table":
                CreateTableDdl.Create(
                    statement,
                    describe,
                    modifiers.Contains("foreign") ? TableKind.Foreign : TableKind.Plain
                );
                break;
            case "view" when modifiers.Contains("materialized"):
                CreateTableDdl.Create(statement, describe, TableKind.MaterializedView);
                break;
            case "view":
                ViewDdl.Create(statement, modifiers.Contains("recursive"));
                break;
            case "index" when modifiers.Contains("unique"):
                KeyDdl.CreateUniqueIndex(statement);
                break;
            case "type":
                TypeDdl.CreateType(statement);
                break;
            case "domain":
                TypeDdl.CreateDomain(statement);
                break;
            case "collation":
                TypeDdl.CreateCollation(statement);
                break;
            case "operator":
                OperatorDdl.CreateOperator(statement);
                break;
            case "cast":
                OperatorDdl.CreateCast(statement);
                break;
            case "function":
                FunctionDdl.CreateFunction(statement);
                break;
            case "aggregate":
                FunctionDdl.CreateAggregate(statement);
                break;
        }
    }

    private void Alter(DdlStatement statement)
    {
        var parser = statement.Parser;
        parser.AcceptAny(Modifiers);
        switch (parser.Advance().Text)
        {
            case "table" or "view":
                AlterTableDdl.Alter(statement);
                break;
            case "index":
                KeyDdl.RenameIndex(statement);
                break;
            case "type" or "domain":
                TypeDdl.Alter(statement);
                break;
            case "function" or "aggregate" or "routine":
                FunctionDdl.Alter(statement);
                break;
            case "collation":
                TypeDdl.AlterCollation(statement);
                break;
            case "schema":
                DropDdl.RenameSchema(statement);
                break;
            case "database":
                Paths.SetDefault(parser);
                break;
        }
    }

    private sealed record Waiting(
        StoredSql Sql,
        int Nesting,
        IReadOnlyList<string> SearchPath,
        SqlDiagnostic Cause,
        RelationDefinition? Subject,
        QualifiedName? Name
    );
}
