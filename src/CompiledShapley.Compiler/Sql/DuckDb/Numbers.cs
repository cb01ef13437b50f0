using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;

namespace CompiledShapley.Compiler.Sql.DuckDb;

/// <summary>
/// Arithmetic. PostgreSQL keeps 16 or more decimal digits of a quotient, so that 0.6 / 3 is exactly 0.2. DuckDB divides in
/// doubles, and each such result is snapped to 15 digits, which takes off the binary error: equal values then compare,
/// group and round alike.
/// </summary>
internal static class Numbers
{
    /// <summary>The scale at which 15 digits of a double are held as a decimal.</summary>
    public const int FineScale = 18;

    /// <summary>The scale that values of unknown scale are brought to. It leaves room for the product of two.</summary>
    public const int CommonScale = 12;

    /// <summary>DuckDB fails rather than let a result of narrower operands grow past this.</summary>
    private const int NarrowDigits = 18;

    public static readonly SqlType Rounded = SqlType.Numeric with { IsRounded = true };

    public static SqlType Exact(int scale) => new(TypeKind.Numeric, Scale: scale);

    public static bool IsExact(SqlType type) => type is { Kind: TypeKind.Numeric, IsRounded: false };

    public static int? ScaleOf(Expr expr) =>
        expr switch
        {
            { Type.IsInteger: true } or Literal { Text: null, Type.Scale: null } => 0,
            Literal { Text: { } text } => Literals.Digits(text).Fraction.Length,
            _ => expr.Type.Scale,
        };

    /// <summary>At most how many digits DuckDB gives the value's type.</summary>
    public static int DigitsOf(Expr expr) =>
        expr switch
        {
            { Type.IsInteger: true } => expr.Type.Kind == TypeKind.BigInt ? 19 : 10,
            Literal { Text: { } text } when Literals.Digits(text) is var (_, whole, fraction) => whole.Length
                + fraction.Length,
            Literal { Type.Scale: null } => 1,
            _ => expr.Type.Precision ?? 38,
        };

    public static Expr Snap(Expr value) => new Native(Rounded, $"CAST(printf('%.15g', {value}) AS DOUBLE)");

    /// <summary>Snaps a sum at the 15th digit of its terms' size, since what cancels leaves only its error behind.</summary>
    public static Expr SnapSum(Expr sum, Expr size) =>
        new Native(
            Rounded,
            $"list_reduce([{sum}, {size}], lambda total, size: round(total, 14 - CAST(floor(log10(size + 1e-290)) AS INTEGER)) + 0)"
        );

    public static Expr AsDouble(Expr value) =>
        value.Type switch
        {
            { Kind: TypeKind.Double } or { IsRounded: true } => value,

            // With many digits after the point DuckDB converts in two steps, and misses the nearest double.
            { Kind: TypeKind.Numeric } when ScaleOf(value) is null or > 6 => new Native(
                SqlType.Double,
                $"CAST(CAST({value} AS VARCHAR) AS DOUBLE)"
            ),
            _ => new Native(SqlType.Double, $"CAST({value} AS DOUBLE)"),
        };

    /// <summary>The decimal digits of a rounded numeric.</summary>
    public static Expr AsDecimal(Expr value) =>
        value.Type.IsRounded
            ? new Native(Exact(FineScale), $"CAST(CAST({value} AS VARCHAR) AS DECIMAL(38, {FineScale}))")
            : value;

    /// <summary>A decimal of unknown scale at the common one, or an error where that would round it.</summary>
    public static Expr AtCommonScale(Expr value)
    {
        var message = Constants.Text(
            new UnsupportedSqlException($"this mix of numerics with more than {CommonScale} decimal places").Message
        );
        return new Native(
            Exact(CommonScale),
            $"list_transform([{value}], lambda n: CASE WHEN n <> round(n, {CommonScale}) THEN error({message}) ELSE CAST(n AS DECIMAL(38, {CommonScale})) END)[1]"
        );
    }

    public static Expr Arithmetic(Operation operation)
    {
        var (left, right, type) = (operation.Args[0], operation.Args[1], operation.Type);
        if (operation.Op is Op.Divide or Op.Modulo)
        {
            right = Constants.NonZero(right);
        }

        if (type.IsInteger)
        {
            // A literal takes the other operand's type in DuckDB, and a smallint would overflow.
            left = operation.Args.Any(a => a is not Literal && a.Type.Kind == type.Kind)
                ? left
                : Casts.Plain(left, type);
            return operation.Op == Op.Divide
                ? new Native(type, $"{left:atom} // {right:atom}", Precedence.Other)
                : With(left, right);
        }

        if (type.IsFloat)
        {
            return With(Casts.Convert(left, type), Casts.Convert(right, type));
        }

        if (operation.Op == Op.Modulo)
        {
            var both = Casts.Unify([AsDecimal(left), AsDecimal(right)], SqlType.Numeric);
            return Casts.Result(With(both[0], both[1]), type);
        }

        if (operation.Op == Op.Divide || left.Type.IsRounded || right.Type.IsRounded)
        {
            (left, right) = (AsDouble(left), AsDouble(right));
            var sign = operation.Op == Op.Add ? "+" : "-";
            return operation.Op is Op.Add or Op.Subtract
                ? new Native(
                    type,
                    $"list_reduce([{left}, {right}], lambda a, b: round(a {sign} b, 14 - CAST(floor(log10(abs(a) + abs(b) + 1e-290)) AS INTEGER)) + 0)"
                )
                : Snap(With(left, right));
        }

        var digits =
            operation.Op == Op.Multiply
                ? DigitsOf(left) + DigitsOf(right)
                : Math.Max(DigitsOf(left) - (ScaleOf(left) ?? 0), DigitsOf(right) - (ScaleOf(right) ?? 0))
                    + Math.Max(ScaleOf(left) ?? 0, ScaleOf(right) ?? 0)
                    + 1;
        return Casts.Result(
            digits <= NarrowDigits || IsWide(left) || IsWide(right) ? With(left, right) : With(Wide(left), right),
            type
        );

        Translated With(Expr a, Expr b) =>
            new(operation with { Args = Seq.Of(a, b), Type = type.IsRounded ? SqlType.Numeric : type });
    }

