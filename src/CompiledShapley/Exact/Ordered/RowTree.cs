using System.Numerics;
using System.Runtime.InteropServices;
using CompiledShapley.Circuits;

namespace CompiledShapley.Exact.Ordered;

/// <summary>
/// A sequence whose rows form a hierarchy: each player always comes with the same parent, as an order does with its customer.
/// It takes in the rows one by one, and writes the distribution of how many are present to a <see cref="CountTape"/>.
/// A node's distribution is the product of its children's. Those stand in a segment tree, so a row renews O(log n) products,
/// or where there are hundreds of them in a <see cref="RunningProduct"/>, so that it renews two.
/// </summary>
internal sealed class RowTree
{
    // Deeper joins are left to the general solvers, which bounds the recursion here.
    private const int MaxDepth = 12;
    private const int Stale = -1;

    private readonly CountTape tape;
    private readonly TableCase tables;
    private readonly Branch root = new(null, 0);
    private readonly Dictionary<int, Branch> branchOfPlayer = [];
    private readonly List<Branch> rows = [];
    private readonly List<(Branch Branch, bool IsPresent)> settled = [];
    private readonly List<(Branch Branch, bool IsPresent)> wanted = [];
    private int taken;
    private int depth;
    private bool hasAbsentTable;

    private RowTree(CountTape tape, TableCase tables) => (this.tape, this.tables) = (tape, tables);

    public ICollection<int> Players => branchOfPlayer.Keys;

    /// <summary>Null if the rows form no hierarchy.</summary>
    public static RowTree? TryBuild(
        Circuit circuit,
        RowPrefixes prefixes,
        RowSequence sequence,
        CountTape tape,
        TableCase tables
    )
    {
        // A step of a path is a player, or the complement of an OR's node for the group of players of which any will do.
        var (paths, ends, uses) = (new List<int>(), new List<int> { 0 }, new Dictionary<int, int>());
        for (var row = 0; row < sequence.Rows.Count; row++)
        {
            if (!TryAddPath(circuit, prefixes, sequence.ConjunctsOf(circuit, row), paths))
            {
                return null;
            }

            for (var i = ends[^1]; i < paths.Count; i++)
            {
                CollectionsMarshal.GetValueRefOrAddDefault(uses, paths[i], out _)++;
            }

            ends.Add(paths.Count);
        }

        // A parent is in every row that its child is in, so it comes first.
        Comparison<int> parentsFirst = (a, b) => (uses[b], a).CompareTo((uses[a], b));
        var (tree, branches) = (new RowTree(tape, tables), new Dictionary<int, Branch>(uses.Count));
        for (var row = 0; row < sequence.Rows.Count; row++)
        {
            var path = CollectionsMarshal.AsSpan(paths)[ends[row]..ends[row + 1]];
            path.Sort(parentsFirst);
            if (path.Length > MaxDepth || !tree.TryAddRow(path, branches, prefixes))
            {
                return null;
            }
        }

        return tree;
    }

    /// <summary>The distribution of the number of the first rows that are present, given some literals. Lengths come in ascending order.</summary>
    /// <returns>Its step on the tape; null if a literal says only that one player of a group is absent.</returns>
    public int? Distribution(int length, ReadOnlySpan<int> literals)
    {
        for (; taken < length; taken++)
        {
            rows[taken].Rows++;
            Invalidate(rows[taken]);
            for (var branch = rows[taken]; branch.Parent is { } parent; branch = parent)
            {
                parent.ChildrenWithRows = Math.Max(parent.ChildrenWithRows, branch.Place + 1);
            }
        }

        wanted.Clear();
        foreach (var literal in literals)
        {
            if (branchOfPlayer.TryGetValue(PlayerLiterals.PlayerOf(literal), out var branch) && branch.HasRows)
            {
                if (literal < 0 && branch.IsGroup)
                {
                    return null;
                }

                wanted.Add((branch, literal >= 0));
            }
        }

        // The rows of one period ask the same one after another, and then nothing needs renewing.
        if (!CollectionsMarshal.AsSpan(wanted).SequenceEqual(CollectionsMarshal.AsSpan(settled)))
        {
            settled.ForEach(each => Settle(each.Branch, null));
            wanted.ForEach(each => Settle(each.Branch, each.IsPresent));
            settled.Clear();
            settled.AddRange(wanted);
        }

        return DistributionOf(root);
    }

