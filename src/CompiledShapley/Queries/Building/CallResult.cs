using CompiledShapley.Circuits;

namespace CompiledShapley.Queries.Building;

/// <summary>The rows of a subquery or derived table for one lookup, and what its callers make of them, each worked out once.</summary>
internal sealed class CallResult(BuildPass pass, List<Row> rows, int fault)
{
    private int? exists,
        hasSeveral,
        lineage;
    private Value? scalar;

    public List<Row> Rows => rows;

    /// <summary>The condition under which SQL raises an error within it.</summary>
    public int Fault => fault;

    public int Exists => exists ??= pass.Duplicates.Any(rows);

    public int Lineage => lineage ??= pass.Duplicates.Lineage(rows);

    public int HasSeveral =>
        hasSeveral ??=
            rows.Count < 2
                ? CircuitBuilder.False
                : pass.Algebra.Circuit.Less(CircuitBuilder.One, pass.Duplicates.Count(rows));

    /// <summary>The value of its one row.</summary>
    public Value Scalar => scalar ??= pass.Algebra.Choose(rows.ConvertAll(row => (row.Condition, row.Values[0])));
}
