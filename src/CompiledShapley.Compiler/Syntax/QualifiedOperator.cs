namespace CompiledShapley.Compiler.Syntax;

/// <summary>The symbol of an operator that is named with its schema, as in <c>OPERATOR(extensions.-&gt;)</c>.</summary>
internal static class QualifiedOperator
{
    private const string Start = "OPERATOR(";

    public static string Write(string schema, string symbol) => $"{Start}{Keywords.Quote(schema)}.{symbol})";

    /// <summary>The parts of a symbol. The schema is null where none is named.</summary>
    public static (string? Schema, string Symbol) Split(string written) =>
        written.StartsWith(Start, StringComparison.Ordinal) && written.LastIndexOf('.') is var dot
            ? (new Lexer(written, Start.Length, dot).Next().Text, written.Substring(dot + 1).TrimEnd(')'))
            : (null, written);
}
