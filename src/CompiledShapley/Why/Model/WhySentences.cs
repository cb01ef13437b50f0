using System.Globalization;

namespace CompiledShapley.Why.Model;

/// <summary>A result in words, the same in the terminal and on a page.</summary>
/// <param name="result">The result.</param>
/// <param name="answer">One of its answers.</param>
internal sealed class WhySentences(WhyResult result, WhyAnswer answer)
{
    // Beyond this, a share of the change says only that the change is small.
    private const double MaxTellingShare = 3;

    private const int SignificantDigits = 4;
    private const int MaxDecimals = 10;

    private readonly WhyPlan plan = result.Plan;

    /// <summary>The decimals for all of the answer's amounts: the value's own if it has few, else enough for four digits of the value and two of the change.</summary>
    public int Decimals { get; } = DecimalsOf(result.Plan, answer);

    public string Summary => $"{Outcome} {Cause}";

    /// <summary>What the number was and what it is.</summary>
    public string Outcome
    {
        get
        {
            var name = plan.Value ?? "The answer's presence";
            if (answer.Before is not { } before)
            {
                return $"{name} is {Number(answer.Value)}.";
            }

            var change = answer.Value - before;
            var relative =
                before > 0 && answer.Value >= 0 ? $", {(change > 0 ? "+" : "")}{Percent(change / before, 1)}" : "";
            return change == 0
                ? $"{name} stayed at {Number(before)}."
                : $"{name} {(change > 0 ? "rose" : "fell")} from {Number(before)} to {Number(answer.Value)} ({Signed(change)}{relative}).";
        }
    }

    /// <summary>Which segment accounts for how much of it.</summary>
    public string Cause
    {
        get
        {
            if (answer.Drivers is not [var first, ..])
            {
                var largest = answer.Cells is [var cell, ..]
                    ? $" The largest part is {cell.Segment}, with {(answer.Before is null ? Number(cell.Value.Value) : Signed(cell.Value.Value))}."
                    : "";
                return answer.Dimensions.Count == 0 ? $"No column of {plan.Facts} divides its rows into segments."
                    : answer.Before is null
                        ? $"No segment's share of it stands out from its share of the rows.{largest}"
                    : $"No segment stands out: all moved alike, or within their noise.{largest}";
            }

            var (value, about) = (first.Value.Value, first.Value.Low == first.Value.High ? "" : "about ");
            var subject = first.Segment.IsSetting
                ? $"The use of {string.Join(" and ", first.Segment.Conditions.Select(condition => condition.Name))} outside the rows of {plan.Facts}"
                : first.Segment.ToString();
            if (answer.Before is null)
            {
                var rows = first.RowsAfter / (double?)answer.Drivers.Append(answer.Rest).Sum(part => part.RowsAfter);
                return $"{subject} accounts for {about}{Number(value)}{(Share(value) is { } part ? $" ({part})" : "")}{(rows is { } ofRows ? $" with {Percent(ofRows, 0)} of the rows" : "")}.";
            }

            var share =
                value * answer.Total > 0 && Share(value) is { } ofChange ? $", {ofChange} of the change"
                : value * answer.Total < 0 ? ", against the change"
                : "";
            return $"{subject} accounts for {about}{Signed(value)}{share}{Manner(first)}.";
        }
    }

    /// <summary>The settings, such as <c>month = 2026-03-01 versus 2026-02-01</c>; empty for a query without parameters or key.</summary>
    public string Settings
    {
        get
        {
            static string Spell(object? value) =>
                value is string?[] list ? $"[{string.Join(", ", list.Select(Spell))}]" : (string?)value ?? "NULL";
            static string Pair(string name, string later, string earlier) =>
                later == earlier ? $"{name} = {later}" : $"{name} = {later} versus {earlier}";
            var (later, earlier) = (
                result.Request.Parameters,
                result.Request.EarlierParameters ?? result.Request.Parameters
            );
            return string.Join(
                ", ",
                plan.Key.Select(
                        (column, i) =>
                            Pair(column.Name, answer.Key[i].ToString(), (answer.EarlierKey ?? answer.Key)[i].ToString())
                    )
                    .Concat(
                        plan.Parameters.Select((column, i) => Pair(column.Name, Spell(later[i]), Spell(earlier[i])))
                    )
            );
        }
    }

    public static string Percent(double share, int decimals) =>
        (Math.Round(share * 100, decimals, MidpointRounding.AwayFromZero) + 0.0).ToString(
            $"N{decimals}",
            CultureInfo.InvariantCulture
        ) + "%";

    public string Number(double value) => Number(value, Decimals);

    public static string Number(double value, int decimals) =>
        (Math.Round(value, decimals, MidpointRounding.AwayFromZero) + 0.0).ToString(
            $"N{decimals}",
            CultureInfo.InvariantCulture
        );

    /// <summary>A change, with its sign. A share of a whole number need not be whole.</summary>
    public string Signed(double value)
    {
        var text = Number(
            value,
            Decimals == 0 && Math.Abs(value - Math.Round(value)) > 0.01 && Math.Abs(value) < 1000 ? 1 : Decimals
        );
        return value > 0 && text.Any(digit => digit is >= '1' and <= '9') ? "+" + text : text;
    }

    /// <summary>A value's share of the change, or of the value; null where that would say nothing.</summary>
    public string? Share(double value) =>
        Math.Abs(value / answer.Total) <= MaxTellingShare ? Percent(value / answer.Total, 0) : null;

    /// <summary>A fact row's names, and then its id.</summary>
    public (string Names, string Id) Describe(LeadingRow row) =>
        (
            string.Join(
                ", ",
                plan.AttributesWith(AttributeRole.Label).Select(i => row.Attributes[i]).Where(label => !label.IsNull)
            ),
            $"{plan.Facts}:{string.Join(',', plan.AttributesWith(AttributeRole.RowId).Select(i => row.Attributes[i]))}"
        );

    private static int DecimalsOf(WhyPlan plan, WhyAnswer answer)
    {
        static int ToShow(double value, int digits) =>
            value == 0 ? 0 : digits - 1 - (int)Math.Floor(Math.Log10(Math.Abs(value)));
        var largest = Math.Max(Math.Abs(answer.Value), Math.Abs(answer.Before ?? 0));
        var needed = Math.Clamp(
            Math.Max(
                ToShow(largest, SignificantDigits),
                Math.Min(ToShow(answer.Total, 2), ToShow(largest, 2 * SignificantDigits))
            ),
            0,
            MaxDecimals
        );
        return plan.ValueDecimals is { } own && own <= Math.Max(needed, 2) ? own : needed;
    }

    private string Manner(SegmentResult driver) =>
        driver switch
        {
            { Rate: { } rate, Mix: { } mix, RowsBefore: { } was, RowsAfter: { } now }
                when Math.Abs(mix) > 4 * Math.Abs(rate) =>
                $": its weight changed, from {Number(was, 0)} rows to {Number(now, 0)}",
            { Before: { } before, After: { } after } when before != after =>
                $": there it went from {Number(before)} to {Number(after)}",
            _ => "",
        };
}
