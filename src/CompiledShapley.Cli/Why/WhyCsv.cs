using CompiledShapley.Cli.Output;
using CompiledShapley.Why.Model;

namespace CompiledShapley.Cli.Why;

/// <summary>Writes a result of <c>why</c> as one line for each answer's total, each driver, the rest and each cell.</summary>
internal static class WhyCsv
{
    public static void Write(WhyResult result, CsvLines csv)
    {
        var plan = result.Plan;
        var declared = plan.AttributesWith(AttributeRole.Declared);
        csv.Line([
            .. plan.Key.Select(column => "key." + column.Name),
            "kind",
            "segment",
            .. declared.Select(i => plan.Attributes[i].Column.Name),
            .. "value rate mix before after rowsBefore rowsAfter stdError low high".Split(' '),
        ]);
        foreach (var answer in result.Answers)
        {
            var total = new SegmentResult(Segment.Everything, Estimate.Exact(answer.Total))
            {
                Before = answer.Before,
                After = answer.Value,
            };
            List<(string Kind, SegmentResult Part)> lines =
            [
                ("total", total),
                .. answer.Drivers.Select(driver => ("driver", driver)),
                ("rest", answer.Rest),
                .. (answer.Cells ?? []).Select(cell => ("cell", cell)),
            ];
            foreach (var (kind, part) in lines)
            {
                csv.Values(answer.Key);
                csv.Plain(kind);
                csv.Text(part.Segment.Conditions.Count == 0 ? null : part.Segment.ToString());
                csv.Values([
                    .. declared.Select(i =>
                        part.Segment.Conditions.OfType<ValueCondition>()
                            .FirstOrDefault(condition => condition.Attribute == i)
                            ?.Value
                        ?? default
                    ),
                ]);
                var (value, error, low, high) = part.Value;
                Array.ForEach(
                    [
                        value,
                        part.Rate,
                        part.Mix,
                        part.Before,
                        part.After,
                        part.RowsBefore,
                        part.RowsAfter,
                        error,
                        low,
                        high,
                    ],
                    csv.Number
                );
                csv.EndLine();
            }
        }
    }
}
