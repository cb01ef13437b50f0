using CompiledShapley.Data;
using CompiledShapley.Queries;
using CompiledShapley.Queries.Rows;
using CompiledShapley.Why.Model;
using CompiledShapley.Why.Reading;

namespace CompiledShapley.Why.Games;

/// <summary>With one setting: solves <c>explain</c>'s game of the fact rows once, and values a segment as the sum of its rows.</summary>
internal sealed class RowValuer : SegmentValuer
{
    private readonly WhyPlan plan;
    private readonly GameResult solved;

    /// <summary>For each row of <see cref="Table"/>, its number in the game.</summary>
    private readonly List<int> players = [];
    private readonly CellTable names;

    private RowValuer(WhyPlan plan, GameResult solved, IReadOnlyList<int> dimensions, IReadOnlyList<int> naming) =>
        (this.plan, this.solved, Table, names) = (plan, solved, new CellTable(dimensions), new CellTable(naming));

    /// <summary>The rows, each with its value as its amount.</summary>
    public CellTable Table { get; }

    public override bool IsInMemory => true;

    public static async Task<RowValuer> SolveAsync(
        AnswerSession answer,
        IReadOnlyList<int> dimensions,
        CancellationToken cancellationToken
    )
    {
        var plan = answer.Plan;
        var id = plan.AttributesWith(AttributeRole.RowId);
        var (numbers, facts) = (new TupleSet(id.Count), new GroupedFacts(answer, id, writer => writer.Group([]), 1));
        var open = await QueryRunner
            .Load(plan.RowGame!)
            .OpenGameAsync(facts, new QueryRequest(answer.Arguments), answer.Options, cancellationToken)
            .ConfigureAwait(false);
        GameResult solved;
        await using (open.ConfigureAwait(false))
        {
            solved = await answer.SolveAsync(open.Game, isDifference: false, cancellationToken).ConfigureAwait(false);
            for (var player = 0; player < open.Game.PlayerCount; player++)
            {
                numbers.Add(open.Describe(player).Id);
            }
        }

        List<int> naming = [.. id, .. plan.AttributesWith(AttributeRole.Label)];
        var (valuer, writer) = (new RowValuer(plan, solved, dimensions, naming), answer.NewStatement());
        await answer
            .ReadAsync(
                writer.With(
                    $"SELECT {WhyStatement.Columns([.. naming, .. dimensions])}\nFROM {writer.Facts([.. naming, .. dimensions])}"
                ),
                row => valuer.Add(numbers.Find(row[..id.Count]), row[..naming.Count], row[naming.Count..]),
                cancellationToken
            )
            .ConfigureAwait(false);
        return valuer;
    }

    public override Task<Valuation> SegmentsAsync(
        IReadOnlyList<Segment> segments,
        CancellationToken cancellationToken
    ) => Task.FromResult(Sum(Table.GroupsOf(segments), segments.Count + 1).Named(segments));

    public override Task<Valuation> CellsAsync(CancellationToken cancellationToken)
    {
        var (cells, cellOf) = Table.Combinations(plan);
        return Task.FromResult(Sum(cellOf, cells.Count).Named(cells));
    }

    /// <summary>A segment's rows of the largest magnitude.</summary>
    public List<LeadingRow> Leading(Segment segment, int count)
    {
        var groups = Table.GroupsOf([segment]);
        return
        [
            .. Enumerable
                .Range(0, Table.Count)
                .Where(row => groups[row] == 0 && Table.Sums[row].Later.A != 0)
                .OrderByDescending(row => (float)Math.Abs(Table.Sums[row].Later.A))
                .ThenBy(row => players[row])
                .Take(count)
                .Select(Describe),
        ];
    }

    private LeadingRow Describe(int row)
    {
        var attributes = new Datum[plan.Attributes.Count];
        foreach (var column in Table.Columns.Concat(names.Columns))
        {
            attributes[column.Attribute] = column[row];
        }

        return new LeadingRow(attributes, solved.Players[players[row]], null, null);
    }

    private void Add(int player, ReadOnlySpan<Datum> naming, ReadOnlySpan<Datum> dimensions)
    {
        if (player >= 0)
        {
            players.Add(player);
            names.Add(naming, default);
            Table.Add(dimensions, new FactSums(default, SideSums.OfRow(solved.Players[player].Value, 1)));
        }
    }

    private Valuation Sum(int[] groupOf, int groupCount)
    {
        var members = Enumerable.Range(0, groupOf.Length).ToLookup(row => groupOf[row], row => players[row]);
        var groups = Enumerable
            .Range(0, groupCount)
            .Select(group => new SegmentResult(Segment.Everything, solved.Sum(members[group]))
            {
                RowsAfter = members[group].Count(),
            });
        return new Valuation(solved.Baseline, solved.Value, [.. groups])
        {
            IsExact = solved.Report.IsExact,
            Unrounded = solved.Report.Unrounded,
            Note = solved.Report.IsExact ? null : solved.Report.Reason,
        };
    }
}
