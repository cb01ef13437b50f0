using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;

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
                    Comparable(args, ordered: operation.Op is not (Op.Equal or Op.NotEqual or Op.IsNotDistinct))
                );
            case Op.In:
                return In(operation);
            case Op.Add or Op.Subtract or Op.Multiply or Op.Divide or Op.Modulo:
                return args.All(a => a.Type.IsNumber) ? Numbers.Arithmetic(operation) : Dates.Arithmetic(operation);
            case Op.Like or Op.ILike or Op.SimilarTo:
                return Patterns.Match(operation);
            case Op.Case:
                var results = Casts.Unify([.. args.Where((_, i) => i % 2 == 1 || i == args.Count - 1)], type);
                return With(args.Select((arg, i) => i % 2 == 1 || i == args.Count - 1 ? results[i / 2] : arg));
            case Op.Greatest or Op.Least:
                RequireComparable(type, ordered: true);
                return With(Casts.Unify(args, type));
            case Op.Coalesce:
                return With(Casts.Unify(args, type));
            case Op.NullIf:
                return NullIf(operation);
            case Op.Cast:
                return Again(Casts.Explicit(args[0], type));
            case Op.Collate
                when operation.Symbol!.Replace("pg_catalog.", "").Trim('"')
                    is "C"
                        or "POSIX"
                        or "ucs_basic"
                        or "default":
                return Again(args[0]);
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
                        Op.Collate => $"the collation {operation.Symbol}",
                        Op.Array => "an array of several dimensions",
                        Op.Field => "a field of a composite value",
                        _ => "an argument passed by name",
                    }
                );
        }

        Operation With(IEnumerable<Expr> operands) => operation with { Args = operands.ToSeq() };
    }

    /// <summary>Operands converted so that DuckDB compares them as PostgreSQL does.</summary>
    public static IReadOnlyList<Expr> Comparable(IReadOnlyList<Expr> operands, bool ordered)
    {
        var types = operands.Select(o => o.Type).ToList();
        types.ForEach(type => RequireComparable(type, ordered));
        var common =
            types.All(t => t.Kind == TypeKind.Real) ? null
            : types.Any(t => t.IsFloat || t.IsRounded) ? SqlType.Double
            : types.Any(t => t.Kind == TypeKind.Char) && types.All(t => t.Kind != TypeKind.Text)
                ? new SqlType(TypeKind.Char)
            : types.FirstOrDefault(t => t.Kind == TypeKind.TimestampTz);
        return common is null
            ? operands
            : [.. operands.Select(o => common.IsFloat && o.Type.IsInteger ? o : Casts.Convert(o, common))];
    }

    /// <summary>Refuses the types that DuckDB holds as text, and would compare as text.</summary>
    public static void RequireComparable(SqlType type, bool ordered)
    {
        if (
            type.Kind is TypeKind.Json or TypeKind.Jsonb
            || (type.Kind == TypeKind.Other && (ordered || type.Name?.Contains("citext") == true))
        )
        {
            throw Refusal($"a comparison of {Dialect.Postgres.TypeName(type)} values");
        }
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
                Args = Comparable(args, ordered: false).ToSeq(),
            };
    }

    private static Expr NullIf(Operation operation)
    {
        var compared = Comparable(operation.Args, ordered: false);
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
        var result = symbol switch
        {
            _ when left.Type.Kind is TypeKind.Json or TypeKind.Jsonb => JsonReading.Operator(symbol, left, right, type),
            _ when left.Type.Kind == TypeKind.Array || right.Type.Kind == TypeKind.Array => Arrays.Operator(
                symbol,
                left,
                right,
                type
            ),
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
            "~" or "~*" or "!~" or "!~*" when left.Type.IsString => Patterns.Search(symbol, left, right),
            "~~" or "~~*" or "!~~" or "!~~*" => Operators.Compare(symbol, [left], [right]),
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
