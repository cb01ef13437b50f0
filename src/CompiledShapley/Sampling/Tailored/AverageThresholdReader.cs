using CompiledShapley.Circuits;
using CompiledShapley.Data;
using CompiledShapley.Exact;

namespace CompiledShapley.Sampling.Tailored;

/// <summary>
/// Recognises an <see cref="AverageThreshold"/>: a sum of constants whose conditions all compare a constant with the same multiple
/// of an average, in the same direction, and otherwise only ask which players are present.
/// </summary>
internal sealed class AverageThresholdReader
{
    private const int NoOwnPlayer = -1;

    private readonly Circuit circuit;
    private readonly Comparison form;
    private readonly (int Sum, int Count) average;
    private readonly WholeAmounts units;

    // Turns the comparison into "threshold above average".
    private readonly int sign;
    private readonly int[] pool;
    private readonly long[] amounts;
    private readonly int[] placeInPool;

    // All terms share one test that the pool has a row, and it is read once.
    private int? poolTest;
    private long testedPlayers;

    private AverageThresholdReader(
        Circuit circuit,
        Comparison form,
        (int Sum, int Count) average,
        WholeAmounts units,
        int sign
    )
    {
        (this.circuit, this.form, this.average, this.units, this.sign) = (circuit, form, average, units, sign);
        var amountOfPlayer = new long[circuit.PlayerCount];
        foreach (var (player, amount) in circuit.Terms(average.Sum))
        {
            amountOfPlayer[circuit.Player(player)] += sign * units.Of(amount);
        }

        pool =
        [
            .. circuit
                .Terms(average.Count)
                .ToArray()
                .Select(term => circuit.Player(term.Condition))
                .OrderBy(player => (amountOfPlayer[player], player)),
        ];
        amounts = Array.ConvertAll(pool, player => amountOfPlayer[player]);
        placeInPool = new int[circuit.PlayerCount];
        Array.Fill(placeInPool, NoOwnPlayer);
        for (var place = 0; place < pool.Length; place++)
        {
            placeInPool[pool[place]] = place;
        }
    }

    public static AverageThreshold? TryRead(Circuit circuit)
    {
        var (factor, root) = circuit.WithoutFactors(circuit.Root);
        if (circuit.Kind(root) != NodeKind.Sum)
        {
            return null;
        }

        if (ComparisonIn(circuit, circuit.Terms(root)[0].Condition) is not { } form)
        {
            return null;
        }

        var (multiple, division) = circuit.WithoutFactors(form.Average);
        if (circuit.Kind(division) != NodeKind.Divide)
        {
            return null;
        }

        var (above, sum) = circuit.WithoutFactors(circuit.Operands(division)[0]);
        var (below, count) = circuit.WithoutFactors(circuit.Operands(division)[1]);
        multiple *= above / below;
        if (
            !double.IsNormal(multiple)
            || WholeAmounts.TryRead(circuit, [sum, count]) is not { } units
            || !IsAverageOfPlayers(circuit, sum, count)
        )
        {
            return null;
        }

        var wantsThresholdAbove = form.IsAverageFirst != form.IsNegated;
        var sign = (wantsThresholdAbove ? 1 : -1) * Math.Sign(multiple);
        return new AverageThresholdReader(circuit, form, (sum, count), units, sign).TryReadTerms(
            root,
            factor,
            multiple
        );
    }

    private static Comparison? ComparisonIn(Circuit circuit, int condition)
    {
        foreach (var conjunct in circuit.Conjuncts(in condition))
        {
            if (AsComparison(circuit, conjunct) is { } comparison)
            {
                return comparison;
            }
        }

        return null;
    }

    private static Comparison? AsComparison(Circuit circuit, int condition)
    {
        var isNegated = circuit.Kind(condition) == NodeKind.Not;
        var node = isNegated ? circuit.Operands(condition)[0] : condition;
        if (circuit.Kind(node) != NodeKind.Less)
        {
            return null;
        }

        var (left, right) = (circuit.Operands(node)[0], circuit.Operands(node)[1]);
        return circuit.IsFiniteConstant(right) ? new(node, left, right, IsAverageFirst: true, isNegated)
            : circuit.IsFiniteConstant(left) ? new(node, right, left, IsAverageFirst: false, isNegated)
            : null;
    }

    /// <summary>Whether the count has each of its players once, and the sum no others. A sum leaves out its rows of 0.</summary>
    private static bool IsAverageOfPlayers(Circuit circuit, int sum, int count)
    {
        var counted = new HashSet<int>();
        foreach (var (row, amount) in circuit.Terms(count))
        {
            if (circuit.Kind(row) != NodeKind.Player || circuit.Constant(amount).Double != 1 || !counted.Add(row))
            {
                return false;
            }
        }

        return Array.TrueForAll(circuit.Terms(sum).ToArray(), term => counted.Contains(term.Condition));
    }

