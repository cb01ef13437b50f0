using System.Globalization;
using CompiledShapley.Data;
using CompiledShapley.Why.Games;
using CompiledShapley.Why.Model;
using CompiledShapley.Why.Reading;
using CompiledShapley.Why.Search;

namespace CompiledShapley.Why;

/// <summary>Explains one answer, or one pair: reads its facts, finds the drivers, values them and the cells, and checks the result against the query.</summary>
internal sealed class AnswerAnalysis(AnswerPairs pairs, AnswerPair pair, WhyRequest request)
{
    // The search follows the measure. A driver that the query's own game then finds worth less than this share is dropped.
    private const double MinShare = 0.02;

    // Sums of floats depend on the order of their terms.
    private const double Tolerance = 1e-6;

    private const string UnroundedNote = "The segments explain the value before it is rounded.";

    private readonly AnswerSession answer = pairs.SessionOf(pair);
    private (double Earlier, double Later)? ends;

    private WhyPlan Plan => answer.Plan;

    private IEnumerable<int> ComparedKeys =>
        Enumerable.Range(0, Plan.Key.Count).Where(i => !pair.Later[i].Equals(pair.Earlier[i]));

    private WhyGame Game =>
        !request.Compares ? WhyGame.Rows
        : ComparedKeys.All(Plan.FilteringKeys.Contains) ? WhyGame.Change
        : WhyGame.Difference;

    public async Task<WhyAnswer> RunAsync(CancellationToken cancellationToken)
    {
        var dimensions = request.Dimensions ?? Plan.AttributesWith(AttributeRole.Declared, AttributeRole.Candidate);
        var areDeclared = dimensions.Any(i => Plan.Attributes[i].Role == AttributeRole.Declared);
        var (table, valuer) = await OpenAsync(dimensions, areDeclared, cancellationToken).ConfigureAwait(false);
        var axes = Axis.Of(table, Plan, request.Compares);
        var search = new DriverSearch(table, axes, Plan.Measure, request.Compares);
        var threads = answer.Options.ThreadCount;
        var segments = search.Run(new() { MaxDegreeOfParallelism = threads, CancellationToken = cancellationToken });

        var valued = await valuer.SegmentsAsync(segments, cancellationToken).ConfigureAwait(false);
        if (Worthwhile(valued) is var kept && kept.Count < segments.Count)
        {
            valued = await valuer.SegmentsAsync(kept, cancellationToken).ConfigureAwait(false);
        }

        var cells = areDeclared ? await valuer.CellsAsync(cancellationToken).ConfigureAwait(false) : null;
        await VerifyAsync([valued, cells ?? valued], cancellationToken).ConfigureAwait(false);

        // Where the settings differ in volume, a quotient's values hold much mix that cancels, so the search's order stands.
        var drivers = valued.Groups.SkipLast(1).ToList();
        drivers = request.Compares && !Plan.Measure.IsQuotient ? Largest(drivers) : drivers;
        var result = new WhyAnswer(pair.Later, Game, valued.End, [.. drivers, .. Setting(valued)], valued.Groups[^1])
        {
            EarlierKey = ComparedKeys.Any() ? pair.Earlier : null,
            Before = request.Compares
                ? (valued.Unrounded is null ? valued.Start : ends?.Earlier ?? valued.Start)
                : null,
            Unrounded = valued.Unrounded ?? cells?.Unrounded,
            Baseline = request.Compares ? 0 : valued.Start,
            Cells = cells is null
                ? null
                : Largest(
                    cells
                        .Groups.Where(cell => cell.Value != default || cell.Rate is not (null or 0))
                        .Concat(Setting(cells))
                ),
            Dimensions = axes.ConvertAll(axis => axis.Name),
            IsExact = valued.IsExact && cells?.IsExact != false,
            Notes =
            [
                .. new[]
                {
                    GameNote(),
                    SampleNote(table),
                    valued.Note,
                    cells?.Note,
                    (valued.Unrounded ?? cells?.Unrounded) is null ? null : UnroundedNote,
                }
                    .OfType<string>()
                    .Distinct(),
            ],
        };
        var finder = new BreakdownFinder(
            table,
            axes,
            search.Contrast(request.Compares && Plan.Measure.IsQuotient),
            Plan.Measure.IsQuotient
        );
        return await new Drilling(answer, request, table, valuer, finder)
            .AddToAsync(result, cancellationToken)
            .ConfigureAwait(false);
    }

    private static List<SegmentResult> Largest(IEnumerable<SegmentResult> results) =>
        [
            .. results
                .OrderByDescending(result => (float)Math.Abs(result.Value.Value))
                .ThenBy(result => result.Segment.ToString(), StringComparer.Ordinal),
        ];

    private static string? SampleNote(CellTable table) =>
        table.SampledShare == 1
            ? null
            : string.Create(
                CultureInfo.InvariantCulture,
                $"The search for drivers read a sample of {table.Count:N0} rows, about 1 in {1 / table.SampledShare:N0}. The values are of all rows."
            );

