using CompiledShapley.Circuits;
using CompiledShapley.Data;

namespace CompiledShapley.Exact.ClosedForms;

/// <summary>
/// A game over one table that is a(s) + Σ bⱼ(s) · Xⱼ, where s rows are present and each Xⱼ sums an amount over them: AVG,
/// a threshold on COUNT, or such a threshold times a SUM. Given s, every other row is equally likely to be present, so a
/// row's value depends only on its own amounts and the mean of the others'.
/// </summary>
internal sealed class CountedGame
{
    private const int MaxFormulaNodes = 64;
    private const int StepsPerNodeAndCount = 10;

    private readonly OneTable table;
    private readonly Circuit circuit;

    // The formula above the aggregates, operands first, and the aggregates themselves.
    private readonly List<int> formula = [];
    private readonly List<int> aggregates = [];
    private readonly List<(int Node, Datum Start, Datum Step)> counts = [];
    private readonly List<(int Node, double Start, double[] Amounts)> sums = [];

    // The nodes that depend on a sum, in the same order.
    private readonly List<int> linear = [];
    private readonly List<int> players = [];

    private CountedGame(OneTable table) => (this.table, circuit) = (table, table.Circuit);

    public static double[]? TrySolve(OneTable table, Semivalue semivalue, Budget budget)
    {
        var game = new CountedGame(table);
        return
            game.TryCollect(table.Number, 0)
            && table.Guards.TrueForAll(guard => game.TryCollect(guard, 0))
            && game.TryReadRows()
            && game.IsLinearInSums()
            ? game.Solve(semivalue, budget)
            : null;
    }

    private bool TryCollect(int node, int depth)
    {
        if (formula.Contains(node) || aggregates.Contains(node))
        {
            return true;
        }

        if (
            circuit.Kind(node) == NodeKind.Player
            || Math.Max(depth, formula.Count + aggregates.Count) >= MaxFormulaNodes
        )
        {
            return false;
        }

        if (circuit.Kind(node) is NodeKind.Or or NodeKind.Sum && table.TryAdd(node))
        {
            aggregates.Add(node);
            return true;
        }

        foreach (var operand in circuit.Operands(node))
        {
            if (!TryCollect(operand, depth + 1))
            {
                return false;
            }
        }

        formula.Add(node);
        return formula.Count + aggregates.Count <= MaxFormulaNodes;
    }

    private bool TryReadRows()
    {
        var places = new int[circuit.PlayerCount];
        var rowsOf = new List<int[]>();
        foreach (var aggregate in aggregates)
        {
            // A row's place among the players, counted from 1; 0 stands for a term that always counts.
            var operands = circuit.Operands(aggregate);
            var stride = circuit.Kind(aggregate) == NodeKind.Or ? 1 : 2;
            var rows = new int[operands.Length / stride];
            for (var i = 0; i < rows.Length; i++)
            {
                if (circuit.Kind(operands[i * stride]) == NodeKind.True)
                {
                    continue;
                }

                if (table.PlayerOf(operands[i * stride]) is not (>= 0 and var player))
                {
                    return false;
                }

                if (places[player] == 0)
                {
                    players.Add(player);
                    places[player] = players.Count;
                }

                rows[i] = places[player];
            }

            rowsOf.Add(rows);
        }

        foreach (var (aggregate, rows) in aggregates.Zip(rowsOf))
        {
            if (circuit.Kind(aggregate) == NodeKind.Sum)
            {
                ReadSum(aggregate, rows);
            }
            else if (rows.Length < players.Count)
            {
                return false;
            }
        }

        return players.Count > 0;
    }

    private void ReadSum(int node, int[] rows)
    {
        var terms = circuit.Operands(node);
        var (amounts, seen) = (new double[players.Count], new bool[players.Count]);
        var (start, step, isCount, distinct) = (Arithmetic.Zero, Datum.Null, true, 0);
        for (var i = 0; i < rows.Length; i++)
        {
            var amount = circuit.Constant(terms[(2 * i) + 1]);
            if (rows[i] == 0)
            {
                start = Arithmetic.Add(start, amount);
                continue;
            }

            step = step.IsNull ? amount : step;
            isCount = isCount && !seen[rows[i] - 1] && step.Equals(amount);
            seen[rows[i] - 1] = true;
            amounts[rows[i] - 1] += amount.Double;
            distinct++;
        }

        // Only whole floats add up to the same as they multiply to.
        if (
            isCount
            && distinct == players.Count
            && (!circuit.IsFloat(node) || (double.IsInteger(step.Double) && double.IsInteger(start.Double)))
        )
        {
            counts.Add((node, start, circuit.IsFloat(node) ? Datum.Of(step.Double) : step));
        }
        else
        {
            sums.Add((node, start.Double, amounts));
            linear.Add(node);
        }
    }

