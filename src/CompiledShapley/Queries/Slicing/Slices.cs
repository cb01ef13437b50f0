using System.Runtime.InteropServices;
using CompiledShapley.Data;
using CompiledShapley.Queries.Rows;

namespace CompiledShapley.Queries.Slicing;

/// <summary>The rows of one answer, with those of its one large input dealt into slices.</summary>
internal sealed class Slices
{
    // Few enough that no array of a slice's circuit reaches the large object heap.
    private const int RowsPerSlice = 1024;

    // Fewer slices do not pay for joining their results.
    private const int MinSlices = 32;

    private readonly RowStore[] inputs;
    private readonly int sliced;
    private readonly Buckets rowsBySlice;

    private Slices(RowStore[] inputs, SliceRule rule, List<int> rows, int count)
    {
        (this.inputs, sliced) = (inputs, rule.Select.Input);
        var sliceOfRow = new int[rows.Count];
        for (var i = 0; i < sliceOfRow.Length; i++)
        {
            var hash = StableHash(inputs[sliced][rows[i]], rule.Columns);
            sliceOfRow[i] = (int)Math.BigMul(hash, (ulong)count, out _);
        }

        rowsBySlice = new Buckets(sliceOfRow, count, CollectionsMarshal.AsSpan(rows));
    }

    public int Count => rowsBySlice.Count;

    /// <summary>The memory that the loaded rows take.</summary>
    public long Bytes => inputs.Sum(input => input.Bytes);

    /// <summary>The slices of an answer; null if it is small, or its value is no sum over slices.</summary>
    /// <param name="program">The query.</param>
    /// <param name="inputs">The rows of this answer, and perhaps of others.</param>
    /// <param name="key">The answer's key.</param>
    /// <param name="fixedSize">If set, the rows of a slice, and an answer of any size is sliced.</param>
    public static Slices? Of(MemoryProgram program, RowStore[] inputs, Datum[] key, int? fixedSize)
    {
        var size = fixedSize ?? RowsPerSlice;
        var leastRows = fixedSize is null ? MinSlices * size : 1;
        for (var input = inputs.Length - 1; input >= 0; input--)
        {
            // Every slice goes through the other inputs again.
            if (
                inputs[input].Count < leastRows
                || inputs.Sum(other => (long)other.Count) - inputs[input].Count > RowsPerSlice
                || SliceRule.For(program, input) is not { } rule
            )
            {
                continue;
            }

            if (LookedUp(program, inputs, key, rule) is var rows && rows.Count >= leastRows)
            {
                rows = rule.NeedsAllRows ? [.. Enumerable.Range(0, inputs[input].Count)] : rows;
                return new Slices(inputs, rule, rows, ((rows.Count - 1) / size) + 1);
            }
        }

        return null;
    }

    /// <summary>The inputs as they are for one slice. Its rows are copied, so that they lie side by side in the cache.</summary>
    public RowStore[] Inputs(int slice)
    {
        RowStore[] own = [.. inputs];
        own[sliced] = inputs[sliced].Copy(rowsBySlice[slice]);
        return own;
    }

    /// <summary>The rows of the rule's input that the answer's key leads to.</summary>
    private static List<int> LookedUp(MemoryProgram program, RowStore[] inputs, Datum[] key, SliceRule rule)
    {
        var select = (SelectRelation)program.Root;
        List<int> rows = [];
        rows.AddRange(inputs[select.Input].Find(select.Lookup, Array.ConvertAll(program.FixedKeys, i => key[i])));
        foreach (var call in rule.Path)
        {
            var derived = (SelectRelation)call.Relation;
            var columns = call.Lookup[..derived.Lookup.Length];
            var (callers, lookup) = (inputs[select.Input].GroupBy(columns, [.. rows]), new Datum[columns.Length]);
            rows.Clear();
            for (var i = 0; i < callers.Count; i++)
            {
                RowStore.Gather(inputs[select.Input][callers[i][0]], columns, lookup);
                rows.AddRange(inputs[derived.Input].Find(derived.Lookup, lookup));
            }

            select = derived;
        }

        return rows;
    }

    /// <summary>The same for equal values, and unlike <see cref="Datum.GetHashCode"/> the same in every process.</summary>
    private static ulong StableHash(ReadOnlySpan<Datum> row, int[] columns)
    {
        var hash = 0UL;
        foreach (var column in columns)
        {
            var (value, kind) = (row[column], row[column].Kind);
            foreach (var character in kind == DatumKind.Text ? value.Text : "")
            {
                hash = Hash.Add(hash, character);
            }

            var bits = kind is DatumKind.Exact or DatumKind.Double ? value.Double.GetHashCode() : value.Integer;
            hash = Hash.Add(hash, (ulong)bits);
        }

        return Hash.Add(hash, 0);
    }
}
