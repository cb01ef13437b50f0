using CompiledShapley.Data;

namespace CompiledShapley.Queries.Rows;

/// <summary>The loaded rows of one input. Once they are all there, any number of threads may read and look them up.</summary>
internal sealed class RowStore(int width)
{
    // Chunks stay off the large object heap for narrow rows, and nothing is copied as the store grows.
    private const int ChunkShift = 8,
        ChunkRows = 1 << ChunkShift;
    private readonly List<Datum[]> chunks = [];
    private Index[] indexes = [];

    public int Count { get; private set; }

    public long Bytes { get; private set; }

    public ArraySegment<Datum> this[int row] => new(chunks[row >> ChunkShift], (row & (ChunkRows - 1)) * width, width);

    public static void Gather(ReadOnlySpan<Datum> row, ReadOnlySpan<int> columns, Span<Datum> into)
    {
        for (var i = 0; i < columns.Length; i++)
        {
            into[i] = row[columns[i]];
        }
    }

    /// <summary>Adds the row that the values begin with.</summary>
    public void Add(ReadOnlySpan<Datum> values)
    {
        if (Count % ChunkRows == 0)
        {
            chunks.Add(new Datum[ChunkRows * width]);

            // The chunk's first row stands for the texts of all.
            foreach (var value in values[..width])
            {
                Bytes += ChunkRows * (value.Kind == DatumKind.Text ? 40L + (2 * value.Text.Length) : 16);
            }
        }

        values[..width].CopyTo(this[Count++]);
    }

    /// <summary>A store of some of these rows.</summary>
    public RowStore Copy(ReadOnlySpan<int> rows)
    {
        var copy = new RowStore(width);
        foreach (var row in rows)
        {
            copy.Add(this[row]);
        }

        return copy;
    }

    /// <summary>The rows that hold some values in some columns. Each array of columns gets an index at its first use.</summary>
    public ArraySegment<int> Find(int[] columns, ReadOnlySpan<Datum> values)
    {
        var (_, tuples, rows) = Known(columns) ?? Build(columns);
        return tuples.Find(values[..columns.Length]) is >= 0 and var tuple ? rows[tuple] : ArraySegment<int>.Empty;
    }

    /// <summary>Sorts some rows into those that agree in some columns.</summary>
    public Buckets GroupBy(int[] columns, ReadOnlySpan<int> rows)
    {
        var (tuples, tuple, numbers) = (new TupleSet(columns.Length), new Datum[columns.Length], new int[rows.Length]);
        for (var i = 0; i < numbers.Length; i++)
        {
            Gather(this[rows[i]], columns, tuple);
            numbers[i] = tuples.Add(tuple);
        }

        return new Buckets(numbers, tuples.Count, rows);
    }

    /// <summary>Says that the rows came sorted into these runs, which spares hashing each.</summary>
    public void SetRuns(int[] columns, IReadOnlyList<int> starts)
    {
        var (tuples, tuple, numbers) = (new TupleSet(columns.Length), new Datum[columns.Length], new int[Count]);
        for (var run = 0; run < starts.Count; run++)
        {
            Gather(this[starts[run]], columns, tuple);
            numbers.AsSpan(starts[run]..(run + 1 < starts.Count ? starts[run + 1] : Count)).Fill(tuples.Add(tuple));
        }

        indexes = [new Index(columns, tuples, new Buckets(numbers, tuples.Count))];
    }

    private Index? Known(int[] columns)
    {
        foreach (var index in Volatile.Read(ref indexes))
        {
            if (index.Columns == columns)
            {
                return index;
            }
        }

        return null;
    }

    private Index Build(int[] columns)
    {
        lock (chunks)
        {
            if (Known(columns) is { } known)
            {
                return known;
            }

            var (tuples, tuple, numbers) = (new TupleSet(columns.Length), new Datum[columns.Length], new int[Count]);
            if (columns.Length == 0)
            {
                tuples.Add(tuple);
            }
            else
            {
                for (var row = 0; row < Count; row++)
                {
                    Gather(this[row], columns, tuple);
                    numbers[row] = tuples.Add(tuple);
                }
            }

            var index = new Index(columns, tuples, new Buckets(numbers, tuples.Count));
            Volatile.Write(ref indexes, [.. indexes, index]);
            return index;
        }
    }

    private sealed record Index(int[] Columns, TupleSet Tuples, Buckets Rows);
}
