using System.Runtime.InteropServices;
using CompiledShapley.Data;

namespace CompiledShapley.Exact.Quotients;

internal enum TreeNodeKind : byte
{
    /// <summary>Some players without children, whose amounts of the divisor are equal.</summary>
    Leaves,

    /// <summary>A player that is a row by itself, and has children.</summary>
    Row,

    /// <summary>A player that makes a row only with a descendant, as a customer does in a join with its orders.</summary>
    Parent,

    /// <summary>No player: its amounts count if any row below it is present, as a DISTINCT value or an inner group does.</summary>
    Exists,
}

/// <summary>A node of a hierarchy, in pre-order and with leaves before their siblings. Its amounts count where it and all its ancestors are present.</summary>
/// <param name="Kind">What it is.</param>
/// <param name="Size">How many nodes its subtree has.</param>
/// <param name="Players">How many players it stands for.</param>
/// <param name="Dividend">The amount above the line; for leaves, their mean.</param>
/// <param name="Divisor">The amount below the line.</param>
internal readonly record struct TreeNode(TreeNodeKind Kind, int Size, int Players, double Dividend, double Divisor);

/// <summary>A tree to evaluate: where it starts, and how many groups it stands for. One that stands for none gives slopes.</summary>
internal readonly record struct WeightedTree(int Root, int Groups);

/// <summary>
/// The groups that are hierarchies. Values are linear in the dividend's amounts, so many trees of one shape are evaluated as
/// one with their mean amounts, and one more for each node, which gives the values' slopes in that node's amount.
/// </summary>
internal sealed class Forest : IndependentGroups
{
    private const int StepsPerNode = 50;

    private readonly List<TreeNode> source;
    private readonly List<(int Player, double Dividend)> players;
    private readonly List<TreeNode> nodes = [];
    private readonly List<WeightedTree> trees = [];

    // For each tree of the source, where its copy or its shape's mean starts.
    private readonly List<(int Root, bool IsShared)> places = [];

    /// <param name="source">The trees, one after another.</param>
    /// <param name="players">The players of their nodes, in the same order.</param>
    public Forest(List<TreeNode> source, List<(int Player, double Dividend)> players)
    {
        (this.source, this.players) = (source, players);
        var shapes = new Dictionary<int, (int Trees, int Mean)>(new TreeShapeComparer(source));
        for (var root = 0; root < source.Count; root += source[root].Size)
        {
            ref var shape = ref CollectionsMarshal.GetValueRefOrAddDefault(shapes, root, out _);
            shape = (shape.Trees + 1, -1);
        }

        for (var root = 0; root < source.Count; root += source[root].Size)
        {
            var tree = Tree(source, root);
            ref var shape = ref CollectionsMarshal.GetValueRefOrNullRef(shapes, root);
            var isShared = shape.Trees > tree.Length + 1;
            if (isShared)
            {
                shape.Mean = shape.Mean < 0 ? AddShape(tree, shape.Trees) : shape.Mean;
                AddToMean(tree, shape.Mean, shape.Trees);
                places.Add((shape.Mean, true));
            }
            else
            {
                places.Add((nodes.Count, false));
                trees.Add(new(nodes.Count, 1));
                nodes.AddRange(tree);
            }
        }
    }

    /// <summary>For each node, its players' value is the second integral plus the first times their own dividend.</summary>
    public override int IntegralCount => 2 * nodes.Count;

    public override double StepsPerPanel => (double)StepsPerNode * nodes.Count;

    public override IGroupEvaluator NewEvaluator() => new ForestEvaluator(nodes, trees);

    public override void Distribute(ReadOnlySpan<double> integrals, Span<double> values)
    {
        var (root, player) = (0, 0);
        foreach (var (place, isShared) in places)
        {
            var tree = Tree(source, root);
            for (var node = 0; node < tree.Length; node++)
            {
                var slope = integrals[2 * (place + node)];
                var intercept = integrals[(2 * (place + node)) + 1];
                for (var other = 0; isShared && other < tree.Length; other++)
                {
                    var unit = place + ((other + 1) * tree.Length);
                    intercept +=
                        (tree[other].Dividend - nodes[place + other].Dividend) * integrals[(2 * (unit + node)) + 1];
                }

                for (var last = player + tree[node].Players; player < last; player++)
                {
                    values[players[player].Player] += (slope * players[player].Dividend) + intercept;
                }
            }

            root += tree.Length;
        }
    }

    private static ReadOnlySpan<TreeNode> Tree(List<TreeNode> nodes, int root) =>
        CollectionsMarshal.AsSpan(nodes).Slice(root, nodes[root].Size);

    /// <summary>Adds the shape's mean, still empty, and then for each node a tree in which only that has an amount, of 1.</summary>
    private int AddShape(ReadOnlySpan<TreeNode> shape, int count)
    {
        var mean = nodes.Count;
        for (var unit = -1; unit < shape.Length; unit++)
        {
            trees.Add(new(nodes.Count, unit < 0 ? count : 0));
            for (var node = 0; node < shape.Length; node++)
            {
                nodes.Add(shape[node] with { Dividend = node == unit ? 1 : 0 });
            }
        }

        return mean;
    }

    private void AddToMean(ReadOnlySpan<TreeNode> tree, int mean, int count)
    {
        for (var node = 0; node < tree.Length; node++)
        {
            nodes[mean + node] = tree[node] with
            {
                Dividend = nodes[mean + node].Dividend + (tree[node].Dividend / count),
            };
        }
    }

    /// <summary>Compares the trees at two roots in all but their dividends.</summary>
    private sealed class TreeShapeComparer(List<TreeNode> nodes) : IEqualityComparer<int>
    {
        public bool Equals(int x, int y)
        {
            for (var node = 0; node < nodes[x].Size; node++)
            {
                if (nodes[x + node] with { Dividend = 0 } != nodes[y + node] with { Dividend = 0 })
                {
                    return false;
                }
            }

            return true;
        }

        public int GetHashCode(int root)
        {
            var hash = 0UL;
            foreach (var node in Tree(nodes, root))
            {
                hash = Hash.Mix(
                    hash
                        + BitConverter.DoubleToUInt64Bits(node.Divisor)
                        + ((ulong)node.Size << 24)
                        + (ulong)node.Players
                );
            }

            return (int)hash;
        }
    }
}
