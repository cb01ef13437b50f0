using CompiledShapley.Data;

namespace CompiledShapley.Queries;

/// <summary>One player's part in an answer.</summary>
/// <param name="Table">The player table's position.</param>
/// <param name="Id">The values of its id columns.</param>
/// <param name="Shown">The values of its shown columns; NULL where the rows of a group disagree.</param>
/// <param name="Estimate">Its value.</param>
internal readonly record struct PlayerResult(
    int Table,
    ReadOnlyMemory<Datum> Id,
    ReadOnlyMemory<Datum> Shown,
    Estimate Estimate
);

/// <summary>One explained answer.</summary>
/// <param name="Key">The values of the key columns.</param>
/// <param name="Value">The value on the whole database.</param>
/// <param name="Baseline">The value without any player.</param>
/// <param name="Rows">The players by falling magnitude, cut to the top; those known to be worth 0 are left out unless they are the target.</param>
/// <param name="TableTotals">Per player table, the sum of its computed players' values before the cut.</param>
/// <param name="Report">How the values came about.</param>
internal sealed record AnswerResult(
    Datum[] Key,
    double Value,
    double Baseline,
    IReadOnlyList<PlayerResult> Rows,
    double[] TableTotals,
    RunReport Report
)
{
    /// <summary>How many rows of the query's result have the key: 0 if it is not in the result, and several if they were added up.</summary>
    public long ResultRows { get; init; }

    /// <summary>Where <see cref="Value"/> is the change between two settings of the parameters, the value under the earlier.</summary>
    public double? Before { get; init; }

    /// <summary>The <see cref="TableTotals"/> with their intervals, where they are estimates.</summary>
    public Estimate[]? EstimatedTotals { get; init; }

    /// <summary>For estimates, the sum of all players but the first row, then but the first two, and so on for the leading rows.</summary>
    public Estimate[]? EstimatedRemainders { get; init; }

    /// <summary>What the rows add up to, if the index is one whose values add up.</summary>
    public double Change => (Report.Unrounded ?? Value) - Baseline;

    /// <summary>Whether the work was stopped before anything was known of the rows.</summary>
    public bool HasNoSamples => Report is { IsExact: false, Samples: 0 };

    public Estimate TotalOf(int table) => EstimatedTotals?[table] ?? Estimate.Exact(TableTotals[table]);

    /// <summary>The sum of all players but the first rows.</summary>
    public Estimate RemainderAfter(int rows) =>
        EstimatedRemainders?[rows - 1]
        ?? Estimate.Exact(TableTotals.Sum() - Rows.Take(rows).Sum(row => row.Estimate.Value));
}

/// <summary>An answer's value on the whole database, and without some players.</summary>
internal sealed record WhatIfResult(Datum[] Key, double Value, double ValueWithout)
{
    /// <inheritdoc cref="AnswerResult.ResultRows"/>
    public long ResultRows { get; init; }
}
