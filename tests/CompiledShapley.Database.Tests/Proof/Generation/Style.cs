namespace CompiledShapley.Database.Tests.Proof.Generation;

/// <summary>What one query may be made of.</summary>
/// <param name="Subqueries">The most subqueries, in FROM and elsewhere.</param>
/// <param name="Nested">Whether it may use what makes a query nested.</param>
/// <param name="General">Whether it may use windows, grouping sets, inner limits and statistics, and what makes a query general.</param>
/// <param name="Parameters">Whether it may have parameters and CTEs, which a view cannot.</param>
/// <param name="LastDigits">
/// Whether a comparison may hinge on the last digit of a quotient, as in <c>2 / 3.0 * 3 &gt; 2</c>. DuckDB keeps 15 digits, so only
/// PostgreSQL runs such a query.
/// </param>
internal sealed record Style(
    int Subqueries,
    bool Nested,
    bool General = false,
    bool Parameters = true,
    bool LastDigits = false
)
{
    public static Style Draw(Dice dice) =>
        dice.Choose(
            (18, () => new Style(dice.Below(2), Nested: false)),
            (42, () => new Style(1 + dice.Below(4), Nested: true)),
            (40, () => new Style(1 + dice.Below(3), Nested: true, General: true))
        ) with
        {
            LastDigits = dice.Chance(3),
        };
}
