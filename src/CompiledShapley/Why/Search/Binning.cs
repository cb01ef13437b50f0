using System.Globalization;
using CompiledShapley.Data;

namespace CompiledShapley.Why.Search;

/// <summary>Cuts many numbers or times into bins of about equal size, at the roundest places near their quantiles.</summary>
internal static class Binning
{
    public const int MaxUnbinned = 64;

    private const int Bins = 40;
    private const int MaxDecimals = 12;
    private const double LargestEdge = 1e15;

    /// <summary>The first value, and then where each further bin starts.</summary>
    /// <param name="values">The distinct values in their order.</param>
    /// <param name="rows">How many rows have each.</param>
    public static List<Datum> Starts(ReadOnlySpan<Datum> values, double[] rows)
    {
        List<Datum> starts = [values[0]];
        var (perBin, seen, previous, bin) = (rows.Sum() / Bins, 0.0, -1, 0);
        for (var i = 0; i < values.Length; i++)
        {
            seen += rows[i];
            if (seen < (bin + 0.5) * perBin)
            {
                continue;
            }

            // An edge goes between the middles of each two neighbouring quantile bins.
            if (previous >= 0)
            {
                starts.Add(Roundest(values[previous], values[i]));
            }

            (previous, bin) = (i, (int)((seen / perBin) + 0.5));
        }

        return starts;
    }

    /// <summary>The roundest value above one and at most another.</summary>
    private static Datum Roundest(Datum low, Datum high) =>
        high.Kind switch
        {
            DatumKind.Date
                when RoundestTime(
                    low.Integer * (double)TimeSpan.MicrosecondsPerDay,
                    high.Integer * (double)TimeSpan.MicrosecondsPerDay
                )
                    is { } time => Datum.Date(time / TimeSpan.MicrosecondsPerDay),
            DatumKind.Timestamp when RoundestTime(low.Integer, high.Integer) is { } time => Datum.Timestamp(time),
            DatumKind.TimestampTz when RoundestTime(low.Integer, high.Integer) is { } time => Datum.TimestampTz(time),
            DatumKind.Exact or DatumKind.Double => RoundestNumber(low, high),
            _ => high,
        };

    private static Datum RoundestNumber(Datum low, Datum high)
    {
        if (!(Math.Abs(high.Double) < LargestEdge))
        {
            return high;
        }

        var top = (decimal)high.Double;
        for (var power = (decimal)LargestEdge; power.Scale <= MaxDecimals; power /= 10)
        {
            foreach (var step in (ReadOnlySpan<decimal>)[power, power / 2])
            {
                var number = Numeric
                    .Parse((Math.Floor(top / step) * step).ToString(CultureInfo.InvariantCulture))
                    .Trim();
                var edge = high.Kind == DatumKind.Exact ? Datum.Of(number) : Datum.Of(number.ToDouble());
                if (edge.CompareTo(low) > 0 && edge.CompareTo(high) <= 0)
                {
                    return edge;
                }
            }
        }

        return high;
    }

    /// <summary>In microseconds since 1970: the start of a year, a quarter, a month, a day, an hour or a minute, if one lies there.</summary>
    private static long? RoundestTime(double low, double high)
    {
        var (first, last) = (
            (DateTime.MinValue - DateTime.UnixEpoch).TotalMicroseconds,
            (DateTime.MaxValue - DateTime.UnixEpoch).TotalMicroseconds
        );
        if (high <= first || high >= last)
        {
            return null;
        }

        var time = DateTime.UnixEpoch.AddMicroseconds(high);
        var month = time.Date.AddDays(1 - time.Day);
        DateTime[] starts =
        [
            month.AddMonths(1 - time.Month),
            month.AddMonths(-((time.Month - 1) % 3)),
            month,
            time.Date,
            time.Date.AddHours(time.Hour),
            time.Date.AddHours(time.Hour).AddMinutes(time.Minute),
        ];
        return starts
            .Select(start => (long?)((start - DateTime.UnixEpoch).Ticks / TimeSpan.TicksPerMicrosecond))
            .FirstOrDefault(start => start > low);
    }
}
