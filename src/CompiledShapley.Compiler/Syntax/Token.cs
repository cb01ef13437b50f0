namespace CompiledShapley.Compiler.Syntax;

internal enum TokenKind
{
    End,

    /// <summary>A keyword or an unquoted name, in lower case.</summary>
    Word,
    QuotedName,
    String,

    /// <summary>The text begins with <c>b</c> or <c>x</c>.</summary>
    BitString,
    Number,

    /// <summary><c>@name</c>.</summary>
    Parameter,

    /// <summary><c>$1</c>.</summary>
    Positional,
    Operator,
    Punctuation,
    LineComment,
    BlockComment,

    /// <summary>A line for psql, such as <c>\restrict</c>.</summary>
    MetaCommand,

    /// <summary>The text says what is wrong.</summary>
    Error,
}

/// <summary>A token. Its text has no quotes, escapes or comment marks.</summary>
internal readonly record struct Token(TokenKind Kind, string Text, int Start, int End)
{
    public bool IsComment => Kind is TokenKind.LineComment or TokenKind.BlockComment;

    public bool IsName => Kind is TokenKind.Word or TokenKind.QuotedName;

    /// <summary>Whether this is the given keyword, operator or punctuation.</summary>
    public bool Is(string text) =>
        Kind is TokenKind.Word or TokenKind.Operator or TokenKind.Punctuation && Text == text;
}
