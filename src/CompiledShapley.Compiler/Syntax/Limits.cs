using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Text;

namespace CompiledShapley.Compiler.Syntax;

/// <summary>Bounds that keep every stage quick, and its recursion within a 1 MB stack.</summary>
internal static class Limits
{
    /// <summary>Levels of a tree. An operator or a join is one level, and a subquery two or three.</summary>
    public const int Depth = 200;

    /// <summary>Tokens of a query, and nodes of its tree once views and CTEs are written out.</summary>
    public const int Size = 250_000;

    /// <summary>FROM items of a query once views and CTEs are written out.</summary>
    public const int Sources = 2_000;

    /// <summary>PostgreSQL's own limit on a select list.</summary>
    public const int Columns = 1_664;

    /// <summary>PostgreSQL's own limit.</summary>
    public const int GroupingSets = 4_096;

    /// <summary>Diagnostics reported for one query.</summary>
    public const int Errors = 100;

    public static DiagnosticException TooDeep(SourceSpan span) =>
        new(
            DiagnosticKinds.TooDeep,
            span,
            $"The query nests more than {Depth} levels deep, counting each operator of a chain, each join, and the views and CTEs that it reads. "
                + "Group a long chain with parentheses, or store a part of the query in a table."
        );

    public static DiagnosticException TooMuchWork(SourceSpan span) =>
        new(
            DiagnosticKinds.TooLarge,
            span,
            "The query is too large to check. Pass long lists as array parameters, or store a part of the query in a table."
        );

    public static DiagnosticException TooLarge(SourceSpan span, int limit, string what) =>
        new(
            DiagnosticKinds.TooLarge,
            span,
            $"The query has more than {limit} {what}. Pass long lists as array parameters, or store a part of the query in a table."
        );
}
