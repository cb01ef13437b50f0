using CompiledShapley.Data;
using CompiledShapley.Queries.Plans;
using CompiledShapley.Queries.Rows;

namespace CompiledShapley.Queries.Running;

/// <summary>An answer to explain.</summary>
/// <param name="Key">Its key.</param>
/// <param name="Expected">The value that the database gives it, where that has been asked.</param>
internal readonly record struct Answer(Datum[] Key, double? Expected = null)
{
    /// <summary>How many rows of the query's result have the key; null until the loaded rows tell.</summary>
    public long? ResultRows { get; init; }
}

/// <summary>Asks the database which answers a request names.</summary>
internal sealed class AnswerList(Snapshot snapshot, QueryRequest request)
{
    private readonly Plan plan = snapshot.Plan;

    /// <summary>Whether the answer's rows will be loaded, so that a simple query need not run once more to count them.</summary>
    public bool WillLoadRows { get; init; }

    /// <summary>
    /// Whether two settings may spell one key differently. Such plans take a statement for each answer anyway, as general ones do.
    /// Under a LIMIT, a key that the later setting has is not for that reason among its answers.
    /// </summary>
    private bool MayRepeatKeys =>
        request.Versus is not null
        && plan.Memory is null or { LoadsOneAnswerAtATime: true }
        && plan.Shape.Key.Any(column => column.Kind == DatumKind.Text)
        && !plan.IsLimited
        && snapshot.Sql.Has(TemplateKind.Count);

    /// <summary>The answers in the result's order. With two settings, the second's own answers follow the first's.</summary>
    public async Task<List<Answer>> ReadAsync(CancellationToken cancellationToken)
    {
        if (plan.Shape.Key.Count == 0)
        {
            return [await OneAsync([], cancellationToken).ConfigureAwait(false)];
        }

        if (request.Key is null)
        {
            var all = await AllAsync(request.Settings, cancellationToken).ConfigureAwait(false);
            if (MayRepeatKeys)
            {
                all = await WithoutRespelledAsync(all, cancellationToken).ConfigureAwait(false);
            }

            return request is { LargestChangeFirst: true, Versus: not null } && all.Count > 1
                ? await ByChangeAsync(all, cancellationToken).ConfigureAwait(false)
                : all;
        }

        var named = new Filling([]) { Keys = [request.Key] };
        var converted = await snapshot.ReadAllAsync(TemplateKind.Key, named, cancellationToken).ConfigureAwait(false);
        return [await OneAsync(converted[0], cancellationToken).ConfigureAwait(false)];
    }

    private async Task<Answer> OneAsync(Datum[] key, CancellationToken cancellationToken)
    {
        if (WillLoadRows && ResultRowCount.FollowsFromInput(plan))
        {
            return new Answer(key);
        }

        var answer = new Answer(key);

        // Only the whole result shows what its LIMIT leaves. Plans of version 1 have no other way to count.
        if (plan.IsLimited || !snapshot.Sql.Has(TemplateKind.Count))
        {
            var all = await AllAsync([request.Parameters], cancellationToken).ConfigureAwait(false);
            var listed = all.Find(other => other.Key.AsSpan().SequenceEqual(key));
            answer = answer with { Expected = listed.Expected, ResultRows = listed.ResultRows ?? 0 };
        }

        if (answer.Expected is null)
        {
            var filling = new Filling(request.Parameters) { Keys = [Snapshot.Texts(key)] };
            var statement = answer.ResultRows is null ? TemplateKind.Count : TemplateKind.Value;
            var row = (await snapshot.ReadAllAsync(statement, filling, cancellationToken).ConfigureAwait(false))[0];
            answer = answer with
            {
                Expected = Snapshot.Number(row[0]),
                ResultRows = answer.ResultRows ?? row[1].Integer,
            };
        }

        return request.Versus is null ? answer : answer with { Expected = null };
    }

    private async Task<List<Answer>> AllAsync(IReadOnlyList<object?>[] settings, CancellationToken cancellationToken)
    {
        var width = plan.Shape.Key.Count;
        var keys = new TupleSet(width);
        List<Answer> answers = [];
        double? startingValue = plan.ListsWholeAnswers && settings.Length == 1 ? 0 : null;
        foreach (var (setting, parameters) in settings.Index())
        {
            var batches = snapshot.ReadAsync(TemplateKind.Answers, new Filling(parameters), cancellationToken);
            await foreach (var (rows, rowWidth) in batches.ConfigureAwait(false))
            {
                for (var start = 0; start < rows.Length; start += rowWidth)
                {
                    var row = rows.Span.Slice(start, rowWidth);
                    var number = keys.Add(row[..width]);
                    if (number == answers.Count)
                    {
                        answers.Add(new Answer(row[..width].ToArray(), startingValue) { ResultRows = 0 });
                    }

                    if (setting == 0)
                    {
                        answers[number] = WithRow(answers[number], row[width]);
                    }
                }
            }
        }

        return answers;
    }

    /// <summary>Drops the earlier setting's keys that the database finds in the later result too, as it does <c>OTTER</c> for <c>Otter</c>.</summary>
    private async Task<List<Answer>> WithoutRespelledAsync(List<Answer> answers, CancellationToken cancellationToken)
    {
        var kept = answers.FindAll(answer => answer.ResultRows > 0);
        foreach (var answer in answers.Where(answer => answer.ResultRows == 0))
        {
            var filling = new Filling(request.Parameters) { Keys = [Snapshot.Texts(answer.Key)] };
            var counted = await snapshot
                .ReadAllAsync(TemplateKind.Count, filling, cancellationToken)
                .ConfigureAwait(false);
            if (counted[0][1].Integer == 0)
            {
                kept.Add(answer);
            }
        }

        return kept;
    }

    /// <summary>The values are asked for anew, since a LIMIT may have hidden an answer's in one of the settings.</summary>
    private async Task<List<Answer>> ByChangeAsync(List<Answer> answers, CancellationToken cancellationToken)
    {
        var changes = await new AnswerTotals(snapshot, request, answers)
            .ReadAsync(ViewRows.All, _ => null, cancellationToken)
            .ConfigureAwait(false);
        return
        [
            .. answers
                .Index()
                .OrderByDescending(answer => Math.Abs(changes[answer.Index]))
                .Select(answer => answer.Item),
        ];
    }

    /// <summary>Rows of one key add up, except that an answer exists only once.</summary>
    private Answer WithRow(Answer answer, Datum value) =>
        answer with
        {
            Expected =
                answer.Expected is not { } sum ? null
                : plan.Shape.Value is null ? 1
                : sum + Snapshot.Number(value),
            ResultRows = answer.ResultRows + 1,
        };
}
