using CompiledShapley.Circuits;

namespace CompiledShapley.Exact.Decomposition;

/// <summary>Chooses the player to decide in a formula that will not break into independent parts.</summary>
internal static class Branching
{
    private const int StepsPerTerm = 50;
    private const int StepsPerNode = 4;

    // Partial sums of prices, and quotients, hardly ever meet. A search among them counts about tenfold, so that it ends sooner.
    private const int LongShotStepsPerNode = 600;
    private const int FewAmounts = 8;
    private const int LargestSmallAmount = 10_000;

    /// <summary>
    /// The most frequent player. Inside a sum it is one of the shortest term: that finishes one group of rows before the next
    /// is touched, so that the ways to reach the same partial sum meet in one formula.
    /// </summary>
    /// <returns>The player's node.</returns>
    public static int Choose(FormulaTable formulas, ReadOnlySpan<int> roots)
    {
        var (nodes, cone) = (formulas.Nodes, formulas.Cone);
        var members = cone.Visit(roots);
        var uses = cone.NewNumbers();
        foreach (var root in roots)
        {
            uses[cone.PlaceOf(root)]++;
        }

        int shortest = -1,
            maxTerms = 0;
        bool[]? isSummed = null;
        for (var place = members.Length - 1; place >= 0; place--)
        {
            var kind = nodes.Kind(members[place]);
            var operands = cone.Operands(members[place]);
            var isGuarded = kind is NodeKind.Sum or NodeKind.Min or NodeKind.Max;
            isSummed ??= isGuarded ? new bool[members.Length] : null;
            maxTerms = Math.Max(maxTerms, isGuarded ? operands.Length / 2 : 0);
            for (var i = 0; i < operands.Length; i++)
            {
                uses[cone.PlaceOf(operands[i])] += kind == NodeKind.Not ? uses[place] : 1;
                isSummed?[cone.PlaceOf(operands[i])] |= isGuarded || isSummed[place];
                if (
                    isGuarded
                    && i % 2 == 0
                    && operands[i] != CircuitBuilder.True
                    && (shortest < 0 || cone.Operands(operands[i]).Length < cone.Operands(shortest).Length)
                )
                {
                    shortest = operands[i];
                }
            }
        }

        var best = MostUsed(formulas, members, uses, isSummed);
        if (shortest < 0 || (best >= 0 && uses[cone.PlaceOf(best)] > 1))
        {
            // A large formula without a frequent player would take many passes to come apart.
            formulas.Budget.Expect((double)StepsPerNode * members.Length * members.Length / uses[cone.PlaceOf(best)]);
            return best;
        }

        // Some path decides the terms one by one, and copies the rest each time.
        formulas.Budget.Expect((double)maxTerms * maxTerms * StepsPerTerm / 2);
        formulas.Budget.Spend(IsLongShot(nodes, members) ? (long)LongShotStepsPerNode * members.Length : 0);
        while (nodes.Kind(shortest) != NodeKind.Player)
        {
            var next = -1;
            foreach (var operand in cone.Operands(shortest))
            {
                var isVariable = nodes.Kind(operand) is not (NodeKind.True or NodeKind.Constant);
                next =
                    isVariable && (next < 0 || uses[cone.PlaceOf(operand)] > uses[cone.PlaceOf(next)]) ? operand : next;
            }

            shortest = next;
        }

        return shortest;
    }

    private static bool IsLongShot(NodeTable nodes, ReadOnlySpan<int> members)
    {
        var (amounts, areSmall) = (0, true);
        foreach (var member in members)
        {
            if (nodes.Kind(member) >= NodeKind.Multiply)
            {
                return true;
            }

            if (nodes.Kind(member) == NodeKind.Constant)
            {
                amounts++;
                areSmall &=
                    nodes.Constant(member).Double is >= -LargestSmallAmount and <= LargestSmallAmount and var amount
                    && double.IsInteger(amount);
            }
        }

        return amounts > FewAmounts && !areSmall;
    }

    private static int MostUsed(
        FormulaTable formulas,
        ReadOnlySpan<int> members,
        ReadOnlySpan<int> uses,
        bool[]? excluded
    )
    {
        var (best, most) = (-1, 0);
        for (var place = 0; place < members.Length; place++)
        {
            if (
                formulas.Nodes.Kind(members[place]) == NodeKind.Player
                && excluded?[place] != true
                && (uses[place] > most || (uses[place] == most && members[place] < best))
            )
            {
                (best, most) = (members[place], uses[place]);
            }
        }

        return best;
    }
}