    /// <summary>
    /// The chance x of each player above which fewer than <paramref name="limit"/> rows of the last distribution are as good as
    /// never present. Each child of the first branching has a row with a chance of at least x^depth, whatever the others have.
    /// </summary>
    public double Reach(int limit)
    {
        var branch = root;
        while (branch.Children is [var only, ..] && branch.ChildrenWithRows == 1 && only.IsPresent == true)
        {
            branch = only;
        }

        return ReachOfChildren(branch, limit);
    }

    private static bool TryAddPath(Circuit circuit, RowPrefixes prefixes, ReadOnlySpan<int> conjuncts, List<int> paths)
    {
        var start = paths.Count;
        void Add(int step)
        {
            if (paths.IndexOf(step, start) < 0)
            {
                paths.Add(step);
            }
        }

        foreach (var conjunct in conjuncts)
        {
            if (circuit.Kind(conjunct) == NodeKind.Player)
            {
                Add(circuit.Player(conjunct));
            }
            else if (
                circuit.Kind(conjunct) == NodeKind.Or
                && prefixes[conjunct].Sequence is { } group
                && group.TryComplete(circuit)
            )
            {
                Array.ForEach(group.Parents, Add);
                Add(~conjunct);
            }
            else
            {
                return false;
            }
        }

        return true;
    }

    private static void Invalidate(Branch branch)
    {
        // Whatever depends on something stale is stale already.
        for (; branch.Distribution != Stale; branch = branch.Parent)
        {
            branch.Distribution = Stale;
            if (branch.Parent is null)
            {
                break;
            }

            branch.Parent.Running?.MarkChanged(branch.Place);
            var products = branch.Parent.Products;
            for (var cell = ((products?.Length ?? 0) + branch.Place) / 2; products is not null && cell > 0; cell /= 2)
            {
                products[cell] = Stale;
            }
        }
    }

    private static void Settle(Branch branch, bool? isPresent)
    {
        branch.IsPresent = isPresent;
        Invalidate(branch);
    }

    private bool TryAddRow(ReadOnlySpan<int> path, Dictionary<int, Branch> branches, RowPrefixes prefixes)
    {
        var parent = root;
        foreach (var step in path)
        {
            if (!branches.TryGetValue(step, out var branch))
            {
                var (group, length, _) = step < 0 ? prefixes[~step] : default;
                ReadOnlySpan<int> players = group is null
                    ? [step]
                    : CollectionsMarshal.AsSpan(group.Players)[..group.PlayersAmong(length)];
                branches[step] = branch = new(parent, tape.AddGroup(players))
                {
                    IsGroup = players.Length > 1,
                    IsPresent = tables.IsPresent(players[0]),
                };
                hasAbsentTable |= branch.IsPresent == false;
                parent.HasOnlyOpenPlayers &= branch is { IsGroup: false, IsPresent: null };
                (parent.Children ??= []).Add(branch);
                foreach (var player in players)
                {
                    if (!branchOfPlayer.TryAdd(player, branch) || tables.IsPresent(player) != branch.IsPresent)
                    {
                        return false;
                    }
                }
            }

            if (branch.Parent != parent)
            {
                return false;
            }

            parent = branch;
        }

        rows.Add(parent);
        depth = Math.Max(depth, path.Length);
        return true;
    }

