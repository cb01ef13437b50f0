using System.Runtime.InteropServices;
using CompiledShapley.Circuits;

namespace CompiledShapley.Exact.Quotients;

/// <summary>Writes conditions in disjunctive normal form: each becomes some paths, and holds if all players of one path are present.</summary>
internal sealed class RowPaths(Circuit circuit)
{
    /// <summary>The most players in a path.</summary>
    public const int MaxLength = 12;

    private const int MaxNesting = 8;

    // An OR that many conditions share is written out for each, and that must not become quadratic.
    private const int MaxPathsPerOperand = 4;

    private readonly List<int> players = [];
    private readonly List<int> starts = [0];
    private readonly List<int> prefix = [];
    private long pathsLeft = (long)MaxPathsPerOperand * (circuit.OperandCount + 1024);

    public int Count => starts.Count - 1;

    public Span<int> this[int path] => CollectionsMarshal.AsSpan(players)[starts[path]..starts[path + 1]];

    public void Clear()
    {
        players.Clear();
        starts.RemoveRange(1, Count);
    }

    /// <summary>Adds the paths of a row; false unless it is made of players, with at most one OR in each AND.</summary>
    public bool TryAdd(in QuotientRow row) =>
        row.IsAmount && TryAdd(row.Guard == QuotientRow.None ? [row.Condition] : [row.Condition, row.Guard], 0);

    private bool TryAdd(ReadOnlySpan<int> conjuncts, int nesting)
    {
        var before = prefix.Count;
        var choice = QuotientRow.None;
        var isAdded = nesting < MaxNesting && TryCollect(conjuncts, ref choice, nesting) && --pathsLeft >= 0;
        if (isAdded && choice == QuotientRow.None)
        {
            players.AddRange(CollectionsMarshal.AsSpan(prefix));
            starts.Add(players.Count);
        }
        else if (isAdded)
        {
            foreach (ref readonly var alternative in circuit.Operands(choice))
            {
                isAdded = isAdded && TryAdd(new ReadOnlySpan<int>(in alternative), nesting + 1);
            }
        }

        CollectionsMarshal.SetCount(prefix, before);
        return isAdded;
    }

    /// <summary>Puts the conjuncts' players on the prefix, and finds the OR among them.</summary>
    private bool TryCollect(ReadOnlySpan<int> conjuncts, ref int choice, int nesting)
    {
        foreach (var conjunct in conjuncts)
        {
            switch (circuit.Kind(conjunct))
            {
                case NodeKind.Player when prefix.Contains(circuit.Player(conjunct)):
                    break;
                case NodeKind.Player when prefix.Count < MaxLength:
                    prefix.Add(circuit.Player(conjunct));
                    break;
                case NodeKind.Or when choice == QuotientRow.None || choice == conjunct:
                    choice = conjunct;
                    break;
                case NodeKind.And
                    when nesting < MaxNesting && TryCollect(circuit.Operands(conjunct), ref choice, nesting + 1):
                    break;
                default:
                    return false;
            }
        }

        return true;
    }
}
