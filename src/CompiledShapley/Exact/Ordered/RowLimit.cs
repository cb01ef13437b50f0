namespace CompiledShapley.Exact.Ordered;

/// <summary>The condition that fewer than <paramref name="Limit"/> of a sequence's first <paramref name="Length"/> rows are present.</summary>
internal readonly record struct RowLimit(RowSequence Sequence, int Length, int Limit)
{
    /// <summary>If set, the amount is also multiplied by the entry for the number of rows present. There is one for each number below the limit.</summary>
    public double[]? Factors { get; init; }

    /// <summary>Removes the limits that hold wherever another does.</summary>
    public static void DropImplied(List<RowLimit> limits)
    {
        for (var weaker = limits.Count - 1; weaker >= 0; weaker--)
        {
            for (var stronger = 0; stronger < limits.Count; stronger++)
            {
                if (stronger != weaker && limits[stronger].Implies(limits[weaker]))
                {
                    limits.RemoveAt(weaker);
                    break;
                }
            }
        }
    }

    private bool Implies(RowLimit other) =>
        other.Factors is null && Sequence == other.Sequence && Length >= other.Length && Limit <= other.Limit;
}
