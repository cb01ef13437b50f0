using CompiledShapley.Why.Games;
using CompiledShapley.Why.Model;
using CompiledShapley.Why.Reading;
using CompiledShapley.Why.Search;

namespace CompiledShapley.Why;

/// <summary>Adds to an answer what lies below its segments: their leading rows, and their parts by other dimensions.</summary>
internal sealed class Drilling(
    AnswerSession answer,
    WhyRequest request,
    CellTable table,
    SegmentValuer valuer,
    BreakdownFinder finder
)
{
    private const int BreakdownsInMemory = 8;
    private const int BreakdownsInDatabase = 3;

    // One statement reads this many leading rows of a segment, and its parts pick theirs from those.
    private const int PooledRows = 2000;

    private readonly LeadingRowReader reader = new(
        answer,
        [.. table.Columns.Select(column => column.Attribute)],
        table.Sums.Aggregate(default(FactSums), (sum, cell) => sum + cell)
    );

    public async Task<WhyAnswer> AddToAsync(WhyAnswer result, CancellationToken cancellationToken)
    {
        var first = result.Drivers.FirstOrDefault(driver => !driver.Segment.IsSetting);
        var most = valuer.IsInMemory ? BreakdownsInMemory : BreakdownsInDatabase;
        var drivers = new List<SegmentResult>();
        foreach (var driver in result.Drivers)
        {
            var isWanted =
                !driver.Segment.IsSetting && (request.Drills || (request.Compares && ReferenceEquals(driver, first)));
            drivers.Add(
                isWanted
                    ? await DrillAsync(driver, request.Drills ? most : 0, withRows: true, cancellationToken)
                        .ConfigureAwait(false)
                    : driver
            );
        }

        // Without a driver, one split still shows where the number lies. On many rows that, and any row of them, is not worth another scan.
        var isCheap = table.SampledShare == 1;
        var whole = await DrillAsync(
                new SegmentResult(Segment.Everything, default),
                request.Drills ? most
                    : first is null && result.Cells is null && isCheap ? 1
                    : 0,
                withRows: request.Drills || !request.Compares || (first is null && isCheap),
                cancellationToken
            )
            .ConfigureAwait(false);
        return result with
        {
            Drivers = drivers,
            Breakdowns = whole.Breakdowns,
            Rows =
                request.Compares && first is not null
                    ? drivers.First(driver => !driver.Segment.IsSetting).Rows
                    : whole.Rows,
        };
    }

    private async Task<SegmentResult> DrillAsync(
        SegmentResult parent,
        int splits,
        bool withRows,
        CancellationToken cancellationToken
    )
    {
        var direction = request.Compares
            ? Math.Sign(
                parent.Rate is { } rate && Math.Abs(rate) > Math.Abs(parent.Mix!.Value) ? rate : parent.Value.Value
            )
            : 0;
        var pool =
            !withRows || valuer is RowValuer
                ? []
                : await reader
                    .ReadAsync(
                        parent.Segment,
                        direction,
                        request.Drills ? PooledRows : request.LeadingRows,
                        request.Drills,
                        cancellationToken
                    )
                    .ConfigureAwait(false);
        List<LeadingRow> RowsOf(Segment segment, bool isPart) =>
            valuer is RowValuer rows
                ? rows.Leading(segment, request.LeadingRows)
                : [.. pool.Where(row => !isPart || segment.Holds(row.Attributes)).Take(request.LeadingRows)];

        var breakdowns = new List<Breakdown>();
        foreach (var split in splits == 0 ? [] : finder.Splits(parent.Segment).Take(splits))
        {
            var valued = await valuer
                .SegmentsAsync([.. split.Parts, parent.Segment], cancellationToken)
                .ConfigureAwait(false);
            var parts = valued
                .Groups.Take(split.Parts.Count)
                .Select(part => request.Drills ? part with { Rows = RowsOf(part.Segment, isPart: true) } : part);
            var others = valued.Groups[split.Parts.Count];
            var hasOthers = others.Value != default || others.RowsBefore > 0 || others.RowsAfter > 0;
            parts = split.AreRanges ? parts : parts.OrderByDescending(part => Math.Abs(part.Value.Value));
            breakdowns.Add(new Breakdown(split.Dimension, [.. parts], hasOthers ? others : null, split.ValueCount));
        }

        return parent with
        {
            Rows = withRows ? RowsOf(parent.Segment, isPart: false) : [],
            Breakdowns = breakdowns,
        };
    }
}
