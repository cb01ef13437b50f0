using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Planning.Memory.Analysis;

namespace CompiledShapley.Compiler.Planning.Memory.Passes;

/// <summary>
/// Counts the months of intervals that vary. In memory an interval is one number, with 30 days to a month, which is how
/// PostgreSQL compares intervals. But <c>extract(epoch …)</c> gives 365.25 days to each twelve months, so it gets the
/// number of years as a third argument:
/// <code>
/// extract(epoch FROM sum(wait))  →  extract('epoch', sum(wait), trunc(sum(months of wait) / 12))
/// </code>
/// Where no row has months, that argument folds to 0 as the circuit is built.
/// </summary>
internal sealed class IntervalMonths(Dependence scope, Level level)
{
    private static readonly Literal Zero = Types.Integer(0);
    private static readonly Literal MonthsPerYear = Types.Integer(12);

    /// <summary>Whether a node takes a field of an interval that depends on its months.</summary>
    public static bool Applies(Expr node) =>
        RuntimeOperations.ExtractedField(node) is "epoch" or "year" or "month"
        && ((FunctionCall)node).Args is { Count: 2 } args
        && args[1].Type.Kind == TypeKind.Interval;

    public Expr Rewrite(Expr node)
    {
        if (!Applies(node) || !scope.Varies(node))
        {
            return node;
        }

        var call = (FunctionCall)node;
        var (interval, field) = (call.Args[1], RuntimeOperations.ExtractedField(call));
        var months = Months(interval);
        Expr years = months == Zero ? Zero : Function("div", months, MonthsPerYear);
        if (field == "epoch")
        {
            return call with { Args = Seq.Of(call.Args[0], interval, years) };
        }

        var isThere = Operators.Not(Operators.Test(Op.IsNull, interval));
        var part = Types.When(isThere, field == "year" ? years : Function("mod", months, MonthsPerYear));
        return months == OwnMonths(interval) ? node : Types.Cast(part, node.Type);
    }

    private static FunctionCall Function(string name, params Expr[] args) =>
        new(name, args, SqlType.Numeric with { Scale = 0 }, true);

    private static Operation Calculate(Op op, params Expr[] args) => new(op, args, SqlType.Numeric, true);

    /// <summary>The months of an interval that the database computes, or that a derived table will.</summary>
    private static Operation OwnMonths(Expr interval)
    {
        Expr Field(string name) =>
            Types.Cast(Function("extract", new Literal(name, SqlType.Text), interval), SqlType.BigInt);

        var months = Calculate(Op.Multiply, Field("year"), MonthsPerYear) with { Type = SqlType.BigInt };
        return Calculate(Op.Add, months, Field("month")) with { Type = SqlType.BigInt };
    }

    /// <summary>The months of an interval wherever it is not NULL. A fraction of a month is carried into its days.</summary>
    private Expr Months(Expr interval)
    {
        if (RuntimeOperations.IsTimeBetween(interval))
        {
            return Zero;
        }

        // An aggregate counts only the rows whose interval is not NULL.
        Expr OfRows(Expr value, Func<Expr, Expr> aggregate) =>
            Months(value) is var months && months == Zero
                ? Zero
                : Function("trunc", aggregate(Types.When(Operators.Not(Operators.Test(Op.IsNull, value)), months)));

        switch (interval)
        {
            case var _ when !scope.Varies(interval):
                return OwnMonths(interval);
            case AggregateCall { Name: "sum" or "avg", Distinct: false } call:
                return OfRows(call.Args[0], months => call with { Args = Seq.Of(months), Type = SqlType.Numeric });
            case WindowCall { Name: "sum" or "avg" } call:
                return OfRows(call.Args[0], months => call with { Args = Seq.Of(months), Type = SqlType.Numeric });
            case AggregateCall { Name: "percentile_cont" } call when Months(call.OrderBy[0].Expr) == Zero:
                return Zero;
            case Operation { Op: Op.Add or Op.Subtract or Op.Negate or Op.Multiply or Op.Divide } operation:
                var parts = operation.Args.Select(arg => arg.Type.IsNumber ? arg : Months(arg)).ToArray();
                var hasNone = parts.Where((_, i) => !operation.Args[i].Type.IsNumber).All(part => part == Zero);
                var exact = parts.Select(part => (Expr)Types.Cast(part, SqlType.Numeric)).ToArray();
                return hasNone ? Zero : Function("trunc", Calculate(operation.Op, exact));
            case var _ when ChoicePushdown.IsChoice(interval):
                return new ChoicePushdown(scope, level).Push(
                    value => ChoicePushdown.IsChoice(value) || value is Literal ? OwnMonths(value) : Months(value),
                    interval
                );
            default:
                return OwnMonths(interval);
        }
    }
}
