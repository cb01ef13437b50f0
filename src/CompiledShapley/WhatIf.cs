namespace CompiledShapley;

/// <summary>An answer's value as it is, and as it would be without some players.</summary>
/// <typeparam name="TKey">What identifies an answer.</typeparam>
public sealed class WhatIf<TKey>
{
    private readonly Func<TKey> readKey;

    internal WhatIf(Func<TKey> readKey, double value, double valueWithout) =>
        (this.readKey, Value, ValueWithout) = (readKey, value, valueWithout);

    /// <summary>Which answer this is.</summary>
    public TKey Key => readKey();

    /// <summary>The value on the whole database.</summary>
    public double Value { get; }

    /// <summary>The value without the players; 0 if the answer would be gone.</summary>
    public double ValueWithout { get; }
}
