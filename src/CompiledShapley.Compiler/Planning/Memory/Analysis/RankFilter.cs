using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Trees;

namespace CompiledShapley.Compiler.Planning.Memory.Analysis;

/// <summary>A condition that a row is among the first of its window, such as <c>row_number() OVER (…) &lt;= 3</c>.</summary>
/// <param name="Place">The row's place.</param>
/// <param name="Count">The last place that passes.</param>
internal sealed record RankFilter(Expr Place, Expr Count)
{
    /// <summary>Takes a comparison of a whole number with a constant apart; null for any other condition.</summary>
    public static RankFilter? Of(Expr node)
    {
        if (node is not Operation { Args.Count: 2 } test || !test.Args.All(arg => arg.Type.IsInteger))
        {
            return null;
        }

        var (left, right) = (test.Args[0], test.Args[1]);
        return test.Op switch
        {
            Op.LessOrEqual when IsConstant(right) => new RankFilter(left, right),
            Op.GreaterOrEqual when IsConstant(left) => new RankFilter(right, left),
            Op.Less when IsConstant(right) => new RankFilter(left, LessOne(right)),
            Op.Greater when IsConstant(left) => new RankFilter(right, LessOne(left)),
            Op.Equal when right is Literal { Text: "1" } => new RankFilter(left, right),
            Op.Equal when left is Literal { Text: "1" } => new RankFilter(right, left),
            _ => null,
        };
    }

    public static bool IsPlace(Expr value) => value is WindowCall { Name: "row_number" or "rank" };

    /// <summary>Whether a condition is such a filter on a place that a derived table computes.</summary>
    public static bool Filters(Expr node, DerivedFrom table) =>
        Of(node) is { Place: ColumnRef column }
        && column.Source == table.Source
        && table.Query is Select select
        && IsPlace(select.Outputs[column.Index].Expr);

    private static bool IsConstant(Expr value) =>
        Usage.Own(value).TrueForAll(node => node is Literal or ParameterRef or Operation);

    private static Operation LessOne(Expr count) =>
        new(Op.Subtract, Seq.Of(count, Types.Integer(1)), count.Type, count.Nullable);
}
