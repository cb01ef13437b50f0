using System.Runtime.InteropServices;
using CompiledShapley.Data;

namespace CompiledShapley.Exact.Quotients;

/// <summary>
/// Arranges one group of rows after another as a tree, if it is a hierarchy: each player always comes with the same parent, and
/// each OR is over all the rows of some siblings. The trees are in an order that does not depend on that of the rows.
/// </summary>
internal sealed class HierarchyBuilder(RowPaths paths, int playerCount)
{
    private const int Unknown = -2;
    private const int Top = -1;
    private const int MaxDepth = 2 * RowPaths.MaxLength;

    private readonly int[] vertexOf = new int[playerCount];
    private readonly List<Vertex> vertices = [];
    private readonly List<int> firstPaths = [];
    private readonly List<SiblingGroup> groups = [];
    private readonly List<int> tops = [];
    private readonly List<(ulong Shape, int Player, int Vertex)> siblings = [];

    public List<TreeNode> Nodes { get; } = [];

    public List<(int Player, double Dividend)> Players { get; } = [];

    /// <summary>Whether some tree has a node for an OR.</summary>
    public bool HasGroups { get; private set; }

    private Span<Vertex> Vertices => CollectionsMarshal.AsSpan(vertices);

    public bool TryAdd(ReadOnlySpan<QuotientRow> rows)
    {
        paths.Clear();
        firstPaths.Clear();
        foreach (ref readonly var row in rows)
        {
            firstPaths.Add(paths.Count);
            if (!paths.TryAdd(row))
            {
                return false;
            }
        }

        firstPaths.Add(paths.Count);
        FindPlayers();
        if (!TryFindParents() || !TryPlaceAmounts(rows) || !TryInsertGroups())
        {
            return false;
        }

        var root = LinkChildren();
        if (root < 0 || !TryDescribe(root, 0))
        {
            return false;
        }

        Write(root);
        HasGroups |= groups.Count > 0;
        return true;
    }

    /// <summary>Makes a vertex of each player, and rewrites the paths in vertices.</summary>
    private void FindPlayers()
    {
        vertices.Clear();
        for (var path = 0; path < paths.Count; path++)
        {
            foreach (ref var player in paths[path])
            {
                var vertex = vertexOf[player];
                if (vertex >= vertices.Count || Vertices[vertex].Player != player)
                {
                    vertex = vertexOf[player] = vertices.Count;
                    vertices.Add(new Vertex { Player = player, Parent = Unknown });
                }

                Vertices[vertex].Uses++;
                player = vertex;
            }
        }
    }

    /// <summary>Sorts each path from the root down. A parent is in every path that its child is in, so it is used at least as often.</summary>
    private bool TryFindParents()
    {
        var all = Vertices;
        for (var number = 0; number < paths.Count; number++)
        {
            var path = paths[number];
            for (var i = 1; i < path.Length; i++)
            {
                for (var j = i; j > 0 && all[path[j]].IsAbove(all[path[j - 1]]); j--)
                {
                    (path[j], path[j - 1]) = (path[j - 1], path[j]);
                }
            }

            var parent = Top;
            foreach (var vertex in path)
            {
                if (all[vertex].Parent != Unknown && all[vertex].Parent != parent)
                {
                    return false;
                }

                all[vertex].Parent = parent;
                parent = vertex;
            }

            all[parent].IsRow = true;
        }

        return true;
    }

