using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Syntax;

namespace CompiledShapley.Compiler.Sql.DuckDb;

/// <summary>Operators and special forms.</summary>
internal static class Operations
{
    public static Expr Translate(Operation operation)
    {
        var (args, type) = (operation.Args, operation.Type);
        switch (operation.Op)
        {
            case Op.IsNull when args[0] is Operation { Op: Op.Row } row:
                return Operators.And(row.Args.Select(field => Operators.Test(Op.IsNull, field)));
            case Op.Negate:
                return With([Signed(args[0])]);
            case Op.And or Op.Or or Op.Not or Op.IsNull or Op.IsTrue or Op.IsFalse or Op.Row or Op.Grouping:
                return operation;
            case Op.Equal
            or Op.NotEqual
            or Op.IsNotDistinct
            or Op.Less
            or Op.LessOrEqual
            or Op.Greater
            or Op.GreaterOrEqual:
                return With(
                    Comparisons.Operands(
                        args,
                        ordered: operation.Op is not (Op.Equal or Op.NotEqual or Op.IsNotDistinct)
                    )
                );
            case Op.In:
                return In(operation);
            case Op.Add or Op.Subtract or Op.Multiply or Op.Divide or Op.Modulo:
                return args.All(a => a.Type.IsNumber) ? Numbers.Arithmetic(operation)
                    : args.Any(a => a.Type.IsMoney) ? Money.Arithmetic(operation)
                    : Dates.Arithmetic(operation);
            case Op.Like or Op.ILike or Op.SimilarTo:
                return Patterns.Match(operation);
            case Op.Case:
                var results = Casts.Unify([.. args.Where((_, i) => i % 2 == 1 || i == args.Count - 1)], type);
                return With(args.Select((arg, i) => i % 2 == 1 || i == args.Count - 1 ? results[i / 2] : arg));
            case Op.Greatest or Op.Least:
                Comparisons.Require(type, ordered: true);
                return With(Casts.Unify(args, type));
            case Op.Coalesce:
                return With(Casts.Unify(args, type));
            case Op.NullIf:
                return NullIf(operation);
            case Op.Cast:
                return Again(Casts.Explicit(args[0], type));
            case Op.Collate when type.Collation is { Kind: CollationKind.DuckDb } own:
                return new Native(
                    type,
                    $"({args[0]:atom} COLLATE {Layout.Escape(Dialect.DuckDb.Identifier(own.Locale))})"
                );
            case Op.Collate when args[0].Type.Collation?.Kind == CollationKind.DuckDb:
                // Only bytes shed a column's collation.
                return type.Collation?.Kind <= CollationKind.Ascii
                    ? new Native(type, $"decode(encode({args[0]}))")
                    : throw Refusal($"the collation {operation.Symbol}");
            case Op.Collate:
                // The type keeps the collation for whatever compares the value.
                return Again(args[0]);
            case Op.AsText:
                return Again(Casts.Returned(args[0]));
            case Op.Representative:
                return Comparisons.Representative(args[0], args[1]);
            case Op.Canonical:
                return CanonicalText.Checked(args[0]);
            case Op.Infix:
                return Again(Infix(operation));
            case Op.Prefix:
                return Again(Prefix(operation));
            case Op.AnyElement or Op.AllElements:
                return Again(Arrays.Quantified(operation));
            case Op.Array when type.Element!.Kind != TypeKind.Array && args.All(a => a.Type.Kind != TypeKind.Array):
                return With(Casts.Unify(args, type.Element));
            case Op.Subscript:
                return args[0].Type.Kind == TypeKind.Array
                    ? Arrays.Subscript(operation)
                    : JsonReading.Operator("->", args[0], args[1], type) ?? throw Refusal("this subscript");
            default:
                throw Refusal(
                    operation.Op switch
                    {
                        Op.Array => "an array of several dimensions",
                        Op.Field => "a field of a composite value",
                        _ => "an argument passed by name",
                    }
                );
        }

        Operation With(IEnumerable<Expr> operands) => operation with { Args = operands.ToSeq() };
    }

    /// <summary>Translates what stands in for a node, since the printer translates only its operands.</summary>
    public static Expr Again(Expr expr) => Dialect.DuckDb.Translate(expr);

    private static UnsupportedSqlException Refusal(string what) => new(what);

    /// <summary>A column of a DuckDB file may be unsigned, and would then wrap around.</summary>
    private static Expr Signed(Expr value) =>
        value is Literal || !value.Type.IsInteger ? value : Casts.Plain(value, value.Type);

