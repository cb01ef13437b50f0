using CompiledShapley.Circuits;

namespace CompiledShapley.Exact.Quotients;

/// <summary>The conditions under which a quotient counts, each of which must hold or must fail. None is an AND that must hold, or a NOT.</summary>
internal sealed class Assumptions
{
    private const int MaxDepth = 256;

    // The builder copies an OR of up to so many conditions into the ORs that use it, so it has to be recognised there.
    private const int MaxCopiedOperands = 16;

    private readonly Circuit circuit;
    private readonly OrderedDictionary<int, bool> facts;
    private readonly Dictionary<int, bool?> decided = [];

    public Assumptions(Circuit circuit)
        : this(circuit, []) { }

    private Assumptions(Circuit circuit, OrderedDictionary<int, bool> facts) =>
        (this.circuit, this.facts) = (circuit, facts);

    public IEnumerable<(int Condition, bool Holds)> Facts => facts.Select(fact => Narrowed(fact.Key, fact.Value));

    /// <summary>These and one more; null if that contradicts them.</summary>
    public Assumptions? With(int condition, bool holds = true)
    {
        var more = new Assumptions(circuit, new(facts));
        return more.TryAssume(condition, holds, 0) ? more : null;
    }

    /// <summary>Whether a condition holds, if the assumptions settle that. Rows are too many to be asked about.</summary>
    public bool? Decide(int condition) =>
        circuit.Kind(condition) == NodeKind.True ? true
        : facts.Count == 0 || circuit.IsRow(condition) ? null
        : Decide(condition, 0);

    /// <summary>An AND that fails, and all of whose operands but one are known to hold, says that this one fails.</summary>
    private (int Condition, bool Holds) Narrowed(int condition, bool holds)
    {
        var isFailingAnd = !holds && circuit.Kind(condition) == NodeKind.And;
        if (
            !isFailingAnd
            || Array.FindAll(circuit.Operands(condition).ToArray(), operand => Decide(operand, 0) != true)
                is not [var open]
        )
        {
            return (condition, holds);
        }

        return circuit.Kind(open) == NodeKind.Not ? (circuit.Operands(open)[0], true) : (open, false);
    }

    private bool? Decide(int condition, int depth)
    {
        if (facts.TryGetValue(condition, out var holds))
        {
            return holds;
        }

        var kind = circuit.Kind(condition);
        if (kind == NodeKind.Not)
        {
            return !Decide(circuit.Operands(condition)[0], depth);
        }

        if (kind is not (NodeKind.And or NodeKind.Or) || depth == MaxDepth)
        {
            return null;
        }

        // Only what is made of other conditions than players can be met on many ways.
        return circuit.IsRow(condition) ? DecideChain(condition, depth)
            : decided.TryGetValue(condition, out var known) ? known
            : decided[condition] = DecideChain(condition, depth);
    }

    private bool? DecideChain(int chain, int depth)
    {
        var isOr = circuit.Kind(chain) == NodeKind.Or;
        bool? outcome = !isOr;
        foreach (var operand in circuit.Operands(chain))
        {
            var part = Decide(operand, depth + 1);
            if (part == isOr)
            {
                return isOr;
            }

            outcome = part is null ? null : outcome;
        }

        return outcome is null && isOr && facts.Any(fact => fact.Value && IsCopiedInto(fact.Key, chain))
            ? true
            : outcome;
    }

    private bool IsCopiedInto(int part, int chain) =>
        circuit.Kind(part) == NodeKind.Or
        && circuit.Operands(part).Length <= MaxCopiedOperands
        && Array.TrueForAll(circuit.Operands(part).ToArray(), operand =>
            circuit.Operands(chain).BinarySearch(operand) >= 0
        );

    private bool TryAssume(int condition, bool holds, int depth)
    {
        if ((circuit.Kind(condition) == NodeKind.True ? true : Decide(condition, 0)) is { } known)
        {
            return known == holds;
        }

        var kind = circuit.Kind(condition);
        var operands = circuit.Operands(condition);
        if (kind == NodeKind.Not)
        {
            return TryAssume(operands[0], !holds, depth);
        }

        var saysSoOfEach = holds ? kind == NodeKind.And : kind == NodeKind.Or && operands.Length <= MaxCopiedOperands;
        if (!saysSoOfEach || depth == MaxDepth)
        {
            facts[condition] = holds;
            decided.Clear();
            return true;
        }

        foreach (var operand in operands)
        {
            if (!TryAssume(operand, holds, depth + 1))
            {
                return false;
            }
        }

        return true;
    }
}
