using Microsoft.EntityFrameworkCore.Storage;

namespace CompiledShapley.EntityFrameworkCore.Mapping;

/// <summary>A column of a key, an id or the shown ones, with what the model knows of it.</summary>
/// <param name="Position">Its position among the values that the plan gives.</param>
/// <param name="Shape">The column as the plan has it.</param>
/// <param name="Name">Its property's path, or else the column's name.</param>
/// <param name="Mapping">How its values become the property's; null where the model does not map it.</param>
internal sealed record MappedColumn(int Position, ColumnShape Shape, string Name, RelationalTypeMapping? Mapping);
