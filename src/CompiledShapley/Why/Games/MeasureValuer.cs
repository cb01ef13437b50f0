using CompiledShapley.Why.Model;
using CompiledShapley.Why.Reading;

namespace CompiledShapley.Why.Games;

/// <summary>Values segments where the measure is exact, from sums that the database groups. What that cannot do is left to the query's own game.</summary>
internal sealed class MeasureValuer(AnswerSession answer, CellTable table, SegmentValuer general) : SegmentValuer
{
    private readonly Measure measure = answer.Plan.Measure;
    private readonly MeasureSql[] sides = MeasureSql.Sides(answer.Plan.Measure);
    private readonly int distinctTerm = answer
        .Plan.Measure.Terms.ToList()
        .FindIndex(term => term.Kind == MeasureTermKind.Distinct);

    public override bool IsInMemory => table.SampledShare == 1 && distinctTerm < 0 && measure.SurvivesNulls;

    public override async Task<Valuation> SegmentsAsync(
        IReadOnlyList<Segment> segments,
        CancellationToken cancellationToken
    )
    {
        var sums =
            IsInMemory ? table.SumsOf(segments)
            : segments.Count == 0 && measure.SurvivesNulls && table.Whole is { } whole ? [whole]
            : distinctTerm >= 0 && segments.Count > AlwaysEnumerated ? null
            : await ReadSumsAsync(segments, cancellationToken).ConfigureAwait(false);
        var distinct =
            sums is null || distinctTerm < 0
                ? []
                : await ReadDistinctAsync(segments, cancellationToken).ConfigureAwait(false);
        return (
            sums is null
                ? null
                : new MeasureGame(measure, sums, distinct, answer.Options.Rounding).Solve(cancellationToken)
        )?.Named(segments) ?? await general.SegmentsAsync(segments, cancellationToken).ConfigureAwait(false);
    }

    public override async Task<Valuation> CellsAsync(CancellationToken cancellationToken)
    {
        var cells =
            table.SampledShare == 1
                ? table.Combinations(answer.Plan).Combinations
                : await ListCellsAsync(cancellationToken).ConfigureAwait(false);
        if (distinctTerm >= 0 && cells.Count <= AlwaysEnumerated)
        {
            var valued = await SegmentsAsync(cells, cancellationToken).ConfigureAwait(false);
            return valued with { Groups = [.. valued.Groups.Take(cells.Count)] };
        }

        // Without a distinct count the database has grouped the table, so each of its cells is one combination.
        var isSolvable =
            distinctTerm < 0
            && (measure.SurvivesNulls || await IsNeverNullAsync(cancellationToken).ConfigureAwait(false));
        return (
            isSolvable
                ? new MeasureGame(measure, table.Sums, [], answer.Options.Rounding).Solve(cancellationToken)
                : null
        )?.Named(cells) ?? await general.CellsAsync(cancellationToken).ConfigureAwait(false);
    }

    private static IEnumerable<int> AttributesOf(IEnumerable<Segment> segments) =>
        segments.SelectMany(segment => segment.Conditions).Select(condition => condition.Attribute);

    private List<int> Dimensions => [.. table.Columns.Select(column => column.Attribute)];

    /// <summary>For each term, whether a group has rows for it in both settings. If some group does, no coalition makes it NULL.</summary>
    private IEnumerable<string> AlwaysPresent =>
        measure.Terms.Select((_, i) => $"(count({sides[0].Term(i)}) > 0 AND count({sides[1].Term(i)}) > 0)");

    /// <summary>Null if a coalition may leave a sum without rows, and the measure would then be wrong.</summary>
    private async Task<FactSums[]?> ReadSumsAsync(IReadOnlyList<Segment> segments, CancellationToken cancellationToken)
    {
        var (writer, width) = (answer.NewStatement(), 1 + measure.Terms.Count);
        var columns = sides.SelectMany(side => side.Totals).Concat(measure.SurvivesNulls ? [] : AlwaysPresent);
        var rows = await answer
            .ReadAllAsync(
                writer.With(
                    $"SELECT {writer.Group(segments)}, {string.Join(", ", columns)}\nFROM {writer.Rows(AttributesOf(segments))}\nGROUP BY 1"
                ),
                cancellationToken
            )
            .ConfigureAwait(false);
        var sums = new FactSums[segments.Count + 1];
        foreach (var row in rows)
        {
            sums[row[0].Integer] = new FactSums(
                sides[0].Read(row.AsSpan(1, width)),
                sides[1].Read(row.AsSpan(1 + width, width))
            );
        }

        return
            measure.SurvivesNulls
            || Enumerable.Range(1 + (2 * width), measure.Terms.Count).All(at => rows.Exists(row => row[at].Boolean))
            ? sums
            : null;
    }

    private async Task<bool> IsNeverNullAsync(CancellationToken cancellationToken)
    {
        var writer = answer.NewStatement();
        var rows = await answer
            .ReadAllAsync(
                writer.With(
                    $"SELECT DISTINCT {string.Join(", ", AlwaysPresent)}\nFROM {writer.Rows(Dimensions)}\nGROUP BY {WhyStatement.Columns(Dimensions)}"
                ),
                cancellationToken
            )
            .ConfigureAwait(false);
        return Enumerable.Range(0, measure.Terms.Count).All(term => rows.Exists(row => row[term].Boolean));
    }

    /// <summary>The cells, or more than can be enumerated.</summary>
    private async Task<List<Segment>> ListCellsAsync(CancellationToken cancellationToken)
    {
        var writer = answer.NewStatement();
        var rows = await answer
            .ReadAllAsync(
                writer.With(
                    $"SELECT DISTINCT {WhyStatement.Columns(Dimensions)}\nFROM {writer.Rows(Dimensions)}\nLIMIT {AlwaysEnumerated + 1}"
                ),
                cancellationToken
            )
            .ConfigureAwait(false);
        return rows.ConvertAll(row => Segment.Of(answer.Plan, Dimensions, row));
    }

    /// <summary>Counts the distinct values by the groups that hold them, so that no value travels.</summary>
    private async Task<List<DistinctValues>> ReadDistinctAsync(
        IReadOnlyList<Segment> segments,
        CancellationToken cancellationToken
    )
    {
        var (writer, earlier, later) = (
            answer.NewStatement(),
            sides[0].Term(distinctTerm),
            sides[1].Term(distinctTerm)
        );
        var sql = $"""
            SELECT earlier_groups, later_groups, count(*)
            FROM (
                SELECT bit_or(CASE WHEN side.is_later THEN 0 ELSE own_group END) AS earlier_groups, bit_or(CASE WHEN side.is_later THEN own_group ELSE 0 END) AS later_groups
                FROM (SELECT {earlier}, {later}, 1 << ({writer.Group(segments)}) AS own_group FROM {writer.Rows(
                AttributesOf(segments)
            )}) AS grouped
                JOIN (VALUES (FALSE), (TRUE)) AS side (is_later) ON CASE WHEN side.is_later THEN {later} ELSE {earlier} END IS NOT NULL
                GROUP BY CASE WHEN side.is_later THEN {later} ELSE {earlier} END
            ) AS counted
            GROUP BY 1, 2
            """;
        var rows = await answer.ReadAllAsync(writer.With(sql), cancellationToken).ConfigureAwait(false);
        return rows.ConvertAll(row => new DistinctValues((int)row[0].Integer, (int)row[1].Integer, row[2].Double));
    }
}
