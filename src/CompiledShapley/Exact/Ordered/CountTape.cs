using System.Runtime.InteropServices;

namespace CompiledShapley.Exact.Ordered;

internal enum CountStepKind : byte
{
    /// <summary>So many rows are present for certain.</summary>
    Certain,

    /// <summary>The rows of two independent counts together.</summary>
    Product,

    /// <summary>A product without one of its factors. It counts as 0 from x = ½ on: see <see cref="RunningProduct"/>.</summary>
    Quotient,

    /// <summary>A count if some player of a group is present, and no row otherwise.</summary>
    IfPresent,

    /// <summary>The chance that a count is below a limit, each count weighted by its factor. It is one number.</summary>
    Below,
}

/// <summary>One step of a <see cref="CountTape"/>.</summary>
/// <param name="Kind">What it computes.</param>
/// <param name="Operand">The step that it reads; 0 for a certain count.</param>
/// <param name="Argument">By the kind: the count, the other factor's or the divisor's step, the group, or the number of the list of factors.</param>
internal readonly record struct CountStep(CountStepKind Kind, int Operand, int Argument)
{
    /// <summary>Whether the argument is a second step that it reads.</summary>
    public bool HasTwoOperands => Kind is CountStepKind.Product or CountStepKind.Quotient;
}

/// <summary>
/// Steps that compute the distributions of counts of rows, where each player is present with chance x. A distribution is a
/// polynomial whose i-th coefficient is the chance of i rows. Only those below the greatest limit are kept. Equal steps are one.
/// </summary>
/// <param name="maxLimit">The greatest limit that any count is held against.</param>
internal sealed class CountTape(int maxLimit)
{
    /// <summary>The distribution of no rows, which is also the number 1.</summary>
    public const int Nothing = 0;

    private readonly Dictionary<CountStep, int> numbers = new() { [default] = Nothing };
    private readonly Dictionary<(int Limit, double[]? Factors), int> factorNumbers = [];
    private readonly List<int> groupStarts = [0];
    private readonly List<int> groupPlayers = [];

    // For each step, the least count that has a chance.
    private readonly List<int> leastCounts = [0];

    public List<CountStep> Steps { get; } = [default];

    /// <summary>For each step, how many coefficients it has.</summary>
    public List<int> Lengths { get; } = [1];

    public long Coefficients { get; private set; } = 1;

    public List<double[]> Factors { get; } = [];

    public int MaxLimit => maxLimit;

    public int GroupCount => groupStarts.Count - 1;

    public ReadOnlySpan<int> PlayersOf(int group) =>
        CollectionsMarshal.AsSpan(groupPlayers)[groupStarts[group]..groupStarts[group + 1]];

    public int AddGroup(ReadOnlySpan<int> players)
    {
        groupPlayers.AddRange(players);
        groupStarts.Add(groupPlayers.Count);
        return GroupCount - 1;
    }

    public int Certain(int rows)
    {
        rows = Math.Min(rows, maxLimit);
        return rows == 0 ? Nothing : Add(new(CountStepKind.Certain, 0, rows), rows + 1, rows);
    }

    public int Product(int a, int b) =>
        a == Nothing ? b
        : b == Nothing ? a
        : Add(new(CountStepKind.Product, a, b), Lengths[a] + Lengths[b] - 1, leastCounts[a] + leastCounts[b]);

    public int Quotient(int product, int factor) =>
        factor == Nothing ? product : Add(new(CountStepKind.Quotient, product, factor), Lengths[product], 0);

    public int IfPresent(int group, int count) =>
        count == Nothing ? Nothing : Add(new(CountStepKind.IfPresent, count, group), Lengths[count], 0);

    /// <summary>Null where the count is never below the limit.</summary>
    public int? Below(int count, RowLimit limit)
    {
        if (leastCounts[count] >= limit.Limit)
        {
            return null;
        }

        if (!factorNumbers.TryGetValue((limit.Limit, limit.Factors), out var factors))
        {
            factorNumbers[(limit.Limit, limit.Factors)] = factors = Factors.Count;
            Factors.Add(limit.Factors ?? [.. Enumerable.Repeat(1.0, limit.Limit)]);
        }

        return Add(new(CountStepKind.Below, count, factors), 1, 0);
    }

    private int Add(CountStep step, int length, int leastCount)
    {
        ref var number = ref CollectionsMarshal.GetValueRefOrAddDefault(numbers, step, out var exists);
        if (!exists)
        {
            number = Steps.Count;
            Steps.Add(step);
            Lengths.Add(Math.Min(length, maxLimit));
            leastCounts.Add(Math.Min(leastCount, maxLimit));
            Coefficients += Lengths[^1];
        }

        return number;
    }
}
