using CompiledShapley.Circuits;

namespace CompiledShapley.Exact.Ordered;

/// <summary>
/// Sums of amounts that count where a row is among the first of its partition: <c>row_number() &lt;= k</c>, <c>rank</c>, an
/// inner LIMIT or OFFSET, DISTINCT ON, <c>first_value</c>, a group's earliest date, or a frame of the k preceding rows. This walks
/// the sums and constant factors down to the amounts, and <see cref="ConditionExpander"/> takes each amount's conditions from there.
/// </summary>
internal sealed class FirstRowsGame
{
    private const int MaxDepth = 24;

    private readonly Circuit circuit;
    private readonly WorkMeter work;
    private readonly RowPrefixes prefixes;
    private readonly ProductShares shares;
    private readonly ConditionExpander expander;

    private FirstRowsGame(ExactProblem problem)
    {
        circuit = problem.Circuit;
        work = new(circuit.Size, problem.Budget);
        prefixes = new(circuit, work);
        shares = new(problem, prefixes, work);
        expander = new(circuit, prefixes, shares, work);
    }

    public static ExactPlan? TryPlan(ExactProblem problem)
    {
        if (!HasOnlyKnownKinds(problem.Circuit))
        {
            return null;
        }

        var game = new FirstRowsGame(problem);
        return game.TryAdd(problem.Circuit.Root, 1, 0) ? game.shares.TryPlan() : null;
    }

    /// <summary>Turns most other games away before anything is allocated.</summary>
    private static bool HasOnlyKnownKinds(Circuit circuit)
    {
        for (var node = circuit.Root; node >= 0; node--)
        {
            var isKnown = circuit.Kind(node) switch
            {
                NodeKind.Multiply => Multiple(circuit, node) is not null,
                NodeKind.Divide => Multiple(circuit, node) is not null || MayBeCapped(circuit, Divisor(circuit, node)),
                NodeKind.ToFloat or NodeKind.ToExact => true,
                var kind => kind <= NodeKind.Max,
            };
            if (!isKnown)
            {
                return false;
            }
        }

        return true;
    }

    private static int Divisor(Circuit circuit, int quotient)
    {
        var divisor = circuit.Operands(quotient)[1];
        return circuit.Kind(divisor) == NodeKind.ToFloat ? circuit.Operands(divisor)[0] : divisor;
    }

    /// <summary>Whether a number is a sum with a term that depends on more than the presence of rows.</summary>
    private static bool MayBeCapped(Circuit circuit, int number)
    {
        foreach (var (condition, _) in circuit.Kind(number) == NodeKind.Sum ? circuit.Terms(number) : [])
        {
            foreach (var conjunct in circuit.Conjuncts(in condition))
            {
                if (circuit.Kind(conjunct) is NodeKind.Less or NodeKind.Not)
                {
                    return true;
                }
            }
        }

        return false;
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
            _ => Multiple(circuit, number) is var (factor, other)
                ? TryAdd(other, weight * factor, depth + 1)
                : TryAddAverage(number, weight, depth),
        };

    /// <summary>Adds a quotient whose divisor counts the first rows.</summary>
    private bool TryAddAverage(int quotient, double weight, int depth)
    {
        var (dividend, divisor) = (circuit.Operands(quotient)[0], Divisor(circuit, quotient));
        if (
            !work.TrySpend(circuit.Operands(divisor).Length)
            || CappedCount.Read(circuit, prefixes, divisor, expander.Conditions) is not var (reciprocal, correction)
            || !TryAdd(dividend, weight * reciprocal, depth + 1)
        )
        {
            return false;
        }

        expander.Limits.Add(correction);
        var isKnown = TryAdd(dividend, weight, depth + 1);
        expander.Limits.RemoveAt(expander.Limits.Count - 1);
        return isKnown;
    }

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
