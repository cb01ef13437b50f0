namespace CompiledShapley.DuckDb.Catalog.Views;

/// <summary>A view uses something that PostgreSQL's SQL lacks, or means otherwise. The message names it.</summary>
internal sealed class UntranslatableException(string construct) : Exception(construct);
