using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Sql;
using CompiledShapley.Compiler.Trees;

namespace CompiledShapley.Compiler.Planning.Memory;

/// <summary>
/// Translates the expressions of one SELECT into the runtime's formulas, each an operator's name and its operands.
/// The largest parts that no coalition changes become columns of the input, so that the database computes them.
/// </summary>
internal sealed class Formulas(
    MemoryPlanner planner,
    Func<Input> input,
    Caller? caller,
    IReadOnlyList<DerivedTable> derived
)
{
    private const string MicrosecondsPerDay = "86400000000";

    public Input Input => input();

    /// <summary>Set for the expressions above GROUP BY.</summary>
    public Grouping? Grouping { get; init; }

    public static string Describe(SqlType type) => $"{Dialect.Postgres.TypeName(type.Unlimited())} values";

    /// <summary>A formula that is true exactly where the condition is.</summary>
    public object[] Condition(Expr condition) => Translate(condition, true);

    public object[] Value(Expr expr) => Translate(expr, null);

    /// <summary>A value as one of another type, by PostgreSQL's implicit casts.</summary>
    public object[] Converted(Expr expr, SqlType type) =>
        (expr.Type.KindName(), type.KindName()) switch
        {
            _ when expr is Literal { Text: null } => Value(expr),
            ("Exact", "Double") when type.Kind == TypeKind.Double => ["ToFloat", Value(expr)],
            ("Date", "Timestamp") => ["Multiply", Value(expr), Number(MicrosecondsPerDay)],
            var (from, to) when from == to && (type.Kind != TypeKind.Char || expr.Type.Kind == TypeKind.Char) => Value(
                expr
            ),
            _ when !planner.Dependence.Varies(expr) => Value(Types.Cast(expr, type.Unlimited())),
            _ => throw Unsupported($"a conversion of {Describe(expr.Type)} to {Describe(type)}"),
        };

    private static object[] Number(string text) => ["Number", text];

    private static GeneralQueryException Unsupported(string what) => new($"{what} above an aggregate or subquery");

    /// <summary>With <paramref name="asked"/>, the formula need only have that truth value where the expression does.</summary>
    private object[] Translate(Expr expr, bool? asked)
    {
        planner.UsesFloats |= expr.Type.IsFloat;
        return Leaf(expr)
            ?? expr switch
            {
                Operation { Op: Op.And or Op.Or or Op.Not, Nullable: false } when asked is null =>
                [
                    "IsTrue",
                    Translate(expr, true),
                ],
                Present present => ["Player", present.Table, present.Columns.Select(Input.Column).ToList()],
                Placeholder test =>
                [
                    "Same",
                    .. Snapped(
                        test.Argument!.Type.IsRounded ? "Snap" : null,
                        [Comparable([test.Argument], ordered: false)[0], ["Key", KeyFilters.KeyNumber(test)]]
                    ),
                ],
                Subquery { Kind: SubqueryKind.Any or SubqueryKind.All } test => Translate(
                    Quantifiers.AsExists(test, asked, planner.Dependence),
                    asked
                ),
                Subquery { Kind: SubqueryKind.Exists or SubqueryKind.Scalar } subquery =>
                [
                    subquery.Kind.ToString(),
                    planner.Call(subquery.Query, this),
                ],
                Operation operation => Logic(operation, asked) ?? Arithmetic(operation),
                FunctionCall { IsBuiltIn: true } call when call.Args.All(arg => arg.Type.IsNumber) => Function(
                    call.Name,
                    call.Args,
                    call.Type
                ),
                FunctionCall call => throw Unsupported($"the function {call.Name}"),
                _ => throw new GeneralQueryException("an ARRAY subquery over a player table"),
            };
    }

    private object[]? Leaf(Expr expr)
    {
        if (
            expr is Literal literal
            && (
                literal.Text is null
                || expr.Type.Kind == TypeKind.Boolean
                || (expr.Type.KindName() == "Exact" && char.IsDigit(literal.Text.Last()))
            )
        )
        {
            return literal.Text is null
                ? ["Null"]
                : Number(
                    literal.Text switch
                    {
                        "true" => "1",
                        "false" => "0",
                        var text => text,
                    }
                );
        }

        if (!planner.Dependence.Varies(expr))
        {
            return ["Column", Input.Column(expr)];
        }

        if (
            caller?.Varying.FindIndex(value =>
                value == expr
                || (value is ColumnRef a && expr is ColumnRef b && (a.Source, a.Index) == (b.Source, b.Index))
            )
            is >= 0
                and var argument
        )
        {
            return ["Argument", argument];
        }

        if (Grouping?.Find(expr) is { } grouped)
        {
            return grouped;
        }

        if (expr is not ColumnRef column)
        {
            return null;
        }

        var table = derived.Select(d => d.Source).ToList().IndexOf(column.Source);
        return table >= 0
            ? ["Joined", table, column.Source.AllColumns().Take(column.Index).Count(planner.Dependence.Varies)]
            : throw new GeneralQueryException("a subquery that reads a computed grouping key");
    }

    private object[]? Logic(Operation operation, bool? asked)
    {
        var args = operation.Args;
        return operation.Op switch
        {
            Op.And or Op.Or => [operation.Op.ToString(), .. args.Select(arg => Translate(arg, asked))],
            Op.Not => ["Not", Translate(args[0], !asked)],
            Op.IsTrue => ["IsTrue", Translate(args[0], true)],
            Op.IsFalse => ["IsTrue", Translate(Operators.Not(args[0]), true)],
            Op.IsNull when args[0].Type.Kind != TypeKind.Record => ["IsNull", Value(args[0])],
            Op.Equal => ["Equal", .. Comparable(args, ordered: false)],
            Op.IsNotDistinct => ["Same", .. Comparable(args, ordered: false)],
            Op.Less => ["Less", .. Comparable(args, ordered: true)],
            Op.Greater => ["Less", .. Comparable([args[1], args[0]], ordered: true)],
            Op.NotEqual => ["Not", Logic(operation with { Op = Op.Equal }, null)!],
            Op.LessOrEqual => ["Not", Logic(operation with { Op = Op.Greater }, null)!],
            Op.GreaterOrEqual => ["Not", Logic(operation with { Op = Op.Less }, null)!],
            Op.In => Translate(
                Operators.Or(args.Skip(1).Select(item => Operators.Test(Op.Equal, args[0], item))),
                asked
            ),
            Op.NullIf =>
            [
                "Case",
                Condition(Operators.Test(Op.Equal, args[0], args[1])),
                new object[] { "Null" },
                Converted(args[0], operation.Type),
            ],
            Op.Case =>
            [
                "Case",
                .. args.Select(
                    (arg, i) =>
                        i % 2 == 0 && i < args.Count - 1 ? Condition(arg)
                        : asked is null ? Converted(arg, operation.Type)
                        : Translate(arg, asked)
                ),
            ],
            Op.Coalesce => ["Coalesce", .. args.Select(arg => Converted(arg, operation.Type))],
            Op.Greatest or Op.Least when operation.Type.IsOrdered() =>
            [
                operation.Op.ToString(),
                .. args.Select(arg => Converted(arg, operation.Type)),
            ],
            _ => null,
        };
    }

    private List<object[]> Comparable(IReadOnlyList<Expr> sides, bool ordered)
    {
        var types = sides.Where(side => side is not Literal { Text: null }).Select(side => side.Type).ToList();
        if (types.FirstOrDefault(type => ordered ? !type.IsOrdered() : !type.IsEquatable()) is { } refused)
        {
            throw Unsupported($"a comparison of {Describe(refused)}");
        }

        var common =
            types.Any(type => type.IsFloat) ? SqlType.Double
            : types.Any(type => type.Kind == TypeKind.Char) && types.All(type => type.Kind != TypeKind.Text)
                ? new SqlType(TypeKind.Char)
            : types.Any(type => type.IsString) ? SqlType.Text
            : types.OrderByDescending(type => type.Kind).First();
        return Snapped(
            !common.IsFloat && types.Any(type => type.IsRounded) ? "SnapOnDuckDb" : null,
            [.. sides.Select(side => Converted(side, common))]
        );
    }

    /// <summary>Rounds both sides to the 15 digits that a double holds, where a quotient arrives as one or is named by a person.</summary>
    private static List<object[]> Snapped(string? rounding, List<object[]> sides) =>
        rounding is null ? sides : [.. sides.Select(side => new object[] { rounding, side })];

    private object[] Arithmetic(Operation operation)
    {
        var (args, type) = (operation.Args, operation.Type);
        var countsDays =
            args.All(arg => arg.Type.IsInteger || arg.Type.Kind == TypeKind.Date)
            && operation.Op is Op.Add or Op.Subtract;
        if (operation.Op == Op.Cast)
        {
            return Cast(args[0], type);
        }

        if (!countsDays && (type.Kind == TypeKind.Real || !args.All(arg => arg.Type.IsNumber)))
        {
            throw Unsupported(
                $"an operation on {Describe(args.FirstOrDefault(arg => !arg.Type.IsNumber)?.Type ?? type)}"
            );
        }

        return operation.Op switch
        {
            Op.Add or Op.Multiply or Op.Modulo or Op.Negate => [operation.Op.ToString(), .. args.Select(Value)],
            Op.Subtract => ["Add", Value(args[0]), new object[] { "Negate", Value(args[1]) }],
            Op.Divide => [type.IsInteger ? "DivideWhole" : "Divide", .. args.Select(Value)],
            Op.Infix when operation.Symbol == "^" => Function("power", args, type),
            _ => throw Unsupported($"the operator {operation.Symbol ?? operation.Op.ToString().ToUpperInvariant()}"),
        };
    }

    private object[] Cast(Expr value, SqlType type) =>
        (value.Type, type) switch
        {
            ({ Kind: TypeKind.Boolean }, { IsInteger: true }) or ({ IsInteger: true }, { IsInteger: true }) => Value(
                value
            ),
            ({ IsNumber: true }, { IsInteger: true }) =>
            [
                "ToExact",
                new object[] { "Round", Value(value), Number("0") },
            ],
            ({ IsNumber: true }, { Kind: TypeKind.Numeric, Precision: not null }) =>
            [
                "Round",
                Exact(value),
                Value(Types.Integer(type.Scale ?? 0)),
            ],
            ({ IsNumber: true, Kind: not TypeKind.Real }, { Kind: TypeKind.Numeric }) => Exact(value),

            ({ IsNumber: true }, { Kind: TypeKind.Double })
            or
            ({ IsString: true }, { Kind: TypeKind.Text })
            or ({ Kind: TypeKind.Date }, { Kind: TypeKind.Date or TypeKind.Timestamp }) => Converted(value, type),
            _ => throw Unsupported($"a cast of {Describe(value.Type)} to {Describe(type)}"),
        };

    /// <summary>A numeric may be a double on DuckDB, and must not round as one.</summary>
    private object[] Exact(Expr value) => ["ToExact", Value(value)];

    private object[] Function(string name, Seq<Expr> args, SqlType type)
    {
        var x = type.IsFloat ? Converted(args[0], SqlType.Double) : Exact(args[0]);
        var digits = args.Count > 1 ? args[1] : Types.Integer(0);
        return name switch
        {
            "abs" => ["Abs", x],
            "sign" => ["Sign", x],
            "floor" => ["Floor", x],
            "ceil" or "ceiling" => ["Negate", new object[] { "Floor", new object[] { "Negate", x } }],
            "round" or "trunc" when !planner.Dependence.Varies(digits) =>
            [
                name == "round" ? "Round" : "Truncate",
                x,
                Value(digits),
            ],
            "mod" or "div" => [name == "mod" ? "Modulo" : "DivideWhole", x, Value(args[1])],
            "sqrt" or "ln" or "exp" or "power" or "pow" => Real(
                name switch
                {
                    "sqrt" => "Sqrt",
                    "ln" => "Ln",
                    "exp" => "Exp",
                    _ => "Power",
                }
            ),
            _ => throw Unsupported($"the function {name}"),
        };

        object[] Real(string kind)
        {
            planner.UsesFloats = true;
            object[] result = [kind, x, .. args.Skip(1).Select(Value)];
            return type.IsFloat ? result : ["ToExact", result];
        }
    }
}
