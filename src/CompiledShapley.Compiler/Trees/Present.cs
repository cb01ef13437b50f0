using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;

namespace CompiledShapley.Compiler.Trees;

/// <summary>Whether a player is in the coalition.</summary>
/// <param name="Table">The player table's position.</param>
/// <param name="Columns">The player's id columns, then its shown columns.</param>
internal sealed record Present(int Table, Seq<Expr> Columns) : Expr(SqlType.Boolean, false);
