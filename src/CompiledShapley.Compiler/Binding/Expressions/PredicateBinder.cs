using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Binding.Types;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Syntax;
using CompiledShapley.Compiler.Text;

namespace CompiledShapley.Compiler.Binding.Expressions;

/// <summary>Comparisons, NULL tests, BETWEEN, IN and patterns. Those on rows are spelled out member by member.</summary>
internal static class PredicateBinder
{
    public static Expr Comparison(FormSyntax form, Scope scope)
    {
        var left = Members(form.Args[0], scope);
        var right =
            left.Length > 1 && form.Args[1] is SubquerySyntax { Form: SubqueryForm.Scalar } row
                ? SubqueryBinder.Members(row, scope)
                : Members(form.Args[1], scope);
        if (form.Form == Form.Operator)
        {
            return OperatorBinder.Compare(form.Symbol, left, right, scope, form.Span);
        }

        Array.ForEach([.. left, .. right], scope.Context.Parameters.NoteNullTest);
        return OperatorBinder.Align("=", left, right, scope, form.Span)
            ? Operators.And(left.Zip(right, (a, b) => Operators.Test(Op.IsNotDistinct, a, b)))
            : TypeRules.Invalid;
    }

    /// <summary>A row's members, or the one value.</summary>
    public static Expr[] Members(ExprSyntax syntax, Scope scope) =>
        syntax is FormSyntax { Form: Form.Row } row
            ? CompositeBinder.RowMembers(row, scope)
            : [ExprBinder.Bind(syntax, scope)];

    public static Expr NullTest(FormSyntax form, Scope scope)
    {
        var members = NameBinder.WholeRow(form.Args[0], scope)?.Columns.Select(column => column.Expr).ToArray()
            ?? Members(form.Args[0], scope);
        if (
            form.Form == Form.IsNotNull
            && members.Any(member =>
                member.Type.Kind == TypeKind.Record || scope.Context.Schema.FieldsOf(member.Type) is not null
            )
        )
        {
            return scope.Report(
                DiagnosticKinds.UnsupportedSyntax,
                form.Span,
                "IS NOT NULL on a composite value is not supported. Test its fields, or write NOT (… IS NULL)."
            );
        }

        Array.ForEach(members, scope.Context.Parameters.NoteNullTest);
        var tests = members.Select(member => Operators.Test(Op.IsNull, scope.Settle(member, form.Span)));
        return Operators.And(form.Form == Form.IsNull ? tests : tests.Select(Operators.Not));
    }

    public static Expr Between(FormSyntax form, Scope scope)
    {
        var (value, low, high) = (
            Members(form.Args[0], scope),
            Members(form.Args[1], scope),
            Members(form.Args[2], scope)
        );
        return form.Form == Form.Between
            ? Within(low, high)
            : Operators.Or(Within(low, high), Within(Copy(high, scope, form.Span), Copy(low, scope, form.Span)));

        Expr Within(Expr[] from, Expr[] to) =>
            Operators.And(
                OperatorBinder.Compare(">=", Copy(value, scope, form.Span), from, scope, form.Span),
                OperatorBinder.Compare("<=", Copy(value, scope, form.Span), to, scope, form.Span)
            );
    }

    public static Expr In(FormSyntax form, Scope scope)
    {
        if (form.Args[0] is FormSyntax { Form: Form.Row })
        {
            var row = Members(form.Args[0], scope);
            return Operators.Or([
                .. form
                    .Args.Skip(1)
                    .Select(item =>
                        OperatorBinder.Compare("=", Copy(row, scope, item.Span), Members(item, scope), scope, item.Span)
                    ),
            ]);
        }

        var args = ExprBinder.BindAll(form.Args, scope);
        if (args.Length > 2)
        {
            scope.Unify(args, form.Span, "IN");
            return Operators.Test(Op.In, args);
        }

        return args[1] is ParameterRef { Type.Kind: TypeKind.Array } && args[0].Type.Kind != TypeKind.Array
            ? Elements(form with { Form = Form.AnyElement, Symbol = "=" }, args[0], args[1], scope)
            : OperatorBinder.Compare("=", [args[0]], [args[1]], scope, form.Span);
    }

    public static Expr Pattern(FormSyntax form, Scope scope)
    {
        var args = ExprBinder.BindAll(form.Args, scope);
        Expr[] pair = [args[0], args[1]];
        return OperatorBinder.Resolve("~~", pair, scope, form.Span, "LIKE") is null
            ? TypeRules.Invalid
            : Operators.Test(
                form.Form switch
                {
                    Form.Like => Op.Like,
                    Form.ILike => Op.ILike,
                    _ => Op.SimilarTo,
                },
                [.. pair, .. args.Skip(2).Select(escape => scope.Give(escape, SqlType.Text, form.Span))]
            );
    }

    /// <summary><c>value op ANY (array)</c>.</summary>
    public static Expr Elements(FormSyntax form, Expr value, Expr array, Scope scope)
    {
        if (array.Type.Kind is not (TypeKind.Array or TypeKind.Unknown))
        {
            return scope.Mismatch(
                form.Span,
                $"The list must be an array or a subquery, not {BuiltInTypes.Describe(array.Type)}."
            );
        }

        if (value.Type.Kind == TypeKind.Array)
        {
            return scope.Mismatch(
                form.Span,
                "ANY and ALL compare one value with a list. For two arrays, && tests whether they share an element."
            );
        }

        Expr[] left = [value],
            element = [new Literal(null, array.Type.Element ?? array.Type)];
        if (!OperatorBinder.Align(form.Symbol, left, element, scope, form.Span))
        {
            return TypeRules.Invalid;
        }

        array = scope.Give(
            array,
            element[0].Type.Kind == TypeKind.Unknown ? SqlType.Unknown : BuiltInTypes.ArrayOf(element[0].Type),
            form.Span
        );
        return new Operation(
            form.Form == Form.AnyElement ? Op.AnyElement : Op.AllElements,
            Seq.Of(left[0], array),
            SqlType.Boolean,
            true
        )
        {
            Symbol = form.Symbol,
        };
    }

    private static Expr[] Copy(Expr[] members, Scope scope, SourceSpan span) =>
        Array.ConvertAll(members, member => scope.Context.Again(member, span));
}
