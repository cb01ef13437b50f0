using CompiledShapley.Compiler.Syntax;

namespace CompiledShapley.Compiler.Catalog.Ddl;

/// <summary>Follows <c>search_path</c> through DDL files, each of which is a session of its own.</summary>
internal sealed class SearchPaths
{
    private IReadOnlyList<string> database = ["public"];
    private IReadOnlyList<string> session = [];
    private IReadOnlyList<string> earlier = [];

    public IReadOnlyList<string> Current { get; private set; } = ["public"];

    /// <summary>The last file's own path, then the database's. What an earlier migration set for itself hides nothing, so it comes last.</summary>
    public IReadOnlyList<string> ForQueries => [.. session.Union(database).Union(["public"]).Union(earlier)];

    public void BeginFile()
    {
        earlier = [.. session.Union(earlier)];
        Reset();
    }

    public void Reset() => (Current, session) = (database, []);

    /// <summary>Reads what follows SET.</summary>
    public void Set(Parser parser)
    {
        var isLocal = parser.AcceptAny("local", "session") == "local";
        if (parser.AcceptAny("search_path", "schema") is not null)
        {
            parser.AcceptAny("to", "=");
            Use(parser.TakeRest(), isLocal);
        }
    }

    /// <summary>Reads what follows SELECT.</summary>
    public void SetConfig(Parser parser)
    {
        parser.Accept("pg_catalog", ".");
        if (
            parser.Accept("set_config", "(")
            && parser.Current.Text == "search_path"
            && parser.Peek(2).Kind == TokenKind.String
        )
        {
            Use(new Lexer(parser.Peek(2).Text).ReadAll(), isLocal: parser.Peek(4).Is("true"));
        }
    }

    /// <summary>Reads what follows ALTER DATABASE.</summary>
    public void SetDefault(Parser parser)
    {
        parser.SkipTo("search_path");
        if (
            parser.Accept("search_path")
            && parser.AcceptAny("to", "=") is not null
            && Schemas(parser.TakeRest()) is { Count: > 0 } path
        )
        {
            database = path;
        }
    }

    private static List<string> Schemas(IEnumerable<Token> path) =>
        [
            .. path.Where(t => t.IsName || t.Kind == TokenKind.String)
                .Select(t => t.Text)
                .Where(s => s is not ("" or "$user" or "pg_catalog" or "pg_temp" or "default")),
        ];

    private void Use(IEnumerable<Token> tokens, bool isLocal)
    {
        var path = Schemas(tokens);
        Current = path.Count > 0 ? path : database;
        earlier = isLocal ? [.. path.Union(earlier)] : earlier;
        session = isLocal ? session : path;
    }
}
