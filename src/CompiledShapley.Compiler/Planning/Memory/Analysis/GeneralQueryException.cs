namespace CompiledShapley.Compiler.Planning.Memory.Analysis;

/// <summary>The query uses something that only the database can evaluate for a coalition.</summary>
/// <param name="what">That thing, as a noun phrase.</param>
internal sealed class GeneralQueryException(string what) : Exception(what);
