using CompiledShapley.Data;
using CompiledShapley.EntityFrameworkCore.Connections;
using CompiledShapley.EntityFrameworkCore.Mapping;
using CompiledShapley.EntityFrameworkCore.Translation;
using CompiledShapley.Queries;
using Npgsql;

namespace CompiledShapley.EntityFrameworkCore.Running;

/// <summary>One answer with its key and its players in the model's types.</summary>
internal sealed record LinqAnswer(
    object? Key,
    PlayerModel Players,
    AnswerResult Result,
    IReadOnlyList<EntityContribution> Rows
);

/// <summary>Explains a LINQ query on its context's connection. All answers are read before any is given, so the context is then free again.</summary>
internal static class LinqExplainer
{
    public static async Task<List<LinqAnswer>> ExplainAsync(
        AnswerQuery query,
        bool isScalar,
        Players players,
        ExplainOptions options,
        CancellationToken cancellationToken
    )
    {
        var database = new ContextDatabase(query.Context);
        var open = await ContextConnection.OpenAsync(query.Context, cancellationToken).ConfigureAwait(false);
        await using (open.ConfigureAwait(false))
        {
            var command = await LinqCommand.OfAsync(query, open.Connection, cancellationToken).ConfigureAwait(false);
            var key = new PlanKey(command.Shape, command.Declare(), players.Chosen, players.Shown);
            var plan = await new LinqPlanner(query.Context, key, cancellationToken).PlanAsync().ConfigureAwait(false);

            // A scalar has one key, which can be explained even when its SQL gives no row.
            var request = new QueryRequest(command.ValuesOf(plan.Runner.Shape.Parameters))
            {
                Key = isScalar ? [] : null,
            };
            var results = await plan
                .Runner.ExplainAsync(database, request, options, cancellationToken)
                .ToListAsync(cancellationToken)
                .ConfigureAwait(false);
            return await ReadAsync(plan, results, open.Connection, cancellationToken).ConfigureAwait(false);
        }
    }

    private static async Task<List<LinqAnswer>> ReadAsync(
        LinqPlan plan,
        List<AnswerResult> results,
        NpgsqlConnection connection,
        CancellationToken cancellationToken
    )
    {
        Task<object?[][]> ValuesAsync(IReadOnlyList<MappedColumn> columns, IEnumerable<ReadOnlyMemory<Datum>> rows) =>
            PropertyValues.ReadAsync(columns, [.. rows], connection, cancellationToken);

        // Each table's players are converted together, in the order in which the answers then take them.
        var tables = new List<Queue<EntityContribution>>();
        foreach (var (table, entity) in plan.Players.Entities.Index())
        {
            var rows = results.SelectMany(result => result.Rows).Where(row => row.Table == table).ToList();
            var ids = await ValuesAsync(entity.Key, rows.Select(row => row.Id)).ConfigureAwait(false);
            var shown = await ValuesAsync(entity.Shown, rows.Select(row => row.Shown)).ConfigureAwait(false);
            tables.Add(new(rows.Select((row, i) => new EntityContribution(entity, row, ids[i], shown[i]))));
        }

        var keys = await ValuesAsync(plan.Key, results.Select(result => new ReadOnlyMemory<Datum>(result.Key)))
            .ConfigureAwait(false);
        return
        [
            .. results.Select(
                (result, i) =>
                    new LinqAnswer(
                        plan.BuildKey(keys[i]),
                        plan.Players,
                        result,
                        [.. result.Rows.Select(row => tables[row.Table].Dequeue())]
                    )
            ),
        ];
    }
}
