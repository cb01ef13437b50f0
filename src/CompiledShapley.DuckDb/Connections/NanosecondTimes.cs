using System.Globalization;
using System.Text.RegularExpressions;

namespace CompiledShapley.DuckDb.Connections;

/// <summary>Timestamps finer than a microsecond, which DuckDB and Parquet have and PostgreSQL has not.</summary>
internal static partial class NanosecondTimes
{
    public const long PerMicrosecond = 1000;

    private const long PerSecond = 1_000_000_000;

    public static string ToText(long sinceEpoch)
    {
        var (seconds, fraction) = Math.DivRem(sinceEpoch, PerSecond);
        if (fraction < 0)
        {
            (seconds, fraction) = (seconds - 1, fraction + PerSecond);
        }

        var time = DateTime.UnixEpoch.AddTicks(seconds * TimeSpan.TicksPerSecond);
        return string.Create(CultureInfo.InvariantCulture, $"{time:s}.{fraction:D9}");
    }

    /// <summary>Compiled SQL casts a key or an id to microseconds, after which it would match other rows, or none.</summary>
    public static void RefuseAmong(IReadOnlyList<object?> arguments)
    {
        var texts = arguments.SelectMany(argument => argument as string?[] ?? [(string?)argument]);
        if (texts.FirstOrDefault(text => text is not null && Time().IsMatch(text)) is { } time)
        {
            throw new ShapleyException(
                ShapleyError.Data,
                $"The timestamp {time} has nanoseconds, which a key or an id cannot hold. "
                    + "Group by date_trunc('microseconds', …) of its column, or identify the rows by another column."
            );
        }
    }

    [GeneratedRegex(@"^\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d\.\d{9}\z")]
    private static partial Regex Time();
}
