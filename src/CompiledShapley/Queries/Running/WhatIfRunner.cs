using CompiledShapley.Queries.Building;
using CompiledShapley.Queries.Plans;

namespace CompiledShapley.Queries.Running;

/// <summary>The answers' values without some players, from the query itself.</summary>
internal static class WhatIfRunner
{
    public static async Task<IReadOnlyList<WhatIfResult>> RunAsync(
        Snapshot snapshot,
        QueryRequest request,
        IReadOnlyList<PlayerName> without,
        CancellationToken cancellationToken
    )
    {
        List<KnownPlayer> absent = [];
        foreach (var name in without)
        {
            absent.Add(await snapshot.FindAsync(name, cancellationToken).ConfigureAwait(false));
        }

        var answers = await new AnswerList(snapshot, request).ReadAsync(cancellationToken).ConfigureAwait(false);
        var totals = new AnswerTotals(snapshot, request, answers);
        var values = await totals.ReadAsync(ViewRows.All, Ids, cancellationToken).ConfigureAwait(false);
        var reduced = await totals.ReadAsync(ViewRows.Unlisted, Ids, cancellationToken).ConfigureAwait(false);
        return
        [
            .. answers.Select(
                (answer, i) =>
                    new WhatIfResult(answer.Key, values[i], reduced[i]) { ResultRows = answer.ResultRows!.Value }
            ),
        ];

        object? Ids(string placeholder) =>
            StatementWriter.Split(placeholder).Numbers is [var table, var column]
                ? Snapshot.Texts(absent.Where(player => player.Table == table).Select(player => player.Columns[column]))
                : null;
    }
}
