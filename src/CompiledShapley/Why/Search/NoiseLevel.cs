using CompiledShapley.Why.Model;

namespace CompiledShapley.Why.Search;

/// <summary>
/// How much more, or less, segments scatter than independent rows would. Rows that come in orders or visits scatter more, and a
/// table with the same entities in each period less. The median segment tells which, since most segments are no drivers.
/// </summary>
/// <param name="OfAll">The factor on the standard deviation.</param>
/// <param name="OfParents">The same for segments of the facts' parents, whose rows cluster most.</param>
internal readonly record struct NoiseLevel(double OfAll, double OfParents)
{
    public static readonly NoiseLevel Independent = new(1, 1);

    private const int MaxSegmentsPerGrid = 4096;
    private const int Work = 4_000_000;
    private const int MinGrids = 12;
    private const int MaxGrids = 120;
    private const int EnoughSegments = 8;
    private const int MinCells = 3;

    // Quantiles of the squared normal distribution, and the standard error of the median's logarithm for one segment.
    private const double MedianOfSquares = 0.455;
    private const double UpperQuartileOfSquares = 1.323;
    private const double ErrorOfMedian = 2.3;

    private const double MinVariance = 1e-12;

    public double For(Conjunction found, SearchSpace space) =>
        found.Ranges.Any(range => space.Axes[range.Axis].IsOfParent) ? Math.Max(OfAll, OfParents) : OfAll;

    /// <summary>Measures it on the cells outside a suspect, by the segments of one and two conditions.</summary>
    public static NoiseLevel Measure(SearchSpace space, Contrast contrast, Conjunction? suspect)
    {
        if (!contrast.MeasuresNoise)
        {
            return Independent;
        }

        var isLeftOut = new bool[space.Everything.Length];
        Array.ForEach(suspect is null ? [] : space.CellsOf(suspect.Ranges), cell => isLeftOut[cell] = true);
        var cells = Array.FindAll(space.Everything, cell => !isLeftOut[cell] && !space.IsTaken(cell));
        if (cells.Length < MinCells)
        {
            return Independent;
        }

        var whole = space.Whole - (suspect?.Sums ?? default);
        var grids = Grids(space, cells.Length)
            .Select(grid =>
                (
                    IsOfParents: grid.One.IsOfParent && grid.Other.IsOfParent,
                    Segments: Segments(space, cells, grid.One, grid.Other)
                )
            )
            .ToList();

        double? Factor(IEnumerable<FactSums[]> chosen, bool onlyInformative)
        {
            var squares = chosen
                .Select(segments =>
                    segments
                        .Where(sums => !onlyInformative || contrast.IsInformative(sums))
                        .Select(sums => Math.Pow(contrast.Of(sums, whole).Z, 2))
                        .ToList()
                )
                .Where(grid => grid.Count > 1)
                .SelectMany(grid => grid.Select(square => (Square: square, Weight: 1 / Math.Sqrt(grid.Count))))
                .ToList();
            return squares.Count < (onlyInformative ? EnoughSegments : 2) ? null
                : onlyInformative ? Math.Sqrt(Variance(squares, cells.Length, 0.5, MedianOfSquares))
                : Math.Sqrt(Math.Min(Variance(squares, cells.Length, 0.75, UpperQuartileOfSquares), 1));
        }

        var all = grids.Select(grid => grid.Segments);
        var ofAll = Factor(all, onlyInformative: true) ?? Factor(all, onlyInformative: false) ?? 1;
        return new NoiseLevel(
            ofAll,
            Factor(grids.Where(grid => grid.IsOfParents).Select(grid => grid.Segments), onlyInformative: true) ?? ofAll
        );
    }

    /// <summary>Other noise than independent rows have is believed only as far as the segments show it, and less of it only if they prove it.</summary>
    private static double Variance(
        List<(double Square, double Weight)> squares,
        int cells,
        double share,
        double ofNormal
    )
    {
        squares.Sort();
        var (total, seen) = (squares.Sum(entry => entry.Weight), 0.0);
        var measured = squares.First(entry => (seen += entry.Weight) >= share * total).Square / ofNormal;

        // Many segments of few cells repeat each other.
        var segments = Math.Min(total * total / squares.Sum(entry => entry.Weight * entry.Weight), cells);
        var error = Math.Exp(ErrorOfMedian / Math.Sqrt(segments));
        return measured > 1 ? Math.Max(measured / error, 1) : Math.Clamp(measured * Math.Pow(error, 3), MinVariance, 1);
    }

    /// <summary>Each axis alone, as a pair of itself, and then pairs of axes from the nearest neighbours on.</summary>
    private static IEnumerable<(Axis One, Axis Other)> Grids(SearchSpace space, int cells) =>
        (
            from distance in Enumerable.Range(0, space.Axes.Count)
            from first in Enumerable.Range(0, space.Axes.Count - distance)
            let grid = (One: space.Axes[first], Other: space.Axes[first + distance])
            where distance == 0 || (long)grid.One.Slots * grid.Other.Slots <= MaxSegmentsPerGrid
            select grid
        ).Take(space.Axes.Count + Math.Clamp(Work / Math.Max(cells, 1), MinGrids, MaxGrids));

    private static FactSums[] Segments(SearchSpace space, int[] cells, Axis one, Axis other)
    {
        var (ofOne, ofOther, stride) = (one.SlotOf, other.SlotOf, one == other ? 0 : one.Slots);
        var segments = new FactSums[one == other ? one.Slots : one.Slots * other.Slots];
        var all = space.Sums;
        foreach (var cell in cells)
        {
            FactSums.Add(ref segments[ofOne[cell] + (stride * ofOther[cell])], all[cell], 1);
        }

        return Array.FindAll(segments, sums => sums.Rows > 0);
    }
}
