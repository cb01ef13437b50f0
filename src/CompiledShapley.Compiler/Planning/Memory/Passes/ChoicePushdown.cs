using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Planning.Memory.Analysis;
using CompiledShapley.Compiler.Trees;

namespace CompiledShapley.Compiler.Planning.Memory.Passes;

/// <summary>
/// Applies a function to each of the values that its argument chooses among, within one SELECT:
/// <code>
/// upper(CASE WHEN count(*) > 1 THEN a ELSE b END)  →  CASE WHEN count(*) > 1 THEN upper(a) ELSE upper(b) END
/// upper(lag(name) OVER w)                          →  lag(upper(name)) OVER w
/// upper((SELECT max(name) FROM t))                 →  (SELECT upper(max(name)) FROM t)
/// (percentile_cont(fractions) WITHIN GROUP (…))[2] →  percentile_cont(fractions[2]) WITHIN GROUP (…)
/// upper(max(name))                                 →  max(name, upper(name))
/// </code>
/// The last form is that of <see cref="Choices"/>.
/// </summary>
internal sealed class ChoicePushdown(Dependence scope, Level level)
{
    private static readonly HashSet<string> StrictFunctions =
    [
        "extract",
        "date_part",
        "date_trunc",
        "date_bin",
        "age",
        "to_char",
        "timezone",
        "upper",
        "lower",
        "initcap",
        "length",
        "substring",
        "substr",
        "left",
        "right",
        "btrim",
        "replace",
        "split_part",
        "abs",
        "round",
        "floor",
    ];

    /// <summary>Whether an expression is known to be NULL where all the columns that it reads are.</summary>
    public static bool IsNullWithColumns(Expr expr) =>
        expr is ColumnRef || (IsStrict(expr) && Operands(expr).Any(IsNullWithColumns));

    /// <summary>Whether a value is one of several others, and a function can be applied to those instead.</summary>
    public static bool IsChoice(Expr value) =>
        value is Operation { Op: Op.Case or Op.Coalesce } or Subquery { Kind: SubqueryKind.Scalar, Query: Select }
        || Choices.Key(value) is not null
        || TakesAnotherRow(value);

    /// <summary>A node that has one varying operand, applied to that operand's alternatives as far as it has any.</summary>
    public Expr Push(Expr node) =>
        OnePercentile(node) ?? Push(new Function(value => value, IsStrict: true, IsConstant: true), node, true);

    /// <summary>A function that gives NULL for NULL and reads no column, applied to the alternatives of a choice.</summary>
    public Expr Push(Func<Expr, Expr> function, Expr choice) => Push(new Function(function, true, true), choice);

    private static bool TakesAnotherRow(Expr value) =>
        value is WindowCall { Name: "lag" or "lead" or "first_value" or "last_value" or "nth_value" };

    /// <summary>The percentile that a constant subscript takes from an array of them; null for any other node.</summary>
    private static AggregateCall? OnePercentile(Expr node) =>
        node is Operation { Op: Op.Subscript, Args: { Count: 2 } args } element
        && args[0] is AggregateCall { Name: "percentile_cont" or "percentile_disc", Args.Count: 1 } call
        && call.Args[0].Type is { Kind: TypeKind.Array, Element: { } fraction }
        && args[1] is Literal or ParameterRef
            ? call with
            {
                Args = Seq.Of<Expr>(element with { Args = Seq.Of(call.Args[0], args[1]), Type = fraction }),
                Type = element.Type,
                Nullable = true,
            }
            : null;

    private static Seq<Expr> Operands(Expr node) =>
        node switch
        {
            Operation operation => operation.Args,
            FunctionCall call => call.Args,
            _ => default,
        };

    /// <summary>Whether a node is known to be NULL wherever an operand is.</summary>
    private static bool IsStrict(Expr node) =>
        node switch
        {
            FunctionCall call => call.IsBuiltIn && StrictFunctions.Contains(call.Name),
            Operation { Op: Op.Infix or Op.Prefix } operation => operation.Args.All(arg =>
                arg.Type.Kind != TypeKind.Array
            ),
            Operation operation => operation.Op
                is (>= Op.Equal and <= Op.GreaterOrEqual)
                    or (>= Op.Add and <= Op.Negate)
                    or Op.Cast
                    or Op.Like
                    or Op.ILike
                    or Op.SimilarTo,
            _ => false,
        };

