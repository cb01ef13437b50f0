namespace CompiledShapley.Compiler.Planning;

/// <summary>The query passes a limit beyond which planning it would take minutes.</summary>
internal sealed class PlanTooLargeException(string message) : Exception(message);
