using CompiledShapley.Compiler.Catalog;

namespace CompiledShapley.Compiler.Binding.Functions;

internal enum FunctionKind
{
    Plain,
    Aggregate,

    /// <summary>An aggregate written with WITHIN GROUP, whose sort keys are its last arguments.</summary>
    OrderedSet,
    Window,
}

/// <summary>A place for an argument. A polymorphic type, such as <c>anyelement</c>, is an "other" type of that name.</summary>
internal sealed record Slot(SqlType Type, bool IsOptional = false, bool IsVariadic = false, string? Name = null);

/// <summary>One overload of a function or an operator.</summary>
internal sealed record Signature(FunctionKind Kind, IReadOnlyList<Slot> Slots, SqlType Result)
{
    public bool ReturnsSet { get; init; }

    public bool IsVolatile { get; init; }

    /// <summary>The columns of a function with named outputs.</summary>
    public IReadOnlyList<Column> Outputs { get; init; } = [];

    /// <summary>Null for a built-in.</summary>
    public FunctionDefinition? Definition { get; init; }
}
