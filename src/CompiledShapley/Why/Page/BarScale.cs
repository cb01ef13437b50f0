using System.Globalization;

namespace CompiledShapley.Why.Page;

/// <summary>The horizontal axis of one chart.</summary>
/// <param name="Least">The value at its left edge.</param>
/// <param name="Greatest">The value at its right edge.</param>
internal readonly record struct BarScale(double Least, double Greatest)
{
    // An axis is cut where starting at 0 would leave the steps less than this share of its width.
    private const double MinShareOfSteps = 0.3;

    /// <summary>Whether 0 lies beyond its left edge.</summary>
    public bool IsCut => Least > 0;

    public static BarScale FromZero(IEnumerable<double> values)
    {
        List<double> all = [0, .. values];
        return new BarScale(all.Min(), all.Max());
    }

    /// <summary>An axis for a bridge that passes through some levels, with room to see its steps.</summary>
    public static BarScale Through(IReadOnlyList<double> levels)
    {
        var (least, greatest) = (levels.Min(), levels.Max());
        var steps = greatest - least;
        return least > 0 && steps > 0 && steps < MinShareOfSteps * greatest
            ? new BarScale(least - steps, greatest)
            : FromZero(levels);
    }

    public static string Track(params string[] bars) => $"<span class=\"track\">{string.Concat(bars)}</span>";

    /// <summary>A bar for a change, coloured by its direction.</summary>
    public string Step(double from, double change, string style = "") =>
        Bar(from, from + change, $"{(change < 0 ? "down" : "up")} {style}");

    /// <summary>A bar from 0 to a value. It fades out to the left where the axis is cut.</summary>
    public string Level(double value) => Bar(Math.Max(Least, 0), value, IsCut ? "level cut" : "level");

    private string Bar(double from, double to, string style)
    {
        var percentPerUnit = Greatest > Least ? 100 / (Greatest - Least) : 0;
        var (left, width) = ((Math.Min(from, to) - Least) * percentPerUnit, Math.Abs(to - from) * percentPerUnit);
        return string.Create(
            CultureInfo.InvariantCulture,
            $"<span class=\"bar {style.Trim()}\" style=\"left:{left:0.##}%;width:{width:0.##}%\"></span>"
        );
    }
}
