using CompiledShapley.Circuits;

namespace CompiledShapley.Exact.ClosedForms;

/// <summary>
/// MIN or MAX over one table. With the rows sorted best first, it is Σ (xₖ − xₖ₊₁) · [one of the first k rows is present],
/// and a row decides the k-th of those games when the other k − 1 rows are absent.
/// </summary>
internal static class ExtremeGame
{
    public static double[]? TrySolve(OneTable table, Semivalue semivalue)
    {
        if (table.Guards.Count > 0 || !table.TryAdd(table.Number) || SortedRows(table) is not var (players, amounts))
        {
            return null;
        }

        // chances[k] is the chance that the first k rows are absent and the required players present.
        var required = table.Required.Length;
        var chances = new double[players.Count];
        double chance = semivalue.Chance(required, 0),
            anyRow = 0;
        var ofRequired = default(CompensatedSum);
        for (var (k, none) = (0, required == 0 ? 0 : semivalue.Chance(required - 1, 0)); k < players.Count; k++)
        {
            chances[k] = chance;
            chance *= semivalue.NextAbsent(required, k);
            if (required > 0)
            {
                anyRow += none * semivalue.NextPresent(required - 1, k);
                none *= semivalue.NextAbsent(required - 1, k);
                ofRequired.Add((amounts[k] - amounts[k + 1]) * anyRow);
            }
        }

        var values = new double[table.Circuit.PlayerCount];
        var total = default(CompensatedSum);
        for (var k = players.Count - 1; k >= 0; k--)
        {
            total.Add((amounts[k] - amounts[k + 1]) * chances[k]);
            values[players[k]] = total.Value;
        }

        table.ShareAmongRequired(values, ofRequired.Value, amounts[^1], semivalue);
        return values;
    }

    /// <summary>Each player's best row, best first, and one more amount: the value without any row.</summary>
    private static (List<int> Players, List<double> Amounts)? SortedRows(OneTable table)
    {
        const int Always = int.MaxValue;
        var circuit = table.Circuit;
        var terms = circuit.Operands(table.Number);
        var sign = circuit.Kind(table.Number) == NodeKind.Min ? 1 : -1;
        var (keys, owners) = (new double[terms.Length / 2], new int[terms.Length / 2]);
        for (var i = 0; i < keys.Length; i++)
        {
            keys[i] = sign * circuit.Constant(terms[(2 * i) + 1]).Double;
            owners[i] = circuit.Kind(terms[2 * i]) == NodeKind.True ? Always : table.PlayerOf(terms[2 * i]);
            if (owners[i] < 0)
            {
                return null;
            }
        }

        Array.Sort(keys, owners);
        var (players, amounts, seen) = (
            new List<int>(keys.Length),
            new List<double>(keys.Length + 1),
            new bool[circuit.PlayerCount]
        );
        var row = 0;
        for (; row < keys.Length && owners[row] != Always; row++)
        {
            if (!seen[owners[row]])
            {
                seen[owners[row]] = true;
                players.Add(owners[row]);
                amounts.Add(sign * keys[row]);
            }
        }

        amounts.Add(row < keys.Length ? sign * keys[row] : 0);
        return (players, amounts);
    }
}
