namespace CompiledShapley.DuckDb.Files;

/// <summary>One of the files that together hold a table.</summary>
/// <param name="Path">The file.</param>
/// <param name="Partition">The columns that its folders' names give, as in <c>zone=north</c>. All parts list the same ones, in one order.</param>
internal sealed record PartFile(string Path, IReadOnlyList<(string Column, string? Value)> Partition);