    /// <summary>Translates a mathematical function; null if it is none.</summary>
    public static Expr? Function(FunctionCall call)
    {
        var (args, type) = (call.Args, call.Type);
        var name = call.Name switch
        {
            "ceiling" => "ceil",
            "log" when args.Count == 1 => "log10",
            "power" => "pow",
            var same => same,
        };
        switch (name, args.Count)
        {
            case ("abs", 1):
                return call;
            case ("gcd" or "lcm", 2) when type.IsInteger:
                return Casts.Plain(new Translated(call), type);
            case ("sign", 1):
                return Casts.Result(new Native(SqlType.Integer, $"CAST(sign({args[0]}) AS INTEGER)"), type);
            case ("round", 1) when type.IsFloat:
                return new Native(type, $"round_even({AsDouble(args[0])}, 0)");
            case ("ceil" or "floor" or "trunc", 1) when type.IsFloat:
                return new Native(type, $"{name}({AsDouble(args[0])})");
            case ("ceil" or "floor" or "trunc" or "round", 1):
                return Casts.Result(new Native(Exact(0), $"CAST({name}({args[0]}) AS DECIMAL(38, 0))"), type);
            case ("round" or "trunc", 2) when Constants.IntegerOf(args[1]) is { } places:
                var scale = Math.Min(Math.Max(places, 0), 38);
                return Casts.Result(
                    new Native(
                        Exact(scale),
                        $"CAST({name}({Wide(AsDecimal(args[0]))}, {places}) AS DECIMAL(38, {scale}))"
                    ),
                    type
                );
            case ("round" or "trunc", 2) when args[1] is ParameterRef:
                return Casts.Result(
                    new Native(SqlType.Numeric, $"{name}({Wide(AsDecimal(args[0]))}, {args[1]})"),
                    type
                );
            case ("mod", 2):
                return Arithmetic(new Operation(Op.Modulo, args, type, true));
            case ("div", 2):
                var whole = args.Select(a => new Native(
                        type,
                        $"CAST({Wide(AsDecimal(a))} * 1{new string('0', args.Max(x => ScaleOf(AsDecimal(x)) ?? FineScale))} AS HUGEINT)"
                    ))
                    .ToList();
                return Casts.Result(
                    new Native(Exact(0), $"CAST({whole[0]} // NULLIF({whole[1]}, 0) AS DECIMAL(38, 0))"),
                    type
                );
            case ("pi", 0) or ("log" or "pow" or "atan2", 2):
            case (
                "sqrt"
                    or "cbrt"
                    or "exp"
                    or "ln"
                    or "log10"
                    or "degrees"
                    or "radians"
                    or "sin"
                    or "cos"
                    or "tan"
                    or "cot"
                    or "asin"
                    or "acos"
                    or "atan",
                1
            ):
            case ("sinh" or "cosh" or "tanh" or "asinh" or "acosh" or "atanh", 1):
                return Casts.Result(new Native(SqlType.Double, $"{name}({args.Select(AsDouble)})"), type);
            case ("width_bucket", 4):
                return Functions.Once(type, args, named => WidthBucket([.. named.Select(AsDouble)]));
            default:
                return null;
        }
    }

    /// <summary>The same value as a decimal of 38 digits.</summary>
    public static Expr Wide(Expr value) =>
        IsWide(value) ? value
        : ScaleOf(value) is { } scale ? new Native(Exact(scale), $"CAST({value} AS DECIMAL(38, {scale}))")
        : new Native(SqlType.Numeric, $"{value:atom} * CAST(1 AS DECIMAL(38, 0))", Precedence.Product);

    private static FormattableString WidthBucket(List<Expr> x)
    {
        var position = Snap(
            new Native(SqlType.Double, $"({x[0]} - {x[1]:atom}) * {x[3]:atom} / NULLIF({x[2]} - {x[1]:atom}, 0)")
        );
        return $"CAST(list_reduce([floor({position}) + 1, {x[3]} + 1], lambda b, top: CASE WHEN b < 0 THEN 0 * top WHEN b > top THEN top ELSE b + 0 * top END) AS INTEGER)";
    }

    /// <summary>Whether the value is certainly held in 38 digits.</summary>
    private static bool IsWide(Expr value) =>
        IsExact(value.Type)
        && value switch
        {
            AggregateCall { Name: "sum" } or ParameterRef or { Type.Precision: >= 38 } => true,
            Operation { Op: Op.Multiply } product => product.Args.Sum(DigitsOf) > NarrowDigits,
            _ => false,
        };
}
