using CompiledShapley.Compiler.Binding.Tree;

namespace CompiledShapley.Compiler.Trees;

/// <summary>What an expression or a query holds at any depth, and what it takes from the queries around it.</summary>
internal sealed class Usage
{
    private readonly HashSet<Source> sources = [];
    private readonly HashSet<Level> levels = [];
    private int outerAggregates;

    private Usage() { }

    public List<Expr> Nodes { get; } = [];

    public List<Select> Selects { get; } = [];

    public List<SourceFrom> Relations { get; } = [];

    /// <summary>The columns of the queries around it.</summary>
    public List<ColumnRef> Columns { get; } = [];

    /// <summary>The aggregates of the queries around it, and those of their columns that are used outside these.</summary>
    public List<Expr> OuterValues { get; } = [];

    public bool HasAggregate => OuterValues.Any(value => value is AggregateCall);

    public bool HasSubquery => Nodes.Any(node => node is Subquery);

    public static Usage Of(Expr expr)
    {
        var usage = new Usage();
        usage.Visit(expr);
        return usage;
    }

    public static Usage Of(Query query)
    {
        var usage = new Usage();
        usage.Visit(query);
        return usage;
    }

    /// <summary>An expression and its operands at any depth, without what lies in subqueries.</summary>
    public static List<Expr> Own(Expr expr)
    {
        var nodes = new List<Expr>();
        Collect(expr, nodes);
        return nodes;
    }

    /// <summary>A query's own expressions and their operands, without what lies in other queries.</summary>
    public static List<Expr> Own(Query query)
    {
        var nodes = new List<Expr>();
        query.Map(expr => Collect(expr, nodes), inner => inner);
        return nodes;
    }

    public static bool ReturnsSet(Expr expr) => Own(expr).Any(node => node is FunctionCall { ReturnsSet: true });

    /// <summary>Whether it reads that source, and nothing else from around it.</summary>
    public bool ReadsOnly(Source source) =>
        Columns.Count > 0 && !HasAggregate && Columns.All(column => column.Source == source);

    private static Expr Collect(Expr expr, List<Expr> nodes)
    {
        nodes.Add(expr);
        return expr.Map(operand => Collect(operand, nodes), query => query);
    }

    private Expr Visit(Expr expr)
    {
        Nodes.Add(expr);
        var isOuter = expr is AggregateCall call
            ? !levels.Contains(call.Level)
            : expr is ColumnRef column && !sources.Contains(column.Source);
        if (isOuter && outerAggregates == 0)
        {
            OuterValues.Add(expr);
        }

        if (isOuter && expr is ColumnRef outer)
        {
            Columns.Add(outer);
        }

        outerAggregates += isOuter ? 1 : 0;
        expr.Map(Visit, Visit);
        outerAggregates -= isOuter ? 1 : 0;
        return expr;
    }

    private Query Visit(Query query)
    {
        if (query is Select select)
        {
            levels.Add(select.Level);
            Selects.Add(select);
            foreach (var leaf in select.Leaves())
            {
                sources.Add(leaf.Source);
                Relations.Add(leaf);
            }
        }

        query.Map(Visit, Visit);
        return query;
    }
}
