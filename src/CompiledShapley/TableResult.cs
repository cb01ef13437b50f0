using System.Collections;

namespace CompiledShapley;

/// <summary>One table's players in an answer, by falling magnitude. Those known to be worth 0 are left out.</summary>
/// <typeparam name="TRow">A player's value, with its typed id and shown columns.</typeparam>
public sealed class TableResult<TRow> : IReadOnlyList<TRow>
    where TRow : Contribution
{
    private readonly IReadOnlyList<TRow> rows;

    internal TableResult(IReadOnlyList<TRow> rows, Estimate total) => (this.rows, TotalEstimate) = (rows, total);

    /// <summary>The table's share: the sum of its players' values, those beyond <see cref="ExplainOptions.Top"/> included.</summary>
    public double Total => TotalEstimate.Value;

    /// <summary><see cref="Total"/> with its own standard error and confidence interval.</summary>
    public Estimate TotalEstimate { get; }

    /// <inheritdoc/>
    public int Count => rows.Count;

    /// <inheritdoc/>
    public TRow this[int index] => rows[index];

    /// <inheritdoc/>
    public IEnumerator<TRow> GetEnumerator() => rows.GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}
