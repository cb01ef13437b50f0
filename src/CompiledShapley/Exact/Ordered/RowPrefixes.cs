using System.Runtime.InteropServices;
using CompiledShapley.Circuits;
using CompiledShapley.Data;

namespace CompiledShapley.Exact.Ordered;

/// <summary>The first rows of a sequence.</summary>
/// <param name="Sequence">Null for a node that is about no such rows.</param>
/// <param name="Length">How many rows.</param>
/// <param name="Offset">For a count, the constant that is added to it, such as the 1 of <c>row_number</c>.</param>
internal readonly record struct RowPrefix(RowSequence? Sequence, int Length, int Offset);

/// <summary>
/// Finds the sums that count rows and the ORs that ask for any row. A node that adds rows to an earlier one, as those of a
/// <see cref="RowCounter"/> do, extends that one's sequence, so a chain of n prefixes is read in linear time.
/// </summary>
internal sealed class RowPrefixes
{
    private const int MaxOffset = 1 << 29;

    private readonly Circuit circuit;
    private readonly WorkMeter work;
    private readonly RowPrefix[] prefixes;
    private readonly List<int> added = [];

    public RowPrefixes(Circuit circuit, WorkMeter work)
    {
        this.circuit = circuit;
        this.work = work;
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
    }

    public RowPrefix this[int node] => prefixes[node];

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
            else if (whole == 1 && circuit.IsRow(condition))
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
