using CompiledShapley.Compiler.Text;

namespace CompiledShapley.Compiler.Syntax;

internal abstract record QuerySyntax(SourceSpan Span)
{
    public WithSyntax? With { get; init; }

    public IReadOnlyList<SortSyntax> OrderBy { get; init; } = [];

    public ExprSyntax? Limit { get; init; }

    public ExprSyntax? Offset { get; init; }

    public bool WithTies { get; init; }

    public bool HasTail => OrderBy.Count > 0 || Limit is not null || Offset is not null;
}

internal sealed record WithSyntax(bool Recursive, IReadOnlyList<CteSyntax> Ctes);

internal sealed record CteSyntax(Identifier Name, IReadOnlyList<Identifier> Columns, QuerySyntax Query);

internal sealed record SelectSyntax(SourceSpan Span, IReadOnlyList<SelectItem> Items, IReadOnlyList<FromSyntax> From)
    : QuerySyntax(Span)
{
    public bool Distinct { get; init; }

    public IReadOnlyList<ExprSyntax> DistinctOn { get; init; } = [];

    public ExprSyntax? Where { get; init; }

    public IReadOnlyList<GroupSyntax> GroupBy { get; init; } = [];

    /// <summary>GROUP BY DISTINCT.</summary>
    public bool DistinctSets { get; init; }

    public ExprSyntax? Having { get; init; }

    public IReadOnlyList<(Identifier Name, WindowSyntax Window)> Windows { get; init; } = [];
}

internal sealed record SelectItem(ExprSyntax Expr, Identifier? Alias);

/// <summary>A chain of one operator, <c>union</c>, <c>intersect</c> or <c>except</c>.</summary>
internal sealed record SetSyntax(SourceSpan Span, string Operator, bool All, IReadOnlyList<QuerySyntax> Operands)
    : QuerySyntax(Span);

internal sealed record ValuesSyntax(SourceSpan Span, IReadOnlyList<IReadOnlyList<ExprSyntax>> Rows) : QuerySyntax(Span);

internal enum GroupForm
{
    /// <summary>Expressions that are grouped by together.</summary>
    List,
    Rollup,
    Cube,
    Sets,
}

internal sealed record GroupSyntax(GroupForm Form, IReadOnlyList<ExprSyntax> Exprs, IReadOnlyList<GroupSyntax> Parts);

/// <summary>An alias. The columns of a function that returns <c>record</c> have types.</summary>
internal sealed record AliasSyntax(Identifier Name, IReadOnlyList<(Identifier Name, TypeSyntax? Type)> Columns);

internal abstract record FromSyntax(SourceSpan Span, AliasSyntax? Alias);

internal sealed record TableSyntax(QualifiedName Name, bool Only, AliasSyntax? Alias) : FromSyntax(Name.Span, Alias);

internal sealed record DerivedSyntax(SourceSpan Span, QuerySyntax Query, bool Lateral, AliasSyntax? Alias)
    : FromSyntax(Span, Alias);

internal sealed record FunctionTableSyntax(CallSyntax Call, bool WithOrdinality, AliasSyntax? Alias)
    : FromSyntax(Call.Span, Alias);

/// <summary>A join of the kind <c>inner</c>, <c>left</c>, <c>right</c> or <c>full</c>. A cross join has no condition.</summary>
internal sealed record JoinSyntax(SourceSpan Span, string Kind, FromSyntax Left, FromSyntax Right)
    : FromSyntax(Span, null)
{
    public bool Natural { get; init; }

    public ExprSyntax? On { get; init; }

    public IReadOnlyList<Identifier> Using { get; init; } = [];

    public Identifier? UsingAlias { get; init; }
}
