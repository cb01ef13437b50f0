using System.Globalization;

namespace CompiledShapley.Why.Model;

/// <summary>The numbers in one list of leading rows, the same in the terminal and on a page. What a row lacks is empty.</summary>
internal sealed class RowFigures(WhyResult result, WhySentences words, IReadOnlyList<LeadingRow> rows)
{
    private const int SignificantDigits = 3;
    private const int MaxDecimals = 12;

    private readonly bool compares = result.Request.Compares;
    private readonly Measure measure = result.Plan.Measure;

    /// <summary>One row's part of an average is far smaller than the average, and needs more digits.</summary>
    private int Decimals =>
        (measure.IsQuotient || !measure.IsExact)
        && rows.Max(row => Math.Abs(row.Value?.Value ?? 0)) is > 0 and var largest
            ? Math.Clamp(SignificantDigits - 1 - (int)Math.Floor(Math.Log10(largest)), words.Decimals, MaxDecimals)
            : words.Decimals;

    /// <summary>What a row brings into the measure in one of two settings.</summary>
    public string Amount(double? amount) =>
        !compares || amount is not { } number ? ""
        : measure.IsQuotient ? number.ToString("#,0.####", CultureInfo.InvariantCulture)
        : words.Number(number);

    public string Value(LeadingRow row) =>
        row.Value is not { } value ? ""
        : compares ? words.Signed(value.Value)
        : WhySentences.Number(value.Value, Decimals);

    public string Margin(LeadingRow row) =>
        row.Value is { } value && value.Low != value.High
            ? "± " + WhySentences.Number((value.High - value.Low) / 2, Decimals)
            : "";
}
