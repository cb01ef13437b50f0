using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Planning.Memory.Analysis;
using CompiledShapley.Compiler.Planning.Memory.Passes;
using CompiledShapley.Compiler.Trees;

namespace CompiledShapley.Compiler.Planning.Memory;

/// <summary>
/// Translates the expressions of one SELECT into the runtime's formulas. The largest parts that no coalition changes
/// become columns of the input, so that the database computes them.
/// </summary>
/// <param name="Relations">What lowers its subqueries.</param>
/// <param name="Scope">The dependence within the SELECT.</param>
/// <param name="OpenInput">The input for fixed values, which is made only if there are any.</param>
/// <param name="Caller">The SELECT that uses this one, if any.</param>
internal sealed record FormulaLowering(
    RelationLowering Relations,
    Dependence Scope,
    Func<Input> OpenInput,
    Caller? Caller
)
{
    public Input Input => OpenInput();

    /// <summary>The derived tables whose varying columns are in reach.</summary>
    public IReadOnlyList<DerivedTable> Derived { get; init; } = [];

    /// <summary>Above GROUP BY or windows, the formula for what these compute; null for other expressions.</summary>
    public Func<Expr, Formula?>? Computed { get; init; }

    /// <summary>A fixed value as formulas hold it.</summary>
    public static Expr InMemory(Expr value) =>
        value.Type.Kind == TypeKind.Interval ? ArithmeticLowering.Microseconds(value) : value;

    /// <summary>A formula that is true exactly where the condition is.</summary>
    public Formula Condition(Expr condition) => Translate(condition, true);

    public Formula Value(Expr expr) => Translate(expr, null);

    /// <summary>A number that sorts as a fixed value of any type does, and is NULL where that is.</summary>
    public Formula Rank(Expr value)
    {
        var order = Seq.Of(new SortKey(value, Descending: false, NullsFirst: false));
        var rank = Formula.Reference(Operator.Column, Input.RankColumn(order));
        return value.Nullable ? new(Operator.Case, new(Operator.IsNull, Value(value)), Formula.Null, rank) : rank;
    }

    /// <summary>A value as one of another type, by PostgreSQL's implicit casts.</summary>
    public Formula Converted(Expr expr, SqlType type)
    {
        var (from, to) = (expr.Type.MemoryKind(), type.MemoryKind());
        var isHeldAlike =
            from == to
            && (type.Kind != TypeKind.Char || expr.Type.Kind == TypeKind.Char)
            && type.Kind == TypeKind.Interval == (expr.Type.Kind == TypeKind.Interval);
        return (from, to) switch
        {
            _ when isHeldAlike || expr is Literal { Text: null } => Value(expr),
            (DatumKind.Exact, DatumKind.Double) when type.Kind == TypeKind.Double => new(Operator.ToFloat, Value(expr)),
            (DatumKind.Date, DatumKind.Timestamp) => new(Operator.Multiply, Value(expr), ArithmeticLowering.Day),
            _ when !Scope.Varies(expr) => Value(Types.Cast(expr, type.Unlimited())),
            _ => throw Unsupported(
                $"a conversion of {RuntimeOperations.Describe(expr.Type)} to {RuntimeOperations.Describe(type)}"
            ),
        };
    }

    private static GeneralQueryException Unsupported(string what) => new($"{what} above an aggregate or subquery");

    private static Formula? Constant(Expr expr) =>
        expr switch
        {
            Literal { Text: null } => Formula.Null,
            Literal { Type.Kind: TypeKind.Boolean } truth => Formula.Number(truth.Text == "true" ? "1" : "0"),
            Literal { Text: var text } when expr.Type.MemoryKind() == DatumKind.Exact && char.IsDigit(text.Last()) =>
                Formula.Number(text),
            _ => null,
        };

    /// <summary>Rounds both sides to the 15 digits that a double holds, where a quotient arrives as one or is named by a person.</summary>
    private static Formula[] Snapped(Operator? rounding, params Formula[] sides) =>
        rounding is { } snap ? [.. sides.Select(side => new Formula(snap, side))] : sides;

    /// <summary>With <paramref name="asked"/>, the formula need only have that truth value where the expression does.</summary>
    private Formula Translate(Expr expr, bool? asked)
    {
        Relations.CountFormula();
        Relations.UsesFloats |= expr.Type.IsFloat;
        if ((Constant(expr) ?? Reference(expr)) is { } leaf)
        {
            return leaf;
        }

        return expr switch
        {
            _ when RuntimeOperations.Obstacle(expr, Scope) is { } obstacle => throw Unsupported(obstacle),
            Operation { Op: Op.And or Op.Or or Op.Not, Nullable: false } when asked is null => new(
                Operator.IsTrue,
                Translate(expr, true)
            ),
            Present present => Formula.Player(present.Table, [.. present.Columns.Select(Input.Column)]),
            Placeholder test => IsKey(test),
            Subquery { Kind: SubqueryKind.Any or SubqueryKind.All } test => Translate(
                QuantifierExpansion.AsExists(test, asked, Scope),
                asked
            ),
            Subquery { Kind: SubqueryKind.Exists or SubqueryKind.Scalar } subquery => Formula.Subquery(
                subquery.Kind == SubqueryKind.Exists ? Operator.Exists : Operator.Scalar,
                Relations.Call(subquery.Query, this)
            ),
            Operation operation => Logic(operation, asked) ?? new ArithmeticLowering(this).Lower(operation),
            FunctionCall call => new ArithmeticLowering(this).Lower(call),
            _ => throw new GeneralQueryException("an ARRAY subquery over a player table"),
        };
    }

    /// <summary>The formula for a value that something else computes: the database, the caller, a group, a window or a derived table.</summary>
    private Formula? Reference(Expr expr)
    {
        if (!Scope.Varies(expr))
        {
            return Formula.Reference(Operator.Column, Input.Column(InMemory(expr)));
        }

        if (Caller?.Varying.FindIndex(value => value.IsSameValue(expr)) is >= 0 and var argument)
        {
            return Formula.Reference(Operator.Argument, argument);
        }

        if (Computed?.Invoke(expr) is { } computed)
        {
            return computed;
        }

        if (expr is not ColumnRef column)
        {
            return null;
        }

        var table = Derived.Select(derived => derived.Source).ToList().IndexOf(column.Source);
        return table >= 0
            ? Formula.Joined(table, column.Source.AllColumns().Take(column.Index).Count(Scope.Varies))
            : throw new GeneralQueryException("a subquery that reads a computed grouping key");
    }

    private Formula IsKey(Placeholder test)
    {
        var value = RelationLowering.Equatable(test.Argument!);
        var key = Formula.Reference(Operator.Key, KeyFilters.KeyNumber(test));
        return new(Operator.Same, Snapped(value.Type.IsRounded ? Operator.Snap : null, Sides(value)[0], key));
    }

    private Formula? Logic(Operation operation, bool? asked)
    {
        var (args, type) = (operation.Args, operation.Type);
        return operation.Op switch
        {
            Op.And => new(Operator.And, [.. args.Select(arg => Translate(arg, asked))]),
            Op.Or => new(Operator.Or, [.. args.Select(arg => Translate(arg, asked))]),
            Op.Not => new(Operator.Not, Translate(args[0], !asked)),
            Op.IsTrue => new(Operator.IsTrue, Translate(args[0], true)),
            Op.IsFalse => new(Operator.IsTrue, Translate(Operators.Not(args[0]), true)),
            Op.IsNull => new(Operator.IsNull, Value(args[0])),
            Op.Equal => new(Operator.Equal, Sides(args[0], args[1])),
            Op.IsNotDistinct => new(Operator.Same, Sides(args[0], args[1])),
            Op.Less => new(Operator.Less, Sides(args[0], args[1])),
            Op.Greater => new(Operator.Less, Sides(args[1], args[0])),
            Op.NotEqual => new(Operator.Not, Logic(operation with { Op = Op.Equal }, null)!),
            Op.LessOrEqual => new(Operator.Not, Logic(operation with { Op = Op.Greater }, null)!),
            Op.GreaterOrEqual => new(Operator.Not, Logic(operation with { Op = Op.Less }, null)!),
            Op.In => Translate(
                Operators.Or(args.Skip(1).Select(item => Operators.Test(Op.Equal, args[0], item))),
                asked
            ),
            Op.NullIf => new(
                Operator.Case,
                Condition(Operators.Test(Op.Equal, args[0], args[1])),
                Formula.Null,
                Converted(args[0], type)
            ),
            Op.Case => new(Operator.Case, [.. args.Select(CaseOperand)]),
            Op.Coalesce => new(Operator.Coalesce, [.. args.Select(arg => Converted(arg, type))]),
            Op.Greatest => new(Operator.Greatest, [.. args.Select(arg => Converted(arg, type))]),
            Op.Least => new(Operator.Least, [.. args.Select(arg => Converted(arg, type))]),
            _ => null,
        };

        Formula CaseOperand(Expr arg, int i) =>
            i % 2 == 0 && i < args.Count - 1 ? Condition(arg)
            : asked is null ? Converted(arg, type)
            : Translate(arg, asked);
    }

    /// <summary>The sides of a comparison, in their common type.</summary>
    private Formula[] Sides(params Expr[] sides)
    {
        var common = RuntimeOperations.CommonType(sides);
        var hasQuotient = sides.Any(side => side is not Literal { Text: null } && side.Type.IsRounded);
        return Snapped(
            hasQuotient && !common.IsFloat ? Operator.SnapOnDuckDb : null,
            [.. sides.Select(side => Converted(side, common))]
        );
    }
}
