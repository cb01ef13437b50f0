using CompiledShapley.Queries.Running;
using CompiledShapley.Why.Model;
using CompiledShapley.Why.Reading;

namespace CompiledShapley.Why;

/// <summary>Runs a <see cref="WhyPlan"/> on one snapshot of a database.</summary>
internal static class WhyRunner
{
    /// <param name="plan">The plan.</param>
    /// <param name="database">The database.</param>
    /// <param name="request">What to explain.</param>
    /// <param name="options">The limits, how many of the first answers to explain, and how to solve what has no closed form.</param>
    /// <param name="cancellationToken">Cancels the work.</param>
    public static async Task<WhyResult> RunAsync(
        WhyPlan plan,
        ShapleyDatabase database,
        WhyRequest request,
        ExplainOptions options,
        CancellationToken cancellationToken
    )
    {
        Check(plan, database.Engine, request, options);
        var session = await database.OpenAsync(false, cancellationToken).ConfigureAwait(false);
        await using (session.ConfigureAwait(false))
        {
            var solving = options with
            {
                FirstAnswers = null,
                Shard = null,
                Top = null,
                Progress = null,
                UseStoredView = false,
                Index = PowerIndex.Shapley,
            };
            var pairs = new AnswerPairs(
                new AnswerSession(plan, database.Engine, session, solving, Telemetry.Logger(database)),
                request
            );
            var wanted = options.FirstAnswers ?? int.MaxValue;
            var listed = await pairs.ListAsync(wanted, cancellationToken).ConfigureAwait(false);
            var count = Math.Min(listed.Count, wanted);
            var answers = new List<WhyAnswer>();
            foreach (var pair in listed.Take(count))
            {
                answers.Add(
                    await new AnswerAnalysis(pairs, pair, request).RunAsync(cancellationToken).ConfigureAwait(false)
                );
                options.Progress?.Report(new ExplainProgress { AnswersDone = answers.Count, AnswerCount = count });
            }

            return new WhyResult(plan, request, answers, listed.Count);
        }
    }

    private static void Check(WhyPlan plan, Engine engine, WhyRequest request, ExplainOptions options)
    {
        options.Check();
        if (plan.For(engine).Refusal is { } refusal)
        {
            throw new ShapleyException(ShapleyError.Usage, refusal);
        }

        RequestCheck.Values(plan.Parameters, request.Parameters, "the parameters");
        RequestCheck.Values(plan.Parameters, request.EarlierParameters ?? request.Parameters, "the parameters");
        foreach (var (column, value) in request.Key.Concat(request.EarlierKey))
        {
            RequestCheck.Values([plan.Key[column]], [value], "the key");
        }
    }
}
