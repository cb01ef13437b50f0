using CompiledShapley.Compiler;
using CompiledShapley.Compiler.Binding;
using Microsoft.EntityFrameworkCore.Metadata;

namespace CompiledShapley.EntityFrameworkCore.Mapping;

/// <summary>A plan's player tables as the entity types that they hold.</summary>
internal sealed class PlayerModel(IModel model, CompiledPlan compiled)
{
    public QueryShape Shape { get; } = compiled.Plan.Shape;

    /// <summary>In the plan's order.</summary>
    public IReadOnlyList<PlayerEntity> Entities { get; } =
    [
        .. compiled.Query.Players.Zip(compiled.Plan.Shape.Tables, (player, shape) =>
            PlayerEntity.Of(model, player, shape)
        ),
    ];

    public List<int> PositionsOf(EntityChoice choice)
    {
        var entity = choice.Resolve(model).Entity;
        var positions = Enumerable
            .Range(0, Entities.Count)
            .Where(i => Entities[i].Type is { } type && entity.IsAssignableFrom(type))
            .ToList();
        return positions.Count > 0
            ? positions
            : throw new ShapleyException(
                ShapleyError.Usage,
                $"{entity.ShortName()} is not among the players. They are {string.Join(", ", Entities.Select(player => player.Name))}."
            );
    }
}

/// <summary>One player table.</summary>
/// <param name="Shape">The table as the plan has it.</param>
/// <param name="Type">The type of its entities; null where the model does not map it.</param>
/// <param name="Key">The id's columns, each with its position there, in the order of the entity type's key.</param>
/// <param name="Shown">The shown columns.</param>
internal sealed record PlayerEntity(
    TableShape Shape,
    IEntityType? Type,
    IReadOnlyList<MappedColumn> Key,
    IReadOnlyList<MappedColumn> Shown
)
{
    public string Name => Type?.ShortName() ?? Shape.Name;

    public static PlayerEntity Of(IModel model, PlayerTable player, TableShape shape)
    {
        var table = EntityTables.Find(model, player.Table);
        var type = table is null ? null : EntityTables.PrincipalOf(table);
        List<MappedColumn> Map(IEnumerable<ColumnShape> columns) =>
            [.. columns.Select((column, i) => MapColumn(i, column, table, type))];

        // A catalog may list a key's columns in another order than the model, which is the one that FindAsync takes.
        var key = Map(shape.Id);
        var ordered = (type?.FindPrimaryKey()?.Properties ?? [])
            .Select(property => key.Find(column => column.Name == property.Name))
            .ToList();
        var isPrimaryKey = player.IsWholeRow && ordered.Count > 0 && !ordered.Contains(null);
        return new PlayerEntity(
            shape,
            type,
            isPrimaryKey ? [.. ordered.OfType<MappedColumn>()] : key,
            Map(shape.Shown)
        );
    }

    /// <summary>Types that share a table share its key's columns, and the principal's property is the one that callers know.</summary>
    private static MappedColumn MapColumn(int position, ColumnShape column, ITableBase? table, IEntityType? principal)
    {
        var mappings = table?.FindColumn(column.Name)?.PropertyMappings ?? [];
        return mappings.MinBy(mapping => mapping.TableMapping.TypeBase != principal) is { } mapped
            ? new MappedColumn(position, column, PathOf(mapped.Property, principal!), mapped.TypeMapping)
            : new MappedColumn(position, column, column.Name, Mapping: null);
    }

    private static string PathOf(IPropertyBase member, IEntityType principal)
    {
        IPropertyBase? holder = member.DeclaringType switch
        {
            IComplexType complex => complex.ComplexProperty,
            IEntityType owned when owned != principal => owned.FindOwnership()?.PrincipalToDependent,
            _ => null,
        };
        return holder is null ? member.Name : $"{PathOf(holder, principal)}.{member.Name}";
    }
}
