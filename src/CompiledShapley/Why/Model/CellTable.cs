using System.Runtime.InteropServices;
using CompiledShapley.Data;
using CompiledShapley.Queries.Rows;

namespace CompiledShapley.Why.Model;

/// <summary>One attribute's values in a <see cref="CellTable"/>, each distinct one stored once.</summary>
internal sealed class CodedColumn(int attribute)
{
    private readonly Dictionary<Datum, int> known = [];

    public int Attribute => attribute;

    public List<Datum> Values { get; } = [];

    /// <summary>For each cell, the position of its value.</summary>
    public List<int> Codes { get; } = [];

    public Datum this[int cell] => Values[Codes[cell]];

    public void Add(Datum value)
    {
        ref var code = ref CollectionsMarshal.GetValueRefOrAddDefault(known, value, out var exists);
        if (!exists)
        {
            code = Values.Count;
            Values.Add(value);
        }

        Codes.Add(code);
    }
}

/// <summary>One answer's facts as sums for combinations of some attributes' values. Where rows were read one by one, combinations repeat.</summary>
internal sealed class CellTable(IEnumerable<int> attributes)
{
    public CodedColumn[] Columns { get; } = [.. attributes.Select(attribute => new CodedColumn(attribute))];

    public List<FactSums> Sums { get; } = [];

    public int Count => Sums.Count;

    /// <summary>The share of the rows that it holds.</summary>
    public double SampledShare { get; init; } = 1;

    /// <summary>The sums of all rows, where a pass of its own has counted them. A distinct count is left out.</summary>
    public FactSums? Whole { get; init; }

    public long Bytes => Count * (2L * (Marshal.SizeOf<FactSums>() + (sizeof(int) * Columns.Length)));

    public void Add(ReadOnlySpan<Datum> values, in FactSums sums)
    {
        for (var i = 0; i < Columns.Length; i++)
        {
            Columns[i].Add(values[i]);
        }

        Sums.Add(sums);
    }

    /// <summary>For each cell, the first segment that it lies in, or else the number of segments.</summary>
    public int[] GroupsOf(IReadOnlyList<Segment> segments)
    {
        var groups = new int[Count];
        Array.Fill(groups, segments.Count);
        for (var group = segments.Count - 1; group >= 0; group--)
        {
            var tests = segments[group].Conditions.Select(Test).ToArray();
            for (var cell = 0; cell < groups.Length; cell++)
            {
                var holds = true;
                foreach (var (codes, passes) in tests)
                {
                    holds &= passes[codes[cell]];
                }

                groups[cell] = holds ? group : groups[cell];
            }
        }

        return groups;
    }

    /// <summary>The sums of each segment, and last those of the rest.</summary>
    public FactSums[] SumsOf(IReadOnlyList<Segment> segments)
    {
        var (groups, sums) = (GroupsOf(segments), new FactSums[segments.Count + 1]);
        for (var cell = 0; cell < groups.Length; cell++)
        {
            sums[groups[cell]] += Sums[cell];
        }

        return sums;
    }

    /// <summary>The distinct combinations, as segments, and for each cell the position of its own.</summary>
    public (List<Segment> Combinations, int[] OfCell) Combinations(WhyPlan plan)
    {
        var (known, combinations, ofCell) = (new TupleSet(Columns.Length), new List<Segment>(), new int[Count]);
        var values = new Datum[Columns.Length];
        for (var cell = 0; cell < Count; cell++)
        {
            for (var i = 0; i < values.Length; i++)
            {
                values[i] = Columns[i][cell];
            }

            if ((ofCell[cell] = known.Add(values)) == combinations.Count)
            {
                combinations.Add(Segment.Of(plan, Columns.Select(column => column.Attribute), values));
            }
        }

        return (combinations, ofCell);
    }

    private (List<int> Codes, bool[] Passes) Test(SegmentCondition condition)
    {
        var column = Columns.First(column => column.Attribute == condition.Attribute);
        return (column.Codes, [.. column.Values.Select(condition.Holds)]);
    }
}
