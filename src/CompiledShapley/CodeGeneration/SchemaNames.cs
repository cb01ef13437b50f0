namespace CompiledShapley.CodeGeneration;

/// <summary>Names for OpenAPI's schemas. Every query nests an <c>Answer</c> and its like, and one name would make them one schema.</summary>
public static class SchemaNames
{
    /// <summary>Puts its query's name before that of a generated type, or of a type made from one. Other names stay.</summary>
    /// <param name="type">The type.</param>
    /// <param name="usualName">The name that its schema would have; null for one that is written in place.</param>
    public static string? Of(Type type, string? usualName)
    {
        ArgumentNullException.ThrowIfNull(type);
        return
            usualName is not null
            && QueryOf(type)?.Name is { } query
            && !usualName.StartsWith(query + ".", StringComparison.Ordinal)
            ? $"{query}.{usualName}"
            : usualName;
    }

    private static Type? QueryOf(Type type) =>
        type.DeclaringType is { } outer && outer.IsSubclassOf(typeof(ShapleyQuery))
            ? outer
            : type.GenericTypeArguments.Select(QueryOf).FirstOrDefault(query => query is not null);
}
