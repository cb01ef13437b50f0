using CompiledShapley.Data;

namespace CompiledShapley.Queries.Building;

/// <summary>What the formulas of one SELECT read, for one row or one group.</summary>
internal sealed class RowContext(Value[] arguments, int joins)
{
    public ArraySegment<Datum> Row { get; set; }

    public Value[] Arguments => arguments;

    /// <summary>Each derived table's row; null where the join pads it.</summary>
    public Value[]?[] Joined { get; set; } = joins == 0 ? [] : new Value[joins][];

    public Value[] GroupKeys { get; set; } = [];

    public Value[] Aggregates { get; set; } = [];

    /// <summary>Above a SELECT's windows, the row as they see it.</summary>
    public WindowRow? Windowed { get; set; }
}