    private static Operation Case(SqlType type, params IEnumerable<Expr> args) =>
        new(Op.Case, args.ToSeq(), type, true);

    private static Operation IsNull(Expr value) => Operators.Test(Op.IsNull, value);

    private Expr Push(Function function, Expr value, bool isFunctionItself = false)
    {
        var whole = function.Apply(value);
        if (!scope.Varies(value))
        {
            return whole;
        }

        Expr Of(Expr alternative) => Push(function, alternative.AsColumnOf(value.Type));

        // Where there is nothing to choose from, the rewritten choice is NULL.
        Expr OrOfNull(Expr chosen) =>
            function.IsStrict ? chosen : Case(whole.Type, IsNull(value), Of(new Literal(null, value.Type)), chosen);

        switch (value)
        {
            case Operation { Op: Op.Case, Args: var args }:
                return Case(whole.Type, args.Select((arg, i) => i % 2 == 0 && i < args.Count - 1 ? arg : Of(arg)));
            case Operation { Op: Op.Coalesce, Args: var args }:
                var firsts = args.Take(args.Count - 1).SelectMany(arg => new[] { Operators.Not(IsNull(arg)), Of(arg) });
                return Case(whole.Type, firsts.Append(Of(args[args.Count - 1])));
            case Subquery { Kind: SubqueryKind.Scalar, Query: Select { Distinct: false } select } subquery:
                var output = select.Outputs[0] with { Expr = function.Apply(select.Outputs[0].Expr) };
                return OrOfNull(subquery with { Query = select with { Outputs = Seq.Of(output) }, Type = whole.Type });
            case AggregateCall or WindowCall when Choices.Key(value) is not null && CanApplyToRows():
                return OrOfNull(Choices.Map(value, result => Push(function, result)));
            case WindowCall call when TakesAnotherRow(call) && function.IsConstant:
                var taken = call.Args.Select((arg, i) => i == 1 ? arg : Of(arg)).ToSeq();
                return OrOfNull(call with { Args = taken, Type = whole.Type, Nullable = true });
            case { Type.Kind: TypeKind.Boolean } when !isFunctionItself:
                var unknown = Of(new Literal(null, value.Type));
                return Case(whole.Type, value, Of(Operators.True), Operators.Not(value), Of(Operators.False), unknown);
            default:
                return ThroughOperand(function, value) ?? whole;
        }

        // The rows of a window, or of an outer SELECT's aggregate, have other values in the columns that a function reads.
        bool CanApplyToRows() => function.IsConstant || (value is AggregateCall call && call.Level == level);
    }

    /// <summary>Goes on below a node of which just one operand varies, with that node as a part of the function.</summary>
    private Expr? ThroughOperand(Function function, Expr node)
    {
        var operands = Operands(node);
        if (operands.Where(scope.Varies).ToList() is not { Count: 1 } varying)
        {
            return null;
        }

        var operand = varying[0];
        var composed = new Function(
            value =>
                function.Apply(node.Map(arg => arg == operand ? value : arg, query => query) with { Nullable = true }),
            function.IsStrict && IsStrict(node),
            function.IsConstant && operands.All(arg => arg == operand || Usage.Of(arg).Columns.Count == 0)
        );
        return Push(composed, operand) is var pushed && pushed != composed.Apply(operand) ? pushed : null;
    }

    /// <summary>An expression with one open operand.</summary>
    /// <param name="Apply">Fills that operand in.</param>
    /// <param name="IsStrict">Whether it is NULL where that operand is.</param>
    /// <param name="IsConstant">Whether its other operands read no column.</param>
    private sealed record Function(Func<Expr, Expr> Apply, bool IsStrict, bool IsConstant);
}
