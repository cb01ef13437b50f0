using CompiledShapley.Cli.Output;
using CompiledShapley.Data;

namespace CompiledShapley.Cli.Comparing;

/// <summary>What to run: each method at each of the rising budgets, with so many seeds.</summary>
internal sealed record Trials(IReadOnlyList<ExplainMethod> Methods, IReadOnlyList<long> Budgets, int Runs);

/// <summary>One method at one budget, as means over its runs.</summary>
/// <param name="Method">The method.</param>
/// <param name="Samples">The budget.</param>
/// <param name="Estimate">The mean estimate.</param>
/// <param name="StdDeviation">The standard deviation of the estimates; null for a single run.</param>
/// <param name="MeanRelativeError">The mean of |estimate − reference| / |reference|.</param>
/// <param name="Coverage">The share of the intervals that hold the reference.</param>
/// <param name="TotalSeconds">The time of a run.</param>
/// <param name="QuerySeconds">The part of it that went into evaluating coalitions.</param>
internal sealed record Measurement(
    ExplainMethod Method,
    long Samples,
    double Estimate,
    double? StdDeviation,
    double MeanRelativeError,
    double Coverage,
    double TotalSeconds,
    double QuerySeconds
);

/// <summary>The player that the methods estimate, and the value that they are held against.</summary>
internal sealed record Reference(int Table, Datum[] Id, Estimate Estimate, RunReport Report);

internal sealed record MethodComparison(
    RunDescription RunDescription,
    Trials Trials,
    Datum[] Key,
    int Players,
    Reference Reference,
    EvaluatorKind Evaluator,
    IReadOnlyList<Measurement> Measurements
)
{
    public bool Interrupted => Measurements.Count < Trials.Methods.Count * Trials.Budgets.Count;

    public string Target => RunDescription.PlayerText(Reference.Table, Reference.Id);
}
