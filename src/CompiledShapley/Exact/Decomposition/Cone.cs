using System.Runtime.InteropServices;
using CompiledShapley.Circuits;

namespace CompiledShapley.Exact.Decomposition;

/// <summary>The nodes that some roots depend on. One cone is held at a time.</summary>
internal sealed class Cone(NodeTable nodes, Budget budget)
{
    // Covers the walk and the pass that its caller makes over the result.
    private const int StepsPerOperand = 10;

    private readonly List<int> members = [];
    private readonly Stack<int> stack = new();

    // A member's place plus one; -1 while its operands are being visited.
    private int[] places = [];
    private int[] numbers = [];

    /// <summary>The members, operands first.</summary>
    public ReadOnlySpan<int> Visit(ReadOnlySpan<int> roots)
    {
        foreach (var member in members)
        {
            places[member] = 0;
        }

        members.Clear();
        if (places.Length < nodes.Count)
        {
            places = new int[2 * nodes.Count];
        }

        var visited = 0L;
        foreach (var root in roots)
        {
            for (stack.Push(root); stack.TryPop(out var node); )
            {
                if (node < 0)
                {
                    Add(~node);
                }
                else if (places[node] == 0)
                {
                    places[node] = -1;
                    stack.Push(~node);
                    var operands = Operands(node);
                    visited += 1 + operands.Length;
                    foreach (var operand in operands)
                    {
                        if (places[operand] == 0)
                        {
                            stack.Push(operand);
                        }
                    }
                }
            }
        }

        budget.Spend(StepsPerOperand * visited);
        return CollectionsMarshal.AsSpan(members);
    }

    /// <summary>A node's place among the members, or -1.</summary>
    public int PlaceOf(int node) => node < places.Length ? places[node] - 1 : -1;

    /// <summary>A zero for each member, valid until the next call.</summary>
    public Span<int> NewNumbers()
    {
        numbers = numbers.Length < members.Count ? new int[2 * members.Count] : numbers;
        Array.Clear(numbers, 0, members.Count);
        return numbers.AsSpan(0, members.Count);
    }

    /// <summary>Empty for a player or a constant. Valid until the next node is added.</summary>
    public ReadOnlySpan<int> Operands(int node) =>
        nodes.Kind(node) is NodeKind.Player or NodeKind.Constant ? [] : nodes.Operands(node);

    /// <summary>Groups the roots, by their positions, so that no two groups have a player in common.</summary>
    public List<List<int>> IndependentGroups(ReadOnlySpan<int> roots)
    {
        // Union-find in which a member points at a later one, or at itself with 0.
        var all = Visit(roots);
        var leaders = NewNumbers();
        for (var place = 0; place < all.Length; place++)
        {
            foreach (var operand in Operands(all[place]))
            {
                if (
                    nodes.Kind(operand) is not (NodeKind.True or NodeKind.False or NodeKind.Constant)
                    && Leader(leaders, PlaceOf(operand)) is var leader
                    && leader != place
                )
                {
                    leaders[leader] = place;
                }
            }
        }

        // A leader is then marked with the complement of its group's number.
        var groups = new List<List<int>>();
        for (var i = 0; i < roots.Length; i++)
        {
            ref var mark = ref leaders[Leader(leaders, PlaceOf(roots[i]))];
            if (mark == 0)
            {
                mark = ~groups.Count;
                groups.Add([]);
            }

            groups[~mark].Add(i);
        }

        return groups;
    }

    private static int Leader(Span<int> leaders, int place)
    {
        for (; leaders[place] is > 0 and var next; place = leaders[place])
        {
            leaders[place] = leaders[next] > 0 ? leaders[next] : next;
        }

        return place;
    }

    private void Add(int node)
    {
        members.Add(node);
        places[node] = members.Count;
    }
}
