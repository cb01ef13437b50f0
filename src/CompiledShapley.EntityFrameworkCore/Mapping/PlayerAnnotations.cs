using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Syntax;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;

namespace CompiledShapley.EntityFrameworkCore.Mapping;

/// <summary>Says a choice of entity types and properties in tables and columns, as <c>@players</c> and <c>@show</c> do.</summary>
/// <param name="model">The context's model.</param>
/// <param name="read">The tables that the query reads.</param>
internal sealed class PlayerAnnotations(IModel model, IEnumerable<Table> read)
{
    private readonly List<ReadTable> reads =
    [
        .. read.Select(table => new ReadTable(table, EntityTables.Find(model, table))),
    ];

    /// <summary>The two annotations' lines.</summary>
    public string Write(IReadOnlyList<EntityChoice> chosen, IReadOnlyList<EntityChoice> shown)
    {
        var players =
            chosen.Count > 0 ? chosen.SelectMany(Choose).ToList() : [.. Entities().Select(table => (table, ""))];
        if (players.GroupBy(player => player.Table).FirstOrDefault(same => same.Count() > 1) is { } repeated)
        {
            throw Wrong($"{repeated.Key.EntityName} is among the players twice. Name it once.");
        }

        var columns = shown.SelectMany(choice => Show(choice, players.ConvertAll(player => player.Table))).ToList();
        return $"-- @players {string.Join(", ", players.Select(player => player.Table.SqlName + player.Id))}\n"
            + (columns.Count > 0 ? $"-- @show {string.Join(", ", columns)}\n" : "");
    }

    private static string ColumnName(IProperty property, ReadTable table) =>
        !property.DeclaringType.IsMappedToJson() && table.Mapped!.FindColumn(property) is { } column
            ? Keywords.Quote(column.Name)
            : throw Wrong(
                $"{property.DeclaringType.ShortName()}.{property.Name} has no column of its own in {table.SqlName}. Name a property that has."
            );

    private static ShapleyException Wrong(string message) => new(ShapleyError.Usage, message);

    /// <summary>An entity that is spread over several tables is one player, not one for each.</summary>
    private IEnumerable<ReadTable> Entities() =>
        reads.Where(table =>
            table.Mapped is not { } mapped
            || !reads.Exists(other => other.Mapped is not null && EntityTables.Extends(mapped, other.Mapped))
        );

    private IEnumerable<(ReadTable Table, string Id)> Choose(EntityChoice choice)
    {
        var (entity, properties) = choice.Resolve(model);
        var tables = TablesOf(entity);

        // A table's rows are players all or none, so naming a part of them would be a promise that the values do not keep.
        if (
            tables
                .Select(table => EntityTables.PrincipalOf(table.Mapped!))
                .FirstOrDefault(whole => !entity.IsAssignableFrom(whole)) is
            { } whole
        )
        {
            throw Wrong(
                $"{entity.ShortName()} lives in the rows of {whole.ShortName()}, which are players all or none. Name {whole.ShortName()}."
            );
        }

        return tables.Select(table =>
            (
                table,
                properties.Count == 0
                    ? ""
                    : $"({string.Join(", ", properties.Select(property => ColumnName(property, table)))})"
            )
        );
    }

    private IEnumerable<string> Show(EntityChoice choice, List<ReadTable> players)
    {
        var (entity, properties) = choice.Resolve(model);
        var tables = TablesOf(entity).FindAll(players.Contains);
        return properties.Count == 0
                ? throw Wrong($"{choice.Members} is a collection, and only properties can be shown.")
            : tables.Count == 0
                ? throw Wrong(
                    $"{entity.ShortName()} is not among the players, so it has no rows to show properties beside. Add it with And<{choice.Type.Name}>()."
                )
            : tables.SelectMany(table =>
                properties.Select(property => $"{table.SqlName}.{ColumnName(property, table)}")
            );
    }

    private List<ReadTable> TablesOf(IEntityType entity)
    {
        var main = EntityTables.MainTables(entity);
        var tables = reads.FindAll(table => main.Contains(table.Mapped!));
        if (tables.Count > 0)
        {
            return tables;
        }

        var cause = main.Exists(table => table is IView)
            ? $"{entity.ShortName()} is mapped to a view, and only tables hold players"
            : $"The query's SQL does not read {entity.ShortName()}";
        throw Wrong($"{cause}. It reads {string.Join(", ", Entities().Select(table => table.EntityName))}.");
    }

    private sealed record ReadTable(Table Table, ITableBase? Mapped)
    {
        public string SqlName => Keywords.Quote(Table.Schema, Table.Name);

        public string EntityName => Mapped is null ? SqlName : EntityTables.PrincipalOf(Mapped).ShortName();
    }
}
