namespace CompiledShapley.Queries.Rows;

/// <summary>Items by the number of their bucket, in their own order within each.</summary>
internal sealed class Buckets
{
    private readonly int[] starts,
        items;

    public Buckets(ReadOnlySpan<int> bucketOfItem, int count)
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
            items[starts[bucketOfItem[item] + 1]++] = item;
        }
    }

    public int Count { get; }

    public ArraySegment<int> this[int bucket] => new(items, starts[bucket], starts[bucket + 1] - starts[bucket]);
}
