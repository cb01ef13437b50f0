using CompiledShapley.Circuits;
using CompiledShapley.Data;

namespace CompiledShapley.Exact;

/// <summary>Says, in the words of the user's SQL, what kept the exact solvers from taking a game apart.</summary>
internal static class Obstacles
{
    // A construct over fewer rows than this is enumerated at little cost, so it is not what is in the way.
    private const int ManyRows = 16;

    /// <summary>The constructs that tie rows together. Where a query has several, the first here is named.</summary>
    private enum Construct
    {
        Trunc,

        // A percentile has a floor of its own, which the user did not write.
        Percentile,
        Floor,
        IntegerDivision,
        Modulo,
        Sqrt,
        Ln,
        Exp,
        Power,
        AverageThreshold,
        Place,
        SumThreshold,
        CountThreshold,
        AggregateComparison,
        ExtremeOfAggregates,

        // Most queries round their value, and would have no exact values without that either.
        Round,
        Product,
        Division,
        Extreme,
        Join,
    }

    /// <summary>Completes "No exact values, because …".</summary>
    public static string Describe(Circuit circuit) =>
        $"{Name(Hardest(circuit))} makes too many rows depend on each other";

    private static Construct Hardest(Circuit circuit)
    {
        // For each node, how often players occur below it, counted only as far as it matters.
        var rows = new byte[circuit.Count];
        Construct? amongMany = null;
        var amongFew = Construct.Join;
        for (var node = 0; node < circuit.Count; node++)
        {
            var count = circuit.Kind(node) == NodeKind.Player ? 1 : 0;
            foreach (var operand in circuit.Operands(node))
            {
                count = Math.Min(count + rows[operand], ManyRows);
            }

            rows[node] = (byte)count;
            if (ConstructOf(circuit, node) is { } construct)
            {
                amongFew = construct < amongFew ? construct : amongFew;
                amongMany = count < ManyRows || amongMany < construct ? amongMany : construct;
            }
        }

        return amongMany ?? amongFew;
    }

    private static Construct? ConstructOf(Circuit circuit, int node)
    {
        var operands = circuit.Operands(node);
        return circuit.Kind(node) switch
        {
            NodeKind.Round => Construct.Round,
            NodeKind.Truncate => Construct.Trunc,
            NodeKind.Floor => Construct.Floor,
            NodeKind.DivideWhole => Construct.IntegerDivision,
            NodeKind.Modulo => Construct.Modulo,
            NodeKind.Sqrt => Construct.Sqrt,
            NodeKind.Ln => Construct.Ln,
            NodeKind.Exp => Construct.Exp,
            NodeKind.Power => Construct.Power,
            NodeKind.OrderStatistic => Construct.Percentile,
            NodeKind.Less or NodeKind.Equal => ComparisonOf(circuit, node),
            NodeKind.Multiply when Varies(circuit, operands[0]) && Varies(circuit, operands[1]) => Construct.Product,
            NodeKind.Divide when Varies(circuit, operands[1]) => Construct.Division,
            NodeKind.Min or NodeKind.Max => HasVaryingTerm(circuit, node)
                ? Construct.ExtremeOfAggregates
                : Construct.Extreme,
            _ => null,
        };
    }

    private static Construct? ComparisonOf(Circuit circuit, int node)
    {
        var operands = circuit.Operands(node);
        var (aggregate, other) = Varies(circuit, operands[0]) ? (operands[0], operands[1]) : (operands[1], operands[0]);
        var isTestOfDivisor =
            circuit.Kind(node) == NodeKind.Equal
            && !Varies(circuit, other)
            && circuit.Constant(other).Equals(Arithmetic.Zero);
        if (isTestOfDivisor)
        {
            return null;
        }

        aggregate = Unscaled(circuit, aggregate);
        if (circuit.Kind(aggregate) == NodeKind.Divide || circuit.Kind(Unscaled(circuit, other)) == NodeKind.Divide)
        {
            return Construct.AverageThreshold;
        }

        return Varies(circuit, other) || circuit.Kind(aggregate) != NodeKind.Sum ? Construct.AggregateComparison
            : IsCount(circuit, aggregate) ? Construct.CountThreshold
            : IsRunningCount(circuit, aggregate) ? Construct.Place
            : Construct.SumThreshold;
    }

    /// <summary>A number without its casts, constant factors and guards.</summary>
    private static int Unscaled(Circuit circuit, int number)
    {
        number = circuit.WithoutFactors(number).Number;
        while (
            circuit.Kind(number) == NodeKind.Sum && circuit.Terms(number) is [var only] && Varies(circuit, only.Number)
        )
        {
            number = circuit.WithoutFactors(only.Number).Number;
        }

        return number;
    }

    private static bool Varies(Circuit circuit, int number) => circuit.Kind(number) != NodeKind.Constant;

    private static bool HasVaryingTerm(Circuit circuit, int aggregate) =>
        circuit.Terms(aggregate).ToArray().Any(term => Varies(circuit, term.Number));

    private static bool IsCount(Circuit circuit, int sum) =>
        circuit
            .Terms(sum)
            .ToArray()
            .All(term => !Varies(circuit, term.Number) && circuit.Constant(term.Number).Equals(Datum.Of(1)));

    /// <summary>Whether a sum adds ones to an earlier sum, as the number of the rows before each row does.</summary>
    private static bool IsRunningCount(Circuit circuit, int sum) =>
        circuit.Terms(sum) is [var earlier, var added, ..]
        && circuit.Kind(earlier.Condition) == NodeKind.True
        && circuit.Kind(earlier.Number) == NodeKind.Sum
        && !Varies(circuit, added.Number)
        && circuit.Constant(added.Number).Equals(Datum.Of(1));

    private static string Name(Construct construct) =>
        construct switch
        {
            Construct.Round => "round",
            Construct.Trunc => "trunc",
            Construct.Floor => "floor or ceil",
            Construct.IntegerDivision => "a division of integers, which drops the fraction,",
            Construct.Modulo => "a remainder (%)",
            Construct.Sqrt => "a square root (sqrt, stddev or corr)",
            Construct.Ln => "a logarithm",
            Construct.Exp => "exp",
            Construct.Power => "power",
            Construct.Percentile => "a percentile or a cut-off rank",
            Construct.AverageThreshold => "a comparison with an average or a ratio",
            Construct.Place => "a row's place in an order (row_number, rank or LIMIT)",
            Construct.SumThreshold => "a threshold on a sum",
            Construct.CountThreshold => "a threshold on a count",
            Construct.AggregateComparison => "a comparison of aggregates",
            Construct.ExtremeOfAggregates => "taking the least or greatest of aggregates (min, max or abs)",
            Construct.Product => "a product of aggregates",
            Construct.Division => "a division by an aggregate (avg or /)",
            Construct.Extreme => "min or max over a join",
            _ => "a many-to-many join",
        };
}
