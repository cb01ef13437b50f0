using System.Runtime.InteropServices;
using CompiledShapley.Circuits;
using CompiledShapley.Data;
using CompiledShapley.Exact.Decomposition;

namespace CompiledShapley.Exact.Quotients;

/// <summary>Sorts the groups that are no hierarchies by their shapes, and tabulates or decomposes each shape once.</summary>
internal sealed class GroupCompiler(Circuit circuit, Budget budget)
{
    // Each amount of the dividend is decomposed by itself, so the work grows at least with the square of a group's size.
    private const int MaxDecomposedPlayers = 200;
    private const int MaxPlayers = 20_000;
    private const int StepsPerTabulatedWord = 200;
    private const int MaxDepth = 64;
    private const int StepsPerWord = 5;

    private readonly Dictionary<int[], GroupFormula> formulas = new(new WordsComparer());
    private readonly Dictionary<int[], GroupsOfOneShape> byDivisors = new(new WordsComparer());

    // A node's place in the current group plus one.
    private readonly int[] places = new int[circuit.Count];
    private readonly List<int> nodes = [];
    private readonly List<int> players = [];
    private readonly List<int> words = [];
    private readonly List<double> dividends = [];
    private readonly List<double> divisors = [];
    private readonly Datum[] scratch = new Datum[circuit.Count];

    public List<GroupsOfOneShape> Groups { get; } = [];

    /// <summary>The most players of any group.</summary>
    public int LargestGroup { get; private set; }

    /// <summary>Adds a group to those of its shape; null if it is too large.</summary>
    public GroupsOfOneShape? TryAdd(ReadOnlySpan<QuotientRow> rows)
    {
        if (!TryDescribe(rows))
        {
            return null;
        }

        budget.Spend((long)StepsPerWord * words.Count);
        var shapeLength = words.Count;
        words.AddRange(MemoryMarshal.Cast<double, int>(CollectionsMarshal.AsSpan(divisors)));
        var key = CollectionsMarshal.AsSpan(words);
        if (!byDivisors.GetAlternateLookup<ReadOnlySpan<int>>().TryGetValue(key, out var groups))
        {
            groups = NewShape(rows, key[..shapeLength]);
            if (groups is null)
            {
                return null;
            }

            Groups.Add(byDivisors[[.. key]] = groups);
        }

        groups.Add(CollectionsMarshal.AsSpan(players), CollectionsMarshal.AsSpan(dividends));
        LargestGroup = Math.Max(LargestGroup, players.Count);
        return groups;
    }

    private GroupsOfOneShape? NewShape(ReadOnlySpan<QuotientRow> rows, ReadOnlySpan<int> shape)
    {
        budget.Spend((long)StepsPerTabulatedWord * shape.Length);
        if (CountedShape.TryRead(circuit, nodes, rows, scratch) is { } counted)
        {
            return new CountedGroups(counted);
        }

        if (players.Count > MaxDecomposedPlayers)
        {
            return null;
        }

        if (!formulas.GetAlternateLookup<ReadOnlySpan<int>>().TryGetValue(shape, out var formula))
        {
            formulas[[.. shape]] = formula = Compile(rows);
        }

        return new CompiledGroups(formula, [.. divisors]);
    }

    /// <summary>Writes the group's shape as words: each node with the places of its operands, and each row with those of its nodes.</summary>
    private bool TryDescribe(ReadOnlySpan<QuotientRow> rows)
    {
        nodes.ForEach(node => places[node] = 0);
        nodes.Clear();
        players.Clear();
        words.Clear();
        dividends.Clear();
        divisors.Clear();
        foreach (var row in rows)
        {
            ReadOnlySpan<int> parts = [row.Condition, row.Guard, row.Factor, row.InnerDivisor];
            foreach (var part in parts)
            {
                if (part != QuotientRow.None && !TryDescribe(part, 0))
                {
                    return false;
                }
            }

            words.Add(~((row.Dividend != 0 ? 1 : 0) + (row.Divisor != 0 ? 2 : 0)));
            foreach (var part in parts)
            {
                words.Add(part == QuotientRow.None ? 0 : places[part]);
            }

            dividends.AddRange(row.Dividend != 0 ? [row.Dividend] : []);
            divisors.AddRange(row.Divisor != 0 ? [row.Divisor] : []);
        }

        return true;
    }

    private bool TryDescribe(int node, int depth)
    {
        if (places[node] != 0)
        {
            return true;
        }

        var kind = circuit.Kind(node);
        var operands = circuit.Operands(node);
        foreach (var operand in operands)
        {
            if (depth == MaxDepth || !TryDescribe(operand, depth + 1))
            {
                return false;
            }
        }

        nodes.Add(node);
        places[node] = nodes.Count;
        words.Add((int)kind);
        words.Add(kind == NodeKind.Constant ? node : (2 * operands.Length) + (circuit.IsFloat(node) ? 1 : 0));
        foreach (var operand in operands)
        {
            words.Add(places[operand]);
        }

        if (kind == NodeKind.Player)
        {
            players.Add(circuit.Player(node));
        }

        return players.Count <= MaxPlayers && (kind != NodeKind.Constant || circuit.IsFiniteConstant(node));
    }

    private GroupFormula Compile(ReadOnlySpan<QuotientRow> rows)
    {
        var table = new FormulaTable(budget);
        var copies = new List<int>(nodes.Count);
        int CopyOf(int node) => node == QuotientRow.None ? node : copies[places[node] - 1];
        var player = 0;
        foreach (var node in nodes)
        {
            copies.Add(
                circuit.Kind(node) == NodeKind.Player
                    ? table.Builder.Player(player++)
                    : table.Copy(circuit, node, CopyOf)
            );
        }

        return new GroupFormula(
            table,
            players.Count,
            Array.ConvertAll(rows.ToArray(), row =>
                row with
                {
                    Condition = CopyOf(row.Condition),
                    Guard = CopyOf(row.Guard),
                    Factor = CopyOf(row.Factor),
                    InnerDivisor = CopyOf(row.InnerDivisor),
                }
            )
        );
    }
}
