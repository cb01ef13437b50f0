using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;

namespace CompiledShapley.Compiler.Binding.Annotations;

/// <summary>Chooses the columns by which a person recognises a row of a table without a key, whose id says nothing.</summary>
internal static class RowLabels
{
    // As many as fit beside the id and the value on a line of the terminal.
    private const int MaxColumns = 4;

    /// <summary>The first column and the first text, which usually name the row, then what the query reads, then the rest.</summary>
    public static IReadOnlyList<int> Choose(Table table, Select query)
    {
        var nodes = TreeWalk.All(query).ToList();
        var sources = nodes.OfType<TableFrom>().Where(from => from.Table == table).Select(from => from.Source).ToList();
        var read = nodes.OfType<ColumnRef>().Where(use => sources.Contains(use.Source)).Select(use => use.Index);
        var legible = Enumerable.Range(0, table.Columns.Count).Where(i => IsLegible(table.Columns[i].Type)).ToList();
        var naming = legible.Take(1).Concat(legible.Where(i => table.Columns[i].Type.IsString).Take(1));
        return [.. naming.Union(read.Intersect(legible)).Union(legible).Take(MaxColumns).OrderBy(i => i)];
    }

    private static bool IsLegible(SqlType type) =>
        type.IsNumber
        || type.IsString
        || type.Kind is TypeKind.Boolean or TypeKind.Enum or TypeKind.Uuid
        || type.Kind is TypeKind.Date or TypeKind.Time or TypeKind.Timestamp or TypeKind.TimestampTz;
}
