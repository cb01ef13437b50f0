using System.Runtime.InteropServices;
using CompiledShapley.Circuits;

namespace CompiledShapley.Exact.Decomposition;

/// <summary>A circuit and all that it turns into as players are decided. Equal formulas are one node, which is what memoizes the search.</summary>
internal sealed class FormulaTable
{
    private const int StepsPerNode = 60;
    private const int StepsPerCondition = 10;
    private const int StepsPerNumber = 25;
    private const int StepsPerOperation = 500;

    private readonly List<int> operands = [];

    /// <summary>A table without a root, for nodes that are copied in one by one.</summary>
    public FormulaTable(Budget budget) => (Budget, Cone) = (budget, new Cone(Nodes, budget));

    public FormulaTable(Circuit circuit, Budget budget)
        : this(budget)
    {
        var copies = new int[circuit.Count];
        Func<int, int> copyOf = operand => copies[operand];
        for (var node = 0; node < copies.Length; node++)
        {
            copies[node] = Copy(circuit, node, copyOf);
        }

        Root = copies[^1];
    }

    public CircuitBuilder Builder { get; } = new();

    public NodeTable Nodes => Builder.Nodes;

    public Budget Budget { get; }

    public Cone Cone { get; }

    public int Root { get; }

    /// <summary>Copies a circuit's node, whose operands have been copied.</summary>
    public int Copy(Circuit circuit, int node, Func<int, int> copyOf)
    {
        operands.Clear();
        foreach (var operand in circuit.Operands(node))
        {
            operands.Add(copyOf(operand));
        }

        return circuit.Kind(node) switch
        {
            NodeKind.False => CircuitBuilder.False,
            NodeKind.True => CircuitBuilder.True,
            NodeKind.Player => Builder.Player(circuit.Player(node)),
            NodeKind.Constant => Builder.Constant(circuit.Constant(node)),
            var kind => Make(kind, circuit.IsFloat(node)),
        };
    }

    public bool IsLiteral(int node) =>
        Nodes.Kind(Nodes.Kind(node) == NodeKind.Not ? Nodes.Operands(node)[0] : node) == NodeKind.Player;

    public bool IsFiniteConstant(int node) =>
        Builder.IsConstant(node) && CircuitShapes.FitsDouble(Nodes.Constant(node));

    /// <summary>The operands of a node of this kind; any other node stands for itself.</summary>
    public int[] Members(int node, NodeKind kind) => Nodes.Kind(node) == kind ? [.. Nodes.Operands(node)] : [node];

    public Term[] Terms(int guarded) => MemoryMarshal.Cast<int, Term>(Nodes.Operands(guarded)).ToArray();

    /// <summary>A number as a constant times another, if it is one.</summary>
    public (double Factor, int Of)? Multiple(int node) =>
        (Nodes.Kind(node), Nodes.Operands(node)[0], Nodes.Operands(node)[^1]) switch
        {
            (NodeKind.ToFloat or NodeKind.ToExact, var a, _) => (1, a),
            (NodeKind.Multiply, var a, var b) when IsFiniteConstant(a) => (Nodes.Constant(a).Double, b),
            (var kind and (NodeKind.Multiply or NodeKind.Divide), var a, var b) when IsFiniteConstant(b) => (
                Arithmetic.Apply(kind, 1, Nodes.Constant(b).Double),
                a
            ),
            _ => null,
        };

    public int Chain(NodeKind kind, ReadOnlySpan<int> conditions)
    {
        Budget.Spend(StepsPerNode + ((long)StepsPerCondition * conditions.Length));
        return kind == NodeKind.And ? Builder.And(conditions) : Builder.Or(conditions);
    }

    /// <summary>A new player that is present exactly when a condition holds. The two must never meet in one formula.</summary>
    public int StandIn(int condition) =>
        condition <= CircuitBuilder.True || IsLiteral(condition) ? condition : Builder.Player(~condition);

    /// <summary>The condition that a player's node stands in for, if it does.</summary>
    public int? StandsFor(int player) => Nodes.Operands(player)[0] is < 0 and var number ? ~number : null;

    /// <summary>What a node becomes where the literals hold.</summary>
    public int Given(int node, ReadOnlySpan<int> literals) => Given([node], literals)[0];

    public int[] Given(ReadOnlySpan<int> roots, ReadOnlySpan<int> literals)
    {
        var members = Cone.Visit(roots);
        var results = Cone.NewNumbers();
        members.CopyTo(results);
        foreach (var literal in literals)
        {
            var isAbsent = Nodes.Kind(literal) == NodeKind.Not;
            if (Cone.PlaceOf(isAbsent ? Nodes.Operands(literal)[0] : literal) is >= 0 and var place)
            {
                results[place] = isAbsent ? CircuitBuilder.False : CircuitBuilder.True;
            }
        }

        for (var place = 0; place < members.Length; place++)
        {
            var changed = false;
            operands.Clear();
            foreach (var operand in Cone.Operands(members[place]))
            {
                operands.Add(results[Cone.PlaceOf(operand)]);
                changed |= operands[^1] != operand;
            }

            results[place] = changed ? Make(Nodes.Kind(members[place]), Nodes.IsFloat(members[place])) : results[place];
        }

        var given = new int[roots.Length];
        for (var i = 0; i < given.Length; i++)
        {
            given[i] = results[Cone.PlaceOf(roots[i])];
        }

        return given;
    }

    private int Make(NodeKind kind, bool isFloat)
    {
        var all = CollectionsMarshal.AsSpan(operands);
        var terms = MemoryMarshal.Cast<int, Term>(all);
        Budget.Spend(
            kind <= NodeKind.Or ? 0
            : kind <= NodeKind.Max ? (long)StepsPerNumber * all.Length
            : StepsPerOperation
        );
        var node = kind switch
        {
            NodeKind.Not => Builder.Not(all[0]),
            NodeKind.And or NodeKind.Or => Chain(kind, all),
            NodeKind.Less or NodeKind.Equal => new ThresholdSimplifier(this, kind, all[0], all[1]).Simplified(),
            NodeKind.Sum => Builder.Sum(terms),
            NodeKind.Min => Builder.Min(terms),
            NodeKind.Max => Builder.Max(terms),
            _ => Builder.Apply(kind, all),
        };

        // An aggregate stays a float when its last float term goes.
        return isFloat ? Builder.Apply(NodeKind.ToFloat, node) : node;
    }
}
