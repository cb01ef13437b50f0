using System.Collections;

namespace CompiledShapley.Exact;

/// <summary>The ways to exact values that one game needed.</summary>
[Flags]
internal enum Techniques
{
    None = 0,
    ClosedForm = 1,
    Decomposition = 2,
    Enumeration = 4,
    Integration = 8,
    Counting = 16,
}

/// <summary>What the exact solvers found for one game.</summary>
/// <param name="Value">The value of all players.</param>
/// <param name="Baseline">The value of none.</param>
/// <param name="Players">Each player's value by its number.</param>
/// <param name="Techniques">How they were found.</param>
/// <param name="Evaluations">How many coalitions were enumerated.</param>
/// <param name="EvaluationTime">The time that evaluating them took.</param>
internal readonly record struct ExactResult(
    double Value,
    double Baseline,
    double[] Players,
    Techniques Techniques,
    long Evaluations = 0,
    TimeSpan EvaluationTime = default
)
{
    private static readonly (Techniques Technique, string Phrase)[] Phrases =
    [
        (Techniques.ClosedForm, "in closed form"),
        (Techniques.Integration, "by integrating over independent groups of rows"),
        (Techniques.Counting, "by counting the sets of rows that reach each sum"),
        (Techniques.Decomposition, "by decomposing the game into independent parts"),
        (Techniques.Enumeration, "by enumerating small groups of players"),
    ];

    // Composed once for each set of techniques, since a query may have millions of answers.
    private static readonly string[] Reasons =
    [
        .. Enumerable.Range(0, 1 << Phrases.Length).Select(set => Reason((Techniques)set)),
    ];

    public static ShapleyException NotFinite() =>
        new(
            ShapleyError.Data,
            "The query fails, or its value is not finite, for some coalition of players: a scalar subquery may give two rows, or a number may be NaN or infinite. "
                + "Make the query give a finite value or NULL whichever rows are present."
        );

    public GameResult ToGameResult(SolveRequest request, EvaluatorKind evaluator)
    {
        var players = request.Target is { } target ? [Players[target]] : Players;
        var isFinite = double.IsFinite(Value) && double.IsFinite(Baseline);
        foreach (var player in players)
        {
            isFinite &= double.IsFinite(player);
        }

        return !isFinite
            ? throw NotFinite()
            : new GameResult(
                Value,
                Baseline,
                new Estimates(players),
                new RunReport
                {
                    Method = Techniques == Techniques.Enumeration ? ExplainMethod.Enumerate : ExplainMethod.Exact,
                    Reason =
                        request.Options.Method == ExplainMethod.Enumerate
                            ? "Exact, by enumeration, as asked."
                            : Reasons[(int)Techniques],
                    StopReason = StopReason.Exact,
                    Evaluator = evaluator,
                    Seed = request.Seed,
                    Evaluations = Evaluations,
                    EvaluationTime = EvaluationTime,
                }
            );
    }

    private static string Reason(Techniques techniques) =>
        Phrases.Where(part => techniques.HasFlag(part.Technique)).Select(part => part.Phrase).ToArray() switch
        {
            [] => "Exact: no player changes the value.",
            _ when techniques == Techniques.Enumeration =>
                "Exact, by enumeration: few enough players depend on each other.",
            [var only] => $"Exact, {only}.",
            [.. var others, var last] => $"Exact, {string.Join(", ", others)} and {last}.",
        };

    /// <summary>Exact values as estimates, in a quarter of the memory.</summary>
    private sealed class Estimates(double[] values) : IReadOnlyList<Estimate>
    {
        public int Count => values.Length;

        public Estimate this[int index] => Estimate.Exact(values[index]);

        public IEnumerator<Estimate> GetEnumerator() => values.Select(Estimate.Exact).GetEnumerator();

        IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
    }
}
