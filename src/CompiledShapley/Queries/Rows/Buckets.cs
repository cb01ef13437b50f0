namespace CompiledShapley.Queries.Rows;

/// <summary>Items by the number of their bucket, in their own order within each.</summary>
internal sealed class Buckets
{
    private readonly int[] starts,
        items;

    /// <param name="bucketOfItem">Each item's bucket.</param>
    /// <param name="count">The number of buckets.</param>
    /// <param name="numbers">Each item's number, where that is not just its position.</param>
    public Buckets(ReadOnlySpan<int> bucketOfItem, int count, ReadOnlySpan<int> numbers = default)
    {
        (starts, items, Count) = (new int[count + 2], new int[bucketOfItem.Length], count);
        foreach (var bucket in bucketOfItem)
        {
            starts[bucket + 2]++;
        }

        for (var bucket = 0; bucket < count; bucket++)
        {
            starts[bucket + 2] += starts[bucket + 1];
        }

        for (var item = 0; item < items.Length; item++)
        {
            items[starts[bucketOfItem[item] + 1]++] = numbers.IsEmpty ? item : numbers[item];
        }
    }

    public int Count { get; }

    public ArraySegment<int> this[int bucket] => new(items, starts[bucket], starts[bucket + 1] - starts[bucket]);
}
