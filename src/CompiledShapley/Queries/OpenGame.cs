using CompiledShapley.Circuits;
using CompiledShapley.Data;
using CompiledShapley.Engines;
using CompiledShapley.Queries.Building;
using CompiledShapley.Queries.Running;
using CompiledShapley.Solving;

namespace CompiledShapley.Queries;

/// <summary>One answer's game, on a session that stays open so that it can be solved many times.</summary>
internal sealed class OpenGame(Snapshot snapshot, Games games, AnswerBatch batch, BuiltAnswer built) : IAsyncDisposable
{
    private DatabaseGame? inDatabase;

    public Game Game { get; } = games.GameOf(built, batch.Answers[0].Key);

    public Datum[] Key => batch.Answers[0].Key;

    /// <summary>The number of the request's target.</summary>
    public int? Target => built.Target;

    public DatabaseSession Session => snapshot.Session;

    public (int Table, Datum[] Id) Describe(int player) =>
        built.Players.Describe(player) is var described ? (described.Table, described.Id.ToArray()) : default;

    public async Task<AnswerResult> ExplainAsync(ExplainOptions options, CancellationToken cancellationToken)
    {
        options.Check();
        var (answer, request) = (batch.Answers[0], SolveRequest.Starting(options, Target));
        var solved = await Task.Run(
                () => RoundingSolver.SolveAsync(Game, request, games.IsDifference, cancellationToken).AsTask(),
                cancellationToken
            )
            .ConfigureAwait(false);
        var result = games.ResultOf(answer, built, solved, options.Top);
        Results.Verify(snapshot.Plan, answer, result, built.WholeValue);
        return result;
    }

    /// <summary>Q' for one coalition. It gives one row and one column: the value, or NULL for 0.</summary>
    public Statement FilteredStatement(Func<int, bool> isPresent) =>
        (inDatabase ??= games.InDatabase(built, Key)).Filtered(isPresent);

    /// <summary>The memory evaluator's game, built anew from the loaded rows.</summary>
    public Game Rebuild() =>
        new CircuitGame(games.NewBuilder(CancellationToken.None)!.Build(batch.Settings, Key, games.Target).Circuit!);

    public ValueTask DisposeAsync() => snapshot.DisposeAsync();
}
