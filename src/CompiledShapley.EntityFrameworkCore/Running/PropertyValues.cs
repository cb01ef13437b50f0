using System.Data.Common;
using System.Linq.Expressions;
using CompiledShapley.Data;
using CompiledShapley.EntityFrameworkCore.Mapping;
using CompiledShapley.Sql.Values;
using Microsoft.EntityFrameworkCore.Storage;
using Npgsql;

namespace CompiledShapley.EntityFrameworkCore.Running;

/// <summary>Turns the database's values into those of the model's properties, with their types and through their converters.</summary>
internal static class PropertyValues
{
    /// <summary>Each row's values, in the order of the columns.</summary>
    public static async Task<object?[][]> ReadAsync(
        IReadOnlyList<MappedColumn> columns,
        IReadOnlyList<ReadOnlyMemory<Datum>> rows,
        NpgsqlConnection connection,
        CancellationToken cancellationToken
    )
    {
        object?[][] values = [.. rows.Select(_ => columns.Count == 0 ? [] : new object?[columns.Count])];
        foreach (var (i, column) in columns.Index())
        {
            var distinct = rows.Select(row => row.Span[column.Position]).Where(value => !value.IsNull).Distinct();
            var read = await ReadColumnAsync(column, distinct, connection, cancellationToken).ConfigureAwait(false);
            for (var row = 0; row < rows.Count; row++)
            {
                values[row][i] = read.GetValueOrDefault(rows[row].Span[column.Position]);
            }
        }

        return values;
    }

    private static async Task<Dictionary<Datum, object?>> ReadColumnAsync(
        MappedColumn column,
        IEnumerable<Datum> values,
        NpgsqlConnection connection,
        CancellationToken cancellationToken
    )
    {
        var (read, unusual) = (new Dictionary<Datum, object?>(), new List<Datum>());
        foreach (var value in values)
        {
            var plain = ColumnValues.Read(column.Shape, value);
            if (column.Mapping is not { } mapping)
            {
                read[value] = plain;
            }
            else if (AsStoredType(plain, mapping) is { } stored)
            {
                read[value] = Convert(stored, mapping);
            }
            else
            {
                unusual.Add(value);
            }
        }

        if (unusual.Count > 0)
        {
            await AskServerAsync(column, unusual, read, connection, cancellationToken).ConfigureAwait(false);
        }

        return read;
    }

    /// <summary>The value as Npgsql would read it; null where only Npgsql can tell.</summary>
    private static object? AsStoredType(object? value, RelationalTypeMapping mapping)
    {
        var type = mapping.Converter?.ProviderClrType ?? mapping.ClrType;
        type = Nullable.GetUnderlyingType(type) ?? type;
        return value switch
        {
            string when IsPadded(mapping) => null,
            DateTimeOffset moment when type == typeof(DateTime) => moment.UtcDateTime,
            _ => value?.GetType() == type ? value : null,
        };
    }

    /// <summary>A plan gives char(n) without the padding that an entity's key has.</summary>
    private static bool IsPadded(RelationalTypeMapping mapping) => mapping.StoreTypeNameBase is "character" or "char";

    private static object? Convert(object? stored, RelationalTypeMapping mapping) =>
        mapping.Converter is { } converter ? converter.ConvertFromProvider(stored) : stored;

    /// <summary>Enums, intervals and the types of plug-ins: the server reads their text, and Npgsql what it sends back.</summary>
    private static async Task AskServerAsync(
        MappedColumn column,
        List<Datum> values,
        Dictionary<Datum, object?> read,
        NpgsqlConnection connection,
        CancellationToken cancellationToken
    )
    {
        var mapping = column.Mapping!;
        var row = Expression.Parameter(typeof(DbDataReader), "row");
        var getter = mapping.GetDataReaderMethod();
        var field = mapping.CustomizeDataReaderExpression(
            Expression.Call(Expression.Convert(row, getter.DeclaringType!), getter, Expression.Constant(0))
        );
        var readField = Expression
            .Lambda<Func<DbDataReader, object?>>(Expression.Convert(field, typeof(object)), row)
            .Compile(preferInterpretation: true);

        var type = IsPadded(mapping) ? mapping.StoreType : column.Shape.Type;
        using var command = new NpgsqlCommand(
            $"SELECT CAST(value AS {type}) FROM unnest($1) WITH ORDINALITY AS given (value, place) ORDER BY place",
            connection
        );
        command.Parameters.Add(new NpgsqlParameter { Value = values.Select(value => value.ToText()).ToArray() });
        var reader = await command.ExecuteReaderAsync(cancellationToken).ConfigureAwait(false);
        await using (reader.ConfigureAwait(false))
        {
            foreach (var value in values)
            {
                await reader.ReadAsync(cancellationToken).ConfigureAwait(false);
                try
                {
                    read[value] = Convert(readField(reader), mapping);
                }
                catch (Exception error) when (error is InvalidCastException or OverflowException)
                {
                    throw new ShapleyException(
                        ShapleyError.Data,
                        $"{column.Name} is {value}, which a {mapping.ClrType.Name} cannot hold. Filter such rows out of the query.",
                        error
                    );
                }
            }
        }
    }
}
