using CompiledShapley.Compiler.Text;

namespace CompiledShapley.Compiler.Syntax;

/// <summary>A name, folded to lower case unless it was quoted.</summary>
internal sealed record Identifier(SourceSpan Span, string Text)
{
    public override string ToString() => Keywords.Quote(Text);
}

internal sealed record QualifiedName(SourceSpan Span, string? Schema, string Name)
{
    public override string ToString() => Keywords.Quote(Schema, Name);
}

/// <summary>A type. One that SQL spells with keywords has its name in PostgreSQL's catalog: <c>double precision</c> is <c>float8</c>.</summary>
internal sealed record TypeSyntax(QualifiedName Name, IReadOnlyList<string> Modifiers, bool IsArray)
{
    /// <summary>An interval's fields, such as <c>day to second</c>.</summary>
    public string? Fields { get; init; }

    /// <summary>The COLLATE clause of a column, a domain or a composite's field.</summary>
    public QualifiedName? Collation { get; init; }
}

internal abstract record ExprSyntax(SourceSpan Span);

/// <summary>A column or a whole row, with up to three qualifiers.</summary>
internal sealed record NameSyntax(SourceSpan Span, IReadOnlyList<Identifier> Parts) : ExprSyntax(Span);

internal sealed record StarSyntax(SourceSpan Span, IReadOnlyList<Identifier> Qualifier) : ExprSyntax(Span);

internal enum LiteralKind
{
    Null,
    Boolean,
    Number,
    String,
    BitString,
}

internal sealed record LiteralSyntax(SourceSpan Span, LiteralKind Kind, string Text) : ExprSyntax(Span);

/// <summary><c>@name</c>, or <c>$1</c> with its number as the name.</summary>
internal sealed record ParameterSyntax(SourceSpan Span, string Name, bool IsPositional) : ExprSyntax(Span);

internal enum Form
{
    And,
    Or,
    Not,

    /// <summary>A prefix or an infix operator. LIKE and ILIKE without ESCAPE are operators too.</summary>
    Operator,
    IsNull,
    IsNotNull,
    IsTrue,
    IsFalse,
    IsUnknown,
    IsNotDistinct,
    Between,
    BetweenSymmetric,

    /// <summary>The value, then the list.</summary>
    In,
    Like,
    ILike,
    SimilarTo,
    AnyElement,
    AllElements,
    Coalesce,
    NullIf,
    Greatest,
    Least,
    Grouping,
    Collate,
    Array,
    Row,
    Subscript,
    Field,
    NamedArgument,
}

/// <summary>An operator or a special form. The symbol is the operator, collation, field or argument name.</summary>
internal sealed record FormSyntax(SourceSpan Span, Form Form, IReadOnlyList<ExprSyntax> Args, string Symbol = "")
    : ExprSyntax(Span)
{
    public QualifiedName? Collation { get; init; }
}

internal sealed record CastSyntax(SourceSpan Span, ExprSyntax Operand, TypeSyntax Type) : ExprSyntax(Span);

internal sealed record CaseSyntax(
    SourceSpan Span,
    ExprSyntax? Operand,
    IReadOnlyList<(ExprSyntax When, ExprSyntax Then)> Branches,
    ExprSyntax? Else
) : ExprSyntax(Span);

internal sealed record CallSyntax(SourceSpan Span, QualifiedName Name, IReadOnlyList<ExprSyntax> Args)
    : ExprSyntax(Span)
{
    public bool Star { get; init; }

    public bool Distinct { get; init; }

    public IReadOnlyList<SortSyntax> OrderBy { get; init; } = [];

    public bool WithinGroup { get; init; }

    public ExprSyntax? Filter { get; init; }

    public WindowSyntax? Over { get; init; }

    /// <summary>The output name that keyword syntax gives, where it is not the function's.</summary>
    public string? Label { get; init; }

    public bool HasAggregateClause => Star || Distinct || OrderBy.Count > 0 || Filter is not null;
}

/// <summary><c>current_date</c> and its kin.</summary>
internal sealed record ValueFunctionSyntax(SourceSpan Span, string Name, string? Precision) : ExprSyntax(Span);

internal enum SubqueryForm
{
    Scalar,
    Exists,
    Any,
    All,
    Array,
}

internal sealed record SubquerySyntax(
    SourceSpan Span,
    SubqueryForm Form,
    QuerySyntax Query,
    ExprSyntax? Left = null,
    string Symbol = ""
) : ExprSyntax(Span);

internal sealed record SortSyntax(ExprSyntax Expr, bool Descending, bool? NullsFirst);

/// <summary>A window. The frame is in upper case, with <c>?</c> for each offset.</summary>
internal sealed record WindowSyntax(
    SourceSpan Span,
    Identifier? Base,
    IReadOnlyList<ExprSyntax> PartitionBy,
    IReadOnlyList<SortSyntax> OrderBy,
    string? Frame,
    IReadOnlyList<ExprSyntax> Offsets
);
