using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Sql;
using CompiledShapley.Compiler.Trees;

namespace CompiledShapley.Compiler.Planning.Memory;

/// <summary>
/// Translates the expressions of one SELECT into the memory program's formulas.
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
    public Formula Condition(Expr condition) => Translate(condition, true);

    public Formula Value(Expr expr) => Translate(expr, null);

    /// <summary>A value as one of another type, by PostgreSQL's implicit casts.</summary>
    public Formula Converted(Expr expr, SqlType type) =>
        (expr.Type.MemoryKind(), type.MemoryKind()) switch
        {
            _ when expr is Literal { Text: null } => Value(expr),
            (DatumKind.Exact, DatumKind.Double) when type.Kind == TypeKind.Double => new Formula(
                Operator.ToFloat,
                Value(expr)
            ),
            (DatumKind.Date, DatumKind.Timestamp) => new Formula(
                Operator.Multiply,
                Value(expr),
                Formula.Number(MicrosecondsPerDay)
            ),
            var (from, to) when from == to && (type.Kind != TypeKind.Char || expr.Type.Kind == TypeKind.Char) => Value(
                expr
            ),
            _ when !planner.Dependence.Varies(expr) => Value(Types.Cast(expr, type.Unlimited())),
            _ => throw Unsupported($"a conversion of {Describe(expr.Type)} to {Describe(type)}"),
        };

    private static GeneralQueryException Unsupported(string what) => new($"{what} above an aggregate or subquery");

    /// <summary>With <paramref name="asked"/>, the formula need only have that truth value where the expression does.</summary>
    private Formula Translate(Expr expr, bool? asked)
    {
        planner.UsesFloats |= expr.Type.IsFloat;
        return Leaf(expr)
            ?? expr switch
            {
                Operation { Op: Op.And or Op.Or or Op.Not, Nullable: false } when asked is null => new Formula(
                    Operator.IsTrue,
                    Translate(expr, true)
                ),
                Present present => Formula.Player(present.Table, [.. present.Columns.Select(Input.Column)]),
                Placeholder test => new Formula(
                    Operator.Same,
                    [
                        .. Snapped(
                            test.Argument!.Type.IsRounded ? Operator.Snap : null,
                            [
                                Comparable([test.Argument], ordered: false)[0],
                                Formula.Reference(Operator.Key, KeyFilters.KeyNumber(test)),
                            ]
                        ),
                    ]
                ),
                Subquery { Kind: SubqueryKind.Any or SubqueryKind.All } test => Translate(
                    Quantifiers.AsExists(test, asked, planner.Dependence),
                    asked
                ),
                Subquery { Kind: SubqueryKind.Exists or SubqueryKind.Scalar } subquery => Formula.Subquery(
                    subquery.Kind == SubqueryKind.Exists ? Operator.Exists : Operator.Scalar,
                    planner.Call(subquery.Query, this)
                ),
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

    private Formula? Leaf(Expr expr)
    {
        if (
            expr is Literal literal
            && (
                literal.Text is null
                || expr.Type.Kind == TypeKind.Boolean
                || (expr.Type.MemoryKind() == DatumKind.Exact && char.IsDigit(literal.Text.Last()))
            )
        )
        {
            return literal.Text is null
                ? Formula.Null
                : Formula.Number(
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
            return Formula.Reference(Operator.Column, Input.Column(expr));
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
            return Formula.Reference(Operator.Argument, argument);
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
            ? Formula.Joined(table, column.Source.AllColumns().Take(column.Index).Count(planner.Dependence.Varies))
            : throw new GeneralQueryException("a subquery that reads a computed grouping key");
    }

    private Formula? Logic(Operation operation, bool? asked)
    {
        var args = operation.Args;
        return operation.Op switch
        {
            Op.And or Op.Or => new(
                operation.Op == Op.And ? Operator.And : Operator.Or,
                [.. args.Select(arg => Translate(arg, asked))]
            ),
            Op.Not => new Formula(Operator.Not, Translate(args[0], !asked)),
            Op.IsTrue => new Formula(Operator.IsTrue, Translate(args[0], true)),
            Op.IsFalse => new Formula(Operator.IsTrue, Translate(Operators.Not(args[0]), true)),
            Op.IsNull when args[0].Type.Kind != TypeKind.Record => new Formula(Operator.IsNull, Value(args[0])),
            Op.Equal => new Formula(Operator.Equal, [.. Comparable(args, ordered: false)]),
            Op.IsNotDistinct => new Formula(Operator.Same, [.. Comparable(args, ordered: false)]),
            Op.Less => new Formula(Operator.Less, [.. Comparable(args, ordered: true)]),
            Op.Greater => new Formula(Operator.Less, [.. Comparable([args[1], args[0]], ordered: true)]),
            Op.NotEqual => new Formula(Operator.Not, Logic(operation with { Op = Op.Equal }, null)!),
            Op.LessOrEqual => new Formula(Operator.Not, Logic(operation with { Op = Op.Greater }, null)!),
            Op.GreaterOrEqual => new Formula(Operator.Not, Logic(operation with { Op = Op.Less }, null)!),
            Op.In => Translate(
                Operators.Or(args.Skip(1).Select(item => Operators.Test(Op.Equal, args[0], item))),
                asked
            ),
            Op.NullIf => new Formula(
                Operator.Case,
                Condition(Operators.Test(Op.Equal, args[0], args[1])),
                Formula.Null,
                Converted(args[0], operation.Type)
            ),
            Op.Case => new Formula(
                Operator.Case,
                [
                    .. args.Select(
                        (arg, i) =>
                            i % 2 == 0 && i < args.Count - 1 ? Condition(arg)
                            : asked is null ? Converted(arg, operation.Type)
                            : Translate(arg, asked)
                    ),
                ]
            ),
            Op.Coalesce => new Formula(Operator.Coalesce, [.. args.Select(arg => Converted(arg, operation.Type))]),
            Op.Greatest or Op.Least when operation.Type.IsOrdered() => new(
                operation.Op == Op.Greatest ? Operator.Greatest : Operator.Least,
                [.. args.Select(arg => Converted(arg, operation.Type))]
            ),
            _ => null,
        };
    }

    private List<Formula> Comparable(IReadOnlyList<Expr> sides, bool ordered)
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
            !common.IsFloat && types.Any(type => type.IsRounded) ? Operator.SnapOnDuckDb : null,
            [.. sides.Select(side => Converted(side, common))]
        );
    }

    /// <summary>Rounds both sides to the 15 digits that a double holds, where a quotient arrives as one or is named by a person.</summary>
    private static List<Formula> Snapped(Operator? rounding, List<Formula> sides) =>
        rounding is null ? sides : [.. sides.Select(side => new Formula(rounding.Value, side))];

    private Formula Arithmetic(Operation operation)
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
            Op.Add => new Formula(Operator.Add, [.. args.Select(Value)]),
            Op.Multiply => new Formula(Operator.Multiply, [.. args.Select(Value)]),
            Op.Modulo => new Formula(Operator.Modulo, [.. args.Select(Value)]),
            Op.Negate => new Formula(Operator.Negate, [.. args.Select(Value)]),

            Op.Subtract => new Formula(Operator.Add, Value(args[0]), new Formula(Operator.Negate, Value(args[1]))),
            Op.Divide => new(type.IsInteger ? Operator.DivideWhole : Operator.Divide, [.. args.Select(Value)]),
            Op.Infix when operation.Symbol == "^" => Function("power", args, type),
            _ => throw Unsupported($"the operator {operation.Symbol ?? operation.Op.ToString().ToUpperInvariant()}"),
        };
    }

    private Formula Cast(Expr value, SqlType type) =>
        (value.Type, type) switch
        {
            ({ Kind: TypeKind.Boolean }, { IsInteger: true }) or ({ IsInteger: true }, { IsInteger: true }) => Value(
                value
            ),
            ({ IsNumber: true }, { IsInteger: true }) => new Formula(
                Operator.ToExact,
                new Formula(Operator.Round, Value(value), Formula.Number("0"))
            ),
            ({ IsNumber: true }, { Kind: TypeKind.Numeric, Precision: not null }) => new Formula(
                Operator.Round,
                Exact(value),
                Value(Types.Integer(type.Scale ?? 0))
            ),
            ({ IsNumber: true, Kind: not TypeKind.Real }, { Kind: TypeKind.Numeric }) => Exact(value),


            ({ IsNumber: true }, { Kind: TypeKind.Double })
            or
            ({ IsString: true }, { Kind: TypeKind.Text })
            or ({ Kind: TypeKind.Date }, { Kind: TypeKind.Date or TypeKind.Timestamp }) => Converted(value, type),
            _ => throw Unsupported($"a cast of {Describe(value.Type)} to {Describe(type)}"),
        };

    /// <summary>A numeric may be a double on DuckDB, and must not round as one.</summary>
    private Formula Exact(Expr value) => new Formula(Operator.ToExact, Value(value));

    private Formula Function(string name, Seq<Expr> args, SqlType type)
    {
        var x = type.IsFloat ? Converted(args[0], SqlType.Double) : Exact(args[0]);
        var digits = args.Count > 1 ? args[1] : Types.Integer(0);
        return name switch
        {
            "abs" => new Formula(Operator.Abs, x),
            "sign" => new Formula(Operator.Sign, x),
            "floor" => new Formula(Operator.Floor, x),
            "ceil" or "ceiling" => new Formula(
                Operator.Negate,
                new Formula(Operator.Floor, new Formula(Operator.Negate, x))
            ),
            "round" or "trunc" when !planner.Dependence.Varies(digits) => new(
                name == "round" ? Operator.Round : Operator.Truncate,
                x,
                Value(digits)
            ),
            "mod" or "div" => new(name == "mod" ? Operator.Modulo : Operator.DivideWhole, x, Value(args[1])),
            "sqrt" or "ln" or "exp" or "power" or "pow" => Real(
                name switch
                {
                    "sqrt" => Operator.Sqrt,
                    "ln" => Operator.Ln,
                    "exp" => Operator.Exp,
                    _ => Operator.Power,
                }
            ),
            _ => throw Unsupported($"the function {name}"),
        };

        Formula Real(Operator kind)
        {
            planner.UsesFloats = true;
            var result = new Formula(kind, [x, .. args.Skip(1).Select(Value)]);
            return type.IsFloat ? result : new Formula(Operator.ToExact, result);
        }
    }
}
