using System.Runtime.InteropServices;
using CompiledShapley.Circuits;
using CompiledShapley.Data;

namespace CompiledShapley.Exact.Ordered;

/// <summary>
/// Multiplies out the conditions on an amount, until each product is one that <see cref="ProductShares"/> takes. With [c] for 1
/// where c holds: [NOT c] = 1 − [c], [some row] = 1 − [fewer than 1], and [count = k] = [fewer than k + 1] − [fewer than k].
/// </summary>
/// <remarks>Each method that adds to <see cref="Conditions"/> or to the product takes its part off again, unless it fails.</remarks>
internal sealed class ConditionExpander(Circuit circuit, RowPrefixes prefixes, ProductShares shares, WorkMeter work)
{
    // An OR of anything but rows is expanded by De Morgan's law, which may double the products with each operand.
    private const int MaxCases = 8;

    // So is an OR of joined rows outside a long chain, which the general solvers take apart faster unless it is very short.
    private const int MaxJoinedRows = 3;

    // Each condition takes a few frames of the stack.
    private const int MaxConditions = 48;

    private readonly Dictionary<int, SortedExtreme?> extremes = [];

    // The product so far.
    private readonly List<int> literals = [];
    private readonly List<RowLimit> limits = [];

    /// <summary>The conditions on the next amount: a node where it must hold, and its complement where it must fail.</summary>
    public List<int> Conditions { get; } = [];

    /// <summary>The limits on the next amount, besides those that its conditions come to.</summary>
    public List<RowLimit> Limits => limits;

    /// <summary>Adds an amount that counts where all the conditions hold. False if they are not of the known kinds.</summary>
    public bool TryAdd(double amount) => Expand(0, amount);

    /// <summary>Adds a multiple of MIN or MAX. That starts at the best number, and steps to the next wherever no row so far is present.</summary>
    public bool TryAddExtreme(int node, double weight)
    {
        if (Extreme(node) is not var (sequence, numbers, withoutRows, _))
        {
            return false;
        }

        var previous = 0.0;
        for (var row = 0; row <= numbers.Length; row++)
        {
            var number = (row < numbers.Length ? numbers[row] : withoutRows).Double;
            if (!ExpandWithLimit(sequence, row, 1, 0, weight * (number - previous)))
            {
                return false;
            }

            previous = number;
        }

        return true;
    }

    /// <summary>Multiplies the product by the conditions from <paramref name="next"/> on.</summary>
    private bool Expand(int next, double amount)
    {
        if (amount == 0)
        {
            return true;
        }

        if (next == Conditions.Count)
        {
            return shares.TryAdd(amount, literals, limits);
        }

        if (Conditions.Count > MaxConditions || !work.TrySpend(1))
        {
            return false;
        }

        var holds = Conditions[next] >= 0;
        var node = holds ? Conditions[next] : ~Conditions[next];
        if (circuit.Kind(node) == NodeKind.Not)
        {
            (node, holds) = (circuit.Operands(node)[0], !holds);
        }

        next++;
        return circuit.Kind(node) switch
        {
            NodeKind.Player => ExpandWithLiteral(holds ? circuit.Player(node) : ~circuit.Player(node), next, amount),
            NodeKind.And when holds => ExpandWithOperands(node, hold: true, next, amount),
            NodeKind.And => Expand(next, amount) && ExpandWithOperands(node, hold: true, next, -amount),
            NodeKind.Or when holds => Expand(next, amount) && ExpandWithNone(node, next, -amount),
            NodeKind.Or => ExpandWithNone(node, next, amount),
            NodeKind.Less or NodeKind.Equal => ExpandComparison(node, holds, next, amount),
            _ => false,
        };
    }

    private bool ExpandWithLiteral(int literal, int next, double amount)
    {
        literals.Add(literal);
        var isKnown = Expand(next, amount);
        literals.RemoveAt(literals.Count - 1);
        return isKnown;
    }

    private bool ExpandWithOperands(int node, bool hold, int next, double amount)
    {
        var operands = circuit.Operands(node);
        foreach (var operand in operands)
        {
            Conditions.Add(hold ? operand : ~operand);
        }

        var isKnown = Expand(next, amount);
        Conditions.RemoveRange(Conditions.Count - operands.Length, operands.Length);
        return isKnown;
    }

