using System.Globalization;
using CompiledShapley.Data;
using CompiledShapley.Why.Model;

namespace CompiledShapley.Why.Reading;

/// <summary>What the first few rows show.</summary>
/// <param name="Dimensions">The dimensions that they do not rule out.</param>
/// <param name="PossibleCells">How many cells those seem able to make.</param>
/// <param name="MeanAmount">For a plain sum, the mean magnitude of its amounts.</param>
internal sealed record FirstRows(List<int> Dimensions, double PossibleCells, double MeanAmount);

/// <summary>
/// Reads one answer's facts for the search. The database groups them where the measure is made of sums and the cells are not too
/// many. Otherwise rows travel: all of them, or a repeatable sample of many.
/// </summary>
internal sealed class CellReader(AnswerSession answer)
{
    /// <summary>More values than this make a column a name or a comment, unless they have an order.</summary>
    public const int MaxValues = 2000;

    private const int ProbedRows = 2 * MaxValues;

    // Enough to see a third of a segment of 1 % go missing.
    private const int SampledRows = 100_000;

    private readonly Measure measure = answer.Plan.Measure;
    private readonly MeasureSql[] sides = MeasureSql.Sides(answer.Plan.Measure);

    private bool IsMadeOfSums =>
        measure.Percentile is null && measure.Terms.All(term => term.Kind != MeasureTermKind.Distinct);

    /// <param name="dimensions">The attributes to group by.</param>
    /// <param name="areDeclared">Whether all must be kept. Otherwise those with too many values are left out.</param>
    /// <param name="cancellationToken">Cancels the work.</param>
    public async Task<CellTable> ReadAsync(
        IReadOnlyList<int> dimensions,
        bool areDeclared,
        CancellationToken cancellationToken
    )
    {
        var probe = areDeclared
            ? new FirstRows([.. dimensions], 0, 0)
            : await ProbeAsync(dimensions, cancellationToken).ConfigureAwait(false);
        if (IsMadeOfSums && probe.PossibleCells <= SampledRows)
        {
            return await GroupAsync(probe.Dimensions, cancellationToken).ConfigureAwait(false);
        }

        var whole = await TotalAsync(cancellationToken).ConfigureAwait(false);
        var share = whole.Rows <= 2 * SampledRows ? 1 : SampledRows / whole.Rows;
        if (IsMadeOfSums && share == 1)
        {
            return await GroupAsync(probe.Dimensions, cancellationToken).ConfigureAwait(false);
        }

        var table = new CellTable(probe.Dimensions) { SampledShare = share, Whole = whole };
        var meanAmount = IsOneSum
            ? Math.Max(
                probe.MeanAmount,
                Math.Abs((whole.Earlier.A + whole.Later.A) / measure.Terms[0].Above / whole.Rows)
            )
            : 0;
        await ReadRowsAsync(table, meanAmount, cancellationToken).ConfigureAwait(false);
        return table;
    }

    public async Task<FirstRows> ProbeAsync(IReadOnlyList<int> candidates, CancellationToken cancellationToken)
    {
        var (writer, first, amounts) = (answer.NewStatement(), new CellTable(candidates), 0.0);
        var columns = candidates.Select(WhyNames.Attribute).Append(IsOneSum ? Magnitude : "0");
        await answer
            .ReadAsync(
                writer.With($"SELECT {string.Join(", ", columns)} FROM {writer.Rows(candidates)} LIMIT {ProbedRows}"),
                row =>
                {
                    first.Add(row, default);
                    amounts += MeasureSql.Number(row[^1]);
                },
                cancellationToken
            )
            .ConfigureAwait(false);

        var kept = Array.FindAll(first.Columns, column =>
            column.Values.Count <= MaxValues || answer.Plan.Attributes[column.Attribute].HasRanges
        );

        // The first rows may all lie in one day or one shop, so each column is taken to have more values than they show.
        var possibleCells =
            first.Count < ProbedRows
                ? first.Count
                : kept.Aggregate(1.0, (cells, column) => cells * (column.Values.Count + 1));
        return new FirstRows(
            [.. kept.Select(column => column.Attribute)],
            possibleCells,
            amounts / Math.Max(first.Count, 1)
        );
    }

    private async Task<FactSums> TotalAsync(CancellationToken cancellationToken)
    {
        var writer = answer.NewStatement();
        var sql = $"SELECT {string.Join(", ", sides.SelectMany(side => side.Totals))}\nFROM {writer.Rows([])}";
        return Sums((await answer.ReadAllAsync(writer.With(sql), cancellationToken).ConfigureAwait(false))[0]);
    }

    private FactSums Sums(ReadOnlySpan<Datum> columns) =>
        new(sides[0].Read(columns[..(columns.Length / 2)]), sides[1].Read(columns[(columns.Length / 2)..]));

    private bool IsOneSum => measure is { Terms: [{ Kind: MeasureTermKind.Sum, Above: not 0, Below: 0 }] };

    private string Magnitude => $"abs(COALESCE({sides[1].Term(0)}, {sides[0].Term(0)}))";

    private async Task<CellTable> GroupAsync(List<int> dimensions, CancellationToken cancellationToken)
    {
        var (writer, table) = (answer.NewStatement(), new CellTable(dimensions));
        var columns = dimensions
            .Select(WhyNames.Attribute)
            .Concat(sides.SelectMany(side => side.Totals.Concat(side.Products)));
        var grouping = dimensions.Count == 0 ? "" : $"\nGROUP BY {WhyStatement.Columns(dimensions)}";
        await answer
            .ReadAsync(
                writer.With($"SELECT {string.Join(", ", columns)}\nFROM {writer.Rows(dimensions)}{grouping}"),
                row =>
                {
                    table.Add(row, Sums(row[dimensions.Count..]));
                    answer.CheckSize(table);
                },
                cancellationToken
            )
            .ConfigureAwait(false);
        return table;
    }

    /// <summary>Above twice the mean, a row's chance grows with its amount, so that no sample misses the one huge order.</summary>
    private async Task ReadRowsAsync(CellTable table, double meanAmount, CancellationToken cancellationToken)
    {
        var (writer, share) = (answer.NewStatement(), table.SampledShare);
        List<int> dimensions = [.. table.Columns.Select(column => column.Attribute)];
        var (draws, large) = (Math.Ceiling(share * WhyNames.Draws), 2 * meanAmount);
        var perAmount = (large > 0 ? draws / large : 0).ToString(
            "0.0###################",
            CultureInfo.InvariantCulture
        );
        var filter =
            share == 1 ? ""
            : large == 0 ? $"\nWHERE {WhyNames.Draw} < {draws}"
            : $"\nWHERE {WhyNames.Draw} < {draws} OR {WhyNames.Draw} < {Magnitude} * {perAmount}";
        var columns = dimensions
            .Select(WhyNames.Attribute)
            .Concat(sides.SelectMany(side => measure.Terms.Select((_, i) => side.Term(i)).Prepend(side.Counts)));
        var amounts = new RowAmounts(measure);
        await answer
            .ReadAsync(
                writer.With($"SELECT {string.Join(", ", columns)}\nFROM {writer.Rows(dimensions)}{filter}"),
                row =>
                {
                    table.Add(row, default);
                    amounts.Add(row[dimensions.Count..]);
                },
                cancellationToken
            )
            .ConfigureAwait(false);
        amounts.Fill(table.Sums, amount => large == 0 ? 1 : Math.Max(share, Math.Min(1, large / Math.Abs(amount))));
    }
}