    private double ReachOfChildren(Branch branch, int limit)
    {
        // By Chernoff's bound, fewer than k successes have a chance below e^−50 where this many are expected.
        var certain = (2.0 * limit) + 64;
        var independent = branch.ChildrenWithRows - settled.Count;
        return independent <= certain || hasAbsentTable
            ? 1
            : Math.Pow(certain / independent, 1.0 / Math.Max(1, depth - branch.Level));
    }

    private int DistributionOf(Branch branch)
    {
        if (branch.Distribution == Stale)
        {
            var ofChildren = CanDivide(branch) ? RunningProductOf(branch) : SegmentProductOf(branch);
            var product = tape.Product(tape.Certain(branch.Rows), ofChildren);
            branch.Distribution =
                branch.IsPresent == false ? CountTape.Nothing
                : branch.IsPresent == true || branch == root ? product
                : tape.IfPresent(branch.Group, product);
        }

        return branch.Distribution;
    }

    private bool CanDivide(Branch branch) =>
        tape.MaxLimit <= RunningProduct.MaxLimit
        && branch.HasOnlyOpenPlayers
        && ReachOfChildren(branch, tape.MaxLimit) <= 0.5;

    private int RunningProductOf(Branch branch)
    {
        var children = branch.Children!;
        branch.Running ??= new(tape, children.Count);
        return branch.Running.Value(
            place => DistributionOf(children[place]),
            place => children[place].IsPresent is not null
        );
    }

    /// <summary>The children with rows come first. Their number in binary picks the cells that cover them.</summary>
    private int SegmentProductOf(Branch branch)
    {
        var product = CountTape.Nothing;
        var cells = (int)BitOperations.RoundUpToPowerOf2((uint)(branch.Children?.Count ?? 0));
        for (int covered = 0, width = cells; covered < branch.ChildrenWithRows; width /= 2)
        {
            if (covered + width <= branch.ChildrenWithRows)
            {
                product = tape.Product(product, ProductOf(branch, (cells + covered) / width, cells));
                covered += width;
            }
        }

        return product;
    }

    /// <summary>Cell 1 covers all children, cell i is made of 2i and 2i + 1, and the cells from <paramref name="cells"/> on are the children.</summary>
    private int ProductOf(Branch branch, int cell, int cells)
    {
        if (cell >= cells)
        {
            return DistributionOf(branch.Children![cell - cells]);
        }

        var products = branch.Products ??= [.. Enumerable.Repeat(Stale, cells)];
        if (products[cell] == Stale)
        {
            products[cell] = tape.Product(ProductOf(branch, 2 * cell, cells), ProductOf(branch, (2 * cell) + 1, cells));
        }

        return products[cell];
    }

    /// <summary>A player, or a group of players of which any will do, with the rows and branches that need it.</summary>
    private sealed class Branch(Branch? parent, int group)
    {
        public Branch? Parent => parent;

        /// <summary>Its place among its parent's children, which are in the order of their first rows.</summary>
        public int Place { get; } = parent?.Children?.Count ?? 0;

        public int Level { get; } = parent?.Level + 1 ?? 0;

        /// <summary>Its players' number on the tape.</summary>
        public int Group => group;

        public bool IsGroup { get; init; }

        public List<Branch>? Children { get; set; }

        public int ChildrenWithRows { get; set; }

        /// <summary>Whether each child is one player, whose table does not settle it.</summary>
        public bool HasOnlyOpenPlayers { get; set; } = true;

        /// <summary>How many of the rows taken in so far end here.</summary>
        public int Rows { get; set; }

        public bool HasRows => Rows + ChildrenWithRows > 0;

        /// <summary>Set where its table settles it, and while a literal does.</summary>
        public bool? IsPresent { get; set; }

        /// <summary>Its step on the tape. Without rows, none is present.</summary>
        public int Distribution { get; set; } = CountTape.Nothing;

        public int[]? Products { get; set; }

        public RunningProduct? Running { get; set; }
    }
}
