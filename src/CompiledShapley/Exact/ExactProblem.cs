using CompiledShapley.Circuits;

namespace CompiledShapley.Exact;

/// <summary>What an exact solver is asked: a whole game, or one term of it.</summary>
/// <param name="Circuit">The game.</param>
/// <param name="Index">The index. It is Owen only for a solver that says that it knows Owen values.</param>
/// <param name="Budget">Pays for searching, and says when to stop.</param>
/// <param name="Threads">The most threads to use. No digit of the result may depend on it.</param>
internal readonly record struct ExactProblem(Circuit Circuit, PowerIndex Index, Budget Budget, int Threads)
{
    public Semivalue Semivalue => Semivalue.Of(Index);
}

/// <summary>A solver's offer: what the values will cost, and the work that gives them.</summary>
/// <param name="Technique">How the result's reason describes the solver.</param>
/// <param name="Steps">The cost of <paramref name="Run"/> in steps of about a nanosecond. It depends on the game alone.</param>
/// <param name="Run">Gives each player's value by its number. It may report the finished share of its work.</param>
internal sealed record ExactPlan(Techniques Technique, double Steps, Func<Action<double>?, double[]> Run)
{
    /// <summary>The values of all players and of none, if the solver came by them anyway.</summary>
    public (double Value, double Baseline)? Ends { get; init; }

    /// <summary>The enumeration that <see cref="Run"/> runs, whose evaluations the result reports.</summary>
    public Enumerating.Enumeration? Enumeration { get; init; }

    /// <summary>The offer of a closed form, which costs no more to compute than to recognise.</summary>
    public static ExactPlan ClosedForm(double[] values) => new(Techniques.ClosedForm, 0, _ => values);
}
