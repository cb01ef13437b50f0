using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Binding.Types;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Syntax;

namespace CompiledShapley.Compiler.Binding.Expressions;

/// <summary>Arrays and rows, their subscripts and fields, and COLLATE.</summary>
internal static class CompositeBinder
{
    public static Expr Bind(FormSyntax form, Scope scope) =>
        form.Form switch
        {
            Form.Array => Array(form, scope, null),
            Form.Row => new Operation(
                Op.Row,
                RowMembers(form, scope).Select(member => scope.Settle(member, form.Span)).ToSeq(),
                TypeRules.Record,
                false
            ),
            Form.Subscript => Subscript(form, scope),
            Form.Field => Field(form, scope),
            _ => Collate(form, scope),
        };

    public static Expr[] RowMembers(FormSyntax row, Scope scope) =>
        [
            .. row.Args.SelectMany(arg =>
                arg is StarSyntax star
                    ? NameBinder.Star(star, scope).Select(column => column.Expr)
                    : [ExprBinder.Bind(arg, scope)]
            ),
        ];

    /// <summary><c>ARRAY[…]</c>. Under a cast, each element is cast to the wanted type.</summary>
    public static Expr Array(FormSyntax form, Scope scope, SqlType? wanted)
    {
        var elements = new Expr[form.Args.Count];
        for (var i = 0; i < elements.Length; i++)
        {
            elements[i] =
                form.Args[i] is FormSyntax { Form: Form.Array } inner && wanted is not null
                    ? Array(inner, scope, wanted)
                    : ExprBinder.Bind(form.Args[i], scope);
            elements[i] =
                wanted is null || elements[i].Type.Element is not null
                    ? elements[i]
                    : scope.Cast(elements[i], wanted, form.Args[i].Span);
        }

        return elements.Length > 0
                ? new Operation(
                    Op.Array,
                    elements,
                    BuiltInTypes.ArrayOf(scope.Unify(elements, form.Span, "The array")),
                    false
                )
            : wanted is not null ? new Literal("{}", BuiltInTypes.ArrayOf(wanted))
            : scope.Report(
                DiagnosticKinds.CastNeeded,
                form.Span,
                "An empty array has no type. Cast it, as in ARRAY[]::integer[]."
            );
    }

    private static Expr Subscript(FormSyntax form, Scope scope)
    {
        var args = ExprBinder.BindAll(form.Args, scope);
        var container = args[0] = scope.Settle(args[0], form.Span);

        // a[i][j] is one access to a two-dimensional array, which the tree cannot tell from two accesses.
        if (
            form.Args[0] is FormSyntax { Form: Form.Subscript }
            && container is Operation { Op: Op.Subscript } inner
            && inner.Args[0].Type.Kind == TypeKind.Array
        )
        {
            return scope.Report(
                DiagnosticKinds.UnsupportedSyntax,
                form.Span,
                "Subscripts of a multidimensional array are not supported. Put the access in a function of the schema."
            );
        }

        for (var i = 1; i < args.Length; i++)
        {
            args[i] =
                container.Type.Kind == TypeKind.Array
                    ? scope.Require(args[i], SqlType.Integer, form.Args[i].Span, "A subscript")
                    : scope.Give(args[i], SqlType.Text, form.Span, Evidence.Guess);
        }

        // The tree reads a NULL bound as an open end.
        if (
            args.Length == 3
            && Enumerable
                .Range(1, 2)
                .Any(i => args[i] is Literal { Text: null } && form.Args[i] is not LiteralSyntax { Text: "" })
        )
        {
            return new Literal(null, container.Type);
        }

        var type = container.Type.Kind switch
        {
            TypeKind.Array => args.Length == 3 ? container.Type : container.Type.Element,
            TypeKind.Jsonb => container.Type,
            TypeKind.Unknown or TypeKind.Other => SqlType.Unknown,
            _ => null,
        };
        return type is null
            ? scope.Mismatch(form.Span, $"A value of type {BuiltInTypes.Describe(container.Type)} has no subscripts.")
            : new Operation(Op.Subscript, args, type, true);
    }

    private static Expr Field(FormSyntax form, Scope scope)
    {
        var whole = NameBinder.WholeRow(form.Args[0], scope);
        var operand = whole is null ? ExprBinder.Value(form.Args[0], scope) : null;
        var fields = whole?.Columns
            ?? scope
                .Context.Schema.FieldsOf(operand!.Type)
                ?.Select(field => new RangeColumn(field.Name, Access(field.Type)))
                .ToList();
        if (fields is null)
        {
            return TypeRules.IsOpaque(operand!.Type) || operand.Type.Kind == TypeKind.Record
                ? Access(SqlType.Unknown)
                : scope.Mismatch(form.Span, $"A value of type {BuiltInTypes.Describe(operand.Type)} has no fields.");
        }

        return fields.FirstOrDefault(field => field.Name == form.Symbol)?.Expr
            ?? scope.Report(
                DiagnosticKinds.UnknownColumn,
                form.Span,
                $"There is no field {Keywords.Quote(form.Symbol)}.{Spelling.Suggest(form.Symbol, fields.Select(field => field.Name), Keywords.Quote)}"
            );

        Operation Access(SqlType type) =>
            new(Op.Field, Seq.Of(operand!), type, true) { Symbol = Keywords.Quote(form.Symbol) };
    }

    private static Expr Collate(FormSyntax form, Scope scope)
    {
        var operand = scope.Give(ExprBinder.Bind(form.Args[0], scope), SqlType.Text, form.Span);
        return (operand.Type.Element ?? operand.Type).IsString || TypeRules.IsOpaque(operand.Type)
            ? Coercion.Collate(operand, scope.Context.Schema.CollationOf(form.Collation!, scope.Viewpoint)) with
            {
                Symbol = form.Symbol,
            }
            : scope.Mismatch(form.Span, $"COLLATE applies to text, not {BuiltInTypes.Describe(operand.Type)}.");
    }
}