    private static Operation In(Operation test)
    {
        // PostgreSQL brings two or more constants to a type in common with the value, and real wins over numeric.
        var value = test.Args[0];
        var asReal =
            value.Type.Kind == TypeKind.Real
            && test.Args.Count(a => a is Literal) > 1
            && test.Args.All(a => a.Type.Kind != TypeKind.Double);
        var args = asReal ? test.Args.Select(a => a is Literal ? Casts.Convert(a, value.Type) : a).ToSeq() : test.Args;
        return
            args.Any(a => Numbers.IsExact(a.Type) && Numbers.DigitsOf(a) > 30)
            && args.Count > 2
            && !args.Any(a => a.Type.IsFloat || a.Type.IsRounded)
            ? test with
            {
                Args = Casts.Unify(args, SqlType.Numeric).ToSeq(),
            }
            : test with
            {
                Args = Comparisons.Operands(args, ordered: false).ToSeq(),
            };
    }

    private static Expr NullIf(Operation operation)
    {
        var compared = Comparisons.Operands(operation.Args, ordered: false);
        return ReferenceEquals(compared[0], operation.Args[0])
            ? Casts.Convert(
                new Translated(operation with { Args = compared.ToSeq(), Type = compared[0].Type }),
                operation.Type
            )
            : Functions.Once(operation.Type, operation.Args, x =>
                $"CASE WHEN {Operators.Test(Op.Equal, x[0], x[1])} THEN NULL ELSE {Casts.Convert(x[0], operation.Type)} END"
            );
    }

    private static Expr Infix(Operation operation)
    {
        var (left, right, type, symbol) = (operation.Args[0], operation.Args[1], operation.Type, operation.Symbol!);
        symbol = left.Type.IsCitext ? QualifiedOperator.Split(symbol).Symbol : symbol;
        var result = symbol switch
        {
            _ when left.Type.Kind is TypeKind.Json or TypeKind.Jsonb => JsonReading.Operator(symbol, left, right, type),
            _ when left.Type.Kind == TypeKind.Array || right.Type.Kind == TypeKind.Array => Arrays.Operator(
                symbol,
                left,
                right,
                type
            ),
            "||" when operation.Args.Any(a => a.Type.Kind == TypeKind.Other && !a.Type.IsCitext) && !type.IsString =>
                null,
            "||" => new Translated(
                type.Kind == TypeKind.Bytea
                    ? operation
                    : operation with
                    {
                        Args = operation.Args.Select(Casts.ToText).ToSeq(),
                    }
            ),
            "^" => new FunctionCall("power", operation.Args, type, true),
            "^@" => new FunctionCall("starts_with", operation.Args, type, true),
            "~" or "~*" or "!~" or "!~*" when left.Type.IsString || left.Type.IsCitext => Patterns.Search(
                symbol,
                left,
                right
            ),
            "~~" or "~~*" or "!~~" or "!~~*" => Operators.Compare(symbol, [left], [right]),
            "=" or "<>" or "<" or "<=" or ">" or ">=" when left.Type.IsCitext => Operators.Compare(
                symbol,
                [left],
                [right]
            ),
            "&" or "|" when type.IsInteger => new Translated(operation),
            "#" when type.IsInteger => new Native(type, $"xor({left}, {right})"),
            "<<" or ">>" when type.IsInteger && Constants.IntegerOf(right) is >= 0 and < 31 and var bits => symbol
            == "<<"
                ? new Native(type, $"({Casts.Plain(left, type)} * {1 << bits})")
                : new Native(type, $"({Casts.Plain(left, type)} >> {bits})"),
            _ => null,
        };
        return result
            ?? throw Refusal(
                $"the operator {Dialect.Postgres.TypeName(left.Type)} {symbol} {Dialect.Postgres.TypeName(right.Type)}"
            );
    }

    private static Expr Prefix(Operation operation) =>
        operation.Symbol switch
        {
            "+" => operation.Args[0],
            "~" when operation.Type.IsInteger => new Translated(
                operation with
                {
                    Args = Seq.Of(Signed(operation.Args[0])),
                }
            ),
            "@" or "|/" or "||/" => new FunctionCall(
                operation.Symbol switch
                {
                    "@" => "abs",
                    "|/" => "sqrt",
                    _ => "cbrt",
                },
                operation.Args,
                operation.Type,
                true
            ),
            _ => throw Refusal($"the operator {operation.Symbol}"),
        };
}
