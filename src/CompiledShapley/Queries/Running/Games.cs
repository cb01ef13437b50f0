using CompiledShapley.Circuits;
using CompiledShapley.Data;
using CompiledShapley.Queries.Building;
using CompiledShapley.Queries.Plans;
using CompiledShapley.Queries.Slicing;
using CompiledShapley.Solving;

namespace CompiledShapley.Queries.Running;

/// <summary>Chooses a call's answers, and makes their games.</summary>
internal sealed class Games(Snapshot snapshot, QueryRequest request, ExplainOptions options, KnownPlayer? target)
{
    private const int FaultSamples = 2048;

    // Shapley values are all 0 for a symmetric fault such as "exactly two of these three"; an index that weighs sizes unevenly shows it.
    private static readonly PowerIndex Uneven = PowerIndex.Beta(0.37, 1.61);

    private readonly Plan plan = snapshot.Plan;

    /// <summary>Whether coalitions are evaluated on the session, which then serves one answer at a time.</summary>
    public bool UseDatabase => plan.Memory is null || options.Evaluator == EvaluatorKind.Database;

    /// <summary>Whether one statement gives all answers with their rows.</summary>
    public bool CanStream =>
        !UseDatabase
        && request is { Key: null, Versus: null }
        && options is { FirstAnswers: null, Shard: null }
        && snapshot.Sql.Has(TemplateKind.Stream)
        && (ResultRowCount.FollowsFromInput(plan) || ResultRowCount.IsAtMostOne(plan.Memory!.FlatRoot));

    /// <summary>Whether a game is the value under one setting of the parameters less that under another.</summary>
    public bool IsDifference => request.Versus is not null;

    public KnownPlayer? Target => target;

    /// <summary>Whether the call wants exact values of all players, in a game that is just the query's value.</summary>
    private bool MayUseSlices =>
        !UseDatabase
        && !IsDifference
        && target is null
        && plan is { IsLineage: false, Shape.Value: not null }
        && options is { Method: ExplainMethod.Auto or ExplainMethod.Exact, Rounding: not RoundingRule.Ignore };

    public static async Task<Games> OpenAsync(
        Snapshot snapshot,
        QueryRequest request,
        ExplainOptions options,
        CancellationToken cancellationToken
    ) =>
        new(
            snapshot,
            request,
            options,
            request.Target is { } name ? await snapshot.FindAsync(name, cancellationToken).ConfigureAwait(false) : null
        );

    public async Task<List<Answer>> AnswersAsync(bool willLoadRows, CancellationToken cancellationToken)
    {
        var list = new AnswerList(snapshot, request) { WillLoadRows = willLoadRows };
        var answers = (await list.ReadAsync(cancellationToken).ConfigureAwait(false)).Take(
            options.FirstAnswers ?? int.MaxValue
        );
        return
        [
            .. options.Shard is var (number, count)
                ? answers.Where(answer => ShardOf(answer.Key, count) == number)
                : answers,
        ];
    }

    public IAsyncEnumerable<AnswerBatch> Stream(CancellationToken cancellationToken) =>
        new Loader(snapshot, request, options).StreamAsync(cancellationToken);

    public IAsyncEnumerable<AnswerBatch> Load(List<Answer> answers, CancellationToken cancellationToken) =>
        plan.Memory is null
            ? new[] { new AnswerBatch(answers, [], answers.Count) }.ToAsyncEnumerable()
            : new Loader(snapshot, request, options).LoadAsync(
                answers,
                options is { FirstAnswers: null, Shard: null } && !plan.IsLimited,
                cancellationToken
            );

    public AnswerBuilder? NewBuilder(CancellationToken cancellationToken) =>
        plan.Memory is null ? null : new AnswerBuilder(plan, options, cancellationToken);

    public async ValueTask<BuiltAnswer> BuildAsync(
        AnswerBuilder? builder,
        AnswerBatch batch,
        Datum[] key,
        CancellationToken cancellationToken
    )
    {
        var built = builder is null
            ? await ListPlayersAsync(key, cancellationToken).ConfigureAwait(false)
            : builder.Build(batch.Settings, key, target);
        if (built.Fault is { } fault)
        {
            await RefuseIfPossibleAsync(fault, key, cancellationToken).ConfigureAwait(false);
        }

        return built;
    }

