using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Text;

namespace CompiledShapley.Compiler.Syntax;

/// <summary>
/// A recursive-descent parser over one statement's tokens, which throws <see cref="DiagnosticException"/> at the first error.
/// This part is the cursor, with which DDL and annotations are read too.
/// </summary>
internal sealed partial class Parser(SourceFile file, IReadOnlyList<Token> tokens, int emptyAt = 0)
{
    private static readonly string[] CommonKeywords =
    [
        "SELECT",
        "FROM",
        "WHERE",
        "GROUP",
        "ORDER",
        "HAVING",
        "LIMIT",
        "OFFSET",
        "UNION",
        "JOIN",
        "INNER",
        "LEFT",
        "RIGHT",
        "BETWEEN",
        "DISTINCT",
        "LIKE",
        "AND",
        "WITH",
    ];

    private int depth;
    private int[]? closers;

    public SourceFile File => file;

    public int Index { get; set; }

    public Token Current => Peek(0);

    public bool AtEnd => Index >= tokens.Count;

    public SourceSpan Here => SpanOf(Current);

    public Token Peek(int ahead)
    {
        var at = Index + ahead;
        var last = tokens.Count > 0 ? tokens[tokens.Count - 1].End : emptyAt;
        return at >= 0 && at < tokens.Count ? tokens[at] : new Token(TokenKind.End, "", last, last);
    }

    public Token Advance() => AtEnd ? throw Expected("more") : tokens[Index++];

    public bool At(string text) => Current.Is(text);

    public bool At(string text, string next) => Current.Is(text) && Peek(1).Is(next);

    public bool AtAny(params string[] texts) => Array.Exists(texts, At);

    /// <summary>Moves past the given tokens if they all come next.</summary>
    public bool Accept(params string[] sequence)
    {
        for (var i = 0; i < sequence.Length; i++)
        {
            if (!Peek(i).Is(sequence[i]))
            {
                return false;
            }
        }

        Index += sequence.Length;
        return true;
    }

    public string? AcceptAny(params string[] texts) => AtAny(texts) ? Advance().Text : null;

    public void Expect(params string[] sequence)
    {
        foreach (var text in sequence)
        {
            ExpectAny(text);
        }
    }

    public string ExpectAny(params string[] texts) =>
        AcceptAny(texts)
        ?? throw Expected(
            string.Join(" or ", texts.Select(t => char.IsLetter(t[0]) ? t.ToUpperInvariant() : $"\"{t}\""))
        );

    public void ExpectEnd(string what = "the end of the statement")
    {
        if (!AtEnd)
        {
            throw Expected(what);
        }
    }

    /// <summary>Moves past one token, or past a whole group in parentheses or brackets.</summary>
    public void Skip() => Index = Math.Min(tokens.Count, (AtAny("(", "[") ? Closer(Index) : Index) + 1);

    /// <summary>Moves to the next of the given tokens that is not in a group, or to the end.</summary>
    public void SkipTo(params string[] texts)
    {
        while (!AtEnd && !AtAny(texts))
        {
            Skip();
        }
    }

    public IReadOnlyList<Token> TokensSince(int start) =>
        [.. Enumerable.Range(start, Index - start).Select(i => tokens[i])];

    public IReadOnlyList<Token> TakeRest()
    {
        var start = Index;
        Index = tokens.Count;
        return TokensSince(start);
    }

    public SourceSpan SpanOf(Token token) => new(file, token.Start, token.End - token.Start);

    public SourceSpan Since(SourceSpan start) => start with { Length = Math.Max(0, Peek(-1).End - start.Start) };

    public List<T> List<T>(Func<T> item)
    {
        var items = new List<T>();
        do
        {
            items.Add(item());
        } while (Accept(","));

        return items;
    }

    public T Parenthesized<T>(Func<T> inner)
    {
        Expect("(");
        var result = inner();
        Expect(")");
        return result;
    }

    public Identifier Name() => AtName() ? Label() : throw Expected("a name");

    /// <summary>A name in a place where keywords are names too.</summary>
    public Identifier Label() => Current.IsName ? new Identifier(Here, Advance().Text) : throw Expected("a name");

    public List<Identifier> NameList() => Parenthesized(() => List(Name));

    /// <summary>A name with its schema; a database's name before that is dropped.</summary>
    public QualifiedName QualifiedName(bool allowKeyword = false)
    {
        var start = Here;
        var (schema, name) = ((string?)null, (allowKeyword ? Label() : Name()).Text);
        for (var dots = 0; dots < 2 && Accept("."); dots++)
        {
            (schema, name) = (name, Label().Text);
        }

        return new QualifiedName(Since(start), schema, name);
    }

    public DiagnosticException Expected(string what)
    {
        var written = file.Text.Substring(Current.Start, Math.Min(Current.End - Current.Start, 40)).Split('\r', '\n')[
            0
        ];
        return Error(
            Current.Kind switch
            {
                TokenKind.Error => Current.Text,
                TokenKind.End => $"Expected {what}, but nothing follows.",
                TokenKind.Word when what == "a name" =>
                    $"Expected a name, but found the reserved word {written}. As a name it is written \"{Current.Text}\".",
                _ =>
                    $"Expected {what}, but found {(Current.Kind == TokenKind.Punctuation ? $"\"{written}\"" : written)}.{MisspeltKeyword()}",
            }
        );
    }

    /// <summary>A misspelt keyword often passes for an alias, so that the error shows one token later. A plural, such as orders, is no misspelling.</summary>
    private string MisspeltKeyword() =>
        new[] { Peek(-1), Current }
            .Where(token =>
                token.Kind == TokenKind.Word
                && token.Text.Length > 3
                && !Keywords.Reserved.Contains(token.Text.TrimEnd('s'))
                && !Keywords.Reserved.Contains(token.Text)
            )
            .Select(token =>
                Spelling.Nearest(token.Text, CommonKeywords, 1) is { } near
                    ? $" Did you mean {near} for {token.Text}?"
                    : null
            )
            .FirstOrDefault(hint => hint is not null)
        ?? "";

    private bool AtName() =>
        Current.Kind == TokenKind.QuotedName
        || (Current.Kind == TokenKind.Word && !Keywords.Reserved.Contains(Current.Text));

    private DiagnosticException Error(string message) => new(DiagnosticKinds.SyntaxError, Here, message);

    private DiagnosticException Unsupported(string what, string advice) =>
        new(DiagnosticKinds.UnsupportedSyntax, Here, $"{what} is not supported. {advice}");

    /// <summary>Counts a level of the tree; the caller restores the count that this returns.</summary>
    private int Descend() => depth < Limits.Depth ? depth++ : throw Limits.TooDeep(Here);

    /// <summary>The index of the token that closes a group, or the end.</summary>
    private int Closer(int opener)
    {
        if (closers is null)
        {
            closers = new int[tokens.Count];
            var open = new Stack<int>();
            for (var i = 0; i < tokens.Count; i++)
            {
                closers[i] = tokens.Count;
                if (tokens[i].Is("(") || tokens[i].Is("["))
                {
                    open.Push(i);
                }
                else if ((tokens[i].Is(")") || tokens[i].Is("]")) && open.Count > 0)
                {
                    closers[open.Pop()] = i;
                }
            }
        }

        return closers[opener];
    }
}
