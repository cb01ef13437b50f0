namespace CompiledShapley.Compiler.Sql;

/// <summary>How tightly an expression binds, loosest first.</summary>
internal enum Precedence
{
    Or,
    And,
    Not,

    /// <summary>Comparisons, IS, IN and LIKE. The engines rank these differently, so one within another is always parenthesized.</summary>
    Test,

    /// <summary>An operator without a rank of its own, such as <c>||</c>.</summary>
    Other,
    Sum,
    Product,
    Sign,
    Atom,
}

/// <summary>A printed expression.</summary>
internal readonly record struct Fragment(string Text, Precedence Precedence = Precedence.Atom) : IFormattable
{
    /// <summary>The text, in parentheses unless it binds at least as tightly as its place demands.</summary>
    public string Within(Precedence place) => Precedence >= place ? Text : $"({Text})";

    /// <summary>The format <c>atom</c> asks for text that is safe beside any operator.</summary>
    public string ToString(string? format, IFormatProvider? formatProvider) =>
        format == "atom" ? Within(Precedence.Atom) : Text;

    public override string ToString() => Text;
}
