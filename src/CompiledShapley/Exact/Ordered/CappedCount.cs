using CompiledShapley.Circuits;

namespace CompiledShapley.Exact.Ordered;

/// <summary>
/// A count of the first k rows present, which an average of them or a moving average divides by. It is a constant plus the lesser
/// of k and the number N of all rows present. So its reciprocal is a constant, but for a correction wherever N is below k.
/// </summary>
/// <param name="Reciprocal">The reciprocal where k rows or more are present.</param>
/// <param name="Correction">What is added to it for each smaller number of rows.</param>
internal sealed record CappedCount(double Reciprocal, RowLimit Correction)
{
    /// <summary>Null unless the sum has one term for each row of a sequence, under the same limit on the rows before it.</summary>
    /// <param name="circuit">The circuit.</param>
    /// <param name="prefixes">Its counts.</param>
    /// <param name="sum">The divisor.</param>
    /// <param name="known">Conditions that hold wherever the quotient counts, such as that the current row exists.</param>
    public static CappedCount? Read(Circuit circuit, RowPrefixes prefixes, int sum, List<int> known)
    {
        var rows = new List<(int[] Conjuncts, RowLimit? Limit)>();
        foreach (var (condition, number) in circuit.Terms(sum))
        {
            if (circuit.Kind(number) != NodeKind.Constant || circuit.Constant(number).Double != 1)
            {
                return null;
            }

            int[] conjuncts = [.. circuit.Conjuncts(in condition)];
            var place = Array.FindIndex(conjuncts, conjunct => prefixes.AsLimit(conjunct) is not null);
            rows.Add(
                place < 0
                    ? (conjuncts, null)
                    : ([.. conjuncts[..place], .. conjuncts[(place + 1)..]], prefixes.AsLimit(conjuncts[place]))
            );
        }

        if (rows.Find(row => row.Limit is not null).Limit is not var (sequence, _, limit))
        {
            return null;
        }

        // The last row is before no other, so no count has it.
        var last = rows.MaxBy(row => row.Limit?.Length ?? -1);
        var length = last.Limit!.Value.Length + 1;
        if (length > sequence.Rows.Count && !sequence.TryAppend(last.Conjuncts))
        {
            return null;
        }

        var isCounted = new bool[length];
        var constant = 0;
        foreach (var (conjuncts, own) in rows)
        {
            bool IsRowAt(int place) =>
                !isCounted[place] && sequence.ConjunctsOf(circuit, place).SequenceEqual(conjuncts);

            // The first k rows may come without a limit, since they always keep it.
            var place = own?.Length ?? Enumerable.Range(0, Math.Min(limit, length)).FirstOrDefault(IsRowAt, -1);
            if (
                place >= 0
                && IsRowAt(place)
                && (own is null || (own.Value.Sequence, own.Value.Limit) == (sequence, limit))
            )
            {
                isCounted[place] = true;
            }
            else if (own is null && Array.TrueForAll(conjuncts, known.Contains))
            {
                constant++;
            }
            else
            {
                return null;
            }
        }

        return Array.TrueForAll(isCounted, counted => counted) ? Of(constant, new(sequence, length, limit)) : null;
    }

    private static CappedCount Of(int constant, RowLimit all)
    {
        double Reciprocal(int present) => Arithmetic.Apply(NodeKind.Divide, 1.0, constant + present);
        var capped = Reciprocal(all.Limit);
        return new(
            capped,
            all with
            {
                Factors = [.. Enumerable.Range(0, all.Limit).Select(present => Reciprocal(present) - capped)],
            }
        );
    }
}