    private bool ExpandWithNone(int or, int next, double amount) =>
        prefixes[or] is ({ } sequence, var length, _) && (shares.TakesTrees || sequence.TryComplete(circuit))
            ? ExpandWithLimit(sequence, length, 1, next, amount)
            : circuit.Operands(or).Length <= (prefixes[or].Sequence is null ? MaxCases : MaxJoinedRows)
                && ExpandWithOperands(or, hold: false, next, amount);

    /// <summary>Multiplies by "fewer than <paramref name="limit"/> of the first <paramref name="rows"/> rows are present".</summary>
    private bool ExpandWithLimit(RowSequence sequence, int rows, int limit, int next, double amount)
    {
        if (limit <= 0 || limit > rows)
        {
            return limit <= 0 || Expand(next, amount);
        }

        limits.Add(new(sequence, rows, limit));
        var isKnown = Expand(next, amount);
        limits.RemoveAt(limits.Count - 1);
        return isKnown;
    }

    private bool ExpandComparison(int node, bool holds, int next, double amount)
    {
        var operands = circuit.Operands(node);
        var isBoundFirst = circuit.Kind(operands[0]) == NodeKind.Constant;
        var (number, bound) = isBoundFirst ? (operands[1], operands[0]) : (operands[0], operands[1]);
        if (!circuit.IsFiniteConstant(bound))
        {
            return false;
        }

        // What the amount is multiplied by where the number is below the bound, at it and above it.
        var isLess = circuit.Kind(node) == NodeKind.Less;
        var outcomes = new Outcomes(
            Below: (isLess && !isBoundFirst) == holds ? amount : 0,
            At: !isLess == holds ? amount : 0,
            Above: (isLess && isBoundFirst) == holds ? amount : 0
        );

        // The builder writes the extreme of one row as a sum.
        var isOneRow = circuit.Kind(number) == NodeKind.Sum && circuit.Terms(number).Length == 1;
        return isOneRow || circuit.Kind(number) is NodeKind.Min or NodeKind.Max
            ? Extreme(number) is { } extreme && ExpandExtreme(extreme, circuit.Constant(bound), outcomes, next)
            : prefixes[number] is { Sequence: not null } count
                && ExpandCount(count, circuit.Constant(bound), outcomes, next);
    }

    private bool ExpandCount(RowPrefix count, Datum bound, Outcomes outcomes, int next)
    {
        var (reaching, passing) = count.LeastToReachAndPass(bound);
        return Expand(next, outcomes.Above)
            && ExpandWithLimit(count.Sequence!, count.Length, passing, next, outcomes.At - outcomes.Above)
            && ExpandWithLimit(count.Sequence!, count.Length, reaching, next, outcomes.Below - outcomes.At);
    }

    private bool ExpandExtreme(SortedExtreme extreme, Datum bound, Outcomes outcomes, int next)
    {
        var (better, worse) =
            extreme.Direction > 0 ? (outcomes.Below, outcomes.Above) : (outcomes.Above, outcomes.Below);
        var withoutRows = Arithmetic.Compare(extreme.WithoutRows, bound) switch
        {
            < 0 => outcomes.Below,
            0 => outcomes.At,
            _ => outcomes.Above,
        };
        bool WithoutFirst(int rows, double amount) => ExpandWithLimit(extreme.Sequence, rows, 1, next, amount);
        return Expand(next, better)
            && WithoutFirst(extreme.RowsBefore(bound, orEqual: false), outcomes.At - better)
            && WithoutFirst(extreme.RowsBefore(bound, orEqual: true), worse - outcomes.At)
            && WithoutFirst(extreme.Numbers.Length, withoutRows - worse);
    }

    private SortedExtreme? Extreme(int node)
    {
        ref var extreme = ref CollectionsMarshal.GetValueRefOrAddDefault(extremes, node, out var isRead);
        return isRead ? extreme : extreme = SortedExtreme.Read(circuit, node);
    }

    private readonly record struct Outcomes(double Below, double At, double Above);
}
