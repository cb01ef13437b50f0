using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Syntax;

namespace CompiledShapley.Compiler.Binding.Queries;

/// <summary>The name that PostgreSQL gives an output without an alias.</summary>
internal static class OutputNames
{
    public static string Of(ExprSyntax syntax, Expr bound) => Firm(syntax, bound) ?? Weak(syntax) ?? "?column?";

    private static string? Firm(ExprSyntax? syntax, Expr bound) =>
        syntax switch
        {
            NameSyntax name => name.Parts[name.Parts.Count - 1].Text,
            CallSyntax call => call.Label ?? call.Name.Name,
            ValueFunctionSyntax function => function.Name,
            CastSyntax cast => Firm(cast.Operand, bound),
            CaseSyntax choice => Firm(choice.Else, bound),
            SubquerySyntax { Form: SubqueryForm.Exists } => "exists",
            SubquerySyntax { Form: SubqueryForm.Array } or FormSyntax { Form: Form.Array } => "array",
            SubquerySyntax { Form: SubqueryForm.Scalar } => TreeWalk
                .Local(bound)
                .OfType<Subquery>()
                .LastOrDefault()
                ?.Query.Columns.Select(column => column.Name)
                .FirstOrDefault(),
            FormSyntax { Form: Form.Row } => "row",
            FormSyntax { Form: Form.Subscript or Form.Collate } form => Firm(form.Args[0], bound),
            FormSyntax
            {
                Form: Form.Coalesce or Form.NullIf or Form.Greatest or Form.Least or Form.Grouping or Form.Field
            } form => form.Symbol,
            _ => null,
        };

    private static string? Weak(ExprSyntax syntax) =>
        syntax switch
        {
            CastSyntax cast => cast.Type.Name.Name,
            CaseSyntax => "case",
            FormSyntax { Form: Form.Subscript or Form.Collate } form => Weak(form.Args[0]),
            _ => null,
        };
}
