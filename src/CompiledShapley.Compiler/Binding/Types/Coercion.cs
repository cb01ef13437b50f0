using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Syntax;
using CompiledShapley.Compiler.Text;

namespace CompiledShapley.Compiler.Binding.Types;

/// <summary>Gives untyped constants and parameters the type of their context, and checks that typed values fit it.</summary>
internal static class Coercion
{
    private const string ParameterAdvice =
        " If a parameter's inferred type is the cause, declare it with -- @param name type.";

    private static readonly HashSet<string> ExtensionTypes = Keywords.Set(
        "citext hstore ltree lquery ltxtquery cube vector halfvec sparsevec geometry geography"
    );

    /// <summary>Leaves a typed expression as it is.</summary>
    public static Expr Give(
        this Scope scope,
        Expr expr,
        SqlType type,
        SourceSpan span,
        Evidence evidence = Evidence.Comparison
    )
    {
        if (!TypeRules.IsUntyped(expr.Type))
        {
            return expr;
        }

        if (expr is ParameterRef parameter)
        {
            scope.Context.Parameters.Hint(parameter.Name, type, evidence);
            return parameter with { Type = type };
        }

        var text = ((Literal)expr).Text;
        return text is null
            ? new Literal(null, type.Kind == TypeKind.Numeric ? type with { Precision = null } : TypeRules.Bare(type))
            : LiteralReader.Read(text, TypeRules.Bare(type), scope, scope.Context.SpanOf(expr, span));
    }

    /// <summary>What has no context is text. A parameter may yet get its type from another use.</summary>
    public static Expr Settle(this Scope scope, Expr expr, SourceSpan span) =>
        scope.Give(expr, expr is ParameterRef ? SqlType.Unknown : SqlType.Text, span);

    public static Expr Require(this Scope scope, Expr expr, SqlType type, SourceSpan span, string place)
    {
        expr = scope.Give(expr, type, span);
        var fits =
            TypeRules.IsOpaque(expr.Type) || expr.Type.Kind == type.Kind || (type.IsNumber && expr.Type.IsNumber);
        return fits
            ? expr
            : scope.Mismatch(
                span,
                $"{place} must be {BuiltInTypes.Describe(type)}, not {BuiltInTypes.Describe(expr.Type)}."
            );
    }

    /// <summary>Finds the values' common type, and gives it to the untyped ones in place.</summary>
    public static SqlType Unify(this Scope scope, Expr[] values, SourceSpan span, string place)
    {
        // A typed NULL has no digits, so it does not widen a numeric.
        var types = values
            .Select(value =>
                value is Literal { Text: null, Type.Kind: TypeKind.Numeric }
                    ? SqlType.Numeric with
                    {
                        Scale = 0,
                    }
                    : value.Type
            )
            .ToList();
        var common = TypeRules.Common(types);
        if (common is null)
        {
            var names = types.Where(type => !TypeRules.IsUntyped(type)).Select(BuiltInTypes.Describe).Distinct();
            scope.Mismatch(span, $"{place} mixes {string.Join(" and ", names)}. Cast them to one type.");
            common = SqlType.Unknown;
        }

        var typed = types.FindAll(type => !TypeRules.IsUntyped(type));
        for (var i = 0; i < values.Length; i++)
        {
            if (TypeRules.IsUntyped(values[i].Type))
            {
                values[i] = scope.Give(values[i], common, span, typed.Count > 0 ? Evidence.Comparison : Evidence.Guess);
                typed.AddRange(
                    values[i] is Literal { Text: null } || values[i].Type.Kind != common.Kind ? [] : [values[i].Type]
                );
            }
        }

        // A constant may be longer than the others, or have more digits.
        return common.Kind == TypeKind.Unknown ? common : TypeRules.Common(typed) ?? common;
    }

    /// <summary>An explicit cast, left out where it changes nothing.</summary>
    public static Expr Cast(this Scope scope, Expr expr, SqlType type, SourceSpan span)
    {
        // A domain is printed as its base type, so its collation is spelled out.
        if (type.Collation is { Kind: >= CollationKind.Linguistic } own)
        {
            return Collate(scope.Cast(expr, type.Collated(null), span), own);
        }

        var given = scope.Give(expr, type, span);
        type = type.Collated(given.Type.Collation);

        // A bare string beside a char(n) would lose its trailing blanks in comparisons.
        if (
            given.Type == type
            && !(
                given is Literal { Type.Kind: TypeKind.Text, Text: { } text }
                && text.EndsWith(" ", StringComparison.Ordinal)
            )
        )
        {
            return given;
        }

        if (!TypeRules.CanCast(given.Type, type))
        {
            return scope.Mismatch(
                span,
                $"There is no cast from {BuiltInTypes.Describe(given.Type)} to {BuiltInTypes.Describe(type)}."
            );
        }

        if (type == SqlType.Numeric && given.Type.IsNumber)
        {
            type = TypeRules.Numeric([given.Type], Enumerable.Max);
        }

        return given is Literal && given.Type == type && !type.IsString
            ? given
            : new Operation(Op.Cast, Seq.Of(given), type, given.Nullable || given.Type.Kind == TypeKind.Jsonb);
    }

    public static Operation Collate(Expr value, Collation collation) =>
        new(Op.Collate, Seq.Of(value), value.Type.Collated(collation), value.Nullable) { Symbol = collation.Name };

    public static SqlType Resolve(this Scope scope, TypeSyntax type)
    {
        var schema = scope.Context.Schema;
        if (type.Fields is not null)
        {
            return scope
                .Report(
                    DiagnosticKinds.UnsupportedSyntax,
                    type.Name.Span,
                    "A cast to an interval with fields is not supported. Use date_trunc."
                )
                .Type;
        }

        if (
            schema.Knows(type, scope.Viewpoint)
            || ExtensionTypes.Contains(type.Name.Name)
            || schema.Mentions(type.Name.Name)
        )
        {
            return schema.Resolve(type, scope.Viewpoint);
        }

        var advice = BuiltInTypes.Meant(type.Name.Name) is { } meant
            ? $" Did you mean {meant}?"
            : Spelling.Suggest(
                type.Name.Name,
                schema.Types.Current.Select(declared => declared.Name.Name),
                Keywords.Quote
            );
        return scope
            .Report(
                DiagnosticKinds.UnknownType,
                type.Name.Span,
                $"There is no type {type.Name}.{(advice.Length > 0 ? advice : $" If an extension defines it, add CREATE TYPE {type.Name}; to the schema's files.")}"
            )
            .Type;
    }

    public static Expr Mismatch(this Scope scope, SourceSpan span, string message, DiagnosticKind? kind = null) =>
        scope.Report(
            kind ?? DiagnosticKinds.TypeMismatch,
            span,
            message + (scope.Context.Parameters.Names.Any() && span.Text.Contains('@') ? ParameterAdvice : "")
        );
}
