using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Planning.Memory.Analysis;

namespace CompiledShapley.Compiler.Planning.Memory;

/// <summary>
/// Translates the arithmetic, casts and functions that <see cref="RuntimeOperations"/> admits. A date is its days, and a
/// timestamp or an interval its microseconds.
/// </summary>
internal sealed class ArithmeticLowering(FormulaLowering formulas)
{
    /// <summary>A day in microseconds.</summary>
    public static readonly Formula Day = Formula.Number("86400000000");

    // What a year of 365.25 days has beyond twelve months of 30.
    private const int ExtraSecondsPerYear = 453_600;

    /// <summary>A fixed interval's microseconds, with 30 days to a month, which is how PostgreSQL compares intervals.</summary>
    public static Expr Microseconds(Expr interval)
    {
        Expr Field(string name, int scale) =>
            new FunctionCall(
                "extract",
                Seq.Of(new Literal(name, SqlType.Text), interval),
                SqlType.Numeric with
                {
                    Scale = scale,
                },
                interval.Nullable
            );

        Expr Calculate(Op op, Expr a, Expr b) => new Operation(op, Seq.Of(a, b), a.Type, interval.Nullable);

        var extra = Calculate(Op.Multiply, Field("year", 0), Types.Integer(ExtraSecondsPerYear));
        var seconds = Field("epoch", 6);
        seconds = RuntimeOperations.IsTimeBetween(interval) ? seconds : Calculate(Op.Subtract, seconds, extra);
        return Types.Cast(Calculate(Op.Multiply, seconds, Types.Integer(1_000_000)), SqlType.BigInt);
    }

    public Formula Lower(Operation operation)
    {
        var (args, type) = (operation.Args, operation.Type);
        formulas.Relations.UsesFloats |= type.Kind == TypeKind.Interval && operation.Op is Op.Multiply or Op.Divide;
        return operation.Op switch
        {
            Op.Cast => Cast(args[0], type),
            Op.Subtract when type.Kind == TypeKind.Interval && RuntimeOperations.CommonType(args) is var common =>
                Subtract(formulas.Converted(args[0], common), formulas.Converted(args[1], common)),
            Op.Subtract => Subtract(formulas.Value(args[0]), formulas.Value(args[1])),
            Op.Add => Of(Operator.Add),
            Op.Multiply => Of(Operator.Multiply),
            Op.Modulo => Of(Operator.Modulo),
            Op.Negate => Of(Operator.Negate),
            Op.Divide => Of(type.IsInteger ? Operator.DivideWhole : Operator.Divide),
            _ => Function("power", args, type),
        };

        Formula Of(Operator kind) => new(kind, [.. args.Select(formulas.Value)]);
    }

    public Formula Lower(FunctionCall call)
    {
        if (RuntimeOperations.ExtractedField(call) is not { } field)
        {
            return Function(call.Name, call.Args, call.Type);
        }

        var part = field == "day" ? new(Operator.DivideWhole, formulas.Value(call.Args[1]), Day) : Epoch(call.Args);
        return call.Type.IsFloat ? new(Operator.ToFloat, part) : part;
    }

    private static Formula Subtract(Formula a, Formula b) => new(Operator.Add, a, new(Operator.Negate, b));

    private static Formula Times(Formula value, string factor) => new(Operator.Multiply, value, Formula.Number(factor));

    private static Formula Logarithm(Formula value, Formula radix) =>
        new(Operator.Divide, new Formula(Operator.Ln, value), new Formula(Operator.Ln, radix));

    /// <summary>Bucket 0 is for the values before the first bound, and the one after the last for those from the second on.</summary>
    private static Formula Bucket(Formula value, Formula from, Formula to, Formula buckets)
    {
        var scaled = new Formula(Operator.Multiply, Subtract(value, from), buckets);
        var before = new Formula(Operator.Floor, new Formula(Operator.Divide, scaled, Subtract(to, from)));
        var clamped = new Formula(Operator.Least, new(Operator.Greatest, before, Formula.Number("-1")), buckets);
        var bucket = new Formula(Operator.ToExact, new Formula(Operator.Add, clamped, Formula.Number("1")));
        return new(Operator.Case, new(Operator.IsNull, before), Formula.Null, bucket);
    }

    /// <summary>The arguments are the field, the value and, for an interval, its years.</summary>
    private Formula Epoch(Seq<Expr> args)
    {
        var type = args[1].Type;
        var seconds = Times(formulas.Value(args[1]), type.Kind == TypeKind.Date ? "86400" : "0.000001");
        if (type.Kind != TypeKind.Interval)
        {
            return seconds;
        }

        var years =
            args.Count > 2
                ? new Formula(Operator.Coalesce, formulas.Value(args[2]), Formula.Number("0"))
                : throw new GeneralQueryException("the seconds of an interval that a subquery is given");
        return new(
            Operator.Add,
            seconds,
            new(Operator.Multiply, years, formulas.Value(Types.Integer(ExtraSecondsPerYear)))
        );
    }

    private Formula Cast(Expr value, SqlType type) =>
        type switch
        {
            { IsInteger: true } when value.Type.IsInteger || value.Type.Kind == TypeKind.Boolean => formulas.Value(
                value
            ),
            { IsInteger: true } => new(
                Operator.ToExact,
                new Formula(Operator.Round, formulas.Value(value), Formula.Number("0"))
            ),
            { Kind: TypeKind.Numeric, Precision: not null } => new(
                Operator.Round,
                Exact(value),
                formulas.Value(Types.Integer(type.Scale ?? 0))
            ),
            { Kind: TypeKind.Numeric } => Exact(value),
            _ => formulas.Converted(value, type),
        };

    /// <summary>A numeric may be a double on DuckDB, and must not round as one.</summary>
    private Formula Exact(Expr value) => new(Operator.ToExact, formulas.Value(value));

    private Formula Function(string name, Seq<Expr> args, SqlType type)
    {
        var x = type.IsFloat ? formulas.Converted(args[0], SqlType.Double) : Exact(args[0]);
        var second = formulas.Value(args.Count > 1 ? args[1] : Types.Integer(0));
        return name switch
        {
            "abs" => new(Operator.Abs, x),
            "sign" => new(Operator.Sign, x),
            "floor" => new(Operator.Floor, x),
            "ceil" or "ceiling" => new(Operator.Negate, new Formula(Operator.Floor, new Formula(Operator.Negate, x))),
            "round" => new(Operator.Round, x, second),
            "trunc" => new(Operator.Truncate, x, second),
            "mod" => new(Operator.Modulo, x, second),
            "div" => new(Operator.DivideWhole, x, second),
            "sqrt" => InFloats(new(Operator.Sqrt, x)),
            "ln" => InFloats(new(Operator.Ln, x)),
            "log" when args.Count == 2 => InFloats(Logarithm(second, x)),
            "log" or "log10" => InFloats(Logarithm(x, Formula.Number("10"))),
            "width_bucket" => Bucket(x, second, formulas.Value(args[2]), formulas.Value(args[3])),
            "exp" => InFloats(new(Operator.Exp, x)),
            _ => InFloats(new(Operator.Power, x, second)),
        };

        Formula InFloats(Formula result)
        {
            formulas.Relations.UsesFloats = true;
            return type.IsFloat ? result : new(Operator.ToExact, result);
        }
    }
}
