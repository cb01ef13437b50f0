using CompiledShapley.CodeGeneration;
using CompiledShapley.Data;

namespace CompiledShapley.Sql.Values;

/// <summary>Gives a database's values the .NET types that generated classes give them.</summary>
internal static class ColumnValues
{
    /// <summary>In the columns' order. Case matters in a name only where two differ in nothing else.</summary>
    public static OrderedDictionary<string, object?> ByName(
        IReadOnlyList<ColumnShape> columns,
        ReadOnlyMemory<Datum> values
    )
    {
        var differInCaseOnly =
            columns.DistinctBy(column => column.Name, StringComparer.OrdinalIgnoreCase).Count() < columns.Count;
        var named = new OrderedDictionary<string, object?>(
            columns.Count,
            differInCaseOnly ? StringComparer.Ordinal : StringComparer.OrdinalIgnoreCase
        );
        for (var i = 0; i < columns.Count; i++)
        {
            named[columns[i].Name] = Read(columns[i], values.Span[i]);
        }

        return named;
    }

    /// <summary>What its type cannot hold, such as an infinite date, stays text: a rounded key would name another answer.</summary>
    public static object? Read(ColumnShape column, Datum value)
    {
        if (value.IsNull)
        {
            return null;
        }

        var reader = ValueReader.OfKey([column], [value]);
        try
        {
            return column.Type switch
            {
                "boolean" => reader.Get<bool>(0),
                "smallint" => reader.Get<short>(0),
                "integer" => reader.Get<int>(0),
                "bigint" => reader.Get<long>(0),
                "numeric" => reader.Get<decimal>(0),
                "real" => reader.Get<float>(0),
                "double precision" => reader.Get<double>(0),
                "date" => reader.Get<DateOnly>(0),
                "time" => reader.Get<TimeOnly>(0),
                "timestamp" => reader.Get<DateTime>(0),
                "timestamptz" => reader.Get<DateTimeOffset>(0),
                "uuid" => reader.Get<Guid>(0),
                "bytea" => reader.Get<byte[]>(0),
                _ => value.ToText(),
            };
        }
        catch (ShapleyException)
        {
            return value.ToText();
        }
    }
}
