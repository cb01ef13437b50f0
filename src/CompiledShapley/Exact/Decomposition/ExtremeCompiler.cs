using CompiledShapley.Circuits;
using CompiledShapley.Exact.Integration;

namespace CompiledShapley.Exact.Decomposition;

/// <summary>The chance that some row of this rank or a better one is present. It lasts until the next level.</summary>
internal readonly record struct RankChance(int Rank, int Chance);

/// <summary>
/// MIN or MAX of constants is Σ (xₖ − xₖ₊₁) · [a row of rank k or better is present]. All those conditions are decomposed at
/// once, as a staircase of levels: independent staircases merge in pairs, so n rows cost n log n and not n².
/// </summary>
internal sealed class ExtremeCompiler(FormulaTable formulas, Polynomial polynomial, ConditionCompiler conditions)
    : RowRecursion<RankChance[]>(formulas, conditions)
{
    private const int StepsPerLevel = 30;

    public int Expectation(NodeKind kind, Term[] terms)
    {
        var sign = kind == NodeKind.Min ? 1 : -1;
        double Key(Term term) => sign * Formulas.Nodes.Constant(term.Number).Double;
        double[] keys = [.. terms.Select(Key).Distinct().Order()];
        var levels = Compile(terms.Select(term => term with { Number = Array.BinarySearch(keys, Key(term)) }));
        return polynomial.Sum([
            .. levels.Select(
                (level, i) =>
                    (sign * (keys[level.Rank] - (i + 1 < levels.Length ? keys[levels[i + 1].Rank] : 0)), level.Chance)
            ),
        ]);
    }

    protected override bool IsSimple(Term[] rows) => rows.Length == 0 || rows[0].Number == rows[^1].Number;

    protected override RankChance[] OfSimple(Term[] rows) =>
        rows.Length == 0
            ? []
            :
            [
                new(
                    rows[0].Number,
                    Conditions.Compile(Formulas.Chain(NodeKind.Or, Array.ConvertAll(rows, row => row.Condition)))
                ),
            ];

    protected override RankChance[] OfIndependent(RankChance[] first, RankChance[] second) =>
        Merge(first, second, (a, b) => polynomial.Any([a, b]));

    protected override RankChance[] OfChoice(int chance, RankChance[] present, RankChance[] absent) =>
        Merge(present, absent, (a, b) => polynomial.Choice(chance, a, b));

    // A row that is always there hides all that come after it.
    protected override int Relevant(List<Term> rows) =>
        rows.FindIndex(row => row.Condition == CircuitBuilder.True) is >= 0 and var last ? last + 1 : rows.Count;

    private RankChance[] Merge(RankChance[] first, RankChance[] second, Func<int, int, int> combine)
    {
        Formulas.Budget.Spend((long)StepsPerLevel * (first.Length + second.Length));
        var merged = new List<RankChance>(first.Length + second.Length);
        for (int i = 0, j = 0; i < first.Length || j < second.Length; )
        {
            var rank = Math.Min(
                i < first.Length ? first[i].Rank : int.MaxValue,
                j < second.Length ? second[j].Rank : int.MaxValue
            );
            i += i < first.Length && first[i].Rank == rank ? 1 : 0;
            j += j < second.Length && second[j].Rank == rank ? 1 : 0;
            var chance = combine(
                i > 0 ? first[i - 1].Chance : Polynomial.Zero,
                j > 0 ? second[j - 1].Chance : Polynomial.Zero
            );

            // A rank that no coalition has is left out: were its amount huge, it would cancel and take the others' digits along.
            if (chance != (merged.Count == 0 ? Polynomial.Zero : merged[^1].Chance))
            {
                merged.Add(new(rank, chance));
            }
        }

        return [.. merged];
    }
}
