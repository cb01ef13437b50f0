using System.Collections.Concurrent;

namespace CompiledShapley.Database.Tests.Proof;

/// <summary>What a run has covered.</summary>
internal sealed class Tally
{
    private readonly ConcurrentDictionary<string, int> counts = new();

    public int this[string what] => counts.GetValueOrDefault(what);

    public void Count(string what, int times = 1) => counts.AddOrUpdate(what, times, (_, count) => count + times);

    public override string ToString() =>
        string.Join(
            "\n",
            counts.OrderBy(pair => pair.Key, StringComparer.Ordinal).Select(pair => $"{pair.Value, 9:N0} {pair.Key}")
        );
}
