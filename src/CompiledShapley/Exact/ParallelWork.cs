using System.Runtime.ExceptionServices;

namespace CompiledShapley.Exact;

/// <summary>Spreads a solver's work over threads.</summary>
internal static class ParallelWork
{
    /// <summary>Runs each of so many tasks once, in any order. The first failure is thrown as it is, as is the budget's call to stop.</summary>
    public static void For(int count, int threads, Budget budget, Action<int> run) => For(count, threads, task =>
        {
            budget.ThrowIfStopped();
            run(task);
        });

    /// <summary>The same for tasks that look out for cancellation themselves.</summary>
    public static void For(int count, int threads, Action<int> run)
    {
        if (threads <= 1 || count <= 1)
        {
            for (var task = 0; task < count; task++)
            {
                run(task);
            }

            return;
        }

        try
        {
            Parallel.For(0, count, new ParallelOptions { MaxDegreeOfParallelism = threads }, run);
        }
        catch (AggregateException failure)
        {
            ExceptionDispatchInfo.Throw(failure.InnerExceptions[0]);
        }
    }
}
