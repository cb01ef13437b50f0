using System.Collections;
using System.Globalization;
using System.Numerics;
using CompiledShapley.Data;
using CompiledShapley.Engines;

namespace CompiledShapley.CodeGeneration;

/// <summary>Turns the .NET values of parameters, keys and ids into the database's; the reverse of <see cref="ValueReader"/>.</summary>
internal static class ValueWriter
{
    /// <summary>A parameter as a request takes it: null, text, or a list of text.</summary>
    public static object? ToArgument(object? value) =>
        value is IEnumerable list and not (string or byte[])
            ? list.Cast<object?>().Select(ToText).ToArray()
            : ToText(value);

    public static string? ToText(object? value) => ToDatum(value).ToText();

    public static Datum ToDatum(object? value) =>
        value switch
        {
            null => Datum.Null,
            bool truth => Datum.Of(truth),
            short number => Datum.Of(number),
            int number => Datum.Of(number),
            long number => Datum.Of(number),
            decimal number => Datum.Of(Numeric.Parse(number.ToString(CultureInfo.InvariantCulture))),
            BigInteger number => Datum.Of(new Numeric(number, 0)),
            float number => Datum.Of(Reals.Widen(number)),
            double number => Datum.Of(number),
            string text => Datum.Of(text),
            DateOnly date => Datum.Date(date.DayNumber - ValueReader.UnixEpochDay),
            DateTime time => Datum.Timestamp(Microseconds(time.Ticks)),
            DateTimeOffset time => Datum.TimestampTz(Microseconds(time.UtcTicks)),
            TimeOnly time => Datum.Of(time.ToString("HH:mm:ss.FFFFFF", CultureInfo.InvariantCulture)),
            TimeSpan span => Datum.Of(
                string.Create(
                    CultureInfo.InvariantCulture,
                    $"{span.Days} days {span.Hours} hours {span.Minutes} minutes {span.Ticks % TimeSpan.TicksPerMinute / TimeSpan.TicksPerMicrosecond} microseconds"
                )
            ),
            Guid guid => Datum.Of(guid.ToString()),
            byte[] bytes => Datum.Of(@"\x" + Convert.ToHexStringLower(bytes)),
            _ => throw new ArgumentException($"A {value.GetType()} has no counterpart in SQL.", nameof(value)),
        };

    // Dividing first drops the part of a microsecond downwards before 1970 too.
    private static long Microseconds(long ticks) =>
        (ticks / TimeSpan.TicksPerMicrosecond) - (DateTime.UnixEpoch.Ticks / TimeSpan.TicksPerMicrosecond);
}
