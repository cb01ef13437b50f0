using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Trees;

namespace CompiledShapley.Compiler.Planning.Views;

/// <summary>One part of V_Q: tables that one FROM clause joins, with all the work that needs neither a parameter nor a coalition.</summary>
/// <param name="Number">Its position among the query's views, from 1.</param>
/// <param name="Source">Its columns, as the rest of the query reads them.</param>
/// <param name="Definition">The SELECT that can be stored.</param>
/// <param name="Players">The players that each of its rows needs.</param>
/// <param name="Conditions">The conditions on its rows alone that need a parameter, the answer's key or the time.</param>
/// <param name="Indexes">The sets of columns by which its rows are looked up.</param>
internal sealed record View(
    int Number,
    Source Source,
    Select Definition,
    IReadOnlyList<Present> Players,
    IReadOnlyList<Expr> Conditions,
    IReadOnlyList<IReadOnlyList<int>> Indexes
)
{
    /// <summary>The placeholder that stands for its rows in the rest of the query.</summary>
    public string Placeholder => $"rows{Number}";
}
