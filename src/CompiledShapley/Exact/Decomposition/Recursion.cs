namespace CompiledShapley.Exact.Decomposition;

/// <summary>A memoized recursion over formulas that keeps its own stack, so that no depth overflows the thread's.</summary>
/// <typeparam name="T">What a formula compiles to.</typeparam>
internal abstract class Recursion<T>(Formulas formulas)
{
    private const int StepsPerFormula = 150;

    private readonly Dictionary<int, T> compiled = [];

    protected Formulas Formulas => formulas;

    public T Compile(int root)
    {
        var open = new Stack<(int Node, Step? Step)>([(root, null)]);
        while (open.TryPop(out var next))
        {
            if (next.Step is var (parts, combine))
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

    protected static Step Done(T result) => new([], _ => result);

    protected static Step Same(int node) => new([node], results => results[0]);

    protected abstract Step Expand(int node);

    /// <summary>Simpler formulas, and how their results make up this one's.</summary>
    protected readonly record struct Step(int[] Parts, Func<T[], T> Combine);
}
