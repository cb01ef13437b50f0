namespace CompiledShapley;

/// <summary>Why the work on an answer ended.</summary>
public enum StopReason
{
    /// <summary>It has not ended: better estimates follow.</summary>
    Running,

    /// <summary>The values are exact.</summary>
    Exact,

    /// <summary>The budget of samples is spent.</summary>
    Budget,

    /// <summary>Every interval is within the tolerance.</summary>
    Tolerance,

    /// <summary>The time limit was reached.</summary>
    TimeLimit,

    /// <summary>The intervals show which players lead.</summary>
    TopSettled,

    /// <summary>The caller asked for the best estimate so far.</summary>
    Interrupted,
}
