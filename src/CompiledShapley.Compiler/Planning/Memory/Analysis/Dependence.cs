using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Planning.Views;
using CompiledShapley.Compiler.Trees;

namespace CompiledShapley.Compiler.Planning.Memory.Analysis;

/// <summary>
/// Tells the values that <em>vary</em> with the coalition from the <em>fixed</em> ones, at one place in a query. The
/// database computes fixed values once, and the runtime turns varying ones into circuit nodes. A table's columns are
/// fixed, since a coalition only decides which of its rows exist. Aggregates, window functions and subqueries over
/// players vary, and so do the columns of a derived table that hold them.
/// </summary>
internal sealed class Dependence
{
    private readonly Dictionary<string, View> views;
    private readonly HashSet<(Source Source, int Index)> varying;

    private Dependence(Dictionary<string, View> views, HashSet<(Source, int)> varying) =>
        (this.views, this.varying) = (views, varying);

    /// <summary>The dependence outside the outermost SELECT, where no column is in scope.</summary>
    public static Dependence Outermost(IReadOnlyList<View> views) =>
        new(views.ToDictionary(view => view.Placeholder), []);

    /// <summary>The dependence within a SELECT that stands here: it also knows that SELECT's derived tables.</summary>
    public Dependence Within(Select select)
    {
        var scope = this;

        // From the left, since a lateral table reads those before it.
        foreach (var table in select.Leaves().OfType<DerivedFrom>())
        {
            if (!scope.Varies(table.Query))
            {
                continue;
            }

            var outputs = scope.VaryingOutputs(table.Query);
            var passed = Enumerable
                .Range(0, outputs.Length)
                .Where(i => outputs[i] || IsPassedAlong(select, table, i))
                .Select(i => (table.Source, i));
            scope = new Dependence(views, [.. scope.varying, .. passed]);
        }

        return scope;
    }

    /// <summary>Whether an expression of a SELECT over players can have another value for the same row in another coalition.</summary>
    public bool Varies(Expr expr)
    {
        if (expr is ColumnRef column)
        {
            return varying.Contains((column.Source, column.Index));
        }

        var usage = Usage.Of(expr);
        return Varies(usage) || (usage.Nodes.Exists(node => node is WindowCall) && RowOrder.HasWindow(expr));
    }

    /// <summary>Whether a query can give other rows in another coalition.</summary>
    public bool Varies(Query query) => Varies(Usage.Of(query));

    /// <summary>The players that each row of a FROM item needs. Only a view has any.</summary>
    public IEnumerable<Expr> PlayersOf(From from) =>
        from is PlaceholderFrom rows
            ? views[rows.Name]
                .Players.Select(player =>
                    player.Replace(node => node is ColumnRef column ? rows.Source[column.Index] : null)
                )
            : [];

    /// <summary>Applies a rule to each SELECT that varies, the inner ones first. The rule is given the dependence within it.</summary>
    public Query RewriteVarying(Query query, Func<Select, Dependence, Query> rule)
    {
        if (!Varies(query))
        {
            return query;
        }

        var scope = query is Select select ? Within(select) : this;
        query = query.MapQueries(inner => scope.RewriteVarying(inner, rule));
        return query is Select rewritten ? rule(rewritten, scope) : query;
    }

    /// <summary>
    /// A derived table's rows are looked up by their fixed columns. A column is handed over with the row instead, as
    /// varying ones are, if its values cannot be compared in memory, or if the table ranks rows and the column is only
    /// added up, so that loading its values a second time would find nothing out.
    /// </summary>
    private static bool IsPassedAlong(Select select, DerivedFrom table, int column)
    {
        if (!table.Source.Columns[column].Type.IsEquatable())
        {
            return true;
        }

        if (!select.IsGrouped || table.Query is not Select inner || !RowOrder.RanksRows(inner))
        {
            return false;
        }

        bool IsColumn(Expr node) => node is ColumnRef use && use.Source == table.Source && use.Index == column;

        var nodes = Usage.Of(select).Nodes;
        var sums = nodes.Count(node =>
            node is AggregateCall { Name: "sum" or "avg" } call && call.Level == select.Level && IsColumn(call.Args[0])
        );
        return sums > 0 && sums == nodes.Count(IsColumn);
    }

    private bool[] VaryingOutputs(Query query)
    {
        switch (query)
        {
            case Select select when Varies(select):
                var scope = Within(select);
                return [.. select.Outputs.Select(output => scope.Varies(output.Expr))];
            case SetOperation set:
                var operands = set.Operands.Select(VaryingOutputs).ToList();
                return [.. set.Result.Select((_, i) => operands.Exists(operand => operand[i]))];
            case Values values:
                return [.. values.Result.Select((_, i) => values.Rows.Any(row => Varies(row[i])))];
            default:
                return new bool[query.Columns.Count];
        }
    }

    private bool Varies(Usage usage) =>
        usage.OuterValues.Exists(value => value is AggregateCall || Varies(value))
        || usage.Nodes.Exists(node => node is Present)
        || usage.Relations.Exists(from => from is PlaceholderFrom rows && views[rows.Name].Players.Count > 0);
}
