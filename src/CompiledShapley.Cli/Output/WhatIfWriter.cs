using CompiledShapley.Cli.Arguments;
using CompiledShapley.Queries;

namespace CompiledShapley.Cli.Output;

/// <summary>Writes each answer's value with and without the chosen players.</summary>
internal sealed class WhatIfWriter(
    RunDescription explanation,
    IReadOnlyList<string> without,
    IReadOnlyList<WhatIfResult> answers
)
{
    public void Write(Destination destination, OutputFormat format)
    {
        switch (format)
        {
            case OutputFormat.Json:
                WriteJson(destination);
                break;
            case OutputFormat.Csv:
                WriteCsv(new CsvLines(destination));
                break;
            default:
                WriteTable(new TextPage(destination));
                break;
        }
    }

    private void WriteJson(Destination destination)
    {
        using var json = JsonFields.Open(destination);
        json.WriteQuery(explanation);
        json.WriteStrings("without", without);
        json.WriteStartArray("answers");
        foreach (var answer in answers)
        {
            var (key, value, valueWithout) = answer;
            json.WriteStartObject();
            json.WriteColumns("key"u8, explanation.Shape.Key, key);
            json.WriteDouble("value"u8, value);
            json.WriteDouble("valueWithout"u8, valueWithout);
            json.WriteDouble("change"u8, valueWithout - value);
            json.WriteNumber("resultRows"u8, answer.ResultRows);
            json.WriteEndObject();
        }

        json.WriteEndArray();
        json.Close(destination);
    }

    private void WriteCsv(CsvLines csv)
    {
        csv.Line([
            .. explanation.Shape.Key.Select(column => "key." + column.Name),
            "value",
            "valueWithout",
            "change",
            "resultRows",
        ]);
        foreach (var answer in answers)
        {
            var (key, value, valueWithout) = answer;
            csv.Values(key);
            csv.Number(value);
            csv.Number(valueWithout);
            csv.Number(valueWithout - value);
            csv.Number(answer.ResultRows);
            csv.EndLine();
        }
    }

    private void WriteTable(TextPage page)
    {
        page.Line(
            new Cell(explanation.Shape.Name, Tone.Strong),
            explanation.Setting is { Length: > 0 } setting ? $" with {setting}," : "",
            $" without {string.Join(" and ", without)}"
        );
        page.Line();
        if (answers.Count == 0)
        {
            page.Line("The query has no answers.");
            return;
        }

        var decimals = Printable.Decimals(
            answers.Max(answer => Math.Max(Math.Abs(answer.Value), Math.Abs(answer.ValueWithout))),
            explanation.MoneyDecimals
        );
        page.Table(
            [
                .. explanation.Shape.Key.Select(column => new Heading(column.Name, Wraps: true)),
                new(explanation.ValueName, Right: true),
                new("without", Right: true),
                new("change", Right: true),
                new("", Wraps: true),
            ],
            [
                .. answers.Select(answer =>
                    (Cell[])
                        [
                            .. answer.Key.Select(value => new Cell(value.ToString())),
                            Printable.Number(answer.Value, decimals),
                            Printable.Number(answer.ValueWithout, decimals),
                            new(
                                Printable.Number(answer.ValueWithout - answer.Value, decimals),
                                answer.ValueWithout == answer.Value ? Tone.Faint : Tone.Strong
                            ),
                            new(
                                answer.ResultRows switch
                                {
                                    0 => "not in the result",
                                    1 => "",
                                    var rows => $"{Printable.Count(rows, "row")} of the result",
                                },
                                Tone.Warning
                            ),
                        ]
                ),
            ]
        );
    }
}