    /// <summary>Gives a row's amounts to the last player of its path, or notes them for a group if it has several paths.</summary>
    private bool TryPlaceAmounts(ReadOnlySpan<QuotientRow> rows)
    {
        groups.Clear();
        tops.Clear();
        var areRowsCounted = false;
        for (var row = 0; row < rows.Length; row++)
        {
            var (first, end) = (firstPaths[row], firstPaths[row + 1]);
            var (common, shortest) = (paths[first].Length, paths[first].Length);
            for (var path = first + 1; path < end; path++)
            {
                common = paths[path].CommonPrefixLength(paths[first][..common]);
                shortest = Math.Min(shortest, paths[path].Length);
            }

            // Where one path is the beginning of all others, the others change nothing.
            if (common == shortest)
            {
                ref var last = ref Vertices[paths[first][common - 1]];
                last.Dividend += rows[row].Dividend;
                last.Divisor += rows[row].Divisor;
                continue;
            }

            if (!areRowsCounted)
            {
                CountFirstRows();
                areRowsCounted = true;
            }

            var firstTop = tops.Count;
            if (!CoversItsSubtrees(first, end, common, stamp: row + 1))
            {
                return false;
            }

            groups.Add(new(firstTop, tops.Count - firstTop, rows[row].Dividend, rows[row].Divisor));
        }

        return true;
    }

    /// <summary>For each vertex, counts the rows that are met first on the ways down from it.</summary>
    private void CountFirstRows()
    {
        var all = Vertices;
        for (var row = 0; row < all.Length; row++)
        {
            for (
                var vertex = row;
                all[row].IsRow && vertex != Top && (vertex == row || !all[vertex].IsRow);
                vertex = all[vertex].Parent
            )
            {
                all[vertex].FirstRows++;
            }
        }
    }

    /// <summary>Lists the siblings in which some paths part, and says whether any row below those implies one of the paths.</summary>
    private bool CoversItsSubtrees(int first, int end, int common, int stamp)
    {
        var all = Vertices;
        var missing = 0;
        for (var number = first; number < end; number++)
        {
            var path = paths[number][common..];
            if (all[path[0]].SeenAsTop != stamp)
            {
                all[path[0]].SeenAsTop = stamp;
                tops.Add(path[0]);
                missing += all[path[0]].FirstRows;
            }

            var isNewFirstRow = all[path[^1]].SeenAsRow != stamp;
            foreach (var vertex in path[..^1])
            {
                isNewFirstRow &= !all[vertex].IsRow;
            }

            all[path[^1]].SeenAsRow = stamp;
            missing -= isNewFirstRow ? 1 : 0;
        }

        return missing == 0;
    }

    /// <summary>Puts each group between its siblings and their parent, the widest first. Two that overlap must be nested.</summary>
    private bool TryInsertGroups()
    {
        groups.Sort((a, b) => (b.Count, a.Divisor, a.Dividend).CompareTo((a.Count, b.Divisor, b.Dividend)));
        foreach (var group in groups)
        {
            var members = CollectionsMarshal.AsSpan(tops).Slice(group.First, group.Count);
            var parent = Vertices[members[0]].Parent;
            var isRepeated = parent != Top && Vertices[parent].IsGroup && Vertices[parent].Uses == group.Count;
            if (!isRepeated)
            {
                vertices.Add(
                    new Vertex
                    {
                        Player = Vertex.NoPlayer,
                        Parent = parent,
                        Uses = group.Count,
                    }
                );
            }

            var vertex = isRepeated ? parent : vertices.Count - 1;
            Vertices[vertex].Dividend += group.Dividend;
            Vertices[vertex].Divisor += group.Divisor;
            foreach (var member in members)
            {
                if (Vertices[member].Parent != parent)
                {
                    return false;
                }

                Vertices[member].Parent = vertex;
            }
        }

        return true;
    }

    /// <returns>The root, or -1 if there are several.</returns>
    private int LinkChildren()
    {
        var all = Vertices;
        var (root, roots) = (0, 0);
        for (var vertex = 0; vertex < all.Length; vertex++)
        {
            if (all[vertex].Parent == Top)
            {
                (root, roots) = (vertex, roots + 1);
                continue;
            }

            ref var parent = ref all[all[vertex].Parent];
            (all[vertex].NextSibling, parent.FirstChild) = (parent.FirstChild, vertex);
            parent.Children++;
        }

        return roots == 1 ? root : -1;
    }

