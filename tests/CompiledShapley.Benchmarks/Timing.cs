using System.Diagnostics;

namespace CompiledShapley.Benchmarks;

internal static class Timing
{
    /// <summary>The shortest of several runs, which is the one that the rest of the machine disturbed least.</summary>
    public static async Task<TimeSpan> BestOfAsync(int runs, Func<Task> work)
    {
        var best = TimeSpan.MaxValue;
        for (var run = 0; run < runs; run++)
        {
            var start = Stopwatch.GetTimestamp();
            await work();
            best = TimeSpan.FromTicks(Math.Min(best.Ticks, Stopwatch.GetElapsedTime(start).Ticks));
        }

        return best;
    }
}
