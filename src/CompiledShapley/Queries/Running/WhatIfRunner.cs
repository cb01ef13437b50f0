using CompiledShapley.Queries.Building;
using CompiledShapley.Queries.Plans;
using CompiledShapley.Queries.Rows;

namespace CompiledShapley.Queries.Running;

/// <summary>The answers' values without some players, from the query itself.</summary>
internal static class WhatIfRunner
{
    private const int MaxListedKeys = 10_000;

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
        var width = snapshot.Plan.Shape.Key.Count;
        var (keys, values) = (new TupleSet(width), new double[answers.Count, 2]);
        answers.ForEach(answer => keys.Add(answer.Key));
        foreach (var (setting, parameters) in request.Settings.Index())
        {
            var filling = new Filling(parameters)
            {
                Keys = answers.Count > MaxListedKeys ? null : answers.ConvertAll(answer => Snapshot.Texts(answer.Key)),
                Argument = Ids,
            };
            for (var side = 0; side < 2; side++)
            {
                foreach (
                    var row in await snapshot
                        .ReadAllAsync(
                            TemplateKind.Totals,
                            filling with
                            {
                                Rows = side == 0 ? ViewRows.All : ViewRows.Unlisted,
                            },
                            cancellationToken
                        )
                        .ConfigureAwait(false)
                )
                {
                    // With one key the database has done the comparing, which may be looser than that of text.
                    if ((answers.Count == 1 ? 0 : keys.Find(row.AsSpan(0, width))) is >= 0 and var answer)
                    {
                        values[answer, side] += (setting == 0 ? 1 : -1) * Snapshot.Number(row[width]);
                    }
                }
            }
        }

        return
        [
            .. answers.Select(
                (answer, i) =>
                    new WhatIfResult(answer.Key, values[i, 0], values[i, 1]) { ResultRows = answer.ResultRows!.Value }
            ),
        ];

        object? Ids(string placeholder) =>
            Array.ConvertAll(placeholder["ids".Length..].Split('_'), int.Parse) is [var table, var column]
                ? Snapshot.Texts(absent.Where(player => player.Table == table).Select(player => player.Columns[column]))
                : null;
    }
}