    /// <summary>Finds what each subtree is sorted by; false if the tree is too deep.</summary>
    private bool TryDescribe(int vertex, int depth)
    {
        ref var own = ref Vertices[vertex];
        own.Shape = Hash.Mix(BitConverter.DoubleToUInt64Bits(own.Divisor) + (ulong)own.Kind);
        own.LeastPlayer = own.Player;
        for (int i = 0, child = own.FirstChild; i < own.Children; i++, child = Vertices[child].NextSibling)
        {
            if (depth == MaxDepth || !TryDescribe(child, depth + 1))
            {
                return false;
            }

            own.Shape += Hash.Mix(Vertices[child].Shape);
            own.LeastPlayer = Math.Min(own.LeastPlayer, Vertices[child].LeastPlayer);
        }

        return true;
    }

    private void Write(int vertex)
    {
        ref readonly var own = ref Vertices[vertex];
        var (place, first) = (Nodes.Count, siblings.Count);
        Nodes.Add(default);
        if (!own.IsGroup)
        {
            Players.Add((own.Player, own.Dividend));
        }

        for (int i = 0, child = own.FirstChild; i < own.Children; i++, child = Vertices[child].NextSibling)
        {
            // Leaves sort before the other children.
            var shape = (Vertices[child].Shape >> 1) | (Vertices[child].Children > 0 ? 1UL << 63 : 0);
            siblings.Add((shape, Vertices[child].LeastPlayer, child));
        }

        CollectionsMarshal.AsSpan(siblings)[first..].Sort();
        for (var next = first; next < first + own.Children; )
        {
            if (Vertices[siblings[next].Vertex].Children == 0)
            {
                next = WriteLeaves(next);
            }
            else
            {
                Write(siblings[next++].Vertex);
            }
        }

        CollectionsMarshal.SetCount(siblings, first);
        var kind = own.Kind == TreeNodeKind.Leaves ? TreeNodeKind.Row : own.Kind;
        Nodes[place] = new(kind, Nodes.Count - place, own.IsGroup ? 0 : 1, own.Dividend, own.Divisor);
    }

    /// <summary>Writes one node for the leaves from here on that have the same divisor, and returns where they end.</summary>
    private int WriteLeaves(int first)
    {
        var divisor = Vertices[siblings[first].Vertex].Divisor;
        var (end, total) = (first, 0.0);
        for (
            ;
            end < siblings.Count && Vertices[siblings[end].Vertex] is { Children: 0 } leaf && leaf.Divisor == divisor;
            end++
        )
        {
            Players.Add((leaf.Player, leaf.Dividend));
            total += leaf.Dividend;
        }

        Nodes.Add(new(TreeNodeKind.Leaves, 1, end - first, total / (end - first), divisor));
        return end;
    }

    /// <summary>An OR over all the rows below some siblings, which are a range of <see cref="tops"/>.</summary>
    private readonly record struct SiblingGroup(int First, int Count, double Dividend, double Divisor);

    /// <summary>A player or a group, in the tree under construction.</summary>
    private struct Vertex
    {
        public const int NoPlayer = int.MaxValue;

        public int Player;
        public int Parent;

        // How many paths have the player, or how many siblings the group has.
        public int Uses;
        public bool IsRow;
        public double Dividend;
        public double Divisor;
        public int FirstRows;
        public int SeenAsTop;
        public int SeenAsRow;
        public int Children;
        public int FirstChild;
        public int NextSibling;
        public ulong Shape;
        public int LeastPlayer;

        public readonly bool IsGroup => Player == NoPlayer;

        public readonly TreeNodeKind Kind =>
            IsGroup ? TreeNodeKind.Exists
            : Children == 0 ? TreeNodeKind.Leaves
            : IsRow ? TreeNodeKind.Row
            : TreeNodeKind.Parent;

        public readonly bool IsAbove(in Vertex other) => Uses != other.Uses ? Uses > other.Uses : Player < other.Player;
    }
}
