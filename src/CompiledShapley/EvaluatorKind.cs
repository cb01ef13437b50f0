namespace CompiledShapley;

/// <summary>Where a query's coalitions are evaluated.</summary>
public enum EvaluatorKind
{
    /// <summary>Wherever it is fastest for the query.</summary>
    Auto,

    /// <summary>In this process, over one answer's view rows.</summary>
    Memory,

    /// <summary>In the database.</summary>
    Database,
}
