using CompiledShapley.Circuits;
using CompiledShapley.Exact;

namespace CompiledShapley.Sampling.Tailored;

/// <summary>
/// Recognises a <see cref="LeaderGame"/>: <c>WHERE total = (SELECT max(total) FROM groups)</c>, also with <c>&gt;=</c> or
/// with <c>min</c>, where the explained value is the total itself or a constant.
/// </summary>
internal static class LeaderReader
{
    public static LeaderGame? TryRead(Circuit circuit)
    {
        var (factor, root) = circuit.WithoutFactors(circuit.Root);
        if (circuit.Kind(root) != NodeKind.Sum || circuit.Terms(root) is not [var (condition, payoff)])
        {
            return null;
        }

        var conjuncts = circuit.Conjuncts(in condition).ToArray();
        var comparisons = Array.FindAll(conjuncts, conjunct => AsComparison(circuit, conjunct) is not null);
        if (comparisons is not [var comparison] || AsComparison(circuit, comparison) is not var (own, extreme))
        {
            return null;
        }

        var terms = circuit.Terms(extreme).ToArray();
        var ownPlace = Array.FindIndex(terms, term => AreEqualSums(circuit, term.Number, own));
        if (ownPlace < 0 || WholeAmounts.TryRead(circuit, terms.Select(term => term.Number)) is not { } amounts)
        {
            return null;
        }

        // Players that the answer needs whatever the totals are, and tests that some group has a row.
        var ownRows = circuit.Alternatives(terms[ownPlace].Condition);
        var vetoes = CommonPlayers(circuit, ownRows);
        var needsOwnRow = false;
        foreach (var conjunct in conjuncts.Where(conjunct => conjunct != comparison))
        {
            var rows = circuit.Alternatives(conjunct);
            needsOwnRow |= rows.SetEquals(ownRows);
            if (circuit.Kind(conjunct) == NodeKind.Player)
            {
                vetoes.Add(circuit.Player(conjunct));
            }
            else if (!rows.IsSupersetOf(ownRows))
            {
                return null;
            }
        }

        var (payoffFactor, payoffCore) = circuit.WithoutFactors(payoff);
        var isConstant = needsOwnRow && circuit.IsFiniteConstant(payoffCore);
        var sign = circuit.Kind(extreme) == NodeKind.Max ? 1 : -1;
        if (
            !(isConstant || AreEqualSums(circuit, payoffCore, own))
            || ReadGroups(circuit, terms, amounts, sign, vetoes) is not { } groups
        )
        {
            return null;
        }

        factor *= payoffFactor;
        return new(
            groups[ownPlace],
            groups.Where((_, place) => place != ownPlace),
            [.. vetoes.Order()],
            isConstant ? (0, factor * circuit.Constant(payoffCore).Double) : (factor * sign * amounts.Unit, 0)
        );
    }

    /// <summary>The two sides of a test that a number reaches a maximum or a minimum, if it is itself among the candidates.</summary>
    private static (int Own, int Extreme)? AsComparison(Circuit circuit, int condition)
    {
        var isNegated = circuit.Kind(condition) == NodeKind.Not;
        var comparison = isNegated ? circuit.Operands(condition)[0] : condition;
        if (circuit.Kind(comparison) != (isNegated ? NodeKind.Less : NodeKind.Equal))
        {
            return null;
        }

        var (left, right) = (circuit.Operands(comparison)[0], circuit.Operands(comparison)[1]);
        return (circuit.Kind(left), circuit.Kind(right), isNegated) switch
        {
            (_, NodeKind.Max, _) or (_, NodeKind.Min, false) => (left, right),
            (NodeKind.Min, _, _) or (NodeKind.Max, _, false) => (right, left),
            _ => null,
        };
    }

    /// <summary>The database may give a group's rows in one order to the subquery and in another to the outer query.</summary>
    private static bool AreEqualSums(Circuit circuit, int a, int b)
    {
        IEnumerable<Term> Sorted(int sum) =>
            circuit.Terms(sum).ToArray().OrderBy(term => (term.Condition, term.Number));
        return circuit.Kind(a) == NodeKind.Sum
            && circuit.Kind(b) == NodeKind.Sum
            && circuit.Operands(a).Length == circuit.Operands(b).Length
            && Sorted(a).SequenceEqual(Sorted(b));
    }

    /// <summary>The groups where the veto players are present; null if they share any other player.</summary>
    private static List<RowGroup>? ReadGroups(
        Circuit circuit,
        Term[] terms,
        WholeAmounts amounts,
        int sign,
        HashSet<int> vetoes
    )
    {
        var (groups, isTaken) = (new List<RowGroup>(terms.Length), new bool[circuit.PlayerCount]);
        var amountOfRow = new Dictionary<int, long>();
        foreach (var (hasRow, sum) in terms)
        {
            // A row whose amount is 0 is not in the sum, but still makes its group exist.
            amountOfRow.Clear();
            foreach (var row in circuit.Alternatives(hasRow))
            {
                amountOfRow[row] = 0;
            }

            var rowCount = amountOfRow.Count;
            foreach (var (row, amount) in circuit.Terms(sum))
            {
                amountOfRow[row] = amountOfRow.GetValueOrDefault(row) + (sign * amounts.Of(amount));
            }

            if (amountOfRow.Count > rowCount || !amountOfRow.Keys.All(circuit.IsRow))
            {
                return null;
            }

            groups.Add(new([.. amountOfRow.Select(row => (PlayersOf(circuit, row.Key, vetoes), row.Value))]));
            foreach (var player in groups[^1].Players)
            {
                if (isTaken[player])
                {
                    return null;
                }

                isTaken[player] = true;
            }
        }

        return groups;
    }

    private static HashSet<int> CommonPlayers(Circuit circuit, HashSet<int> rows)
    {
        HashSet<int>? common = null;
        foreach (var row in rows)
        {
            var players = circuit.IsRow(row) ? PlayersOf(circuit, row, []) : [];
            (common ??= [.. players]).IntersectWith(players);
        }

        return common ?? [];
    }

    private static int[] PlayersOf(Circuit circuit, int row, HashSet<int> leftOut)
    {
        var conjuncts = circuit.Conjuncts(in row);
        var (players, count) = (new int[conjuncts.Length], 0);
        foreach (var conjunct in conjuncts)
        {
            players[count] = circuit.Player(conjunct);
            count += leftOut.Contains(players[count]) ? 0 : 1;
        }

        return count == players.Length ? players : players[..count];
    }
}
