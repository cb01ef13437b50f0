using System.Globalization;
using CompiledShapley.Why.Model;

namespace CompiledShapley.Why.Reading;

/// <summary>
/// Reads one answer's facts for the search. The database groups them where the measure is made of sums and the cells are not too
/// many. Otherwise rows travel: all of them, or a repeatable sample of many.
/// </summary>
internal sealed class CellReader(AnswerSession answer)
{
    /// <summary>More values than this make a column a name or a comment, unless they have an order.</summary>
    public const int MaxValues = 2000;

    private const int ProbedRows = 2 * MaxValues;

    // Enough to see a tenth of a segment of 1 % go missing.
    private const int SampledRows = 150_000;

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
        var mostCells = 0.0;
        if (!areDeclared)
        {
            (dimensions, mostCells) = await ProbeAsync(dimensions, cancellationToken).ConfigureAwait(false);
        }

        if (IsMadeOfSums && mostCells <= SampledRows)
        {
            return await GroupAsync(dimensions, cancellationToken).ConfigureAwait(false);
        }

        var (rows, meanAmount) = await CountAsync(cancellationToken).ConfigureAwait(false);
        var share = rows <= 2 * SampledRows ? 1 : SampledRows / rows;
        return IsMadeOfSums && share == 1
            ? await GroupAsync(dimensions, cancellationToken).ConfigureAwait(false)
            : await ReadRowsAsync(dimensions, share, meanAmount, cancellationToken).ConfigureAwait(false);
    }

    /// <summary>The dimensions that the first rows do not rule out, and how many cells they seem able to make.</summary>
    public async Task<(List<int> Dimensions, double MostCells)> ProbeAsync(
        IReadOnlyList<int> candidates,
        CancellationToken cancellationToken
    )
    {
        if (candidates.Count == 0)
        {
            return ([], 1);
        }

        var (writer, first) = (answer.NewStatement(), new CellTable(candidates));
        await answer
            .ReadAsync(
                writer.With(
                    $"SELECT {WhyStatement.Columns(candidates)} FROM {writer.Rows(candidates)} LIMIT {ProbedRows}"
                ),
                row => first.Add(row, default),
                cancellationToken
            )
            .ConfigureAwait(false);

        var kept = Array.FindAll(first.Columns, column =>
            column.Values.Count <= MaxValues || answer.Plan.Attributes[column.Attribute].HasRanges
        );

        // The first rows may all lie in one day or one shop, so each column is taken to have more values than they show.
        var mostCells =
            first.Count < ProbedRows
                ? first.Count
                : kept.Aggregate(1.0, (cells, column) => cells * (column.Values.Count + 1));
        return ([.. kept.Select(column => column.Attribute)], mostCells);
    }

    /// <summary>The number of rows and, for a plain sum, the mean magnitude of its amounts.</summary>
    private async Task<(double Rows, double MeanAmount)> CountAsync(CancellationToken cancellationToken)
    {
        var writer = answer.NewStatement();
        var mean = measure is { Terms: [{ Kind: MeasureTermKind.Sum }] } ? $"avg({Magnitude})" : "0";
        var counted = await answer
            .ReadAllAsync(writer.With($"SELECT count(*), {mean} FROM {writer.Rows([])}"), cancellationToken)
            .ConfigureAwait(false);
        return (counted[0][0].Double, MeasureSql.Number(counted[0][1]));
    }

    private string Magnitude => $"abs(COALESCE({sides[1].Term(0)}, {sides[0].Term(0)}))";

    private async Task<CellTable> GroupAsync(IReadOnlyList<int> dimensions, CancellationToken cancellationToken)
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
                    var sums = row[dimensions.Count..];
                    table.Add(
                        row,
                        new FactSums(sides[0].Read(sums[..(sums.Length / 2)]), sides[1].Read(sums[(sums.Length / 2)..]))
                    );
                    answer.CheckSize(table);
                },
                cancellationToken
            )
            .ConfigureAwait(false);
        return table;
    }

    /// <summary>Above twice the mean, a row's chance grows with its amount, so that no sample misses the one huge order.</summary>
    private async Task<CellTable> ReadRowsAsync(
        IReadOnlyList<int> dimensions,
        double share,
        double meanAmount,
        CancellationToken cancellationToken
    )
    {
        var (writer, table) = (answer.NewStatement(), new CellTable(dimensions) { SampledShare = share });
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
        return table;
    }
}
