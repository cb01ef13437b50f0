using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Sql;

namespace CompiledShapley.Compiler.Planning.Memory.Analysis;

/// <summary>Says which operators and functions the runtime can apply to values that vary with the coalition.</summary>
internal static class RuntimeOperations
{
    private static readonly HashSet<string> NumberFunctions =
    [
        "abs",
        "sign",
        "floor",
        "ceil",
        "ceiling",
        "round",
        "trunc",
        "mod",
        "div",
        "sqrt",
        "ln",
        "log",
        "log10",
        "width_bucket",
        "exp",
        "power",
        "pow",
    ];

    /// <summary>Whether the runtime holds a type's values as numbers, in the database's order. An interval is its microseconds.</summary>
    public static bool IsNumberInMemory(this SqlType type) => type.IsOrdered() || type.Kind == TypeKind.Interval;

    public static string Describe(SqlType type) => $"{Dialect.Postgres.TypeName(type.Unlimited())} values";

    /// <summary>The field that a call of <c>extract</c> or <c>date_part</c> takes; null for anything else.</summary>
    public static string? ExtractedField(Expr node) =>
        node is FunctionCall { IsBuiltIn: true, Name: "extract" or "date_part" } call
        && call.Args[0] is Literal { Text: { } field }
            ? field.ToLowerInvariant()
            : null;

    /// <summary>Whether an interval is the time between two timestamps, which has no months and fewer than 24 hours.</summary>
    public static bool IsTimeBetween(Expr interval) =>
        interval is Operation { Op: Op.Subtract } difference && difference.Args.All(arg => IsPointInTime(arg.Type));

    /// <summary>What keeps the runtime from computing one node from its operands, as a noun phrase; null if nothing does.</summary>
    public static string? Obstacle(Expr node, Dependence scope) =>
        node switch
        {
            Operation operation => Obstacle(operation, scope),
            FunctionCall call when !Computes(call, scope) => $"the function {call.Name}",
            _ => null,
        };

    /// <summary>The type in which PostgreSQL compares some values.</summary>
    public static SqlType CommonType(IReadOnlyList<Expr> sides)
    {
        var types = sides.Where(side => side is not Literal { Text: null }).Select(side => side.Type).ToList();
        var isBlankPadded =
            types.Exists(type => type.Kind == TypeKind.Char) && types.TrueForAll(type => type.Kind != TypeKind.Text);
        return types.Exists(type => type.IsFloat) ? SqlType.Double
            : isBlankPadded ? new SqlType(TypeKind.Char)
            : types.Exists(type => type.IsString) ? SqlType.Text
            : types.OrderByDescending(type => type.Kind).FirstOrDefault() ?? sides[0].Type;
    }

    private static bool IsPointInTime(SqlType type) =>
        type.Kind is TypeKind.Date or TypeKind.Timestamp or TypeKind.TimestampTz;

    private static bool Computes(FunctionCall call, Dependence scope) =>
        ExtractedField(call) switch
        {
            "epoch" => IsPointInTime(call.Args[1].Type) || call.Args[1].Type.Kind == TypeKind.Interval,
            "day" => IsTimeBetween(call.Args[1]),
            _ => call.IsBuiltIn
                && NumberFunctions.Contains(call.Name)
                && call.Args.All(arg => arg.Type.IsNumber)
                && !(call is { Name: "round" or "trunc", Args.Count: 2 } && scope.Varies(call.Args[1])),
        };

    private static string? Obstacle(Operation operation, Dependence scope)
    {
        var (args, type) = (operation.Args, operation.Type);
        switch (operation.Op)
        {
            case Op.And or Op.Or or Op.Not or Op.IsTrue or Op.IsFalse or Op.Case or Op.Coalesce:
            case Op.IsNull when args[0].Type.Kind != TypeKind.Record:
            case Op.Greatest or Op.Least when type.IsNumberInMemory():
                return null;
            case Op.Equal or Op.NotEqual or Op.IsNotDistinct or Op.In or Op.NullIf:
                return ComparisonObstacle(args, scope, side => side.IsEquatable() || side.IsNumberInMemory());
            case Op.Less or Op.LessOrEqual or Op.Greater or Op.GreaterOrEqual:
                return ComparisonObstacle(args, scope, IsNumberInMemory);
            case Op.Cast:
                return Casts(args[0].Type, type) ? null : $"a cast of {Describe(args[0].Type)} to {Describe(type)}";
            case Op.Subtract when IsTimeBetween(operation):
                return ComparisonObstacle(args, scope, IsNumberInMemory);
            case Op.Add or Op.Subtract or Op.Multiply or Op.Divide or Op.Modulo or Op.Negate:
            case Op.Infix when operation.Symbol == "^":
                return Calculates(operation)
                    ? null
                    : $"an operation on {Describe(args.FirstOrDefault(arg => !arg.Type.IsNumber)?.Type ?? type)}";
            default:
                return $"the operator {operation.Symbol ?? operation.Op.ToString().ToUpperInvariant()}";
        }
    }

    private static string? ComparisonObstacle(Seq<Expr> sides, Dependence scope, Func<SqlType, bool> compares)
    {
        var values = sides.Where(side => side is not Literal { Text: null }).ToList();
        if (values.Find(side => !compares(side.Type)) is { } refused)
        {
            return $"a comparison of {Describe(refused.Type)}";
        }

        // Only the database knows the session's time zone.
        var common = CommonType(sides);
        return
            common.Kind == TypeKind.TimestampTz
            && values.Find(side => side.Type.Kind != common.Kind && scope.Varies(side)) is { } local
            ? $"a conversion of {Describe(local.Type)} to {Describe(common)}"
            : null;
    }

    private static bool Calculates(Operation operation)
    {
        var types = operation.Args.Select(arg => arg.Type).ToList();
        var countsDays =
            operation.Op is Op.Add or Op.Subtract
            && types.TrueForAll(type => type.IsInteger || type.Kind == TypeKind.Date);
        var isOnNumbers = operation.Type.Kind != TypeKind.Real && types.TrueForAll(type => type.IsNumber);
        var isOnIntervals =
            operation.Type.Kind == TypeKind.Interval
            && types.TrueForAll(type => type.IsNumber || type.Kind == TypeKind.Interval);
        return countsDays || isOnNumbers || isOnIntervals;
    }

    private static bool Casts(SqlType from, SqlType to) =>
        (from, to)
            is
                ({ Kind: TypeKind.Boolean } or { IsNumber: true }, { IsInteger: true })
                or
                ({ IsNumber: true }, { Kind: TypeKind.Numeric, Precision: not null } or { Kind: TypeKind.Double })
                or
                ({ IsNumber: true, Kind: not TypeKind.Real }, { Kind: TypeKind.Numeric })
                or
                ({ IsString: true }, { Kind: TypeKind.Text })
                or
                ({ Kind: TypeKind.Date }, { Kind: TypeKind.Date or TypeKind.Timestamp });
}
