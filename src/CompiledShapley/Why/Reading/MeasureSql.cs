using CompiledShapley.Data;
using CompiledShapley.Why.Model;

namespace CompiledShapley.Why.Reading;

/// <summary>One setting's columns of <see cref="WhySql.Rows"/>, and the measure over them in SQL that both engines read.</summary>
internal sealed class MeasureSql(Measure measure, bool isLater)
{
    /// <summary>The condition that a row counts in this setting.</summary>
    public string Counts => isLater ? WhyNames.InLater : WhyNames.InEarlier;

    /// <summary>A row's part of the numerator, with each value of a distinct count taken for 1.</summary>
    public string Numerator => Combined(term => term.Above);

    public string Denominator => Combined(term => term.Below);

    /// <summary>The number of rows, and then each term's sum in its own type, which keeps decimals exact.</summary>
    public IEnumerable<string> Totals =>
        [
            $"count(*) FILTER (WHERE {Counts})",
            .. measure.Terms.Select(
                (term, i) => term.Kind == MeasureTermKind.Sum ? $"sum({Term(i)})" : $"count({Term(i)})"
            ),
        ];

    /// <summary>The products of <see cref="SideSums"/>.</summary>
    public IEnumerable<string> Products =>
        [$"sum({Numerator} * {Numerator})", $"sum({Numerator} * {Denominator})", $"sum({Denominator} * {Denominator})"];

    public static MeasureSql[] Sides(Measure measure) => [new(measure, isLater: false), new(measure, isLater: true)];

    /// <summary>A number from the database, where NULL is 0.</summary>
    public static double Number(Datum value) =>
        value.IsNull ? 0
        : double.IsFinite(value.Double) ? value.Double
        : throw new ShapleyException(
            ShapleyError.Data,
            $"A fact row brings {value} into the answer, which cannot be shared out. Correct the row, or leave it out with a condition."
        );

    public string Term(int index) => isLater ? WhyNames.LaterTerm(index) : WhyNames.EarlierTerm(index);

    /// <summary>Reads the columns of <see cref="Totals"/>, and of <see cref="Products"/> if they follow. A distinct count is left out.</summary>
    public SideSums Read(ReadOnlySpan<Datum> columns)
    {
        var (a, c) = (0.0, 0.0);
        for (var i = 0; i < measure.Terms.Count; i++)
        {
            var total = measure.Terms[i].Kind == MeasureTermKind.Distinct ? 0 : Number(columns[1 + i]);
            (a, c) = (a + (measure.Terms[i].Above * total), c + (measure.Terms[i].Below * total));
        }

        return columns[(1 + measure.Terms.Count)..] is [var aa, var ac, var cc]
            ? new SideSums(Number(columns[0]), a, c, Number(aa), Number(ac), Number(cc))
            : new SideSums(Number(columns[0]), a, c);
    }

    private string Combined(Func<MeasureTerm, double> factor)
    {
        var parts = measure.Terms.Select(
            (term, i) =>
                factor(term) == 0 ? null
                : term.Kind == MeasureTermKind.Sum
                    ? $"{WhyStatement.Number(factor(term))} * COALESCE(CAST({Term(i)} AS double precision), 0)"
                : $"CASE WHEN {Term(i)} IS NULL THEN 0 ELSE {WhyStatement.Number(factor(term))} END"
        );
        return $"({string.Join(" + ", parts.OfType<string>().DefaultIfEmpty("0"))})";
    }
}
