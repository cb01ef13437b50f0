using CompiledShapley.Circuits;

namespace CompiledShapley.Exact.Quotients;

/// <summary>
/// Reads the conditions around a quotient. Most of them, such as "there is a row" and NULLIF's test, hold wherever the
/// quotient is not 0 anyway. Each of the others must say that one of some rows is present, or that none is.
/// </summary>
internal sealed class GuardReader(
    Circuit circuit,
    Assumptions assumed,
    LinearSum dividend,
    LinearSum? divisor,
    int divisorNode
)
{
    private const int MaxDepth = 6;

    // A longer AND or OR is over rows, and its operands are not looked at one by one.
    private const int MaxOperands = 8;

    /// <summary>Whether a condition has the given outcome in every coalition in which the quotient is not 0.</summary>
    public bool IsImplied(int condition, bool holds, int depth = 0)
    {
        var kind = circuit.Kind(condition);
        var operands = circuit.Operands(condition);
        if (kind == NodeKind.Not)
        {
            return IsImplied(operands[0], !holds, depth);
        }

        if (!holds && SaysThatDivisorIsZero(condition))
        {
            return true;
        }

        if (kind is NodeKind.And or NodeKind.Or && operands.Length <= MaxOperands && depth < MaxDepth)
        {
            var needsAll = kind == NodeKind.And == holds;
            var implied = operands.ToArray().Count(operand => IsImplied(operand, holds, depth + 1));
            if (needsAll ? implied == operands.Length : implied > 0)
            {
                return true;
            }
        }

        return AsExistence(condition) is var (rows, meansSome) && meansSome == holds && EveryCauseImpliesOneOf(rows);
    }

    /// <summary>Conditions of which some hold exactly where this one does; or, for "none", exactly where it fails.</summary>
    public (List<int> Rows, bool MeansSome) AsExistence(int condition) =>
        circuit.Kind(condition) is NodeKind.Less or NodeKind.Equal && AsTestForRows(condition) is { } test
            ? (Alternatives(test.Rows), test.MeansSome)
            : (Alternatives([condition]), true);

    /// <summary>Whether one of some conditions holds in every coalition in which the quotient is not 0.</summary>
    public bool NeedsOneOf(List<int> conditions) => EveryCauseImpliesOneOf(Alternatives(conditions));

    private bool SaysThatDivisorIsZero(int condition) =>
        circuit.Kind(condition) == NodeKind.Equal
        && ComparedWithConstant(condition) is (var number, 0, _)
        && circuit.WithoutFactors(number) is (not 0, var core)
        && core == divisorNode;

    private List<int> Alternatives(List<int> conditions)
    {
        var (rows, seen) = (new List<int>(), new HashSet<int>());
        for (var next = 0; next < conditions.Count; next++)
        {
            if (circuit.Kind(conditions[next]) != NodeKind.Or)
            {
                rows.Add(conditions[next]);
            }
            else if (seen.Add(conditions[next]))
            {
                conditions.AddRange(circuit.Operands(conditions[next]));
            }
        }

        return rows;
    }

    /// <summary>Reads a comparison such as count > 0 or sum = 0, which over positive amounts only asks whether there is a row.</summary>
    private (List<int> Rows, bool MeansSome)? AsTestForRows(int comparison)
    {
        if (
            ComparedWithConstant(comparison) is not var (number, bound, isBoundFirst)
            || LinearSum.TryRead(circuit, number, 1, assumed)
                is not { Constant: >= 0 and var start, Rows: [_, ..] rows }
            || !rows.TrueForAll(row => row.IsPlain && row.Dividend > 0)
        )
        {
            return null;
        }

        if (start > 0)
        {
            // It is never 0, which is to say: only where one of no rows is present.
            return circuit.Kind(comparison) == NodeKind.Equal && bound == 0 ? ([], true) : null;
        }

        // The amounts are doubles here, so a bound near the least of them is trusted only between whole numbers.
        var least = rows.Min(row => row.Dividend);
        var isBelowLeast = bound < least * (1 - 1e-9);
        var isLeast = bound == 1 && least == 1 && circuit.Kind(number) == NodeKind.Sum;
        bool? meansSome =
            circuit.Kind(comparison) == NodeKind.Equal ? (bound == 0 ? false : null)
            : isBoundFirst ? (bound >= 0 && isBelowLeast ? true : null)
            : bound > 0 && (isBelowLeast || isLeast) ? false
            : null;
        return meansSome is { } some ? (rows.ConvertAll(row => row.Condition), some) : null;
    }

    private (int Number, double Bound, bool IsBoundFirst)? ComparedWithConstant(int comparison)
    {
        var operands = circuit.Operands(comparison);
        return circuit.IsFiniteConstant(operands[0]) ? (operands[1], circuit.Constant(operands[0]).Double, true)
            : circuit.IsFiniteConstant(operands[1]) ? (operands[0], circuit.Constant(operands[1]).Double, false)
            : null;
    }

    /// <summary>Whether one of the conditions holds wherever the dividend has a row, or wherever the divisor has one.</summary>
    private bool EveryCauseImpliesOneOf(List<int> conditions)
    {
        var implies = new bool[circuit.Count];
        conditions.ForEach(condition => implies[condition] = true);
        for (var node = conditions.DefaultIfEmpty().Min(); node < implies.Length; node++)
        {
            var kind = circuit.Kind(node);
            if (!implies[node] && kind is NodeKind.And or NodeKind.Or)
            {
                var count = 0;
                foreach (var operand in circuit.Operands(node))
                {
                    count += implies[operand] ? 1 : 0;
                }

                implies[node] = kind == NodeKind.And ? count > 0 : count == circuit.Operands(node).Length;
            }
        }

        bool Implies(int condition) => condition != QuotientRow.None && implies[condition];
        bool AllImply(LinearSum sum) =>
            sum.Constant == 0 && sum.Rows.TrueForAll(row => Implies(row.Condition) || Implies(row.Guard));
        return AllImply(dividend) || (divisor is not null && AllImply(divisor));
    }
}
