namespace CompiledShapley.Exact.Periods;

internal enum DiagramOperation
{
    Add,
    Multiply,

    /// <summary>0 where the divisor is 0.</summary>
    Divide,
    Or,
    Less,
    Equal,
}

/// <summary>
/// Functions from independent bits to numbers, as one algebraic decision diagram. A node is a number, or tests a bit and goes
/// on to nodes that test only lower ones. Equal functions are one node, and a node comes after those that it leads to.
/// </summary>
internal sealed class DecisionDiagram
{
    public const int Zero = 0;
    public const int One = 1;

    // Two lookups and two entries in hash tables that outgrow the cache.
    private const int StepsPerOperation = 400;
    private const int NoBit = -1;

    private readonly Budget budget;
    private readonly List<(int Bit, int Low, int High)> nodes = [];
    private readonly List<double> numbers = [];
    private readonly Dictionary<double, int> leaves = [];
    private readonly Dictionary<(int, int, int), int> tests = [];
    private readonly Dictionary<(DiagramOperation, int, int), int> results = [];
    private readonly Dictionary<(int, int), int> restrictions = [];

    public DecisionDiagram(Budget budget)
    {
        this.budget = budget;
        Number(0);
        Number(1);
    }

    public int Count => nodes.Count;

    public (int Bit, int Low, int High) this[int node] => nodes[node];

    public bool IsNumber(int node) => nodes[node].Bit == NoBit;

    public double NumberAt(int node) => numbers[nodes[node].Low];

    public int Number(double value)
    {
        if (leaves.TryAdd(value + 0.0, nodes.Count))
        {
            nodes.Add((NoBit, numbers.Count, 0));
            numbers.Add(value);
        }

        return leaves[value + 0.0];
    }

    public int Test(int bit, int low, int high)
    {
        if (low == high)
        {
            return low;
        }

        if (tests.TryAdd((bit, low, high), nodes.Count))
        {
            nodes.Add((bit, low, high));
        }

        return tests[(bit, low, high)];
    }

    public int Apply(DiagramOperation operation, int a, int b)
    {
        if (Shortcut(operation, a, b) is { } known || results.TryGetValue((operation, a, b), out known))
        {
            return known;
        }

        budget.Spend(StepsPerOperation);
        var bit = Math.Max(nodes[a].Bit, nodes[b].Bit);
        var ((lowA, highA), (lowB, highB)) = (Branches(a, bit), Branches(b, bit));
        return results[(operation, a, b)] = Test(bit, Apply(operation, lowA, lowB), Apply(operation, highA, highB));
    }

    /// <summary>The function where one bit is set.</summary>
    public int Given(int node, int bit)
    {
        var (tested, low, high) = nodes[node];
        if (tested <= bit)
        {
            return tested == bit ? high : node;
        }

        if (!restrictions.TryGetValue((node, bit), out var known))
        {
            budget.Spend(StepsPerOperation);
            restrictions[(node, bit)] = known = Test(tested, Given(low, bit), Given(high, bit));
        }

        return known;
    }

    private static double Calculate(DiagramOperation operation, double a, double b) =>
        operation switch
        {
            DiagramOperation.Add => a + b,
            DiagramOperation.Multiply => a * b,
            DiagramOperation.Divide => b == 0 ? 0 : a / b,
            DiagramOperation.Or => Math.Max(a, b),
            DiagramOperation.Less => a < b ? 1 : 0,
            _ => a == b ? 1 : 0,
        };

    private (int Low, int High) Branches(int node, int bit) =>
        nodes[node].Bit == bit ? (nodes[node].Low, nodes[node].High) : (node, node);

    private int? Shortcut(DiagramOperation operation, int a, int b) =>
        (operation, a, b) switch
        {
            (DiagramOperation.Multiply or DiagramOperation.Divide, Zero, _) or (DiagramOperation.Multiply, _, Zero) =>
                Zero,
            (DiagramOperation.Or, One, _) or (DiagramOperation.Or, _, One) => One,
            (DiagramOperation.Multiply or DiagramOperation.Divide, _, One)
            or (DiagramOperation.Add or DiagramOperation.Or, _, Zero) => a,
            (DiagramOperation.Multiply, One, _) or (DiagramOperation.Add or DiagramOperation.Or, Zero, _) => b,
            _ when IsNumber(a) && IsNumber(b) => Number(Calculate(operation, NumberAt(a), NumberAt(b))),
            _ => null,
        };
}
