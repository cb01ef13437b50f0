using CompiledShapley.Circuits;
using CompiledShapley.Exact.Decomposition;

namespace CompiledShapley.Exact.Splitting;

/// <summary>
/// A player's Owen value is a mean of its Shapley values within its own table, over the ways in which each other table is
/// whole or absent. In a join, most of those games are 0 as soon as one table is absent, and the rest have one table only.
/// </summary>
internal static class OwenReduction
{
    private const int StepsPerNode = 5;

    /// <summary>The values of a piece, given the table of each of its players.</summary>
    public static Lazy<double[]> Solve(Circuit piece, int[] tables, PieceSolver solver)
    {
        if (tables.Distinct().Count() <= 1)
        {
            return solver.Solve(piece, PowerIndex.Shapley);
        }

        var (formulas, totals) = (new FormulaTable(piece, solver.Budget), new PlayerTotals(tables.Length));
        int TableOf(int node) => tables[formulas.Nodes.Operands(node)[0]];
        var everyone = Enumerable.Range(0, tables.Length).ToArray();
        var open = new Stack<(int Own, int Game, int Present, int Absent)>(
            tables.Distinct().Select(own => (own, formulas.Root, 0, 0))
        );
        while (open.TryPop(out var next))
        {
            var (own, game, present, absent) = next;
            var players = formulas
                .Cone.Visit([game])
                .ToArray()
                .Where(node => formulas.Nodes.Kind(node) == NodeKind.Player)
                .ToLookup(TableOf);
            if (!players.Contains(own))
            {
                continue;
            }

            if (players.Where(table => table.Key != own).MinBy(table => table.Key) is { } other)
            {
                open.Push((own, formulas.Given(game, [.. other]), present + 1, absent));
                open.Push((own, formulas.Given(game, [.. other.Select(formulas.Builder.Not)]), present, absent + 1));
            }
            else
            {
                solver.Budget.Spend((long)StepsPerNode * formulas.Nodes.Count);
                var within = Splitter.Split(
                    formulas.Builder.Build(game, [tables.Length]),
                    PowerIndex.Shapley,
                    null,
                    solver
                );
                totals.Add(within.Later(), Semivalue.Shapley.Chance(present, absent), everyone);
            }
        }

        return totals.Later();
    }
}
