namespace CompiledShapley.Exact.Decomposition;

/// <summary>A memoized recursion over formulas that keeps its own stack, so that no depth overflows the thread's.</summary>
/// <typeparam name="T">What a formula compiles to.</typeparam>
internal abstract class Recursion<T>(FormulaTable formulas)
{
    private const int StepsPerFormula = 150;

    private readonly Dictionary<int, T> compiled = [];

    protected FormulaTable Formulas => formulas;

    public T Compile(int root)
    {
        var open = new Stack<(int Node, Expansion? Expansion)>([(root, null)]);
        while (open.TryPop(out var next))
        {
            if (next.Expansion is var (parts, combine))
            {
                compiled[next.Node] = combine(Array.ConvertAll(parts, part => compiled[part]));
            }
            else if (!compiled.ContainsKey(next.Node))
            {
                formulas.Budget.Spend(StepsPerFormula);
                var step = Expand(next.Node);
                open.Push((next.Node, step));
                foreach (var part in step.Parts)
                {
                    open.Push((part, null));
                }
            }
        }

        return compiled[root];
    }

    protected static Expansion Done(T result) => new([], _ => result);

    protected static Expansion Same(int node) => new([node], results => results[0]);

    protected abstract Expansion Expand(int node);

    /// <summary>Simpler formulas, and how their results make up this one's.</summary>
    protected readonly record struct Expansion(int[] Parts, Func<T[], T> Combine);
}
