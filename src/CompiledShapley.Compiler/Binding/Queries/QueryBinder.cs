using CompiledShapley.Compiler.Binding.Expressions;
using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Binding.Types;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Syntax;
using CompiledShapley.Compiler.Text;

namespace CompiledShapley.Compiler.Binding.Queries;

/// <summary>Binds a query of any form, and set operations and VALUES themselves.</summary>
internal static class QueryBinder
{
    public static Query Bind(QuerySyntax syntax, Scope outer)
    {
        var query = BindUntyped(syntax, outer);
        return query is Select select ? Retype(select, (expr, _) => outer.Settle(expr, syntax.Span)) : query;
    }

    /// <summary>Leaves the constants of a select list untyped, for a set operation to type.</summary>
    public static Query BindUntyped(QuerySyntax syntax, Scope outer)
    {
        outer.Context.Enter(syntax.Span);
        try
        {
            var (scope, ctes) = CommonTable.Declare(syntax.With, outer);
            var query = syntax switch
            {
                SelectSyntax select => SelectBinder.Bind(select, scope),
                SetSyntax set => Combine(set, scope),
                _ => Rows((ValuesSyntax)syntax, scope),
            };
            query = query is not Select && syntax.HasTail ? SelectBinder.Order(query, syntax, scope) : query;
            ctes.ForEach(cte => cte.CheckIfUnused());
            return query;
        }
        finally
        {
            outer.Context.Leave();
        }
    }

    public static Query Combine(SetSyntax set, IReadOnlyList<Query> operands, Scope scope, bool hadErrors)
    {
        var columns = operands.Select(operand => operand.Columns).ToList();
        var odd = columns.FindIndex(list => list.Count != columns[0].Count);
        if (odd >= 0)
        {
            if (!hadErrors)
            {
                scope.Report(
                    DiagnosticKinds.ColumnCount,
                    set.Operands[Math.Min(odd, set.Operands.Count - 1)].Span,
                    $"This side of {set.Operator.ToUpperInvariant()} has {columns[odd].Count} column(s), and the first has {columns[0].Count}."
                );
            }

            return operands[0] is Select first ? Retype(first, (expr, _) => scope.Settle(expr, set.Span)) : operands[0];
        }

        var op = set.Operator switch
        {
            "union" => SetOperator.Union,
            "intersect" => SetOperator.Intersect,
            _ => SetOperator.Except,
        };
        var cells = new List<Expr[]>();
        var result = new List<Column>();
        foreach (var (column, c) in columns[0].Select((column, c) => (column, c)))
        {
            cells.Add([
                .. operands.Select(
                    (operand, i) => operand is Select select ? select.Outputs[c].Expr : Placeholder(columns[i][c])
                ),
            ]);
            var type = scope.Unify(cells[c], set.Span, $"Column {c + 1} of the {set.Operator.ToUpperInvariant()}");
            var nullable = op switch
            {
                SetOperator.Union => cells[c].Any(cell => cell.Nullable),
                SetOperator.Intersect => cells[c].All(cell => cell.Nullable),
                _ => column.Nullable,
            };
            result.Add(new Column(column.Name, type, nullable));
        }

        return new SetOperation(
            op,
            set.All,
            operands
                .Select((operand, i) => operand is Select select ? Retype(select, (_, c) => cells[c][i]) : operand)
                .Select(operand => UnderCollations(operand, result, scope, set.Span))
                .ToSeq(),
            result.ToSeq()
        );
    }

    public static Select Retype(Select select, Func<Expr, int, Expr> typed) =>
        select with
        {
            Outputs = select.Outputs.Select((output, i) => output with { Expr = typed(output.Expr, i) }).ToSeq(),
        };

    /// <summary>The columns under the names that a list after a CTE's, a view's or an alias's name gives them.</summary>
    public static IReadOnlyList<Column> Rename(
        IReadOnlyList<Column> columns,
        IReadOnlyList<Identifier> names,
        Scope scope,
        SourceSpan span
    )
    {
        if (names.Count > columns.Count && !scope.Context.HasErrors)
        {
            scope.Report(
                DiagnosticKinds.ColumnCount,
                span,
                $"{names.Count} names are given for {columns.Count} column(s)."
            );
        }

        return [.. columns.Select((column, i) => i < names.Count ? column with { Name = names[i].Text } : column)];
    }

    /// <summary>
    /// Gives an operand's outputs the result's nondeterministic collations. A condition that is pushed into the operand, or a lookup
    /// of its rows, would otherwise tell apart what the result takes for equal.
    /// </summary>
    private static Query UnderCollations(Query operand, List<Column> result, Scope scope, SourceSpan span)
    {
        Collation? Missing(SqlType type, int column) =>
            result[column].Type.Collation is { IsDeterministic: false } collation && type.Collation != collation
                ? collation
                : null;

        return operand.Columns.Where((column, i) => Missing(column.Type, i) is not null).Any()
            ? Retype(SelectBinder.Around(operand, "operand", scope, span), (value, i) =>
                Missing(value.Type, i) is { } collation ? Coercion.Collate(value, collation) : value
            )
            : operand;
    }

    private static ColumnRef Placeholder(Column column) => new Source("", [column])[0];

    private static Query Combine(SetSyntax set, Scope scope)
    {
        var checkpoint = scope.Context.Checkpoint;
        var operands = new List<Query>();
        foreach (var operand in set.Operands)
        {
            operands.Add(BindUntyped(operand, scope));
        }

        return Combine(set, operands, scope, scope.Context.HasErrorsSince(checkpoint));
    }

    private static Values Rows(ValuesSyntax values, Scope outer)
    {
        var scope = new Scope(outer, new Block { Clause = "VALUES" }, []);
        var rows = values.Rows.Select(row => ExprBinder.BindAll(row, scope)).ToList();
        var width = rows[0].Length;
        if (rows.FindIndex(row => row.Length != width) is >= 0 and var odd)
        {
            scope.Report(
                DiagnosticKinds.ColumnCount,
                values.Rows[odd][0].Span,
                $"This row has {rows[odd].Length} value(s), and the first has {width}."
            );
            rows.RemoveAll(row => row.Length != width);
        }

        var cells = Enumerable.Range(0, width).Select(c => rows.Select(row => row[c]).ToArray()).ToList();
        var columns = cells
            .Select(
                (column, c) =>
                    new Column(
                        $"column{c + 1}",
                        scope.Unify(column, values.Span, $"Column {c + 1} of VALUES"),
                        column.Any(cell => cell.Nullable)
                    )
            )
            .ToSeq();
        return new Values(rows.Select((_, r) => cells.Select(column => column[r]).ToSeq()).ToSeq(), columns);
    }
}
