using CompiledShapley.Circuits;
using CompiledShapley.Data;
using CompiledShapley.Engines;
using CompiledShapley.Queries.Building;
using CompiledShapley.Queries.Running;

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

    /// <summary>Q' for one coalition. It gives one row and one column: the value, or NULL for 0.</summary>
    public Statement FilteredStatement(Func<int, bool> isPresent) =>
        (inDatabase ??= games.InDatabase(built, Key)).Filtered(isPresent);

    /// <summary>The memory evaluator's game, built anew from the loaded rows.</summary>
    public Game Rebuild() =>
        new CircuitGame(games.NewBuilder(CancellationToken.None)!.Build(batch.Settings, Key, games.Target).Circuit!);

    public ValueTask DisposeAsync() => snapshot.DisposeAsync();
}
