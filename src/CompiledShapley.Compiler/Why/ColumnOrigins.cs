using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Trees;

namespace CompiledShapley.Compiler.Why;

/// <summary>Tells where the columns of a query in normal form come from.</summary>
internal sealed class ColumnOrigins
{
    private readonly Dictionary<Source, SourceFrom> relations = [];

    public ColumnOrigins(Query query)
    {
        var usage = Usage.Of(query);
        Selects = usage.Selects;
        usage.Relations.ForEach(relation => relations[relation.Source] = relation);
    }

    /// <summary>Every SELECT, the outer ones first.</summary>
    public IReadOnlyList<Select> Selects { get; }

    public static bool Reads(Query query, Table table) =>
        Usage.Of(query).Relations.Exists(relation => relation is TableFrom read && read.Table == table);

    public static TableFrom? ReadOf(Select select, Table table) =>
        select.Leaves().OfType<TableFrom>().FirstOrDefault(read => read.Table == table);

    /// <summary>The output that computes a column of a derived table; for a set operation, that of its first operand.</summary>
    public static (Select Select, Expr Expr)? Output(Query query, int column) =>
        query switch
        {
            Select select => (select, select.Outputs[column].Expr),
            SetOperation set => Output(set.Operands[0], column),
            _ => null,
        };

    public Query? DerivedQuery(Source source) =>
        relations.TryGetValue(source, out var relation) ? (relation as DerivedFrom)?.Query : null;

    /// <summary>The output behind a derived table's column, or behind a scalar subquery.</summary>
    public (Select Select, Expr Expr)? Behind(Expr expr) =>
        expr switch
        {
            ColumnRef column when DerivedQuery(column.Source) is { } query => Output(query, column.Index),
            Subquery { Kind: SubqueryKind.Scalar } scalar => Output(scalar.Query, 0),
            _ => null,
        };

    /// <summary>The column of a table that an expression hands on unchanged, if it does.</summary>
    public (TableFrom Read, int Column)? TableColumn(Expr expr) =>
        expr is not ColumnRef column || !relations.TryGetValue(column.Source, out var relation) ? null
        : relation is TableFrom read ? (read, column.Index)
        : Behind(column) is var (_, inner) ? TableColumn(inner)
        : null;

    /// <summary>The columns of tables from which an expression is computed, at any depth.</summary>
    public IEnumerable<(TableFrom Read, int Column)> TableColumns(Expr expr) =>
        Usage
            .Own(expr)
            .SelectMany(node =>
                TableColumn(node) is { } column ? [column]
                : Behind(node) is var (_, inner) ? TableColumns(inner)
                : []
            );

    /// <summary>Whether an expression is computed from an aggregate, at any depth.</summary>
    public bool IsAggregated(Expr expr) =>
        Usage
            .Own(expr)
            .Exists(node =>
                node is AggregateCall or WindowCall { Name: "sum" or "count" or "avg" }
                || (Behind(node) is var (_, inner) && IsAggregated(inner))
            );

    /// <summary>Whether an expression is computed from a window, at any depth.</summary>
    public bool IsWindowed(Expr expr) =>
        Usage.Own(expr).Exists(node => node is WindowCall || (Behind(node) is var (_, inner) && IsWindowed(inner)));
}
