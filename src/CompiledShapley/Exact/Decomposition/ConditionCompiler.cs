using CompiledShapley.Circuits;
using CompiledShapley.Exact.Integration;

namespace CompiledShapley.Exact.Decomposition;

/// <summary>Compiles a condition to the chance that it holds: independent parts multiply, and where there are none a player is decided.</summary>
internal sealed class ConditionCompiler(FormulaTable formulas, Polynomial polynomial) : Recursion<int>(formulas)
{
    protected override Expansion Expand(int node) =>
        Formulas.Nodes.Kind(node) switch
        {
            NodeKind.True => Done(Polynomial.One),
            NodeKind.False => Done(Polynomial.Zero),
            NodeKind.Player when Formulas.StandsFor(node) is { } condition => Same(condition),
            NodeKind.Player => Done(Polynomial.Player(Formulas.Nodes.Operands(node)[0])),
            NodeKind.Not => new([Formulas.Nodes.Operands(node)[0]], chances => Polynomial.Not(chances[0])),
            NodeKind.And or NodeKind.Or => ExpandChain(node),
            _ => Branch(node),
        };

    private Expansion ExpandChain(int node)
    {
        var kind = Formulas.Nodes.Kind(node);
        var operands = Formulas.Members(node, kind);
        Func<int[], int> combine =
            kind == NodeKind.And ? chances => polynomial.All(chances) : chances => polynomial.Any(chances);
        var literals = Array.FindAll(operands, Formulas.IsLiteral);
        if (literals.Length == operands.Length)
        {
            return new(literals, combine);
        }

        if (Formulas.Cone.IndependentGroups(operands) is { Count: > 1 } groups)
        {
            return new(
                [
                    .. groups.Select(group =>
                        group.Count == 1
                            ? operands[group[0]]
                            : Formulas.Chain(kind, [.. group.Select(i => operands[i])])
                    ),
                ],
                combine
            );
        }

        // The rest of an AND matters only where its literals hold, and the rest of an OR only where they fail.
        if (literals.Length > 0)
        {
            var rest = Formulas.Chain(kind, Array.FindAll(operands, operand => !Formulas.IsLiteral(operand)));
            return new(
                [
                    .. literals,
                    Formulas.Given(
                        rest,
                        kind == NodeKind.And ? literals : Array.ConvertAll(literals, Formulas.Builder.Not)
                    ),
                ],
                combine
            );
        }

        return Clauses.Shorten(Formulas, node) is var shorter && shorter != node ? Same(shorter) : Branch(node);
    }

    private Expansion Branch(int node)
    {
        var player = Branching.Choose(Formulas, [node]);
        return new(
            [player, Formulas.Given(node, [player]), Formulas.Given(node, [Formulas.Builder.Not(player)])],
            parts => polynomial.Choice(parts[0], parts[1], parts[2])
        );
    }
}
