namespace CompiledShapley.DuckDb.Files;

/// <summary>What the readers of a folder's files share.</summary>
/// <param name="Options">How to read text.</param>
/// <param name="Warn">Takes remarks on what was assumed.</param>
/// <param name="Reading">Is told of each file before its rows are read, and may object by throwing.</param>
internal sealed record ReadingContext(DataFolderOptions Options, Action<string> Warn, Action<string> Reading);
