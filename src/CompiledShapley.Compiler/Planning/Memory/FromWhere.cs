using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Trees;

namespace CompiledShapley.Compiler.Planning.Memory;

/// <summary>The FROM and WHERE of a SELECT that depends on the coalition, split by what depends on it.</summary>
/// <param name="Steps">A FROM clause that gives every row that exists in some coalition.</param>
/// <param name="Filters">The conditions that no coalition changes.</param>
/// <param name="Conditions">The conditions under which such a row exists.</param>
/// <param name="Derived">The derived tables that depend on the coalition. In <paramref name="Steps"/>, each has one row for every possible value of its fixed columns.</param>
internal sealed record FromWhere(
    IReadOnlyList<Step> Steps,
    IReadOnlyList<Expr> Filters,
    IReadOnlyList<Expr> Conditions,
    IReadOnlyList<DerivedTable> Derived
);

/// <summary>A derived table that depends on the coalition.</summary>
/// <param name="Source">Its columns.</param>
/// <param name="Query">Its query.</param>
/// <param name="Matched">On the padded side of a join, the column that is false in a padded row.</param>
internal sealed record DerivedTable(Source Source, Query Query, Expr? Matched);
