using CompiledShapley.Circuits;

namespace CompiledShapley.Exact.Ordered;

/// <summary>
/// Sums of amounts that count where a row is among the first of its partition: <c>row_number() &lt;= k</c>, <c>rank</c>, an
/// inner LIMIT or OFFSET, DISTINCT ON, <c>first_value</c>, or a group's earliest date. This walks the sums and constant factors
/// down to the amounts, and <see cref="ConditionExpander"/> takes each amount's conditions from there.
/// </summary>
internal sealed class FirstRowsGame
{
    private const int MaxDepth = 24;

    private readonly Circuit circuit;
    private readonly WorkMeter work;
    private readonly ConditionExpander expander;

    private FirstRowsGame(ExactProblem problem)
    {
        circuit = problem.Circuit;
        work = new(circuit.Size, problem.Budget);
        expander = new(problem, work);
    }

    public static ExactPlan? TryPlan(ExactProblem problem)
    {
        if (!HasOnlyKnownKinds(problem.Circuit))
        {
            return null;
        }

        var game = new FirstRowsGame(problem);
        return game.TryAdd(problem.Circuit.Root, 1, 0) ? ExactPlan.ClosedForm(game.expander.Finish()) : null;
    }

    /// <summary>Turns most other games away before anything is allocated.</summary>
    private static bool HasOnlyKnownKinds(Circuit circuit)
    {
        for (var node = circuit.Root; node >= 0; node--)
        {
            var isKnown = circuit.Kind(node) switch
            {
                NodeKind.Multiply or NodeKind.Divide or NodeKind.ToFloat or NodeKind.ToExact => Multiple(circuit, node)
                    is not null,
                var kind => kind <= NodeKind.Max,
            };
            if (!isKnown)
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>A number as a constant times another, if it is one.</summary>
    private static (double Factor, int Of)? Multiple(Circuit circuit, int node) =>
        (circuit.Kind(node), circuit.Operands(node)[0], circuit.Operands(node)[^1]) switch
        {
            (NodeKind.ToFloat or NodeKind.ToExact, var only, _) => (1, only),
            (NodeKind.Multiply, var factor, var other) when circuit.IsFiniteConstant(factor) => (
                circuit.Constant(factor).Double,
                other
            ),
            (var kind, var other, var constant) when circuit.IsFiniteConstant(constant) => (
                Arithmetic.Apply(kind, 1, circuit.Constant(constant).Double),
                other
            ),
            _ => null,
        };

    /// <summary>Adds a multiple of a number, where the conditions on the way to it hold.</summary>
    private bool TryAdd(int number, double weight, int depth) =>
        depth < MaxDepth
        && work.TrySpend(1)
        && circuit.Kind(number) switch
        {
            NodeKind.Constant => circuit.IsFiniteConstant(number)
                && expander.TryAdd(weight * circuit.Constant(number).Double),
            NodeKind.Sum => TryAddTerms(number, weight, depth),
            NodeKind.Min or NodeKind.Max => expander.TryAddExtreme(number, weight),
            _ => Multiple(circuit, number) is var (factor, other) && TryAdd(other, weight * factor, depth + 1),
        };

    private bool TryAddTerms(int sum, double weight, int depth)
    {
        var outer = expander.Conditions.Count;
        foreach (var (condition, number) in circuit.Terms(sum))
        {
            foreach (var conjunct in circuit.Conjuncts(in condition))
            {
                if (!IsRedundant(conjunct, number))
                {
                    expander.Conditions.Add(conjunct);
                }
            }

            if (!TryAdd(number, weight, depth + 1))
            {
                return false;
            }

            expander.Conditions.RemoveRange(outer, expander.Conditions.Count - outer);
        }

        return true;
    }

    /// <summary>Whether a guard is one like "the group has a row", without which the number is 0 anyway.</summary>
    private bool IsRedundant(int guard, int number) =>
        circuit.Kind(number) != NodeKind.Constant
        && !circuit.IsLiteral(guard)
        && circuit.VanishesWithout(number, guard);
}
