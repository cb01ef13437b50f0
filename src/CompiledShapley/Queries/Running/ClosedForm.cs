using System.Globalization;
using CompiledShapley.Data;
using CompiledShapley.Exact;
using CompiledShapley.Queries.Plans;
using CompiledShapley.Queries.Rows;

namespace CompiledShapley.Queries.Running;

/// <summary>The top players of a SUM or COUNT, from one statement that ranks them in the database.</summary>
internal sealed class ClosedForm(Snapshot snapshot, QueryRequest request, ExplainOptions options, long seed)
{
    // Beyond this, answers are small or the top is most of their rows, and loading the rows is faster than ranking them.
    private const long MaxRankedRows = 100_000;

    // One scan of a table for each answer is cheaper than sorting it, up to about this many.
    private const int MaxScans = 8;

    private readonly QueryShape shape = snapshot.Plan.Shape;

    public bool Applies =>
        options
            is { Top: not null, Method: ExplainMethod.Auto or ExplainMethod.Exact, Evaluator: not EvaluatorKind.Memory }
        && request is { Target: null, Versus: null }
        && snapshot.Sql.Has(TemplateKind.ClosedForm);

    public bool Pays(List<Answer> answers) =>
        answers.Count > 0 && (long)answers.Count * options.Top!.Value * shape.Tables.Count <= MaxRankedRows;

    public async Task<AnswerResult[]> RunAsync(List<Answer> answers, CancellationToken cancellationToken)
    {
        var (width, top) = (shape.Key.Count, options.Top!.Value);
        var keys = new TupleSet(width);
        answers.ForEach(answer => keys.Add(answer.Key));
        var filling = new Filling(request.Parameters)
        {
            Keys =
                request.Key is null && !snapshot.Plan.IsLimited && options is { FirstAnswers: null, Shard: null }
                    ? null
                    : answers.ConvertAll(answer => Snapshot.Texts(answer.Key)),
            Argument = _ => top.ToString(CultureInfo.InvariantCulture),
        };
        var rows = (await RankAsync(answers, filling, cancellationToken).ConfigureAwait(false)).ToLookup(row =>
            keys.Find(row.AsSpan(1, width))
        );
        var totals = answers.TrueForAll(answer => answer.Expected is not null)
            ? null
            : (
                await snapshot.ReadAllAsync(TemplateKind.Totals, filling, cancellationToken).ConfigureAwait(false)
            ).ToLookup(row => keys.Find(row.AsSpan(0, width)), row => Snapshot.Number(row[width]));
        var report = new RunReport
        {
            Method = ExplainMethod.Exact,
            StopReason = StopReason.Exact,
            Reason = "The closed form for sums, computed and ranked in the database.",
            Evaluator = EvaluatorKind.Database,
            Seed = seed,
            ViewRefreshedAt = snapshot.ViewRefreshedAt,
        };

        // The chance that a row's other players, one of each other table, are all there when its last one comes.
        var share = Semivalue.Of(options.Index).Chance(shape.Tables.Count - 1, 0);
        return
        [
            .. answers.Select(
                (answer, i) =>
                {
                    var value = totals?[i].Sum() ?? answer.Expected!.Value;
                    var players = rows[i]
                        .Select(row => Player(row, share, answer.Key))
                        .OrderByDescending(player => Math.Abs(player.Estimate.Value))
                        .ThenBy(player => player.Table)
                        .ThenBy(
                            player => player.Id,
                            Comparer<ReadOnlyMemory<Datum>>.Create((a, b) => a.Span.SequenceCompareTo(b.Span))
                        );
                    return new AnswerResult(
                        answer.Key,
                        value,
                        0,
                        [.. players.Take(top)],
                        [.. shape.Tables.Select(_ => value * share)],
                        report
                    )
                    {
                        ResultRows = answer.ResultRows!.Value,
                    };
                }
            ),
        ];
    }

    private async Task<List<Datum[]>> RankAsync(
        List<Answer> answers,
        Filling filling,
        CancellationToken cancellationToken
    )
    {
        if (answers.Count > MaxScans || !snapshot.Sql.Has(TemplateKind.ClosedFormOfOne))
        {
            return await snapshot
                .ReadAllAsync(TemplateKind.ClosedForm, filling, cancellationToken)
                .ConfigureAwait(false);
        }

        List<Datum[]> rows = [];
        foreach (var answer in answers)
        {
            rows.AddRange(
                await snapshot
                    .ReadAllAsync(
                        TemplateKind.ClosedFormOfOne,
                        filling with
                        {
                            Keys = [Snapshot.Texts(answer.Key)],
                        },
                        cancellationToken
                    )
                    .ConfigureAwait(false)
            );
        }

        return rows;
    }

    private PlayerResult Player(Datum[] row, double share, Datum[] key)
    {
        var (position, sum) = ((int)row[0].Integer, row[key.Length + 1]);
        var table = shape.Tables[position];
        var own = row.AsMemory(
            key.Length + 2 + shape.Tables.Take(position).Sum(other => other.Id.Count + other.Shown.Count)
        );
        return double.IsFinite(sum.Double)
            ? new PlayerResult(
                position,
                own[..table.Id.Count],
                own.Slice(table.Id.Count, table.Shown.Count),
                Estimate.Exact(sum.Double * share)
            )
            : throw Wording.NotFinite(sum, [Wording.Player(table, own.ToArray())], shape, key);
    }
}
