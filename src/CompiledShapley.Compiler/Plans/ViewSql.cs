using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Planning;
using CompiledShapley.Compiler.Planning.Views;
using CompiledShapley.Compiler.Sql;
using CompiledShapley.Compiler.Trees;

namespace CompiledShapley.Compiler.Plans;

/// <summary>The templates of one view: its definition, and its rows as each kind of statement reads them.</summary>
internal sealed class ViewSql(View view, Dialect dialect)
{
    private const int MaxIndexedTextLength = 200;

    private readonly List<string> names =
    [
        .. AliasScope
            .Unique(view.Source.Columns.Select(column => column.Name), dialect)
            .Select(name => SqlPrinter.Escape(dialect.Identifier(name))),
    ];

    public string Definition { get; } = SqlPrinter.Print(view.Definition, dialect);

    /// <summary>The rows that the parameters and the key leave.</summary>
    public string Narrowed =>
        view.Conditions.Count == 0
            ? $"{{view{view.Number}}}"
            : Layout.Block(Print(new PlaceholderFrom(view.Source, $"view{view.Number}"), view.Conditions));

    /// <summary>Those of them whose players are all in one coalition, given as arrays of ids.</summary>
    public string Filtered(QueryPlan plan) =>
        view.Players.Count == 0
            ? NarrowedPlaceholder
            : $"(SELECT * FROM {NarrowedPlaceholder} AS v WHERE {string.Join(" AND ", view.Players.Select(player => $"{{present:{Listed(player, plan)}}}"))})";

    /// <summary>Those of them whose players all have a number, with these numbers.</summary>
    public string Numbered(QueryPlan plan) =>
        $"SELECT v.*{string.Concat(view.Players.Select((_, i) => $", p{i}.number AS shapley_player{i}"))}\nFROM {NarrowedPlaceholder} AS v"
        + string.Concat(
            view.Players.Select(
                (player, i) => $"\nJOIN {{numbered_players{player.Table}}} AS p{i} ON {SameId(player, $"p{i}", plan)}"
            )
        );

    /// <summary>The numbered rows whose players are all in the coalition of the outer row, a string of bits.</summary>
    public string Masked =>
        $"(SELECT {string.Join(", ", names.Select(name => "v." + name))} FROM shapley_numbered{view.Number} AS v"
        + string.Concat(
            view.Players.Select(
                (_, i) => $" {(i == 0 ? "WHERE" : "AND")} get_bit(shapley_coalition.bits, v.shapley_player{i}) = 1"
            )
        )
        + ")";

    private string NarrowedPlaceholder => $"{{narrowed{view.Number}}}";

    /// <summary>The statements that store the view.</summary>
    public IEnumerable<string> Create(string name)
    {
        var create = $"CREATE {dialect.StoredViewKind} IF NOT EXISTS {name} AS\n{Definition}";
        if (!dialect.UsesIndexes)
        {
            return [create];
        }

        var indexes = view
            .Indexes.Select(Index)
            .OfType<string>()
            .Distinct()
            .Select((index, i) => $"CREATE INDEX IF NOT EXISTS {name}_by{i + 1} ON {name} {index}");
        return [create, .. indexes];
    }

    /// <summary>The rows of one coalition, for people to read.</summary>
    public string Readable(string name, QueryPlan plan) =>
        Print(
            new NamedFrom(view.Source, name),
            view.Conditions.Concat(
                view.Players.Select(player => new Native(
                    SqlType.Boolean,
                    $"{Listed(player, plan, SqlPrinter.Escape(dialect.Identifier(view.Source.Alias)))}",
                    Precedence.Test
                ))
            )
        );

    private string Print(From rows, IEnumerable<Expr> conditions) =>
        SqlPrinter.Print(
            FromClause.Project(view.Source.AllColumns(), rows) with
            {
                Where = Operators.And(conditions),
            },
            dialect
        );

    /// <summary>A B-tree refuses long entries, so a long text is indexed by its hash.</summary>
    private string? Index(IReadOnlyList<int> columns)
    {
        var usable = columns
            .Where(i => view.Source.Columns[i].Type.IsString || view.Source.Columns[i].Type.IsEquatable())
            .ToList();
        var brief = usable
            .Where(i =>
                view.Source.Columns[i].Type
                    is { IsString: false, Kind: not TypeKind.Bytea }
                        or { Precision: <= MaxIndexedTextLength }
            )
            .Take(3)
            .ToList();
        return brief.Count > 0 ? $"({string.Join(", ", brief.Select(i => names[i]))})"
            : usable.Count > 0 ? $"USING hash ({names[usable[0]]})"
            : null;
    }

    private static List<ColumnRef> Id(Present player, QueryPlan plan) =>
        [.. player.Columns.Take(plan.Query.Players[player.Table].Id.Count).Cast<ColumnRef>()];

    private string Listed(Present player, QueryPlan plan, string alias = "v") =>
        dialect.UsesIndexes && Id(player, plan) is { Count: 1 } id && !id[0].Nullable
            ? $"{alias}.{names[id[0].Index]} = ANY ({{ids{player.Table}_0}})"
            : $"EXISTS (SELECT 1 FROM {{players{player.Table}}} AS listed WHERE {SameId(player, "listed", plan, alias)})";

    private string SameId(Present player, string players, QueryPlan plan, string alias = "v") =>
        string.Join(
            " AND ",
            Id(player, plan)
                .Select(
                    (column, i) =>
                        $"{(column.Nullable ? "(" : "")}{players}.id{i + 1} {(column.Nullable ? "IS NOT DISTINCT FROM" : "=")} {alias}.{names[column.Index]}{(column.Nullable ? ")" : "")}"
                )
        );
}
