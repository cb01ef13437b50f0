using CompiledShapley.Compiler.Catalog;

namespace CompiledShapley.Compiler.Binding.Tree;

/// <summary>
/// A bound query. It has no WITH and no views: each use of a CTE or a view is a <see cref="DerivedFrom"/> with sources of
/// its own. ORDER BY or LIMIT on a set operation or VALUES is a <see cref="Select"/> around it.
/// </summary>
internal abstract record Query
{
    public abstract IReadOnlyList<Column> Columns { get; }
}

/// <summary>The identity of one SELECT, by which an aggregate names the level that computes it.</summary>
internal sealed class Level;

internal sealed record Output(string Name, Expr Expr);

/// <summary>One SELECT. Stars, ordinals and output names in GROUP BY, ORDER BY and DISTINCT ON are replaced by their expressions.</summary>
internal sealed record Select(Level Level, Seq<Output> Outputs, Seq<From> From) : Query
{
    public Expr? Where { get; init; }

    /// <summary>True with GROUP BY, HAVING or an aggregate of this level.</summary>
    public bool IsGrouped { get; init; }

    /// <summary>The grouping expressions. Columns that are used ungrouped because a grouped primary key determines them are listed too.</summary>
    public Seq<Expr> GroupBy { get; init; }

    /// <summary>ROLLUP, CUBE and GROUPING SETS spelled out, as indexes into <see cref="GroupBy"/>; empty for a plain GROUP BY.</summary>
    public Seq<Seq<int>> GroupingSets { get; init; }

    public Expr? Having { get; init; }

    public bool Distinct { get; init; }

    public Seq<Expr> DistinctOn { get; init; }

    public Seq<SortKey> OrderBy { get; init; }

    public Expr? Limit { get; init; }

    public Expr? Offset { get; init; }

    public bool WithTies { get; init; }

    public override IReadOnlyList<Column> Columns =>
        [.. Outputs.Select(o => new Column(o.Name, o.Expr.Type, o.Expr.Nullable))];
}

internal enum SetOperator
{
    Union,
    Intersect,
    Except,
}

/// <summary>Two or more operands, combined from the left: a chain of one operator is one node, however long.</summary>
internal sealed record SetOperation(SetOperator Operator, bool All, Seq<Query> Operands, Seq<Column> Result) : Query
{
    public override IReadOnlyList<Column> Columns => Result;
}

internal sealed record Values(Seq<Seq<Expr>> Rows, Seq<Column> Result) : Query
{
    public override IReadOnlyList<Column> Columns => Result;
}
