using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Binding.Types;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Syntax;

namespace CompiledShapley.Compiler.Binding.Expressions;

/// <summary>Spells out <c>count(t.*)</c>, <c>to_jsonb(t)</c> and their kin with the row's columns.</summary>
internal static class WholeRowArguments
{
    /// <summary>A function takes at most 100 arguments, and each column needs two.</summary>
    private const int MaxJsonColumns = 50;

    /// <summary>What to pass in place of the row; null where the argument is no whole row or the function is another.</summary>
    public static Expr? Bind(CallSyntax call, ExprSyntax argument, Scope scope)
    {
        var name = call.Name.Name;
        if (
            name is not ("count" or "to_json" or "to_jsonb" or "json_agg" or "jsonb_agg")
            || NameBinder.WholeRow(argument, scope) is not { } row
        )
        {
            return null;
        }

        // A padded row is NULL as a whole, which only a column that is otherwise never NULL can show.
        var witness = row
            .Columns.Select(column => column.Expr)
            .OfType<ColumnRef>()
            .FirstOrDefault(column => !column.Source.Columns[column.Index].Nullable);
        if (
            row.IsBroken
            || (row.IsPadded && (witness is null || row.Relation is null))
            || (name != "count" && row.Columns.Count > MaxJsonColumns)
            || row.Columns.Count == 0
        )
        {
            return row.IsBroken
                ? TypeRules.Invalid
                : scope.Report(
                    DiagnosticKinds.UnsupportedSyntax,
                    argument.Span,
                    $"This whole row is not supported: it has over {MaxJsonColumns} columns, or an outer join pads it and no NOT NULL column of a table shows that. Name its columns."
                );
        }

        var json = name.Contains("jsonb") ? "jsonb" : "json";
        Expr value =
            name == "count"
                ? call.Distinct || witness is null
                    ? new Operation(Op.Row, row.Columns.Select(column => column.Expr).ToSeq(), TypeRules.Record, false)
                    : witness
                : new FunctionCall(
                    $"{json}_build_object",
                    row.Columns.SelectMany(column => new[] { new Literal(column.Name, SqlType.Text), column.Expr })
                        .ToSeq(),
                    BuiltInTypes.Named(json),
                    false
                );
        return row.IsPadded && value != witness
            ? new Operation(
                Op.Case,
                Seq.Of(Operators.Test(Op.IsNull, witness!), new Literal(null, value.Type), value),
                value.Type,
                true
            )
            : value;
    }
}
