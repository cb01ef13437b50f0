using System.Runtime.InteropServices;
using CompiledShapley.Data;
using CompiledShapley.Why.Model;

namespace CompiledShapley.Why.Reading;

/// <summary>
/// Turns rows that were read one by one into amounts that add up. Each value of a distinct count is shared equally among its rows.
/// For a percentile, amounts are clipped to a band around it, so that their mean moves as it does.
/// </summary>
internal sealed class RowAmounts(Measure measure)
{
    private readonly int width = 1 + measure.Terms.Count;

    /// <summary>For each row and setting: whether it counts, then its terms.</summary>
    private readonly List<Datum> values = [];

    public void Add(ReadOnlySpan<Datum> row) => values.AddRange(row);

    /// <param name="sums">Where each row's sums go.</param>
    /// <param name="weightOf">The weight in the sample of a row whose first term has some amount.</param>
    public void Fill(List<FactSums> sums, Func<double, double> weightOf)
    {
        var (low, high) = Band(sums.Count);
        Dictionary<(int Term, Datum Value), int>[] repeats = [Repeats(sums.Count, 0), Repeats(sums.Count, 1)];
        for (var row = 0; row < sums.Count; row++)
        {
            var first = Side(row, 1)[1].IsNull ? Side(row, 0)[1] : Side(row, 1)[1];
            var weight = measure.Terms[0].Kind == MeasureTermKind.Sum ? weightOf(MeasureSql.Number(first)) : 1;
            sums[row] = new FactSums(Sums(row, 0, weight), Sums(row, 1, weight));
        }

        SideSums Sums(int row, int side, double weight)
        {
            var (a, c) = (0.0, 0.0);
            var own = Side(row, side);
            for (var i = 0; i < measure.Terms.Count; i++)
            {
                var amount =
                    own[1 + i].IsNull ? 0
                    : measure.Terms[i].Kind == MeasureTermKind.Distinct ? 1.0 / repeats[side][(i, own[1 + i])]
                    : i == 0 ? Math.Clamp(MeasureSql.Number(own[1]), low, high)
                    : MeasureSql.Number(own[1 + i]);
                (a, c) = (a + (measure.Terms[i].Above * amount), c + (measure.Terms[i].Below * amount));
            }

            return own[0] is { IsNull: false, Boolean: true } ? SideSums.OfRow(a, c, weight) : default;
        }
    }

    private ReadOnlySpan<Datum> Side(int row, int side) =>
        CollectionsMarshal.AsSpan(values).Slice(((2 * row) + side) * width, width);

    private Dictionary<(int Term, Datum Value), int> Repeats(int rows, int side)
    {
        var repeats = new Dictionary<(int, Datum), int>();
        foreach (
            var term in Enumerable
                .Range(0, measure.Terms.Count)
                .Where(i => measure.Terms[i].Kind == MeasureTermKind.Distinct)
        )
        {
            for (var row = 0; row < rows; row++)
            {
                CollectionsMarshal.GetValueRefOrAddDefault(repeats, (term, Side(row, side)[1 + term]), out _)++;
            }
        }

        return repeats;
    }

    /// <summary>For a median, from the 10th percentile of both settings' amounts to the 90th.</summary>
    private (double Low, double High) Band(int rows)
    {
        if (measure.Percentile is not { } share)
        {
            return (double.MinValue, double.MaxValue);
        }

        var amounts = Enumerable
            .Range(0, 2 * rows)
            .Select(i => values[(i * width) + 1])
            .Where(value => !value.IsNull)
            .Select(MeasureSql.Number)
            .Order()
            .ToList();
        var reach = 0.8 * Math.Min(share, 1 - share);
        double At(double rank) => amounts[(int)Math.Round(Math.Clamp(rank, 0, 1) * (amounts.Count - 1))];
        return amounts.Count == 0 ? (0, 0) : (At(share - reach), At(share + reach));
    }
}
