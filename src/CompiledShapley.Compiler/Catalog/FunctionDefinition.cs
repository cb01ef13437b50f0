using CompiledShapley.Compiler.Syntax;

namespace CompiledShapley.Compiler.Catalog;

/// <summary>A function's parameter or output. The type is null where it is given as another object's, with <c>%TYPE</c>.</summary>
internal sealed record FunctionParameter(
    string? Name,
    TypeSyntax? Type,
    bool HasDefault = false,
    bool IsVariadic = false
);

/// <summary>A function or an aggregate of the schema.</summary>
internal sealed class FunctionDefinition(
    QualifiedName name,
    Viewpoint viewpoint,
    IReadOnlyList<FunctionParameter> parameters
) : Definition(name, viewpoint)
{
    public IReadOnlyList<FunctionParameter> Parameters { get; } = parameters;

    /// <summary>OUT parameters, or the columns of RETURNS TABLE.</summary>
    public IReadOnlyList<FunctionParameter> Outputs { get; set; } = [];

    public TypeSyntax? Returns { get; set; }

    public bool ReturnsSet { get; set; }

    public bool IsAggregate { get; set; }

    /// <summary>The function that computes an aggregate's result from its state.</summary>
    public QualifiedName? FinalFunction { get; set; }

    public string Volatility { get; set; } = "volatile";

    public string Language { get; set; } = "sql";

    public bool IsStrict { get; set; }

    /// <summary>Whether the function runs with other rights or settings than its caller, so that its body cannot stand in for it.</summary>
    public bool HasOwnContext { get; set; }

    /// <summary>The body; for an aggregate, its options.</summary>
    public StoredSql? Body { get; set; }
}
