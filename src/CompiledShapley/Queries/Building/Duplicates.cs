using CompiledShapley.Circuits;
using CompiledShapley.Data;
using CompiledShapley.Queries.Rows;

namespace CompiledShapley.Queries.Building;

/// <summary>The rows that are equal in some coalition.</summary>
/// <param name="Condition">The condition that the class exists.</param>
/// <param name="Members">Its rows, each with the condition that it is a member. The first one has the class's values.</param>
/// <param name="IsFixed">Whether membership is just the rows' existence, so that the class exists wherever a member does.</param>
internal readonly record struct RowClass(int Condition, List<Row> Members, bool IsFixed);

/// <summary>GROUP BY, DISTINCT and the set operations, on rows whose values may vary with the coalition.</summary>
internal sealed class Duplicates(Algebra algebra, Allowance allowance)
{
    private readonly CircuitBuilder circuit = algebra.Circuit;

    /// <summary>Groups rows by their first values. Where these vary, each row heads a class in the coalitions in which no earlier row equals it.</summary>
    public IEnumerable<RowClass> Classes(List<Row> rows, int width)
    {
        var (buckets, isFixed) = Sort(rows, width);
        if (!isFixed && algebra.Alternatives.Expand(rows, width) is { } expanded)
        {
            rows = expanded;
            (buckets, isFixed) = Sort(rows, width);
        }

        for (var bucket = 0; bucket < buckets.Count; bucket++)
        {
            List<Row> peers = [.. buckets[bucket].Select(row => rows[row])];
            if (isFixed)
            {
                yield return new RowClass(Any(peers), peers, true);
                continue;
            }

            for (var i = 0; i < peers.Count; i++)
            {
                var first = circuit.And(peers[i].Condition, circuit.Not(Any(Equal(peers[..i], peers[i], width))));
                if (first != CircuitBuilder.False)
                {
                    yield return new RowClass(first, Equal(peers[i..], peers[i], width), false);
                }
            }
        }
    }

    public List<Row> Distinct(List<Row> rows) =>
        rows.Count < 2
            ? rows
            :
            [
                .. Classes(rows, rows[0].Values.Length)
                    .Select(rowClass => new Row(
                        rowClass.Condition,
                        rowClass.Members[0].Values,
                        Lineage(rowClass.Members)
                    )),
            ];

    public List<Row> Combine(SetRelationKind kind, bool all, List<Row> left, List<Row> right)
    {
        left = all ? left : Distinct(left);
        List<Row> both = [.. left, .. right],
            result = [];
        var width = left.Count == 0 ? 0 : left[0].Values.Length;
        var (buckets, isFixed) = Sort(both, width);
        for (var bucket = 0; bucket < buckets.Count; bucket++)
        {
            List<Row> lefts = [.. buckets[bucket].Where(row => row < left.Count).Select(row => both[row])];
            List<Row> rights = [.. buckets[bucket].Skip(lefts.Count).Select(row => both[row])];
            for (var i = 0; i < lefts.Count; i++)
            {
                // With ALL, the n-th of the equal rows on the left is matched if the right has n of them.
                var matches = isFixed ? rights : Equal(rights, lefts[i], width);
                var matched = all
                    ? circuit.Less(Count(Equal(lefts[..i], lefts[i], width)), Count(matches))
                    : Any(matches);
                var kept = circuit.And(
                    lefts[i].Condition,
                    kind == SetRelationKind.Intersect ? matched : circuit.Not(matched)
                );
                if (kept != CircuitBuilder.False)
                {
                    result.Add(
                        new Row(
                            kept,
                            lefts[i].Values,
                            kind == SetRelationKind.Intersect
                                ? circuit.Or(lefts[i].Lineage, Lineage(matches))
                                : lefts[i].Lineage
                        )
                    );
                }
            }
        }

        return result;
    }

    public int Any(List<Row> rows) =>
        rows.Count == 1 ? rows[0].Condition : algebra.Any(rows.ConvertAll(row => row.Condition));

    public int Count(List<Row> rows) => algebra.Count(rows.ConvertAll(row => row.Condition));

    public int Lineage(List<Row> rows) =>
        rows.Exists(row => row.Lineage != CircuitBuilder.False)
            ? algebra.Any(rows.ConvertAll(row => row.Lineage))
            : CircuitBuilder.False;

    private List<Row> Equal(List<Row> rows, Row other, int width)
    {
        allowance.Check();
        return
        [
            .. rows.Select(row =>
                    row with
                    {
                        Condition = circuit.And(row.Condition, algebra.Same(row.Values.AsSpan(0, width), other.Values)),
                    }
                )
                .Where(row => row.Condition != CircuitBuilder.False),
        ];
    }

    /// <summary>Sorts rows by the columns that are constant in all of them, and says whether every column is.</summary>
    private (Buckets Buckets, bool IsFixed) Sort(List<Row> rows, int width)
    {
        int[] columns =
        [
            .. Enumerable
                .Range(0, width)
                .Where(column => rows.TrueForAll(row => algebra.AsConstant(row.Values[column]) is not null)),
        ];
        var (tuples, tuple, numbers) = (new TupleSet(columns.Length), new Datum[columns.Length], new int[rows.Count]);
        for (var row = 0; row < numbers.Length; row++)
        {
            for (var i = 0; i < columns.Length; i++)
            {
                tuple[i] = algebra.AsConstant(rows[row].Values[columns[i]])!.Value;
            }

            numbers[row] = tuples.Add(tuple);
        }

        return (new Buckets(numbers, tuples.Count), columns.Length == width);
    }
}
