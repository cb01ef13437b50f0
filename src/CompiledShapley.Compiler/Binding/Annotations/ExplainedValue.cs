using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;

namespace CompiledShapley.Compiler.Binding.Annotations;

/// <summary>Which outputs can be explained, which one a person means, and the number that stands for it.</summary>
internal static class ExplainedValue
{
    public static bool CanBe(SqlType type) =>
        type.IsNumber || type.Kind is TypeKind.Boolean or TypeKind.Interval || IsMoney(type);

    /// <summary>The first of some outputs that the ORDER BY uses: as a sort key, within one, or by sharing its aggregate.</summary>
    public static int? FirstSortedBy(Select select, IReadOnlyList<int> outputs)
    {
        Func<Expr, Expr, bool>[] uses =
        [
            (key, output) => key == output,
            (key, output) => TreeWalk.All(key).Contains(output),
            (key, output) => TreeWalk.All(key).OfType<AggregateCall>().Any(TreeWalk.All(output).Contains),
        ];
        var used =
            from key in @select.OrderBy
            from use in uses
            from output in outputs
            where use(key.Expr, @select.Outputs[output].Expr)
            select (int?)output;
        return used.FirstOrDefault();
    }

    /// <summary>An interval's seconds, or money's amount. Other values are numbers already.</summary>
    public static Expr AsNumber(Expr value) =>
        value.Type.Kind == TypeKind.Interval ? Seconds(value)
        : IsMoney(value.Type) ? Amount(value)
        : value;

    private static bool IsMoney(SqlType type) => type.Kind == TypeKind.Other && BuiltInTypes.NameOf(type) == "money";

    private static FunctionCall Seconds(Expr interval) =>
        new(
            "extract",
            Seq.Of(new Literal("epoch", SqlType.Text), interval),
            SqlType.Numeric with
            {
                Scale = 6,
            },
            interval.Nullable
        );

    /// <summary>The cast goes to the rows where it can, so that what is added up is a number, which needs no database.</summary>
    private static Expr Amount(Expr money) =>
        money switch
        {
            AggregateCall { Name: "sum" or "min" or "max" } call => call with
            {
                Args = Seq.Of(Amount(call.Args[0])),
                Type = SqlType.Numeric,
            },
            Operation { Op: Op.Add or Op.Subtract or Op.Coalesce } operation
                when operation.Args.All(arg => IsMoney(arg.Type)) => operation with
            {
                Args = operation.Args.Select(Amount).ToSeq(),
                Type = SqlType.Numeric,
            },
            _ => new Operation(Op.Cast, Seq.Of(money), SqlType.Numeric, money.Nullable),
        };
}
