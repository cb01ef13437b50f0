using CompiledShapley.Compiler.Binding.Functions;
using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Binding.Types;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Syntax;
using CompiledShapley.Compiler.Text;

namespace CompiledShapley.Compiler.Binding.Expressions;

/// <summary>Prefix and infix operators.</summary>
internal static class OperatorBinder
{
    public static bool IsComparison(FormSyntax form) => form.Args.Count == 2 && IsComparison(form.Symbol);

    public static Expr Apply(string symbol, Expr[] args, Scope scope, SourceSpan span)
    {
        var type = Resolve(symbol, args, scope, span)?.Result;
        if (type is null)
        {
            return TypeRules.Invalid;
        }

        if (type == SqlType.Numeric)
        {
            SqlType[] operands = [.. args.Select(arg => arg.Type)];
            type = symbol is "/" or "^"
                ? TypeRules.Rounded
                : TypeRules.Numeric(
                    operands,
                    symbol == "*" ? scales => Math.Min(scales.Sum(), 16_383) : Enumerable.Max
                );
        }

        type = type.Collated(Collation.Derive(args.Select(arg => arg.Type)));
        var nullable = args.Any(arg => arg.Nullable);
        var isForeign = args.Any(arg => arg.Type.IsString || BuiltInTypes.IsForeign(arg.Type));
        return (symbol, args.Length) switch
        {
            ("+", 1) => args[0],
            ("-", 1) => new Operation(Op.Negate, args, type, nullable),
            (_, 1) => new Operation(Op.Prefix, args, type, nullable || !type.IsNumber) { Symbol = symbol },
            ("+", _) => new Operation(Op.Add, args, type, nullable),
            ("-", _) => new Operation(Op.Subtract, args, type, nullable),
            ("*", _) => new Operation(Op.Multiply, args, type, nullable),
            ("/" or "%", _) when !isForeign => new Operation(
                symbol == "/" ? Op.Divide : Op.Modulo,
                args,
                type,
                nullable || !FunctionFacts.IsNonZero(args[1])
            ),
            ("~~" or "~~*" or "!~~" or "!~~*", _) => Operators.Compare(symbol, [args[0]], [args[1]]),
            _ => new Operation(
                Op.Infix,
                args,
                type,
                nullable
                    || !args.All(arg => arg.Type.IsString || arg.Type.IsNumber)
                    || !(type.IsString || type.IsNumber || symbol.Contains('~'))
            )
            {
                Symbol = symbol,
            },
        };
    }

    /// <summary>Compares two values or two rows.</summary>
    public static Expr Compare(string symbol, Expr[] left, Expr[] right, Scope scope, SourceSpan span)
    {
        if (!Align(symbol, left, right, scope, span))
        {
            return TypeRules.Invalid;
        }

        if (left.Length > 1 && symbol is not ("=" or "<>"))
        {
            foreach (
                var operand in left.Length * 2 < Limits.Depth
                    ? left.Concat(right)
                    : throw Limits.TooDeep(scope.Context.Site(span))
            )
            {
                scope.Context.Again(operand, span);
            }
        }

        return Operators.Compare(symbol, left, right);
    }

    /// <summary>Checks that two rows can be compared pair by pair, and types their untyped members in place.</summary>
    public static bool Align(string symbol, Expr[] left, Expr[] right, Scope scope, SourceSpan span)
    {
        if (left.Length != right.Length || left.Length == 0)
        {
            scope.Report(
                DiagnosticKinds.ColumnCount,
                span,
                $"The left side has {left.Length} column(s) and the right side {right.Length}."
            );
            return false;
        }

        for (var i = 0; i < left.Length; i++)
        {
            Expr[] pair = [left[i], right[i]];
            if (Resolve(symbol, pair, scope, span) is not { } overload)
            {
                return false;
            }

            if (
                overload.Result.Kind is not (TypeKind.Boolean or TypeKind.Unknown)
                || (left.Length > 1 && !IsComparison(symbol))
            )
            {
                scope.Mismatch(span, $"{symbol} does not compare these operands.");
                return false;
            }

            (left[i], right[i]) = (pair[0], pair[1]);
        }

        return true;
    }

