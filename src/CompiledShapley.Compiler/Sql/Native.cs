using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;

namespace CompiledShapley.Compiler.Sql;

/// <summary>
/// An expression in an engine's own words. Expressions among the arguments are translated and printed in their places,
/// <c>{x:atom}</c> with parentheses where it has an operator; strings are template text already.
/// </summary>
internal sealed record Native(SqlType Type, FormattableString Text, Precedence Precedence = Precedence.Atom)
    : Expr(Type, true);

/// <summary>A node that a dialect has translated already, and wraps in more. Its operands are still to be translated.</summary>
internal sealed record Translated(Expr Node) : Expr(Node.Type, Node.Nullable);

/// <summary>A subquery that stands in for several sources. Its columns are theirs, one source after another.</summary>
internal sealed record PackedFrom(DerivedFrom Derived, IReadOnlyList<Source> Members) : SourceFrom(Derived.Source);
