using CompiledShapley.Compiler.Catalog;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;

namespace CompiledShapley.EntityFrameworkCore.Mapping;

/// <summary>Relates the tables that a query reads to the model's entity types.</summary>
internal static class EntityTables
{
    /// <summary>The model's table or view; null for one that only raw SQL or a view's definition names.</summary>
    public static ITableBase? Find(IModel model, Table table)
    {
        var relational = model.GetRelationalModel();
        var namesakes = relational
            .Tables.Concat<ITableBase>(relational.Views)
            .Where(mapped => mapped.Name == table.Name)
            .ToList();

        // Where either side names no schema, the connection's search path decides.
        return namesakes.Find(mapped => mapped.Schema == table.Schema)
            ?? namesakes.Find(mapped => mapped.Schema is null || table.Schema is null);
    }

    /// <summary>The type whose entities the rows are, of all that share the table.</summary>
    public static IEntityType PrincipalOf(ITableBase table) =>
        table
            .EntityTypeMappings.Select(mapping => mapping.TypeBase)
            .OfType<IEntityType>()
            .Where(entity => !table.GetRowInternalForeignKeys(entity).Any())
            .MinBy(entity => entity.GetAllBaseTypes().Count())!;

    /// <summary>The tables in which each entity of a type has one row: its root's, or one of the concrete types' own.</summary>
    public static List<ITableBase> MainTables(IEntityType entity)
    {
        var hasTablePerConcreteType = entity.GetMappingStrategy() == RelationalAnnotationNames.TpcMappingStrategy;
        var types = hasTablePerConcreteType ? entity.GetDerivedTypesInclusive() : [entity.GetRootType()];
        return [.. types.Select(OwnTable).OfType<ITableBase>()];
    }

    /// <summary>Whether a table holds only further columns of entities whose rows are in another: a derived type's, a split entity's or an owned type's.</summary>
    public static bool Extends(ITableBase table, ITableBase other)
    {
        var entity = PrincipalOf(table);
        while (entity.FindOwnership() is { IsUnique: true } ownership)
        {
            entity = ownership.PrincipalEntityType;
        }

        var main = MainTables(entity);
        return !main.Contains(table) && main.Contains(other);
    }

    /// <summary>Queries read a type's view where it has one.</summary>
    private static ITableBase? OwnTable(IEntityType entity)
    {
        var relational = entity.Model.GetRelationalModel();
        return entity.GetViewName() is { } view ? relational.FindView(view, entity.GetViewSchema())
            : entity.GetTableName() is { } table ? relational.FindTable(table, entity.GetSchema())
            : null;
    }
}
