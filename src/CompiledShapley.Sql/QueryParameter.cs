namespace CompiledShapley.Sql;

/// <summary>A parameter of a compiled query, with what a form needs to ask for it.</summary>
public sealed class QueryParameter
{
    internal QueryParameter(ColumnShape shape, bool isOptional) => (Shape, IsOptional) = (shape, isOptional);

    /// <summary>Its name, without the <c>@</c>.</summary>
    public string Name => Shape.Name;

    /// <summary>Its type as PostgreSQL writes it, such as <c>date</c>, or <c>integer[]</c> for a list.</summary>
    public string Type => Shape.IsArray ? Shape.Type + "[]" : Shape.Type;

    /// <summary>Whether it takes NULL, because the query tests it for NULL or declares it so.</summary>
    public bool IsOptional { get; }

    internal ColumnShape Shape { get; }

    /// <summary>The name and the type, as in <c>@since date</c>.</summary>
    public override string ToString() => $"@{Name} {Type}";
}