    /// <summary>A large answer's rows in slices whose games add up to its own, if there are such slices.</summary>
    public Slices? SlicesOf(AnswerBatch batch, Answer answer) =>
        MayUseSlices ? Slices.Of(plan.Memory!, batch.Settings[0], answer.Key, options.SliceSize) : null;

    public Game GameOf(BuiltAnswer built, Datum[] key) =>
        UseDatabase ? InDatabase(built, key) : new CircuitGame(built.Circuit!);

    public DatabaseGame InDatabase(BuiltAnswer built, Datum[] key) => new(snapshot, request, key, built);

    public AnswerResult ResultOf(Answer answer, BuiltAnswer built, GameResult solved, int? top)
    {
        var own = UseDatabase ? EvaluatorKind.Database : EvaluatorKind.Memory;
        var report = solved.Report with
        {
            Evaluator = solved.Report.Evaluator == EvaluatorKind.Auto ? own : solved.Report.Evaluator,
            ViewRefreshedAt = snapshot.ViewRefreshedAt,
        };
        return Results.Of(answer.Key, built, solved, top, report) with { ResultRows = answer.ResultRows!.Value };
    }

    /// <summary>By the key alone, so that processes agree even if they see different snapshots. The hash is FNV-1a.</summary>
    private static int ShardOf(Datum[] key, int count)
    {
        var hash = 0xCBF29CE484222325;
        foreach (
            var c in string.Join(
                '\0',
                key.Select(value => value.Kind is DatumKind.Exact or DatumKind.Double ? Datum.Of(value.Double) : value)
            )
        )
        {
            hash = (hash ^ c) * 0x100000001B3;
        }

        return (int)((hash ^ (hash >> 32)) % (ulong)count) + 1;
    }

    /// <summary>A general query's players: all that pass the conditions of a view.</summary>
    private async Task<BuiltAnswer> ListPlayersAsync(Datum[] key, CancellationToken cancellationToken)
    {
        var register = new PlayerRegister(plan.Shape);
        var allowance = new Allowance(options, () => (4 * register.Bytes, register.Count), cancellationToken);
        foreach (
            var (table, parameters) in Enumerable
                .Range(0, plan.Shape.Tables.Count)
                .Where(t => snapshot.Sql.Has(new(TemplateKind.Candidates, t)))
                .SelectMany(t => request.Settings.Select(p => (t, p)))
        )
        {
            await foreach (
                var (rows, width) in snapshot
                    .ReadAsync(
                        new(TemplateKind.Candidates, table),
                        new Filling(parameters) { Keys = [Snapshot.Texts(key)] },
                        cancellationToken
                    )
                    .ConfigureAwait(false)
            )
            {
                for (var start = 0; start < rows.Length; start += width)
                {
                    register.Add(table, rows.Slice(start, width).ToArray());
                }

                allowance.Check();
            }
        }

        int? named = target is null ? null : register.Add(target);
        var (players, places) = register.List([.. Enumerable.Repeat(true, register.Count)]);
        return new BuiltAnswer(players, named is { } number ? places[number] : null, null);
    }

    /// <summary>A game has no values if the query fails for some coalition. That is so exactly when the game of failing is not 0 throughout.</summary>
    private async Task RefuseIfPossibleAsync(Circuit fault, Datum[] key, CancellationToken cancellationToken)
    {
        var result = await Solver
            .SolveAsync(
                new CircuitGame(fault),
                new SolveRequest(new ExplainOptions { Samples = FaultSamples, Index = Uneven }, 0, 1),
                cancellationToken
            )
            .ConfigureAwait(false);
        if (result.Value != 0 || result.Baseline != 0 || result.Players.Any(player => Math.Abs(player.Value) > 1e-12))
        {
            throw new ShapleyException(
                ShapleyError.Data,
                $"With only some of the players present, a scalar subquery gives more than one row, so {Wording.Answer(plan.Shape, key)} has no value then. Make the subquery an aggregate, such as max(…), or use IN."
            );
        }
    }
}
