using CompiledShapley.Data;
using CompiledShapley.Why.Model;

namespace CompiledShapley.Why.Reading;

/// <summary>Reads the fact rows that move the measure most: by their amounts, or for a quotient by how far they pull it from where it was.</summary>
internal sealed class LeadingRowReader(AnswerSession answer, IReadOnlyList<int> dimensions, FactSums whole)
{
    private readonly WhyPlan plan = answer.Plan;

    /// <summary>Whether one row can matter more than another. In a count, none does.</summary>
    public bool CanRank => plan.Measure.Terms.Any(term => term.Kind == MeasureTermKind.Sum);

    /// <param name="segment">The rows to choose from.</param>
    /// <param name="direction">Whether those that raise the measure lead, or those that lower it; 0 for either.</param>
    /// <param name="count">The most rows to give.</param>
    /// <param name="withDimensions">Whether the rows need their dimensions' values beside their ids and labels.</param>
    /// <param name="cancellationToken">Cancels the work.</param>
    public async Task<List<LeadingRow>> ReadAsync(
        Segment segment,
        int direction,
        int count,
        bool withDimensions,
        CancellationToken cancellationToken
    )
    {
        var id = plan.AttributesWith(AttributeRole.RowId);
        List<int> shown = [.. id, .. plan.AttributesWith(AttributeRole.Label), .. withDimensions ? dimensions : []];
        if (!CanRank || count == 0 || id.Count == 0)
        {
            return [];
        }

        var (writer, sides) = (answer.NewStatement(), MeasureSql.Sides(plan.Measure));
        string Total(string amount) => plan.RepeatsFacts ? $"sum({amount})" : amount;
        var rate = plan.Measure.IsQuotient && whole.Earlier.C != 0 ? whole.Earlier.Quotient : 0;
        var pull = Total(
            $"({sides[1].Numerator} - {sides[0].Numerator} - {WhyStatement.Number(rate)} * ({sides[1].Denominator} - {sides[0].Denominator}))"
        );
        var amounts = sides.SelectMany(side =>
            (string[])[Total($"CASE WHEN {side.Counts} THEN {side.Numerator} END"), Total(side.Denominator)]
        );
        var sql = $"""
            SELECT {WhyStatement.Columns(shown)}, {string.Join(", ", amounts)}, {pull}
            FROM {writer.Rows(shown.Union(segment.Conditions.Select(condition => condition.Attribute)))}
            WHERE {writer.Test(segment)}{(plan.RepeatsFacts ? $"\nGROUP BY {WhyStatement.Columns(shown)}" : "")}
            ORDER BY {(direction == 0 ? $"abs({pull})" : pull)}{(direction < 0 ? "" : " DESC")}, {WhyStatement.Columns(
                id
            )}
            LIMIT {count + 1L}
            """;
        var rows = await answer.ReadAllAsync(writer.With(sql), cancellationToken).ConfigureAwait(false);

        // Where all tie, as in a rate of yes and no, the first few are no more than any others.
        var allTie = plan.Measure.IsQuotient && rows.Count > count && rows[0][^1].Equals(rows[^1][^1]);
        bool Leads(Datum[] row) => row[^1].Double != 0 && direction * row[^1].Double >= 0;
        return allTie ? [] : [.. rows.Take(count).Where(Leads).Select(row => Describe(shown, row))];
    }

    private LeadingRow Describe(List<int> shown, Datum[] row)
    {
        var attributes = new Datum[plan.Attributes.Count];
        for (var i = 0; i < shown.Count; i++)
        {
            attributes[shown[i]] = row[i];
        }

        double? Amount(int at) =>
            row[at].IsNull ? null
            : !plan.Measure.IsQuotient || plan.Measure.Terms.Any(term => term.Kind == MeasureTermKind.Distinct)
                ? row[at].Double
            : row[at + 1].Double == 0 ? null
            : row[at].Double / row[at + 1].Double;
        var value = plan.Measure is { IsExact: true, IsQuotient: false }
            ? Estimate.Exact(row[^1].Double)
            : (Estimate?)null;
        return new LeadingRow(attributes, value, Amount(shown.Count), Amount(shown.Count + 2));
    }
}