    /// <summary>Finds the operator and types its untyped operands in place; null after an error.</summary>
    public static (SqlType[] Types, SqlType Result)? Resolve(
        string symbol,
        Expr[] args,
        Scope scope,
        SourceSpan span,
        string? written = null
    )
    {
        var types = Array.ConvertAll(args, arg => arg.Type);
        var typed = Array.Find(types, type => !TypeRules.IsUntyped(type));
        var (schema, bare) = QualifiedOperator.Split(symbol);
        var compares = args.Length == 2 && IsComparison(bare);

        // Most comparisons are of like with like.
        if (
            compares
            && schema is null
            && typed is not null
            && (typed.IsNumber || typed.Kind is TypeKind.Text or TypeKind.Date)
            && types.All(type => type.Kind == typed.Kind || TypeRules.IsUntyped(type))
        )
        {
            return Finish([typed, typed], SqlType.Boolean);
        }

        // PostgreSQL would take the parameter in @since + interval '1 day' for an interval.
        if (
            symbol is "+" or "-"
            && args.Length == 2
            && args[0] is ParameterRef
            && typed?.Kind == TypeKind.Interval
            && TypeRules.IsUntyped(types[0])
        )
        {
            types[0] = BuiltInTypes.Named("timestamp");
        }

        var overloads = Overloads.Choose(Signatures.BuiltIn(bare), types, isOperator: true);
        var isLeftToDatabase =
            schema is not null || types.Any(TypeRules.IsOpaque) || MayComeFromExtension(symbol, types);
        if (
            (isLeftToDatabase || overloads.Count == 0)
            && ExtensionOverloads.Operator(new QualifiedName(span, schema, bare), types, scope) is { } own
        )
        {
            CheckFunction(own.Signature.Definition, symbol, scope, span);
            if (scope.Context.TypesExtensions || !isLeftToDatabase)
            {
                return Finish(own.Types, own.Result);
            }
        }

        if (isLeftToDatabase)
        {
            var results = overloads.Select(overload => overload.Result).Distinct().ToList();
            var known =
                compares || (results.Count == 1 && results[0] == SqlType.Boolean) ? SqlType.Boolean : SqlType.Unknown;
            return Finish(
                Array.ConvertAll(types, type => compares ? typed ?? SqlType.Unknown : SqlType.Unknown),
                known
            );
        }

        if (overloads.Count == 1)
        {
            return Finish(overloads[0].Types, overloads[0].Result);
        }

        var names = Array.ConvertAll(types, type =>
            TypeRules.IsUntyped(type) ? "an untyped constant" : BuiltInTypes.Describe(type)
        );
        scope.Mismatch(
            span,
            overloads.Count == 0
                ? $"There is no operator {written ?? symbol} for {string.Join(" and ", names)}. Add a cast."
                : $"The operator {symbol} has several meanings for {string.Join(" and ", names)}. Add a cast."
        );
        return null;

        (SqlType[], SqlType) Finish(SqlType[] operands, SqlType result)
        {
            for (var i = 0; i < args.Length; i++)
            {
                args[i] = scope.Give(
                    args[i],
                    operands[i],
                    span,
                    typed is not null && result.Kind == TypeKind.Boolean ? Evidence.Comparison : Evidence.Guess
                );
            }

            return (operands, result);
        }
    }

    /// <summary>An operator of the schema calls its function, which must neither be volatile nor read a player table.</summary>
    private static void CheckFunction(FunctionDefinition? function, string symbol, Scope scope, SourceSpan span)
    {
        if (function is null || scope.Context.OnlyTypes)
        {
            return;
        }

        scope.Context.Calls.Add((function, scope.Context.Site(span)));
        if (scope.Context.ReachOf(function).VolatileCall is { } call)
        {
            scope.Report(
                DiagnosticKinds.VolatileFunction,
                span,
                $"The operator {symbol} calls the volatile function {call}, so the same players would not always give the same answer. Store the value in a column."
            );
        }
    }

    private static bool IsComparison(string symbol) => symbol is "=" or "<>" or "<" or "<=" or ">" or ">=";

    /// <summary>pg_trgm adds operators on text without a trace in a dump.</summary>
    private static bool MayComeFromExtension(string symbol, SqlType[] types) =>
        symbol is "%" or "<%" or "%>" or "<<%" or "%>>" or "<->" or "<<->" or "<->>"
        && types.All(type => type.IsString || TypeRules.IsUntyped(type));
}
