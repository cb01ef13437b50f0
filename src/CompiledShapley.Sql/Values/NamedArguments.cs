using CompiledShapley.Compiler.Diagnostics;

namespace CompiledShapley.Sql.Values;

/// <summary>Puts values that a caller gives by name into the order and the form that a request takes.</summary>
internal static class NamedArguments
{
    /// <param name="parameters">The query's parameters.</param>
    /// <param name="values">The caller's values.</param>
    /// <param name="defaults">A whole setting, which has the values that the caller leaves out.</param>
    public static object?[] OfParameters(
        IReadOnlyList<QueryParameter> parameters,
        IReadOnlyDictionary<string, object?>? values,
        IReadOnlyList<object?>? defaults = null
    )
    {
        var named = (values ?? new Dictionary<string, object?>()).Select(pair =>
            KeyValuePair.Create(pair.Key.TrimStart('@'), pair.Value)
        );
        var given = ByPosition([.. parameters.Select(parameter => parameter.Shape)], named, "parameter");
        object?[] setting = [.. parameters.Select((_, i) => given.GetValueOrDefault(i, defaults?[i]))];
        var missing = parameters.Where((parameter, i) => setting[i] is null && !parameter.IsOptional).ToList();
        return missing.Count == 0
            ? setting
            : throw Wrong(
                $"No value for {string.Join(", ", missing)}. A parameter takes NULL only if the query tests it for NULL, or declares it so: "
                    + $"-- @param {missing[0].Name} {missing[0].Type} null"
            );
    }

    public static string?[] OfKey(IReadOnlyList<ColumnShape> columns, IReadOnlyDictionary<string, object?> values)
    {
        var given = ByPosition(columns, values, "key column");
        var missing = columns.Where((_, i) => !given.ContainsKey(i)).Select(column => column.Name).ToList();
        return missing.Count == 0
            ? [.. columns.Select((_, i) => (string?)given[i])]
            : throw Wrong($"The key has no value for {string.Join(", ", missing)}. Give one for each key column.");
    }

    /// <summary>Case matters only where two names differ in nothing else.</summary>
    public static int Find(string name, List<string> names, string noun)
    {
        var position = names.IndexOf(name) is >= 0 and var exact
            ? exact
            : names.FindIndex(other => other.Equals(name, StringComparison.OrdinalIgnoreCase));
        if (position >= 0)
        {
            return position;
        }

        var advice =
            Spelling.Suggest(name, names) is { Length: > 0 } nearest ? nearest
            : names.Count > 0 ? $" It has {string.Join(", ", names)}."
            : " It has none.";
        throw Wrong($"The query has no {noun} {name}.{advice}");
    }

    private static Dictionary<int, object?> ByPosition(
        IReadOnlyList<ColumnShape> columns,
        IEnumerable<KeyValuePair<string, object?>> values,
        string noun
    )
    {
        List<string> names = [.. columns.Select(column => column.Name)];
        var given = new Dictionary<int, object?>();
        foreach (var (name, value) in values)
        {
            var position = Find(name, names, noun);
            if (!given.TryAdd(position, ArgumentText.Of(value, columns[position])))
            {
                throw Wrong($"The {noun} {names[position]} is given twice. Give it once.");
            }
        }

        return given;
    }

    private static ShapleyException Wrong(string message) => new(ShapleyError.Usage, message);
}
