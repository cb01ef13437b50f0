using System.Runtime.InteropServices;
using CompiledShapley.Circuits;
using CompiledShapley.Exact.Integration;

namespace CompiledShapley.Exact.Decomposition;

/// <summary>The chance that some row of this rank or a better one is present. It lasts until the next level.</summary>
internal readonly record struct Level(int Rank, int Chance);

/// <summary>
/// MIN or MAX of constants is Σ (xₖ − xₖ₊₁) · [a row of rank k or better is present]. All those conditions are decomposed at
/// once, as a staircase of levels: independent staircases merge in pairs, so n rows cost n log n and not n².
/// </summary>
internal sealed class ExtremeCompiler(Formulas formulas, Polynomial polynomial, ConditionCompiler conditions) : Recursion<Level[]>(formulas)
{
    private const int StepsPerRow = 40;
    private const int StepsPerLevel = 30;

    public int Expectation(NodeKind kind, Term[] terms)
    {
        var sign = kind == NodeKind.Min ? 1 : -1;
        double Key(Term term) => sign * Formulas.Nodes.Constant(term.Number).Double;
        double[] keys = [.. terms.Select(Key).Distinct().Order()];
        var levels = Compile(Rows(terms.Select(term => term with { Number = Array.BinarySearch(keys, Key(term)) })));
        return polynomial.Sum([.. levels.Select((level, i) => (sign * (keys[level.Rank] - (i + 1 < levels.Length ? keys[levels[i + 1].Rank] : 0)), level.Chance))]);
    }

    protected override Step Expand(int node)
    {
        var rows = Formulas.Terms(node);
        var all = Array.ConvertAll(rows, row => row.Condition);
        if (rows.Length == 0 || rows[0].Number == rows[^1].Number)
        {
            return Done(rows.Length == 0 ? [] : [new(rows[0].Number, conditions.Compile(Formulas.Chain(NodeKind.Or, all)))]);
        }

        if (Formulas.Cone.IndependentGroups(all) is { Count: > 1 } groups)
        {
            return new([.. groups.Select(group => Rows(group.Select(i => rows[i])))], parts => MergeAll(parts));
        }

        var player = Branching.Choose(Formulas, all);
        int Given(int literal) => Rows(Formulas.Given(all, [literal]).Zip(rows, (condition, row) => row with { Condition = condition }));
        return new([Given(player), Given(Formulas.Builder.Not(player))], parts =>
        {
            var presence = conditions.Compile(player);
            return Merge(parts[0], parts[1], (present, absent) => polynomial.Choice(presence, present, absent));
        });
    }

    /// <summary>Names a list of rows, each a condition and a rank. The node is only a key: it is no formula, and nothing refers to it.</summary>
    private int Rows(IEnumerable<Term> rows)
    {
        var kept = rows.Where(row => row.Condition != CircuitBuilder.False).ToList();
        Formulas.Budget.Spend((long)StepsPerRow * (kept.Count + 4));
        kept.Sort((a, b) => a.Number != b.Number ? a.Number - b.Number : a.Condition - b.Condition);

        // A row that is always there hides all that come after it.
        var count = kept.FindIndex(row => row.Condition == CircuitBuilder.True) is >= 0 and var last ? last + 1 : kept.Count;
        return Formulas.Nodes.Intern(NodeKind.False, false, MemoryMarshal.Cast<Term, int>(CollectionsMarshal.AsSpan(kept)[..count]));
    }

    // The depth is the logarithm of the number of parts.
    private Level[] MergeAll(ReadOnlySpan<Level[]> parts) => parts.Length == 1 ? parts[0]
        : Merge(MergeAll(parts[..(parts.Length / 2)]), MergeAll(parts[(parts.Length / 2)..]), (a, b) => polynomial.Any([a, b]));

    private Level[] Merge(Level[] first, Level[] second, Func<int, int, int> combine)
    {
        Formulas.Budget.Spend((long)StepsPerLevel * (first.Length + second.Length));
        var merged = new List<Level>(first.Length + second.Length);
        for (int i = 0, j = 0; i < first.Length || j < second.Length;)
        {
            var rank = Math.Min(i < first.Length ? first[i].Rank : int.MaxValue, j < second.Length ? second[j].Rank : int.MaxValue);
            i += i < first.Length && first[i].Rank == rank ? 1 : 0;
            j += j < second.Length && second[j].Rank == rank ? 1 : 0;
            merged.Add(new(rank, combine(i > 0 ? first[i - 1].Chance : Polynomial.Zero, j > 0 ? second[j - 1].Chance : Polynomial.Zero)));
        }

        return [.. merged];
    }
}
