using CompiledShapley.EntityFrameworkCore.Mapping;
using CompiledShapley.Queries;

namespace CompiledShapley.EntityFrameworkCore;

/// <summary>One entity's part in an answer.</summary>
public sealed class EntityContribution : Contribution
{
    private readonly PlayerEntity entity;
    private readonly object?[] shown;

    internal EntityContribution(PlayerEntity entity, PlayerResult result, object?[] key, object?[] shown)
        : base(entity.Shape, result) => (this.entity, Key, this.shown) = (entity, key, shown);

    /// <summary>The entity type's name, such as <c>Order</c>; the table's name where the model does not map it.</summary>
    public string EntityName => entity.Name;

    /// <summary>The entity's primary key as <c>FindAsync</c> takes it. Where a player is a group of entities, the properties that they agree in.</summary>
    public object?[] Key { get; }

    /// <summary>The properties of <see cref="Players.Show"/> by name, such as <c>Address.City</c>. One in which a group's entities differ is null.</summary>
    public IReadOnlyDictionary<string, object?> Shown =>
        entity.Shown.Zip(shown, (column, value) => (column.Name, value)).ToDictionary();
}
