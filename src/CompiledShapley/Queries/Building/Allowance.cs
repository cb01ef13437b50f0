using System.Globalization;

namespace CompiledShapley.Queries.Building;

/// <summary>Stops the work on an answer when it is cancelled, or passes the limit on players or memory.</summary>
internal sealed class Allowance(
    ExplainOptions options,
    Func<(long Bytes, int Players)> usage,
    CancellationToken cancellationToken
)
{
    private const int RowsBetweenChecks = 4096;
    private const int BytesPerNode = 100;
    private const string Advice =
        "Narrow the query, name fewer player tables, or make groups of rows the players, as in orders(region).";

    private readonly long limit = Limit(options);
    private int rows;

    public static long Limit(ExplainOptions options) =>
        options.MemoryLimit ?? (GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 4 * 3);

    public static ShapleyException OutOfMemory(long limit, Exception? cause = null) =>
        new(
            ShapleyError.Limit,
            string.Create(
                CultureInfo.InvariantCulture,
                $"An answer needs more than the memory limit of {limit / 1048576.0:#,0.###} MB. {Advice} Or raise MemoryLimit (--memory-limit), or the memory that the process may use."
            ),
            cause
        );

    public static void RequirePlayers(long players, ExplainOptions options)
    {
        if (players > options.MaxPlayers)
        {
            throw new ShapleyException(
                ShapleyError.Limit,
                string.Create(
                    CultureInfo.InvariantCulture,
                    $"An answer has more than the limit of {options.MaxPlayers:N0} players. {Advice} Or raise MaxPlayers (--max-players)."
                )
            );
        }
    }

    /// <summary>Counts one row's work.</summary>
    public void Count()
    {
        if (++rows % RowsBetweenChecks == 0)
        {
            Check();
        }
    }

    public void Check() => Expect(0);

    /// <summary>Checks before some work that makes many nodes without a pause.</summary>
    public void Expect(long nodes)
    {
        cancellationToken.ThrowIfCancellationRequested();
        var (bytes, players) = usage();
        RequirePlayers(players, options);
        if (bytes + (nodes * BytesPerNode) > limit)
        {
            throw OutOfMemory(limit);
        }
    }
}
