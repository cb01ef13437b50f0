using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Binding.Types;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Syntax;

namespace CompiledShapley.Compiler.Binding.Expressions;

/// <summary>Binds an expression. A quoted constant, a NULL or a parameter comes back untyped, for the caller to give it a type.</summary>
internal static class ExprBinder
{
    public static Expr Bind(ExprSyntax syntax, Scope scope)
    {
        scope.Context.Enter(syntax.Span);
        try
        {
            var expr = syntax switch
            {
                NameSyntax name => NameBinder.Column(name, scope),
                StarSyntax star => NameBinder.WholeRowAsValue(star.Span, scope),
                LiteralSyntax literal => Constant(literal, scope),
                ParameterSyntax parameter => NameBinder.Parameter(parameter, scope),
                FormSyntax form => Special(form, scope),
                CastSyntax cast => Cast(cast, scope),
                CaseSyntax choice => Case(choice, scope),
                CallSyntax call => CallBinder.Bind(call, scope),
                SubquerySyntax subquery => SubqueryBinder.Bind(subquery, scope),
                _ => ValueFunction((ValueFunctionSyntax)syntax, scope),
            };
            return
                scope.Block.PadsEverything
                && expr is not (ColumnRef or Literal or ParameterRef or AggregateCall or Operation { Op: Op.Grouping })
                ? expr with
                {
                    Nullable = true,
                }
                : expr;
        }
        finally
        {
            scope.Context.Leave();
        }
    }

    public static Expr Value(ExprSyntax syntax, Scope scope) => scope.Settle(Bind(syntax, scope), syntax.Span);

    public static Expr Condition(ExprSyntax syntax, Scope scope, string place) =>
        scope.Require(Bind(syntax, scope), SqlType.Boolean, syntax.Span, place);

    public static Expr[] BindAll(IReadOnlyList<ExprSyntax> syntax, Scope scope)
    {
        var bound = new Expr[syntax.Count];
        for (var i = 0; i < bound.Length; i++)
        {
            bound[i] = Bind(syntax[i], scope);
        }

        return bound;
    }

    public static SortKey SortKey(SortSyntax syntax, Expr expr) =>
        new(expr, syntax.Descending, syntax.NullsFirst ?? syntax.Descending) { IsWritten = true };

    private static Expr Constant(LiteralSyntax literal, Scope scope) =>
        literal.Kind switch
        {
            LiteralKind.Null => new Literal(null, TypeRules.Untyped),
            LiteralKind.Boolean => new Literal(literal.Text, SqlType.Boolean),
            LiteralKind.Number => LiteralReader.Number(literal.Text, scope, literal.Span),
            LiteralKind.BitString => new Literal(literal.Text, BuiltInTypes.Named("bit")),
            _ => scope.Context.Located(new Literal(literal.Text, TypeRules.Untyped), literal.Span),
        };

    private static Expr ValueFunction(ValueFunctionSyntax function, Scope scope)
    {
        var type = Keywords.ValueFunctions[function.Name];
        var call = new FunctionCall(
            function.Name,
            default,
            BuiltInTypes.Find(type, [])!,
            function.Name == "current_schema"
        );
        return function.Precision is null
            ? call
            : scope.Cast(call, BuiltInTypes.Find(type, [function.Precision])!, function.Span);
    }

    private static Expr Special(FormSyntax form, Scope scope) =>
        form.Form switch
        {
            Form.And or Form.Or or Form.Not or Form.IsTrue or Form.IsFalse or Form.IsUnknown => Logic(form, scope),
            Form.Operator when !OperatorBinder.IsComparison(form) => OperatorBinder.Apply(
                form.Symbol,
                BindAll(form.Args, scope),
                scope,
                form.Span
            ),
            Form.Operator or Form.IsNotDistinct => PredicateBinder.Comparison(form, scope),
            Form.IsNull or Form.IsNotNull => PredicateBinder.NullTest(form, scope),
            Form.Between or Form.BetweenSymmetric => PredicateBinder.Between(form, scope),
            Form.In => PredicateBinder.In(form, scope),
            Form.Like or Form.ILike or Form.SimilarTo => PredicateBinder.Pattern(form, scope),
            Form.AnyElement or Form.AllElements => PredicateBinder.Elements(
                form,
                Bind(form.Args[0], scope),
                Bind(form.Args[1], scope),
                scope
            ),
            Form.Coalesce or Form.Greatest or Form.Least or Form.NullIf => Choice(form, scope),
            Form.Grouping => AggregateBinder.Grouping(form, scope),
            _ => CompositeBinder.Bind(form, scope),
        };