    private string? GameNote() =>
        Game != WhyGame.Difference
            ? null
            : $"{Plan.Key[ComparedKeys.Except(Plan.FilteringKeys).First()].Name} cannot become a filter on {Plan.Facts}, so these are the values of explain --versus: "
                + "the later answer less the earlier, both on the same rows. For anything but a sum, a segment that did not change can have a value.";

    private async Task<(CellTable Table, SegmentValuer Valuer)> OpenAsync(
        IReadOnlyList<int> dimensions,
        bool areDeclared,
        CancellationToken cancellationToken
    )
    {
        var (reader, measure) = (new CellReader(answer), Plan.Measure);
        var isPlainSum =
            measure is { IsExact: true, IsQuotient: false, SurvivesNulls: true, RoundingStep: null }
            && measure.Terms.All(term => term.Kind != MeasureTermKind.Distinct);
        if (!request.Compares && !isPlainSum)
        {
            dimensions = areDeclared
                ? dimensions
                : (await reader.ProbeAsync(dimensions, cancellationToken).ConfigureAwait(false)).Dimensions;
            var rows = await RowValuer.SolveAsync(answer, dimensions, cancellationToken).ConfigureAwait(false);
            return (rows.Table, rows);
        }

        // With one setting, a plain sum's rows are worth their amounts, as in a change from nothing.
        var table = await reader.ReadAsync(dimensions, areDeclared, cancellationToken).ConfigureAwait(false);
        var general = new QueryValuer(answer, dimensions, Game, EndsAsync);
        return (
            table,
            measure.IsExact && Game != WhyGame.Difference ? new MeasureValuer(answer, table, general) : general
        );
    }

    private List<Segment> Worthwhile(Valuation valued)
    {
        var least = MinShare * valued.Groups.Max(group => Math.Abs(group.Value.Value));
        var isSearchExact =
            Plan.Measure.IsExact && Plan.Measure.Terms.All(term => term.Kind != MeasureTermKind.Distinct);
        return
        [
            .. valued
                .Groups.SkipLast(1)
                .Where(driver => isSearchExact || !request.Compares || Math.Abs(driver.Value.Value) > least)
                .Select(driver => driver.Segment),
        ];
    }

    /// <summary>The player for the uses of the changing parameters where no fact row is in scope, unless it is worth nothing.</summary>
    private IEnumerable<SegmentResult> Setting(Valuation valued)
    {
        static string? Spell(object? value) => value is string?[] list ? string.Join(',', list) : (string?)value;
        var conditions = Plan
            .Parameters.Select(parameter => "@" + parameter.Name)
            .Concat(Plan.Key.Select(column => column.Name))
            .Select((name, i) => (Name: name, Later: Spell(answer.Later[i]), Earlier: Spell(answer.Earlier[i])))
            .Where(argument => argument.Later != argument.Earlier)
            .Select(argument => new ValueCondition(-1, argument.Name, Datum.Of(argument.Later)));
        return valued.Setting == default ? [] : [new SegmentResult(new Segment([.. conditions]), valued.Setting)];
    }

    /// <summary>The values that the query itself gives in the two settings.</summary>
    private async Task<(double Earlier, double Later)> EndsAsync(CancellationToken cancellationToken) =>
        ends ??= (
            request.Compares ? await pairs.ValueAsync(answer.Earlier, cancellationToken).ConfigureAwait(false) : 0,
            await pairs.ValueAsync(answer.Later, cancellationToken).ConfigureAwait(false)
        );

    /// <summary>Holds the games' ends against the query itself. A keyless sum or quotient is too simple to be worth running it twice more.</summary>
    private async Task VerifyAsync(Valuation[] games, CancellationToken cancellationToken)
    {
        if (Plan.Measure.IsExact && Plan.Key.Count == 0)
        {
            return;
        }

        var (earlier, later) = await EndsAsync(cancellationToken).ConfigureAwait(false);
        earlier = request.Compares ? earlier : games[0].Start;
        var slack =
            (
                Tolerance
                * Math.Max(
                    Math.Max(Math.Abs(earlier), Math.Abs(later)),
                    games[0].Groups.Sum(group => Math.Abs(group.Value.Value))
                )
            ) + (Plan.Measure.RoundingStep ?? 0);
        foreach (
            var (expected, seen) in games.SelectMany(game =>
                new[] { (later, game.End), (game.Unrounded is null ? earlier : game.Start, game.Start) }
            )
        )
        {
            if (!(Math.Abs(seen - expected) <= slack))
            {
                throw new ShapleyException(
                    ShapleyError.Data,
                    string.Create(
                        CultureInfo.InvariantCulture,
                        $"The query gives {expected}, but {seen} when its facts are read segment by segment. "
                    )
                        + "Its result must follow from the rows alone: break the ties of an inner LIMIT, DISTINCT ON or window order. "
                        + "If it does, please report this with the query and the schema."
                );
            }
        }
    }
}
