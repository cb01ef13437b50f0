using System.Numerics;
using CompiledShapley.Why.Model;

namespace CompiledShapley.Why.Games;

/// <summary>Some values of a distinct count: how many there are, and as bits the groups that hold each of them in either setting.</summary>
internal readonly record struct DistinctValues(int Earlier, int Later, double Count);

/// <summary>The change game of an exact measure, from each group's sums.</summary>
/// <param name="measure">The measure.</param>
/// <param name="groups">Each group's sums, without the distinct count.</param>
/// <param name="distinct">The values of the distinct count, if the measure has one. The groups are then few.</param>
/// <param name="rounding">Whether the value's own rounding is part of the game.</param>
internal sealed class MeasureGame(
    Measure measure,
    IReadOnlyList<FactSums> groups,
    IReadOnlyList<DistinctValues> distinct,
    RoundingRule rounding
)
{
    // Sums of decimals arrive as doubles, so equal sums that were added in different orders differ in their last digits.
    private const double RoundingNoise = 1e-14;

    private readonly FactSums[] cells = [.. groups.Select(WithoutNoise)];
    private readonly MeasureTerm? counted = measure.Terms.FirstOrDefault(term => term.Kind == MeasureTermKind.Distinct);
    private readonly bool isQuotient = measure.IsQuotient;

    /// <summary>Whether the value is a sum over a sum of positive amounts, so that it splits into rate and mix.</summary>
    private bool HasRates =>
        isQuotient && counted is null && cells.All(cell => IsWeighted(cell.Earlier) && IsWeighted(cell.Later));

    /// <summary>Null if the groups are too many for a distinct count, a rounding that is kept, or denominators that are not all positive.</summary>
    public Valuation? Solve(CancellationToken cancellationToken)
    {
        var hasClosedForm = counted is null && (!isQuotient || HasRates);
        var players = Enumerable
            .Range(0, cells.Length)
            .Where(i => counted is not null || QuotientChange.HasChanged(cells[i]))
            .ToArray();
        var isFew = players.Length <= SegmentValuer.AlwaysEnumerated + 1;
        var rounds =
            measure.RoundingStep is not null
            && (rounding == RoundingRule.Keep || (rounding == RoundingRule.Auto && isFew));
        if ((rounds || !hasClosedForm) && !isFew)
        {
            return null;
        }

        var (values, rates) =
            isFew && (isQuotient || !hasClosedForm || rounds) ? Enumerate(players, rounds)
            : isQuotient ? QuotientChange.Solve(cells, cancellationToken)
            : (Array.ConvertAll(cells, cell => cell.Later.A - cell.Earlier.A), []);
        var (whole, hasRates) = (cells.Aggregate(default(FactSums), (sum, cell) => sum + cell), HasRates);
        var results = cells.Select(
            (cell, i) =>
                new SegmentResult(Segment.Everything, Estimate.Exact(values[i] + 0.0))
                {
                    Rate = hasRates ? rates[i] + 0.0 : null,
                    Before = Alone(cell.Earlier, Count(1 << i, 0)),
                    After = Alone(cell.Later, Count(0, 1 << i)),
                    RowsBefore = (long)cell.Earlier.Rows,
                    RowsAfter = (long)cell.Later.Rows,
                }
        );
        return new Valuation(
            Alone(whole.Earlier, Count(-1, 0)) ?? 0,
            Alone(whole.Later, Count(0, -1)) ?? 0,
            [.. results]
        )
        {
            Unrounded =
                measure.RoundingStep is null || rounds
                    ? null
                    : Value(whole.Later.A, whole.Later.C, Count(0, -1), rounds: false),
        };
    }

    private static bool IsWeighted(SideSums side) => side.C > 0 || side is { C: 0, A: 0 };

    private static FactSums WithoutNoise(FactSums cell)
    {
        static double Later(double was, double now) => Math.Abs(now - was) <= RoundingNoise * Math.Abs(was) ? was : now;
        return cell with
        {
            Later = cell.Later with
            {
                A = Later(cell.Earlier.A, cell.Later.A),
                C = Later(cell.Earlier.C, cell.Later.C),
            },
        };
    }

    /// <summary>The distinct count over some groups in the earlier setting and some in the later.</summary>
    private double Count(int earlier, int later) =>
        distinct.Sum(values => ((values.Earlier & earlier) | (values.Later & later)) != 0 ? values.Count : 0);

    private double? Alone(SideSums side, double count) =>
        side.Rows == 0 && isQuotient ? null : Value(side.A, side.C, count, rounds: true);

    private double? Value(double a, double c, double count, bool rounds)
    {
        (a, c) = (a + (count * counted?.Above ?? 0), c + (count * counted?.Below ?? 0));
        if (isQuotient && c == 0)
        {
            return null;
        }

        // A decimal that lies halfway may have arrived just below it.
        var value = isQuotient ? a / c : a;
        return rounds && measure.RoundingStep is { } step
            ? (double)(decimal)(Math.Round(value / step * (1 + RoundingNoise), MidpointRounding.AwayFromZero) * step)
            : value;
    }

    private (double[] Values, double[] Rates) Enumerate(int[] players, bool rounds)
    {
        var (values, rates, hasRates) = (new double[cells.Length], new double[cells.Length], HasRates);
        var still = cells
            .Where((_, i) => !players.Contains(i))
            .Aggregate(default(FactSums), (sum, cell) => sum + cell)
            .Earlier;
        var counts = counted is null ? null : Counts(players.Length);

        // The sums of all cells but one, which are added afresh so that an empty coalition's are exactly 0.
        (double A, double C) Others(int coalition, int player)
        {
            var (a, c) = (still.A, still.C);
            for (var other = 0; other < players.Length; other++)
            {
                var side =
                    other == player ? default
                    : ((coalition >> other) & 1) == 0 ? cells[players[other]].Earlier
                    : cells[players[other]].Later;
                (a, c) = (a + side.A, c + side.C);
            }

            return (a, c);
        }

        var weights = OrderShares(players.Length);
        for (var player = 0; player < players.Length; player++)
        {
            var (was, now) = cells[players[player]];
            for (var coalition = 0; coalition < 1 << players.Length; coalition++)
            {
                if (((coalition >> player) & 1) != 0)
                {
                    continue;
                }

                var ((a, c), weight) = (Others(coalition, player), weights[BitOperations.PopCount((uint)coalition)]);
                double With(double ownA, double ownC, int later = 0) =>
                    Value(a + ownA, c + ownC, counts?[later] ?? 0, rounds) ?? 0;
                var (without, with) = (With(was.A, was.C, coalition), With(now.A, now.C, coalition | (1 << player)));
                values[players[player]] += weight * (with - without);
                if (hasRates && was.C > 0 && now.C > 0 && was.Quotient != now.Quotient)
                {
                    var (rateFirst, mixFirst) =
                        was.C == now.C
                            ? (with, without)
                            : (With(now.Quotient * was.C, was.C), With(was.Quotient * now.C, now.C));
                    rates[players[player]] += weight * (((rateFirst - without) / 2) + ((with - mixFirst) / 2));
                }
            }
        }

        return (values, rates);
    }

    private double[] Counts(int players) =>
        [.. Enumerable.Range(0, 1 << players).Select(later => Count(~later, later))];

    /// <summary>For each size, the share of the orders in which exactly one given set of that size comes before a player.</summary>
    private static double[] OrderShares(int players)
    {
        var shares = new double[players];
        for (var size = 0; size < players; size++)
        {
            shares[size] = size == 0 ? 1.0 / players : shares[size - 1] * size / (players - size);
        }

        return shares;
    }
}