    private AverageThreshold? TryReadTerms(int root, double factor, double multiple)
    {
        var perThreshold = sign / (multiple * units.Unit);
        double ThresholdOf(Comparison comparison) => perThreshold * circuit.Constant(comparison.Constant).Double;

        // The terms are read in the order in which each sample goes through them, and so lie in memory in that order.
        var groups = circuit.Terms(root).ToArray().GroupBy(term => ComparisonIn(circuit, term.Condition)).ToList();
        if (
            !groups.TrueForAll(group =>
                group.Key is { } own && own with { Node = form.Node, Constant = form.Constant } == form
            )
        )
        {
            return null;
        }

        var levels = new List<ThresholdLevel>(groups.Count);
        foreach (var group in groups.OrderBy(group => ThresholdOf(group.Key!)))
        {
            var terms = new List<ThresholdTerm>();
            foreach (var (condition, amount) in group)
            {
                if (
                    !circuit.IsFiniteConstant(amount)
                    || TryReadTerm(condition, group.Key!, factor * circuit.Constant(amount).Double) is not { } term
                )
                {
                    return null;
                }

                terms.Add(term);
            }

            levels.Add(new(ThresholdOf(group.Key!), group.Key!.Node, [.. terms]));
        }

        return new(pool, amounts, [.. levels], SettleTie);
    }

    private ThresholdTerm? TryReadTerm(int condition, Comparison comparison, double amount)
    {
        var (own, needsPoolRow, tests) = (NoOwnPlayer, false, new List<PresenceTest>());
        foreach (var conjunct in circuit.Conjuncts(in condition))
        {
            if (AsComparison(circuit, conjunct) == comparison)
            {
                continue;
            }

            if (own == NoOwnPlayer && PlaceInPool(conjunct) is var place and not NoOwnPlayer)
            {
                (own, needsPoolRow) = (place, true);
            }
            else if (IsPoolTest(conjunct))
            {
                needsPoolRow = true;
            }
            else if (AsPresenceTest(conjunct) is { } test)
            {
                tests.Add(test);
            }
            else
            {
                return null;
            }
        }

        var areTestsIndependent =
            tests.Count < 2
            || tests.SelectMany(test => test.Players).Distinct().Count() == tests.Sum(test => test.Players.Length);
        return needsPoolRow && areTestsIndependent ? new(amount, own, [.. tests]) : null;
    }

    private int PlaceInPool(int condition) =>
        circuit.Kind(condition) == NodeKind.Player ? placeInPool[circuit.Player(condition)] : NoOwnPlayer;

    /// <summary>Whether a condition says that the average has a row: some player of the pool is present, or their count is not 0.</summary>
    private bool IsPoolTest(int condition)
    {
        if (circuit.Kind(condition) == NodeKind.Not && circuit.Operands(condition)[0] is var negated)
        {
            return circuit.Kind(negated) == NodeKind.Equal
                && circuit.Operands(negated).Contains(average.Count)
                && Array.Exists(circuit.Operands(negated).ToArray(), side =>
                    circuit.IsFiniteConstant(side) && circuit.Constant(side).Double == 0
                );
        }

        if (poolTest is null && circuit.Kind(condition) == NodeKind.Or && circuit.Alternatives(condition) is var rows)
        {
            poolTest = rows.Count == pool.Length && rows.All(row => PlaceInPool(row) != NoOwnPlayer) ? condition : null;
        }

        return condition == poolTest;
    }

    private PresenceTest? AsPresenceTest(int condition)
    {
        var wantsSome = circuit.Kind(condition) != NodeKind.Not;
        var rows = circuit.Alternatives(wantsSome ? condition : circuit.Operands(condition)[0]);
        testedPlayers += rows.Count;

        // A long test that many terms share would cost each of them its length in every sample.
        var isAffordable = testedPlayers <= circuit.OperandCount;
        return isAffordable && rows.All(row => circuit.Kind(row) == NodeKind.Player && PlaceInPool(row) == NoOwnPlayer)
            ? new([.. rows.Select(circuit.Player)], wantsSome)
            : null;
    }

    private bool SettleTie(ThresholdLevel level, long sum, long count)
    {
        Datum Evaluate(int node) =>
            node == average.Count ? Datum.Of(count)
            : node == average.Sum ? units.ToDatum(sign * sum)
            : circuit.Kind(node) == NodeKind.Constant ? circuit.Constant(node)
            : Arithmetic.Apply(
                circuit.Kind(node),
                Evaluate(circuit.Operands(node)[0]),
                Evaluate(circuit.Operands(node)[^1])
            );

        var sides = circuit.Operands(level.Comparison);
        return Arithmetic.Compare(Evaluate(sides[0]), Evaluate(sides[1])) < 0 != form.IsNegated;
    }

    /// <summary>A LESS, or its negation, between a constant and a number that may be a multiple of an average.</summary>
    private sealed record Comparison(int Node, int Average, int Constant, bool IsAverageFirst, bool IsNegated);
}
