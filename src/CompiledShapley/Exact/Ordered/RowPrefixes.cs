using System.Runtime.InteropServices;
using CompiledShapley.Circuits;
using CompiledShapley.Data;

namespace CompiledShapley.Exact.Ordered;

/// <summary>The first rows of a sequence.</summary>
/// <param name="Sequence">Null for a node that is about no such rows.</param>
/// <param name="Length">How many rows.</param>
/// <param name="Offset">For a count, the constant that is added to it, such as the 1 of <c>row_number</c>.</param>
internal readonly record struct RowPrefix(RowSequence? Sequence, int Length, int Offset)
{
    /// <summary>The least numbers of rows with which the count reaches a bound, and with which it passes it.</summary>
    public (int Reaching, int Passing) LeastToReachAndPass(Datum bound)
    {
        var reaching = (int)Math.Clamp(Math.Floor(bound.Double) - Offset - 1, 0, Length + 1);
        while (reaching <= Length && Compare(reaching, bound) < 0)
        {
            reaching++;
        }

        return (reaching, Compare(reaching, bound) == 0 ? reaching + 1 : reaching);
    }

    private int Compare(int rows, Datum bound) => Arithmetic.Compare(Datum.Of((long)rows + Offset), bound);
}

/// <summary>
/// Finds the sums that count rows and the ORs that ask for any row. A node that adds rows to an earlier one, as those of a
/// <see cref="RowCounter"/> do, extends that one's sequence, so a chain of n prefixes is read in linear time.
/// </summary>
internal sealed class RowPrefixes(Circuit circuit, WorkMeter work)
{
    private const int MaxOffset = 1 << 29;
    private const int LongChain = 4;

    private readonly List<int> added = [];
    private RowPrefix[] prefixes = [];
    private int longestChain;

    /// <summary>Whether some sequence was extended many times, as by a window function or an inner LIMIT.</summary>
    public bool HasLongChain => All.Length > 0 && longestChain >= LongChain;

    // Found at the first use, since many games are turned away before they ask.
    private RowPrefix[] All => prefixes.Length > 0 ? prefixes : ReadAll();

    public RowPrefix this[int node] => All[node];

    /// <summary>A condition as a limit on a count, if it says that a count is below a constant or not above it.</summary>
    public RowLimit? AsLimit(int condition)
    {
        var isNegated = circuit.Kind(condition) == NodeKind.Not;
        var less = isNegated ? circuit.Operands(condition)[0] : condition;
        if (circuit.Kind(less) != NodeKind.Less)
        {
            return null;
        }

        var operands = circuit.Operands(less);
        var (count, bound) = isNegated ? (operands[1], operands[0]) : (operands[0], operands[1]);
        if (this[count].Sequence is not { } sequence || !circuit.IsFiniteConstant(bound))
        {
            return null;
        }

        // The limit must not be cut to the prefix's length, so that all rows of a sequence have the same.
        var (reaching, passing) = (this[count] with { Length = sequence.Rows.Count }).LeastToReachAndPass(
            circuit.Constant(bound)
        );
        return new(sequence, this[count].Length, isNegated ? passing : reaching);
    }

    private RowPrefix[] ReadAll()
    {
        prefixes = new RowPrefix[circuit.Count];
        for (var node = 0; node < prefixes.Length; node++)
        {
            added.Clear();
            prefixes[node] = circuit.Kind(node) switch
            {
                NodeKind.Sum when !circuit.IsFloat(node) => ReadCount(node),
                NodeKind.Or => ReadAny(node),
                NodeKind.ToFloat => prefixes[circuit.Operands(node)[0]],
                _ => default,
            };
        }

        return prefixes;
    }

    /// <summary>Whether a condition needs only players, and groups of rows of which any will do.</summary>
    private bool IsRowOrGroup(int condition)
    {
        foreach (var conjunct in circuit.Conjuncts(in condition))
        {
            if (circuit.Kind(conjunct) != NodeKind.Player && prefixes[conjunct].Sequence is null)
            {
                return false;
            }
        }

        return circuit.Kind(condition) != NodeKind.True;
    }

    private RowPrefix ReadCount(int sum)
    {
        RowPrefix earlier = default;
        long offset = 0;
        foreach (var (condition, number) in circuit.Terms(sum))
        {
            var isAlways = circuit.Kind(condition) == NodeKind.True;
            var whole = WholeConstant(number);
            if (isAlways && whole is not null)
            {
                offset += whole.Value;
            }
            else if (isAlways && earlier.Sequence is null && prefixes[number].Sequence is not null)
            {
                earlier = prefixes[number];
                offset += earlier.Offset;
            }
            else if (whole == 1 && IsRowOrGroup(condition))
            {
                added.Add(condition);
            }
            else
            {
                return default;
            }
        }

        return Math.Abs(offset) < MaxOffset ? Extend(earlier) with { Offset = (int)offset } : default;
    }

    private RowPrefix ReadAny(int or)
    {
        RowPrefix longest = default;
        foreach (var operand in circuit.Operands(or))
        {
            if (circuit.IsRow(operand))
            {
                added.Add(operand);
                continue;
            }

            var shorter = prefixes[operand];
            if (shorter.Sequence is null || !work.TrySpend(Math.Min(shorter.Length, longest.Length)))
            {
                return default;
            }

            if (shorter.Length > longest.Length)
            {
                (shorter, longest) = (longest, shorter);
            }

            added.AddRange(RowsOf(shorter));
        }

        return Extend(longest);
    }

    private RowPrefix Extend(RowPrefix earlier)
    {
        if (added.Count == 0)
        {
            return earlier;
        }

        var sequence = earlier.Sequence;
        if (sequence is null || sequence.Rows.Count > earlier.Length)
        {
            // The earlier rows already go on in another way, so this prefix starts a sequence of its own.
            if (!work.TrySpend(earlier.Length))
            {
                return default;
            }

            sequence = new();
            sequence.Rows.AddRange(RowsOf(earlier));
        }

        sequence.Rows.AddRange(added);
        longestChain = Math.Max(longestChain, ++sequence.Prefixes);
        return new(sequence, sequence.Rows.Count, 0);
    }

    private static ReadOnlySpan<int> RowsOf(RowPrefix prefix) =>
        CollectionsMarshal.AsSpan(prefix.Sequence?.Rows)[..prefix.Length];

    private long? WholeConstant(int node) =>
        circuit.Kind(node) == NodeKind.Constant
        && circuit.Constant(node) is { Kind: DatumKind.Exact, Numeric: { Scale: 0 } number }
        && number.TryGetSmall(out var whole)
        && whole is > -MaxOffset and < MaxOffset
            ? whole
            : null;
}
