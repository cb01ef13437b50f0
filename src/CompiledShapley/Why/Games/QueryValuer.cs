using CompiledShapley.Queries;
using CompiledShapley.Why.Model;
using CompiledShapley.Why.Reading;

namespace CompiledShapley.Why.Games;

/// <summary>Values segments for any query, by solving one of the plan's games as <c>explain</c> would.</summary>
/// <param name="answer">The answer.</param>
/// <param name="dimensions">The attributes whose combinations are the cells.</param>
/// <param name="game">The game to solve, of two settings.</param>
/// <param name="ends">Gives the query's own values.</param>
internal sealed class QueryValuer(
    AnswerSession answer,
    IReadOnlyList<int> dimensions,
    WhyGame game,
    Func<CancellationToken, Task<(double Earlier, double Later)>> ends
) : SegmentValuer
{
    // Each cell is evaluated alone in both settings, and the sampler gives each its own samples.
    private const int MaxCells = 20_000;

    private readonly WhyPlan plan = answer.Plan;

    public override bool IsInMemory => false;

    public override async Task<Valuation> SegmentsAsync(
        IReadOnlyList<Segment> segments,
        CancellationToken cancellationToken
    )
    {
        // One player takes all, and needs no rows loaded to show it.
        if (segments.Count == 0 && game == WhyGame.Change && !plan.HasSettingPlayer)
        {
            var (earlier, later) = await ends(cancellationToken).ConfigureAwait(false);
            return new Valuation(
                earlier,
                later,
                [
                    new SegmentResult(Segment.Everything, Estimate.Exact(later - earlier))
                    {
                        Before = earlier,
                        After = later,
                    },
                ]
            );
        }

        var attributes = segments.SelectMany(segment => segment.Conditions).Select(condition => condition.Attribute);
        var facts = new GroupedFacts(answer, [.. attributes], writer => writer.Group(segments), segments.Count + 1);
        return (await SolveAsync(facts, segments.Count + 1, cancellationToken).ConfigureAwait(false)).Named(segments);
    }

    public override async Task<Valuation> CellsAsync(CancellationToken cancellationToken)
    {
        var (writer, columns, most) = (
            answer.NewStatement(),
            WhyStatement.Columns(dimensions),
            Math.Min(MaxCells, answer.Options.MaxPlayers)
        );
        var listed = await answer
            .ReadAllAsync(
                writer.With(
                    $"SELECT {columns}\nFROM {writer.Facts(dimensions)}\nGROUP BY {columns}\nORDER BY {columns}\nLIMIT {most + 1}"
                ),
                cancellationToken
            )
            .ConfigureAwait(false);
        if (listed.Count > most)
        {
            throw answer.TooManyCells(most);
        }

        var facts = new GroupedFacts(
            answer,
            dimensions,
            _ => $"CAST(dense_rank() OVER (ORDER BY {columns}) - 1 AS integer)",
            listed.Count
        );
        var valued = await SolveAsync(facts, listed.Count, cancellationToken).ConfigureAwait(false);
        return valued.Named(listed.ConvertAll(row => Segment.Of(plan, dimensions, row)));
    }

    private async Task<Valuation> SolveAsync(GroupedFacts facts, int groupCount, CancellationToken cancellationToken)
    {
        var request =
            game == WhyGame.Change
                ? new QueryRequest(answer.Arguments)
                : new QueryRequest(Setting(answer.Later)) { Versus = Setting(answer.Earlier) };
        var (solved, groupOf) = await SolveAsync(
                game == WhyGame.Change ? plan.ChangeGame! : plan.GroupGame!,
                facts,
                request,
                cancellationToken
            )
            .ConfigureAwait(false);
        var values = Enumerable
            .Range(0, groupOf.Length)
            .ToDictionary(player => groupOf[player], player => solved.Players[player]);
        var before = await AloneAsync(facts, answer.Earlier, cancellationToken).ConfigureAwait(false);
        var after = await AloneAsync(facts, answer.Later, cancellationToken).ConfigureAwait(false);
        var groups = Enumerable
            .Range(0, groupCount)
            .Select(group => new SegmentResult(Segment.Everything, values.GetValueOrDefault(group))
            {
                Before = before.Groups.TryGetValue(group, out var was) ? was : null,
                After = after.Groups.TryGetValue(group, out var now) ? now : null,
            });
        var isChange = game == WhyGame.Change;
        return new Valuation(
            isChange ? solved.Baseline : before.Whole,
            isChange ? solved.Value : after.Whole,
            [.. groups]
        )
        {
            // In the game of differences, what changes without any facts is the setting's own doing.
            Setting = isChange ? values.GetValueOrDefault(WhyNames.SettingGroup) : Estimate.Exact(solved.Baseline),
            IsExact = solved.Report.IsExact,
            Unrounded = isChange ? solved.Report.Unrounded : null,
            Note = solved.Report.IsExact ? null : solved.Report.Reason,
        };
    }

    private async Task<(GameResult Solved, int[] GroupOf)> SolveAsync(
        Plan solved,
        GroupedFacts facts,
        QueryRequest request,
        CancellationToken cancellationToken
    )
    {
        var open = await QueryRunner
            .Load(solved)
            .OpenGameAsync(facts, request, answer.Options, cancellationToken)
            .ConfigureAwait(false);
        await using (open.ConfigureAwait(false))
        {
            var isFew = answer.Options.Method == ExplainMethod.Auto && open.Game.PlayerCount <= AlwaysEnumerated + 1;
            var options = isFew ? answer.Options with { Method = ExplainMethod.Enumerate } : answer.Options;
            return (
                await (answer with { Options = options })
                    .SolveAsync(open.Game, game == WhyGame.Difference, cancellationToken)
                    .ConfigureAwait(false),
                GroupsOf(open)
            );
        }
    }

    /// <summary>In one setting, the query's value on each group's facts alone, and on all.</summary>
    private async Task<(Dictionary<int, double> Groups, double Whole)> AloneAsync(
        GroupedFacts facts,
        IReadOnlyList<object?> setting,
        CancellationToken cancellationToken
    )
    {
        var open = await QueryRunner
            .Load(plan.GroupGame!)
            .OpenGameAsync(facts, new QueryRequest(Setting(setting)), answer.Options, cancellationToken)
            .ConfigureAwait(false);
        await using (open.ConfigureAwait(false))
        {
            var (groupOf, players) = (GroupsOf(open), open.Game.PlayerCount);
            var (batch, values) = (
                new CoalitionBatch(players, players + 1) { Count = players + 1 },
                new double[players + 1]
            );
            for (var player = 0; player < players; player++)
            {
                batch.Row(player)[player >> 6] |= 1UL << player;
                batch.Row(player)[players >> 6] |= 1UL << players;
            }

            await open.Game.EvaluateAsync(batch, values, cancellationToken).ConfigureAwait(false);
            return (
                Enumerable.Range(0, players).ToDictionary(player => groupOf[player], player => values[player]),
                values[players]
            );
        }
    }

    private static int[] GroupsOf(OpenGame open) =>
        [.. Enumerable.Range(0, open.Game.PlayerCount).Select(player => (int)open.Describe(player).Id[0].Integer)];

    /// <summary>The arguments of a game that reads only one setting.</summary>
    private static IReadOnlyList<object?> Setting(IReadOnlyList<object?> values) => [.. values, .. values];
}
