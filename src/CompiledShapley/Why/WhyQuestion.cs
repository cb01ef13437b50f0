using CompiledShapley.Queries;
using CompiledShapley.Why.Model;

namespace CompiledShapley.Why;

internal static class WhyQuestion
{
    /// <summary>What a question that was built with <c>For</c> and <c>Versus</c> asks of <c>why</c>.</summary>
    public static WhyRequest Of(QueryRequest request)
    {
        if (request is { Target: not null } or { Key: null, VersusKey: not null })
        {
            throw new ShapleyException(
                ShapleyError.Usage,
                request.Target is null
                    ? "To compare two answers, name the later one with For."
                    : "WhyAsync divides an answer among segments, and takes no Target."
            );
        }

        var key = (request.Key ?? []).Index().ToDictionary();
        var earlierKey = (request.VersusKey ?? [])
            .Index()
            .Where(column => column.Item != key[column.Index])
            .ToDictionary();

        // An answer that is compared with itself is still a comparison, in which nothing changed.
        return new WhyRequest(request.Parameters)
        {
            EarlierParameters = request.Versus
                ?? (request.VersusKey is null || earlierKey.Count > 0 ? null : request.Parameters),
            Key = key,
            EarlierKey = earlierKey,
        };
    }
}
