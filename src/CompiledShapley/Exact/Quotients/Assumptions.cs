using CompiledShapley.Circuits;

namespace CompiledShapley.Exact.Quotients;

/// <summary>The conditions under which a quotient counts, each of which must hold or must fail. None is an AND that must hold, or a NOT.</summary>
internal sealed class Assumptions
{
    private const int MaxDepth = 4;

    // A longer AND or OR is over rows, and no assumption decides it.
    private const int MaxOperands = 256;

    private readonly Circuit circuit;
    private readonly OrderedDictionary<int, bool> facts;

    public Assumptions(Circuit circuit)
        : this(circuit, []) { }

    private Assumptions(Circuit circuit, OrderedDictionary<int, bool> facts) =>
        (this.circuit, this.facts) = (circuit, facts);

    public IEnumerable<(int Condition, bool Holds)> Facts => facts.Select(fact => (fact.Key, fact.Value));

    /// <summary>These and one more; null if that contradicts them.</summary>
    public Assumptions? With(int condition, bool holds = true)
    {
        var more = new Assumptions(circuit, new(facts));
        return more.TryAssume(condition, holds, 0) ? more : null;
    }

    /// <summary>Whether a condition holds, if the assumptions say so at a glance.</summary>
    public bool? Decide(int condition) =>
        circuit.Kind(condition) == NodeKind.True ? true
        : facts.Count == 0 || circuit.IsRow(condition) ? null
        : Decide(condition, 0);

    private bool? Decide(int condition, int depth)
    {
        if (facts.TryGetValue(condition, out var holds))
        {
            return holds;
        }

        var kind = circuit.Kind(condition);
        var operands = circuit.Operands(condition);
        if (kind == NodeKind.Not)
        {
            return !Decide(operands[0], depth);
        }

        if (kind is not (NodeKind.And or NodeKind.Or) || depth == MaxDepth || operands.Length > MaxOperands)
        {
            return null;
        }

        var decisive = kind == NodeKind.Or;
        bool? outcome = !decisive;
        foreach (var operand in operands)
        {
            var part = Decide(operand, depth + 1);
            if (part == decisive)
            {
                return decisive;
            }

            outcome = part is null ? null : outcome;
        }

        return outcome;
    }

    private bool TryAssume(int condition, bool holds, int depth)
    {
        var kind = circuit.Kind(condition);
        if ((kind == NodeKind.True ? true : Decide(condition, 0)) is { } known)
        {
            return known == holds;
        }

        if (kind == NodeKind.Not)
        {
            return TryAssume(circuit.Operands(condition)[0], !holds, depth);
        }

        if (kind != NodeKind.And || !holds || depth == MaxDepth)
        {
            facts[condition] = holds;
            return true;
        }

        foreach (var operand in circuit.Operands(condition))
        {
            if (!TryAssume(operand, true, depth + 1))
            {
                return false;
            }
        }

        return true;
    }
}