    private bool IsLinearInSums()
    {
        foreach (var node in formula)
        {
            var operands = circuit.Operands(node);
            if (operands.ToArray().Count(linear.Contains) is > 0 and var dependent)
            {
                var kind = circuit.Kind(node);
                if (
                    !(
                        kind is NodeKind.Sum or NodeKind.ToFloat or NodeKind.ToExact
                        || (
                            dependent == 1
                            && (kind == NodeKind.Multiply || (kind == NodeKind.Divide && linear.Contains(operands[0])))
                        )
                    )
                )
                {
                    return false;
                }

                linear.Add(node);
            }
        }

        formula.RemoveAll(linear.Contains);
        return true;
    }

    /// <summary>For each count of rows, a(s) first and then each bⱼ(s).</summary>
    private double[][] Coefficients(Budget budget)
    {
        var coefficients = Enumerable.Range(0, sums.Count + 1).Select(_ => new double[players.Count + 1]).ToArray();
        var (known, weights) = (new Datum[circuit.Count], new double[linear.Count]);
        for (var s = 0; s <= players.Count; s++)
        {
            budget.Spend(StepsPerNodeAndCount * (formula.Count + linear.Count + aggregates.Count));
            foreach (var aggregate in aggregates)
            {
                known[aggregate] = Datum.Of(s > 0);
            }

            foreach (var (node, start, step) in counts)
            {
                known[node] = Arithmetic.Add(start, Arithmetic.Apply(NodeKind.Multiply, step, Datum.Of(s)));
            }

            foreach (var node in formula)
            {
                known[node] = PlainEvaluator.Evaluate(circuit, node, known);
            }

            var holds = true;
            foreach (var guard in table.Guards)
            {
                holds &= known[guard].Boolean;
            }

            if (holds)
            {
                coefficients[0][s] = Weigh(known, weights);
                for (var j = 0; j < sums.Count; j++)
                {
                    coefficients[0][s] += weights[j] * sums[j].Start;
                    coefficients[j + 1][s] = weights[j];
                }
            }
        }

        return coefficients;
    }

    /// <summary>Finds the weight that each node that depends on a sum has in the value, and returns the rest of the value.</summary>
    private double Weigh(Datum[] known, double[] weights)
    {
        var rest = 0.0;
        void Pass(int node, double weight)
        {
            if (linear.IndexOf(node) is >= 0 and var place)
            {
                weights[place] += weight;
            }
            else
            {
                rest += weight * known[node].Double;
            }
        }

        Array.Clear(weights);
        Pass(table.Number, 1);
        for (var place = linear.Count - 1; place >= sums.Count; place--)
        {
            var weight = weights[place];
            var operands = circuit.Operands(linear[place]);
            switch (circuit.Kind(linear[place]))
            {
                case var _ when weight == 0:
                    break;
                case NodeKind.Sum:
                    for (var i = 0; i < operands.Length; i += 2)
                    {
                        if (known[operands[i]].Boolean)
                        {
                            Pass(operands[i + 1], weight);
                        }
                    }

                    break;
                case NodeKind.Multiply:
                    var side = linear.Contains(operands[0]) ? 0 : 1;
                    Pass(operands[side], weight * known[operands[1 - side]].Double);
                    break;
                case NodeKind.Divide:
                    Pass(operands[0], Arithmetic.Apply(NodeKind.Divide, weight, known[operands[1]].Double));
                    break;
                default:
                    Pass(operands[0], weight);
                    break;
            }
        }

        return rest;
    }

    private double[] Solve(Semivalue semivalue, Budget budget)
    {
        var (n, required) = (players.Count, table.Required.Length);
        var coefficients = Coefficients(budget);
        var (a, others) = (coefficients[0], semivalue.SizeChances(n - 1, required));
        var all = required == 0 ? [] : semivalue.SizeChances(n, required - 1);
        var values = new double[circuit.PlayerCount];
        var (ofRow, ofRequired) = (Expected(others, s => a[s + 1] - a[s]), Expected(all, s => a[s] - a[0]));
        players.ForEach(player => values[player] = ofRow);
        for (var j = 0; j < sums.Count; j++)
        {
            // Joining s others adds b(s+1) · x + (b(s+1) − b(s)) · s · the mean of the others.
            var (b, amounts) = (coefficients[j + 1], sums[j].Amounts);
            var total = Expected(amounts, _ => 1);
            var (own, dilution) = (
                Expected(others, s => b[s + 1]),
                Expected(others, s => s * (b[s + 1] - b[s])) / Math.Max(1, n - 1)
            );
            for (var row = 0; row < n; row++)
            {
                values[players[row]] += (own * amounts[row]) + (dilution * (total - amounts[row]));
            }

            ofRequired += Expected(all, s => s * b[s]) * total / n;
        }

        table.ShareAmongRequired(values, ofRequired, a[0], semivalue);
        return values;
    }

    private static double Expected(double[] weights, Func<int, double> term)
    {
        var total = default(CompensatedSum);
        for (var s = 0; s < weights.Length; s++)
        {
            total.Add(weights[s] * term(s));
        }

        return total.Value;
    }
}
