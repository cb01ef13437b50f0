namespace CompiledShapley.DuckDb.Files.Values;

/// <summary>A column's decimal mark and date order. Where one is null, only values that do not depend on it can be read.</summary>
internal readonly record struct ValueFormat(char? Mark, DateOrder? Order);
