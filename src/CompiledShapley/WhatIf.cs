using CompiledShapley.Queries;

namespace CompiledShapley;

/// <summary>An answer's value as it is, and as it would be without some players.</summary>
/// <typeparam name="TKey">What identifies an answer.</typeparam>
public sealed class WhatIf<TKey>
{
    private readonly Func<TKey> readKey;

    internal WhatIf(Func<TKey> readKey, WhatIfResult result) =>
        (this.readKey, Value, ValueWithout, ResultRows) = (
            readKey,
            result.Value,
            result.ValueWithout,
            result.ResultRows
        );

    /// <summary>Which answer this is.</summary>
    public TKey Key => readKey();

    /// <summary>The value on the whole database.</summary>
    public double Value { get; }

    /// <summary>How many rows of the query's result have the key: 0 if it is not in the result, and several if they were added up.</summary>
    public long ResultRows { get; }

    /// <summary>The value without the players; 0 if the answer would be gone.</summary>
    public double ValueWithout { get; }
}
