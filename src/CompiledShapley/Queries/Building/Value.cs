using CompiledShapley.Circuits;

namespace CompiledShapley.Queries.Building;

/// <summary>
/// An SQL value as it varies with the coalition. Every type is a number: a Boolean 1 or 0, a date its days, a text its
/// place among the texts seen.
/// </summary>
/// <param name="NotNull">The condition that it is not NULL.</param>
/// <param name="Number">The number that it then is.</param>
internal readonly record struct Value(int NotNull, int Number)
{
    public static readonly Value Null = new(CircuitBuilder.False, CircuitBuilder.Zero);
}

/// <summary>A row as it varies with the coalition.</summary>
/// <param name="Condition">The condition that it exists.</param>
/// <param name="Values">Its values.</param>
/// <param name="Lineage">While the lineage is traced, the OR of the players that derive it.</param>
internal readonly record struct Row(int Condition, Value[] Values, int Lineage);
