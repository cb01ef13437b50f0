using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Syntax;

namespace CompiledShapley.Compiler.Binding.Functions;

/// <summary>What a function's body may do, through views and other functions too. It is judged from the tokens, erring towards more.</summary>
internal sealed class FunctionReach
{
    private static readonly HashSet<string> BeforeTable = Keywords.Set("from join only table update into using , ( .");

    public FunctionReach(FunctionDefinition root, Schema schema)
    {
        var seen = new HashSet<Definition> { root };
        for (var pending = new Queue<Definition>(seen); pending.Count > 0; )
        {
            var tokens = TokensOf(pending.Dequeue());
            var selects = tokens.Any(token => token.Is("from") || token.Is("table"));
            for (var i = 0; i < tokens.Count; i++)
            {
                if (!tokens[i].IsName)
                {
                    continue;
                }

                var name = tokens[i].Text;
                var isCall =
                    (i + 1 < tokens.Count && tokens[i + 1].Is("(")) || (i > 0 && tokens[i - 1].Text is "=" or ".");
                var isRead =
                    selects
                    && i > 0
                    && BeforeTable.Contains(tokens[i - 1].Text)
                    && !(tokens[i - 1].Is(".") && !InFrom(tokens, i - 2));
                if (tokens[i].Is("execute") || (isCall && FunctionFacts.ReadAnyTable.Contains(name)))
                {
                    ReadsAnything ??= "runs SQL that it is given as text";
                }

                if (
                    i + 1 < tokens.Count
                    && tokens[i + 1].Is("(")
                    && (
                        FunctionFacts.VolatileExtensions.Contains(name)
                        || Signatures.BuiltIn(name) is { Count: > 0 } all && all.All(s => s.IsVolatile)
                    )
                )
                {
                    VolatileCall ??= name;
                }

                IEnumerable<Definition> reached =
                [
                    .. isCall ? schema.Functions.Named(name) : [],
                    .. isRead ? schema.Relations.Named(name) : [],
                ];
                foreach (var definition in reached.Where(seen.Add))
                {
                    pending.Enqueue(definition);
                }
            }
        }

        Tables = [.. seen.OfType<TableDefinition>()];
    }

    public IReadOnlyList<TableDefinition> Tables { get; }

    /// <summary>Why any table at all may be read.</summary>
    public string? ReadsAnything { get; private set; }

    /// <summary>A volatile built-in that the body calls, whatever the function is declared to be.</summary>
    public string? VolatileCall { get; private set; }

    /// <summary>Whether the qualifier at this place may be a schema's rather than a table's.</summary>
    private static bool InFrom(IReadOnlyList<Token> tokens, int qualifier) =>
        qualifier > 0 && BeforeTable.Contains(tokens[qualifier - 1].Text);

    private IReadOnlyList<Token> TokensOf(Definition definition)
    {
        if (definition is not FunctionDefinition function)
        {
            return (definition as ViewDefinition)?.Query.Tokens ?? [];
        }

        if (
            function.Language is "sql" or "plpgsql"
            && function.Body is { } body
            && !body.Tokens.Any(token => token.Kind == TokenKind.Error)
        )
        {
            return body.Tokens;
        }

        // IMMUTABLE promises that no table is read, and functions in C are taken not to.
        if (function.Volatility != "immutable" && function.Language is not ("c" or "internal"))
        {
            ReadsAnything ??= $"depends on {function.Language} code that cannot be checked";
        }

        return [];
    }
}
