using CompiledShapley.Compiler.Binding.Tree;

namespace CompiledShapley.Compiler.Planning.Memory.Analysis;

/// <summary>Compares expressions by what they compute.</summary>
internal static class ValueIdentity
{
    /// <summary>Equality that overlooks whether an outer join has made a use of a column nullable.</summary>
    public static bool IsSameValue(this Expr a, Expr b) =>
        a is ColumnRef x && b is ColumnRef y ? x.Source == y.Source && x.Index == y.Index : a == b;

    /// <summary>A value as a column of some type holds it, such as that of a set operation or a CASE.</summary>
    public static Expr AsColumnOf(this Expr value, Catalog.SqlType type) =>
        value.Type.Kind == type.Kind && value.Type.IsRounded == type.IsRounded ? value
        : value.Type.IsInteger && type.IsInteger ? value
        : Types.Cast(value, type.Unlimited());
}
