using CompiledShapley.Why;
using CompiledShapley.Why.Model;

namespace CompiledShapley.Sql.Compiling;

internal static class WhyCall
{
    /// <summary>Runs a plan under a caller's options, in which <see cref="ExplainOptions.Top"/> is the number of leading rows.</summary>
    public static Task<WhyResult> RunAsync(
        WhyPlan plan,
        ShapleyDatabase database,
        WhyRequest request,
        ExplainOptions? options,
        CancellationToken cancellationToken
    )
    {
        var asked = request with { LeadingRows = options?.Top ?? request.LeadingRows };
        var seeded = (options ?? new()) with { Seed = options?.Seed ?? Random.Shared.Next() };
        return Task.Run(() => WhyRunner.RunAsync(plan, database, asked, seeded, cancellationToken), cancellationToken);
    }
}
