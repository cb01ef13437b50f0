using System.Collections;

namespace CompiledShapley;

/// <summary>One table's players in an answer, by falling magnitude. Those known to be worth 0 are left out.</summary>
/// <typeparam name="TRow">A player's value, with its typed id and shown columns.</typeparam>
public sealed class TableResult<TRow> : IReadOnlyList<TRow>
    where TRow : Contribution
{
    private readonly IReadOnlyList<TRow> rows;

    internal TableResult(IReadOnlyList<TRow> rows, double total) => (this.rows, Total) = (rows, total);

    /// <summary>The table's share: the sum of its players' values, those beyond <see cref="ExplainOptions.Top"/> included.</summary>
    public double Total { get; }

    /// <inheritdoc/>
    public int Count => rows.Count;

    /// <inheritdoc/>
    public TRow this[int index] => rows[index];

    /// <inheritdoc/>
    public IEnumerator<TRow> GetEnumerator() => rows.GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}
