using CompiledShapley.Queries;

namespace CompiledShapley.Cli.Output;

/// <summary>What the table and the page both notice about an answer's rows.</summary>
internal static class RowFindings
{
    /// <summary>Differences below this share of a value are the rounding of floats.</summary>
    public const double Noise = 1e-9;

    public const string AdviceToAskWhy =
        "To see which segments of the data account for it, run 'shapley why' on this query.";

    /// <summary>Whether the rows all tie, or the first is just the one row of its table that all others join.</summary>
    public static bool SayLittle(AnswerResult answer, RunDescription run) =>
        answer is { Report.IsExact: true, Rows: [var first, _, _, ..] }
        && (
            answer.Rows.All(row => AreEqual(row.Estimate.Value, first.Estimate.Value))
            || (run.HasTableShares && AreEqual(first.Estimate.Value, answer.TableTotals[first.Table]))
        );

    public static bool HasEqualShares(AnswerResult answer) =>
        answer.Report.IsExact && answer.TableTotals.All(total => AreEqual(total, answer.TableTotals[0]));

    private static bool AreEqual(double a, double b) => Math.Abs(a - b) <= Noise * Math.Max(Math.Abs(a), Math.Abs(b));
}