    private static Expr Logic(FormSyntax form, Scope scope)
    {
        var operands = new Expr[form.Args.Count];
        for (var i = 0; i < operands.Length; i++)
        {
            operands[i] = scope.Require(Bind(form.Args[i], scope), SqlType.Boolean, form.Args[i].Span, "A condition");
        }

        return form.Form switch
        {
            Form.And => Operators.And(operands),
            Form.Or => Operators.Or(operands),
            Form.Not => Operators.Not(operands[0]),
            _ => Operators.Test(
                form.Form switch
                {
                    Form.IsTrue => Op.IsTrue,
                    Form.IsFalse => Op.IsFalse,
                    _ => Op.IsNull,
                },
                operands
            ),
        };
    }

    private static Expr Choice(FormSyntax form, Scope scope)
    {
        var args = BindAll(form.Args, scope);
        if (form.Form != Form.NullIf)
        {
            var type = scope.Unify(args, form.Span, form.Symbol.ToUpperInvariant());
            var op = form.Form switch
            {
                Form.Coalesce => Op.Coalesce,
                Form.Greatest => Op.Greatest,
                _ => Op.Least,
            };
            foreach (var arg in op == Op.Coalesce ? args.Take(args.Length - 1) : [])
            {
                scope.Context.Parameters.NoteNullTest(arg);
            }

            return args.Length == 1 ? args[0] : new Operation(op, args, type, args.All(arg => arg.Nullable));
        }

        if (args.Length != 2)
        {
            return scope.Report(DiagnosticKinds.WrongArguments, form.Span, "NULLIF takes two arguments.");
        }

        // The result has the type that the first argument takes in the comparison.
        var compared = OperatorBinder.Resolve("=", args, scope, form.Span)?.Types[0];
        var result =
            compared is null || compared.Kind == args[0].Type.Kind || TypeRules.IsOpaque(args[0].Type) ? args[0].Type
            : compared.Kind == TypeKind.Numeric ? TypeRules.Numeric([args[0].Type], Enumerable.Max)
            : compared;
        return new Operation(Op.NullIf, args, result.Collated(Collation.Derive(args.Select(arg => arg.Type))), true);
    }

    private static Expr Cast(CastSyntax cast, Scope scope)
    {
        if (cast is { Type.Fields: { } fields, Operand: LiteralSyntax { Kind: LiteralKind.String } text })
        {
            return LiteralReader.Interval(text.Text, fields) is { } plain
                ? new Literal(plain, BuiltInTypes.Named("interval"))
                : scope.Report(
                    DiagnosticKinds.InvalidLiteral,
                    text.Span,
                    $"'{text.Text}' does not have the form of {fields.ToUpperInvariant()}. Write the units in the string, as in interval '1 day 2 hours'."
                );
        }

        // PostgreSQL writes an untyped NULL back as NULL::unknown.
        if (cast is { Type: { Name.Name: "unknown", IsArray: false }, Operand: LiteralSyntax constant })
        {
            return Constant(constant, scope);
        }

        var type = scope.Resolve(cast.Type);
        var operand =
            cast.Operand is FormSyntax { Form: Form.Array } array && type.Element is not null
                ? CompositeBinder.Array(array, scope, type.Element)
                : Bind(cast.Operand, scope);
        return type.Kind == TypeKind.Unknown ? TypeRules.Invalid : scope.Cast(operand, type, cast.Span);
    }

    private static Operation Case(CaseSyntax choice, Scope scope)
    {
        var operand = choice.Operand is null ? null : Bind(choice.Operand, scope);
        var conditions = new List<Expr>();

        // PostgreSQL lets ELSE weigh most in the choice of the type.
        var results = new Expr[choice.Branches.Count + 1];
        foreach (var (when, then) in choice.Branches)
        {
            conditions.Add(
                operand is null
                    ? Condition(when, scope, "WHEN")
                    : OperatorBinder.Compare(
                        "=",
                        [scope.Context.Again(operand, when.Span)],
                        [Bind(when, scope)],
                        scope,
                        when.Span
                    )
            );
            results[conditions.Count] = Bind(then, scope);
        }

        results[0] = choice.Else is null ? new Literal(null, TypeRules.Untyped) : Bind(choice.Else, scope);
        var type = scope.Unify(results, choice.Span, "CASE");
        Expr[] args = [.. conditions.SelectMany((condition, i) => new[] { condition, results[i + 1] }), results[0]];
        return new Operation(Op.Case, args, type, results.Any(result => result.Nullable));
    }
}
