using System.Globalization;
using CompiledShapley.Cli.Arguments;
using CompiledShapley.Cli.Output;

namespace CompiledShapley.Cli.Comparing;

/// <summary>Writes a comparison with one line per method and budget.</summary>
internal sealed class ComparisonWriter(MethodComparison comparison)
{
    private static readonly (string Name, Func<Measurement, double?> Read)[] Figures =
    [
        ("estimate", m => m.Estimate),
        ("stdDeviation", m => m.StdDeviation),
        ("meanRelativeError", m => m.MeanRelativeError),
        ("coverage", m => m.Coverage),
        ("totalSeconds", m => m.TotalSeconds),
        ("querySeconds", m => m.QuerySeconds),
    ];

    private readonly RunDescription explanation = comparison.RunDescription;
    private readonly Reference reference = comparison.Reference;

    public void Write(Destination destination, OutputFormat format)
    {
        Action<Destination> write = format switch
        {
            OutputFormat.Json => WriteJson,
            OutputFormat.Csv => WriteCsv,
            _ => WriteTable,
        };
        write(destination);
    }

    private static string Time(double seconds) =>
        seconds < 1
            ? string.Create(CultureInfo.InvariantCulture, $"{seconds * 1000:F3} ms")
            : string.Create(CultureInfo.InvariantCulture, $"{seconds:F3} s");

    private void WriteJson(Destination destination)
    {
        using var json = JsonFields.Open(destination);
        json.WriteQuery(explanation);
        json.WriteSettings(explanation.Options);
        json.WriteColumns("key"u8, explanation.Shape.Key, comparison.Key);
        json.WriteNumber("players", comparison.Players);
        json.WriteNumber("runs", comparison.Trials.Runs);
        json.WriteString("evaluator", Printable.Name(comparison.Evaluator));
        json.WriteStartObject("target");
        json.WriteString("table", explanation.Shape.Tables[reference.Table].Name);
        json.WriteColumns("id"u8, explanation.Shape.Tables[reference.Table].Id, reference.Id);
        json.WriteDouble("value"u8, reference.Estimate.Value);
        json.WriteDouble("stdError"u8, reference.Estimate.StdError);
        json.WriteBoolean("exact", reference.Report.IsExact);
        json.WriteEndObject();
        json.WriteStartArray("results");
        foreach (var measurement in comparison.Measurements)
        {
            json.WriteStartObject();
            json.WriteString("method", Printable.Name(measurement.Method));
            json.WriteNumber("samples", measurement.Samples);
            foreach (var (name, read) in Figures)
            {
                json.WritePropertyName(name);
                json.WriteDouble(read(measurement));
            }

            json.WriteEndObject();
        }

        json.WriteEndArray();
        json.WriteBoolean("interrupted", comparison.Interrupted);
        json.Close(destination);
    }

    private void WriteCsv(Destination destination)
    {
        var csv = new CsvLines(destination);
        csv.Line([
            "method",
            "samples",
            .. Figures.Select(figure => figure.Name),
            "target",
            "targetValue",
            "exact",
            "runs",
            "seed",
        ]);
        foreach (var measurement in comparison.Measurements)
        {
            csv.Plain(
                string.Create(
                    CultureInfo.InvariantCulture,
                    $"{Printable.Name(measurement.Method)},{measurement.Samples}"
                )
            );
            Array.ForEach(Figures, figure => csv.Number(figure.Read(measurement)));
            csv.Text(comparison.Target);
            csv.Number(reference.Estimate.Value);
            csv.Plain(
                string.Create(
                    CultureInfo.InvariantCulture,
                    $"{(reference.Report.IsExact ? "true" : "false")},{comparison.Trials.Runs},{explanation.Options.Seed}"
                )
            );
            csv.EndLine();
        }
    }

    private void WriteTable(Destination destination)
    {
        var page = new TextPage(destination);
        var decimals = Printable.Decimals(Math.Abs(reference.Estimate.Value));
        var key = explanation.KeyText(comparison.Key);
        var least = comparison
            .Measurements.GroupBy(m => m.Samples)
            .ToDictionary(budget => budget.Key, budget => budget.Min(m => m.MeanRelativeError));
        page.Title(explanation);
        page.Line();
        page.Line(
            key.Length > 0 ? key + ": " : "",
            new Cell(comparison.Target, Tone.Strong),
            $", one of {Printable.Count(comparison.Players, "player")}, is worth ",
            new Cell(Printable.Number(reference.Estimate.Value, decimals), Tone.Strong),
            reference.Report.IsExact ? " exactly." : "."
        );
        if (!reference.Report.IsExact)
        {
            page.Line(
                new Cell(
                    $"That is itself an estimate from {Printable.Count(reference.Report.Samples)} samples, so errors near {Error(reference.Estimate.StdError / Math.Abs(reference.Estimate.Value))} say little.",
                    Tone.Warning
                )
            );
        }

        page.Line(
            new Cell(
                $"Means of {Printable.Count(comparison.Trials.Runs, "run")} from seed {explanation.Options.Seed}, with the {Printable.Name(comparison.Evaluator)} evaluator.",
                Tone.Faint
            )
        );
        page.Line();
        page.Table(
            [
                new("method"),
                .. (
                    (string[])["samples", "estimate", "mean rel. error", "coverage", "total time", "query time"]
                ).Select(title => new Heading(title, Right: true)),
            ],
            [
                .. comparison.Measurements.Select(m =>
                    (Cell[])
                        [
                            Printable.Name(m.Method),
                            Printable.Count(m.Samples),
                            Printable.Number(m.Estimate, decimals),
                            new(
                                Error(m.MeanRelativeError),
                                m.MeanRelativeError == least[m.Samples] ? Tone.Strong : Tone.Plain
                            ),
                            Printable.Percent(m.Coverage),
                            Time(m.TotalSeconds),
                            Time(m.QuerySeconds),
                        ]
                ),
            ]
        );

        static string Error(double share) => share.ToString("F6", CultureInfo.InvariantCulture);
    }
}
