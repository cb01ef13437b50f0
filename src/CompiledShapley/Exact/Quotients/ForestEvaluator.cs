using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using static CompiledShapley.Exact.Quotients.JointTransform;

namespace CompiledShapley.Exact.Quotients;

/// <summary>
/// Evaluates hierarchies from the leaves up, and differentiates them from the root down. On the way down a subtree is evaluated
/// again, not remembered: hierarchies are shallow, and one may have millions of nodes.
/// </summary>
[SkipLocalsInit]
internal sealed class ForestEvaluator(List<TreeNode> nodeList, List<WeightedTree> trees) : IGroupEvaluator
{
    // exp(−t·c) for each node, padded to whole vectors.
    private readonly double[] decays = new double[nodeList.Count + Vector512<double>.Count];
    private PointBlock present;
    private PointBlock absent;

    private ReadOnlySpan<TreeNode> Nodes => CollectionsMarshal.AsSpan(nodeList);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SetTime(double t)
    {
        var nodes = Nodes;
        for (var node = 0; node < nodes.Length; node++)
        {
            decays[node] = -t * nodes[node].Divisor;
        }

        var vectors = (nodes.Length + Vector512<double>.Count - 1) / Vector512<double>.Count;
        decays.AsSpan(nodes.Length).Clear();
        foreach (ref var exponents in MemoryMarshal.Cast<double, Vector512<double>>(decays.AsSpan())[..vectors])
        {
            exponents = Vector512.Exp(Vector512.MaxNative(exponents, Vector512.Create(ExponentFloor)));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Multiply(in PointBlock x, ref JointTransform all)
    {
        (present, absent) = (x, PointBlock.One - x);
        foreach (var (root, groups) in trees)
        {
            if (groups > 0)
            {
                Evaluate(root, isInGroup: false, out _, out var tree);
                all.Add(tree.Transform, tree.Dividend, groups);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Differentiate(in PointBlock x, in PointBlock weight, in PointBlock dividend, Span<double> integrals)
    {
        var slopes = default(Slopes);
        foreach (var (root, groups) in trees)
        {
            Evaluate(root, isInGroup: false, out var children, out var tree);
            slopes.Weighted = weight / tree.Transform;
            slopes.Transform = slopes.Weighted * ((groups > 0 ? dividend : default) - tree.Dividend);
            Descend(root, isInGroup: false, children, slopes, integrals);
        }
    }

    /// <summary>Evaluates a node that has children: all of them together, and then with the node itself.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Evaluate(int node, bool isInGroup, out Subtree children, out Subtree own)
    {
        var (kind, size, _, amount, _) = Nodes[node];
        MultiplyChildren(node, size, isInGroup || kind == TreeNodeKind.Exists, out children);
        Unsafe.SkipInit(out own);
        var decayed = children.Transform * decays[node];
        if (kind == TreeNodeKind.Exists)
        {
            var withRows = decayed - (children.Empty * decays[node]);
            own.Transform = (children.Empty + withRows).AtLeast(FactorFloor);
            own.Dividend = ((decayed * children.Dividend) + (withRows * amount)) / own.Transform;
            own.Empty = children.Empty.AtLeast(FactorFloor);
            return;
        }

        var withPlayer = present * decayed;
        own.Transform = absent + withPlayer;
        own.Dividend = withPlayer * (children.Dividend + PointBlock.Of(amount)) / own.Transform;
        if (isInGroup)
        {
            own.Empty = kind == TreeNodeKind.Row ? absent : absent + (present * children.Empty);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MultiplyChildren(int node, int size, bool isInGroup, out Subtree all)
    {
        var nodes = Nodes;

        // The leaves come first, in a loop without calls, so that the products stay in registers.
        var product = PointBlock.One;
        var dividend = default(PointBlock);
        var empty = PointBlock.One;
        var child = node + 1;
        for (; child < node + size && nodes[child].Kind == TreeNodeKind.Leaves; child++)
        {
            var count = nodes[child].Players;
            var withPlayer = present * decays[child];
            var transform = absent + withPlayer;
            dividend += withPlayer * (nodes[child].Dividend * count) / transform;
            product = (product * Power(transform, count)).AtLeast(ProductFloor);
            if (isInGroup)
            {
                empty = (empty * Power(absent, count)).AtLeast(ProductFloor);
            }
        }

        Unsafe.SkipInit(out all);
        all.Transform = product;
        all.Dividend = dividend;
        if (isInGroup)
        {
            all.Empty = empty;
        }

        for (; child < node + size; child += nodes[child].Size)
        {
            MultiplySubtree(child, isInGroup, ref all);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MultiplySubtree(int node, bool isInGroup, ref Subtree all)
    {
        Evaluate(node, isInGroup, out _, out var own);
        all.Dividend += own.Dividend;
        all.Transform = (all.Transform * own.Transform).AtLeast(ProductFloor);
        if (isInGroup)
        {
            all.Empty = (all.Empty * own.Empty).AtLeast(ProductFloor);
        }
    }

    /// <summary>Adds the derivatives in the chances of a node's player and of all below it, given the slopes in its subtree.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Descend(int node, bool isInGroup, in Subtree children, in Slopes own, Span<double> integrals)
    {
        var (kind, size, _, amount, _) = Nodes[node];
        var decay = decays[node];
        Unsafe.SkipInit(out Slopes below);

        // The slopes in the children's products, each times that product, so that a child has only its own factor to divide out.
        var decayed = children.Transform * decay;
        below.Weighted = own.Weighted * decayed;
        below.Transform = (own.Transform * decayed) + (below.Weighted * (children.Dividend + PointBlock.Of(amount)));
        if (kind == TreeNodeKind.Exists)
        {
            below.Empty =
                (own.Empty + (own.Transform * (1 - decay)) - (own.Weighted * (decay * amount))) * children.Empty;
        }
        else
        {
            var derivative = below.Transform - own.Transform;
            below.Empty = isInGroup && kind == TreeNodeKind.Parent ? own.Empty * children.Empty : default;
            if (isInGroup)
            {
                derivative += below.Empty - own.Empty;
                below.Empty *= present;
            }

            integrals[(2 * node) + 1] += derivative.Sum();
            below.Weighted *= present;
            below.Transform *= present;
        }

        DescendToChildren(node, size, isInGroup || kind == TreeNodeKind.Exists, below, integrals);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void DescendToChildren(int node, int size, bool isInGroup, in Slopes all, Span<double> integrals)
    {
        var nodes = Nodes;
        for (var child = node + 1; child < node + size; child += nodes[child].Size)
        {
            if (nodes[child].Kind != TreeNodeKind.Leaves)
            {
                DescendToSubtree(child, isInGroup, all, integrals);
                continue;
            }

            var decay = decays[child];
            var inverse = PointBlock.One / (absent + (present * decay));
            integrals[2 * child] += (all.Weighted * inverse * inverse).Sum() * decay;
            integrals[(2 * child) + 1] += (all.Transform * inverse).Sum() * (decay - 1);
            if (isInGroup)
            {
                integrals[(2 * child) + 1] -= (all.Empty / absent).Sum();
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void DescendToSubtree(int node, bool isInGroup, in Slopes all, Span<double> integrals)
    {
        Evaluate(node, isInGroup, out var children, out var subtree);
        Slopes own;
        var inverse = PointBlock.One / subtree.Transform;
        own.Weighted = all.Weighted * inverse;
        own.Transform = (all.Transform * inverse) - (own.Weighted * subtree.Dividend);
        own.Empty = isInGroup ? all.Empty / subtree.Empty : default;
        Descend(node, isInGroup, children, own, integrals);
    }

    /// <summary>Given that all ancestors are present: the transform, the mean dividend and, inside a group, the chance of no row.</summary>
    private struct Subtree
    {
        public PointBlock Transform;
        public PointBlock Dividend;
        public PointBlock Empty;
    }

    /// <summary>The integrand's derivatives in a subtree's E[exp(−t·C)], its E[A·exp(−t·C)] and its chance of no row.</summary>
    private struct Slopes
    {
        public PointBlock Transform;
        public PointBlock Weighted;
        public PointBlock Empty;
    }
}
