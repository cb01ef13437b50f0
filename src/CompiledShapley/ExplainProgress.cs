namespace CompiledShapley;

/// <summary>How far an explanation has come.</summary>
public readonly record struct ExplainProgress
{
    /// <summary>How many answers are finished.</summary>
    public long AnswersDone { get; internal init; }

    /// <summary>How many answers there are, where that is known.</summary>
    public long? AnswerCount { get; internal init; }

    /// <summary>The finished share of the work on the current answer, from 0 to 1.</summary>
    public double Fraction { get; internal init; }

    /// <summary>Something to tell the user once, such as how long a slow query should take and what would help; mostly null.</summary>
    public string? Notice { get; internal init; }
}
