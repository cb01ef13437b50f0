using System.ComponentModel;
using System.Globalization;
using CompiledShapley.Data;
using CompiledShapley.Queries;

namespace CompiledShapley.CodeGeneration;

/// <summary>
/// For generated code: the columns of a key, an id or a row, by position. A key or id that does not fit its type is
/// refused rather than rounded, since the rounded one would name another answer or player.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public readonly struct ValueReader
{
    internal const int UnixEpochDay = 719_162;

    private readonly IReadOnlyList<ColumnShape> columns;
    private readonly ReadOnlyMemory<Datum> values;
    private readonly string? table;
    private readonly ReadOnlyMemory<Datum> name;
    private readonly bool mayRound;

    private ValueReader(
        IReadOnlyList<ColumnShape> columns,
        ReadOnlyMemory<Datum> values,
        string? table,
        ReadOnlyMemory<Datum> name,
        bool mayRound
    ) => (this.columns, this.values, this.table, this.name, this.mayRound) = (columns, values, table, name, mayRound);

    /// <summary>Whether a column is NULL.</summary>
    /// <param name="column">The column's position.</param>
    public bool IsNull(int column) => values.Span[column].IsNull;

    /// <summary>A column that is not NULL.</summary>
    /// <typeparam name="T">The .NET type of the column.</typeparam>
    /// <param name="column">The column's position.</param>
    /// <exception cref="ShapleyException">The value does not fit the type.</exception>
    public T Get<T>(int column)
        where T : notnull
    {
        var value = values.Span[column];
        try
        {
            return Convert(value, typeof(T)) is T typed ? typed : throw Misfit(column, typeof(T));
        }
        catch (Exception error) when (error is OverflowException or FormatException or ArgumentOutOfRangeException)
        {
            throw Misfit(column, typeof(T));
        }
    }

    internal static ValueReader OfKey(IReadOnlyList<ColumnShape> columns, Datum[] key) =>
        new(columns, key, null, key, mayRound: false);

    internal static ValueReader OfId(TableShape table, ReadOnlyMemory<Datum> id) =>
        new(table.Id, id, table.Name, id, mayRound: false);

    internal static ValueReader OfShown(TableShape table, ReadOnlyMemory<Datum> id, ReadOnlyMemory<Datum> shown) =>
        new(table.Shown, shown, table.Name, id, mayRound: true);

    /// <summary>Null where the value is of another kind than the type.</summary>
    private object? Convert(Datum value, Type type) =>
        value.Kind switch
        {
            DatumKind.Null => null,
            _ when type == typeof(string) => value.ToText(),
            DatumKind.Boolean => value.Boolean,
            DatumKind.Exact or DatumKind.Double when type == typeof(double) => value.Double,
            DatumKind.Exact or DatumKind.Double when type == typeof(float) => float.Parse(
                value.ToString(),
                CultureInfo.InvariantCulture
            ),
            DatumKind.Exact => Number(value.Numeric, type),

            // DuckDB computes quotients as doubles.
            DatumKind.Double => Number(Numeric.Parse(value.ToString()), type),
            DatumKind.Date => DateOnly.FromDayNumber(
                (int)Within(value.Integer, -UnixEpochDay, DateOnly.MaxValue.DayNumber - UnixEpochDay) + UnixEpochDay
            ),
            DatumKind.Timestamp => Time(value),
            DatumKind.TimestampTz => new DateTimeOffset(Time(value), TimeSpan.Zero),
            _ when type == typeof(Guid) => Guid.Parse(value.Text),
            _ when type == typeof(TimeOnly) => TimeOnly.Parse(value.Text, CultureInfo.InvariantCulture),
            _ when value.Text.StartsWith(@"\x", StringComparison.Ordinal) => System.Convert.FromHexString(
                value.Text.AsSpan(2)
            ),
            _ => null,
        };

    private object? Number(Numeric number, Type type)
    {
        if (type == typeof(decimal))
        {
            var rounded = decimal.Parse(number.ToString(), CultureInfo.InvariantCulture);
            return mayRound || ValueWriter.ToDatum(rounded).Numeric.Equals(number) ? rounded : null;
        }

        var whole = number.Truncate(0);
        return !whole.Equals(number)
            ? null
            : Type.GetTypeCode(type) switch
            {
                TypeCode.Int16 => (short)whole.Unscaled,
                TypeCode.Int32 => (int)whole.Unscaled,
                TypeCode.Int64 => (long)whole.Unscaled,
                _ => (object)whole.Unscaled,
            };
    }

    private DateTime Time(Datum value)
    {
        var epoch = DateTime.UnixEpoch.Ticks / TimeSpan.TicksPerMicrosecond;
        return new DateTime(
            (Within(value.Integer, -epoch, (DateTime.MaxValue.Ticks / TimeSpan.TicksPerMicrosecond) - epoch) + epoch)
                * TimeSpan.TicksPerMicrosecond
        );
    }

    // A shown infinity becomes the type's first or last value, as it does in Npgsql.
    private long Within(long value, long first, long last) =>
        (value >= first && value <= last) || (mayRound && value is long.MinValue or long.MaxValue)
            ? Math.Clamp(value, first, last)
            : throw new OverflowException();

    private ShapleyException Misfit(int column, Type type)
    {
        var (value, named) = (values.Span[column], string.Join(',', name.ToArray()));
        var advice = (table, value.IsNull) switch
        {
            (_, true) =>
                "The schema files say that it is never NULL. Bring them up to date with the database, and build again.",
            (null, _) => "Cast the column to text in the query, or check that the schema files match the database.",
            _ => "Check that the schema files match the database. The row's Label has its id as text.",
        };
        return new ShapleyException(
            ShapleyError.Data,
            $"In {(table is null ? $"the answer {named}" : $"the row {table}:{named}")}, the column {columns[column].Name} is {value}, which a {type.Name} cannot hold. {advice}"
        );
    }
}
