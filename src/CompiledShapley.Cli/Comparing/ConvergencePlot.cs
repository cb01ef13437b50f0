using System.Globalization;
using CompiledShapley.Cli.Output;
using OxyPlot;
using OxyPlot.Annotations;
using OxyPlot.Axes;
using OxyPlot.Legends;
using OxyPlot.Series;

namespace CompiledShapley.Cli.Comparing;

/// <summary>Two panels over the budget: each method's estimates with their spread, and its mean relative error.</summary>
internal static class ConvergencePlot
{
    /// <summary>An error below this is rounding, which a logarithmic axis would give most of its height.</summary>
    private const double Rounding = 1e-12;

    private const string Estimates = "estimates",
        Errors = "errors";

    // Okabe and Ito's colours, which stay apart for the colour-blind.
    private static readonly Dictionary<ExplainMethod, (string Color, MarkerType Marker)> Styles = new()
    {
        [ExplainMethod.Mcs] = ("#777777", MarkerType.Cross),
        [ExplainMethod.Ss] = ("#E69F00", MarkerType.Triangle),
        [ExplainMethod.Ass] = ("#D55E00", MarkerType.Diamond),
        [ExplainMethod.Rss] = ("#009E73", MarkerType.Square),
        [ExplainMethod.Arss] = ("#0072B2", MarkerType.Circle),
    };

    public static string Draw(MethodComparison comparison)
    {
        // A method that is exact is drawn a decade below all the others, on a line that is labelled 0.
        var least = comparison
            .Measurements.Select(m => m.MeanRelativeError)
            .Where(error => error > Rounding)
            .DefaultIfEmpty(1)
            .Min();
        var zero = Math.Pow(10, Math.Floor(Math.Log10(least)) - 1);
        var model = Frame(comparison, zero);
        foreach (var measurements in comparison.Measurements.GroupBy(m => m.Method))
        {
            var (color, marker) = (OxyColor.Parse(Styles[measurements.Key].Color), Styles[measurements.Key].Marker);
            LineSeries Line(string axis, Func<Measurement, double> height)
            {
                var line = new LineSeries
                {
                    YAxisKey = axis,
                    Color = color,
                    MarkerType = marker,
                    MarkerFill = color,
                    MarkerStroke = color,
                    MarkerSize = 3.5,
                };
                line.Points.AddRange(measurements.Select(m => new DataPoint(m.Samples, height(m))));
                return line;
            }

            var spread = new AreaSeries
            {
                YAxisKey = Estimates,
                Color = OxyColors.Transparent,
                Color2 = OxyColors.Transparent,
                Fill = OxyColor.FromAColor(28, color),
            };
            spread.Points.AddRange(
                measurements.Select(m => new DataPoint(m.Samples, m.Estimate - (m.StdDeviation ?? 0)))
            );
            spread.Points2.AddRange(
                measurements.Select(m => new DataPoint(m.Samples, m.Estimate + (m.StdDeviation ?? 0)))
            );
            var errors = Line(Errors, m => Math.Max(m.MeanRelativeError, zero));
            errors.Title = measurements.Key.ToString().ToUpperInvariant();
            model.Series.Add(spread);
            model.Series.Add(Line(Estimates, m => m.Estimate));
            model.Series.Add(errors);
        }

        return new SvgExporter
        {
            Width = 720,
            Height = 640,
            UseVerticalTextAlignmentWorkaround = true,
        }.ExportToString(model);
    }

    private static PlotModel Frame(MethodComparison comparison, double zero)
    {
        var (grid, truth) = (OxyColor.Parse("#E2E5EC"), comparison.Reference.Estimate.Value);
        string ErrorLabel(double error) =>
            error > 1.01 * zero ? error.ToString("g2", CultureInfo.InvariantCulture)
            : error > 0.99 * zero ? "0"
            : "";
        var note =
            $"{Printable.Count(comparison.Trials.Runs, "run")} each; the dashed line is the {(comparison.Reference.Report.IsExact ? "exact" : "reference")} value";
        var model = new PlotModel
        {
            Title = Printable.Line($"{comparison.RunDescription.Shape.Name}, {comparison.Target}"),
            TitleFontSize = 15,
            TitlePadding = 12,
            DefaultFont = "sans-serif",
            Background = OxyColors.White,
            PlotAreaBorderThickness = new OxyThickness(0),
            Padding = new OxyThickness(16),
            Culture = CultureInfo.InvariantCulture,
            Legends =
            {
                new Legend
                {
                    LegendPlacement = LegendPlacement.Outside,
                    LegendPosition = LegendPosition.BottomCenter,
                    LegendOrientation = LegendOrientation.Horizontal,
                },
            },
            Annotations =
            {
                new LineAnnotation
                {
                    Type = LineAnnotationType.Horizontal,
                    Y = truth,
                    YAxisKey = Estimates,
                    Color = OxyColors.Black,
                    LineStyle = LineStyle.Dash,
                },
            },
            Axes =
            {
                new LogarithmicAxis
                {
                    Position = AxisPosition.Bottom,
                    Title = $"samples ({note})",
                    StringFormat = "N0",
                },
                new LinearAxis
                {
                    Key = Estimates,
                    Title = "estimate ± standard deviation",
                    StartPosition = 0.54,
                    IntervalLength = 40,
                    MinimumRange = 1e-4 * Math.Abs(truth),
                    StringFormat = "G7",
                },
                new LogarithmicAxis
                {
                    Key = Errors,
                    Title = "mean relative error",
                    EndPosition = 0.46,
                    IntervalLength = 25,
                    LabelFormatter = ErrorLabel,
                },
            },
        };
        foreach (var axis in model.Axes)
        {
            (axis.MinimumPadding, axis.MaximumPadding, axis.AxisTitleDistance) = (0.05, 0.05, 22);
            (axis.AxislineStyle, axis.MajorGridlineStyle, axis.MajorGridlineColor) = (
                LineStyle.Solid,
                LineStyle.Solid,
                grid
            );
        }

        return model;
    }
}
