using CompiledShapley.Queries.Plans;
using CompiledShapley.Queries.Rows;

namespace CompiledShapley.Queries.Running;

/// <summary>Asks the query itself for some answers' values. With two settings, each is the first's value less the second's.</summary>
internal sealed class AnswerTotals(Snapshot snapshot, QueryRequest request, List<Answer> answers)
{
    // More keys than this are slower as an argument than computing the values of all keys.
    private const int MaxListedKeys = 10_000;

    /// <param name="rows">Whether all rows count, or those without the listed players.</param>
    /// <param name="ids">The ids of the listed players, by their placeholder.</param>
    /// <param name="cancellationToken">Cancels the work.</param>
    public async Task<double[]> ReadAsync(ViewRows rows, Func<string, object?> ids, CancellationToken cancellationToken)
    {
        var width = snapshot.Plan.Shape.Key.Count;
        var keys = new TupleSet(width);
        answers.ForEach(answer => keys.Add(answer.Key));
        var listed = answers.Count > MaxListedKeys ? null : answers.ConvertAll(answer => Snapshot.Texts(answer.Key));
        var values = new double[answers.Count];
        foreach (var (setting, parameters) in request.Settings.Index())
        {
            var filling = new Filling(parameters)
            {
                Keys = listed,
                Rows = rows,
                Argument = ids,
            };
            foreach (
                var row in await snapshot
                    .ReadAllAsync(TemplateKind.Totals, filling, cancellationToken)
                    .ConfigureAwait(false)
            )
            {
                // With one key the database has done the comparing, which may be looser than that of text.
                if ((answers.Count == 1 ? 0 : keys.Find(row.AsSpan(0, width))) is >= 0 and var answer)
                {
                    values[answer] += (setting == 0 ? 1 : -1) * Snapshot.Number(row[width]);
                }
            }
        }

        return values;
    }
}
