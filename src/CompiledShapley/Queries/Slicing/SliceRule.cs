namespace CompiledShapley.Queries.Slicing;

/// <summary>How one input's rows may be dealt into slices, so that an answer's value is the sum of its values on the slices.</summary>
/// <param name="Path">The derived tables that lead from the outermost SELECT to <paramref name="Select"/>.</param>
/// <param name="Select">The SELECT that reads the input.</param>
/// <param name="Columns">Rows that agree in these columns must be in one slice.</param>
internal sealed record SliceRule(RelationCall[] Path, SelectRelation Select, int[] Columns)
{
    /// <summary>Whether a row that is looked up may need rows that are not, as the others of its window's partition.</summary>
    public bool NeedsAllRows => Select.Windows.Length > 0 && Select.Lookup.Except(Columns).Any();

    /// <summary>The rule for an input of a program whose value is the sum of its rows' first outputs; null if there is none.</summary>
    public static SliceRule? For(MemoryProgram program, int input) =>
        program.Root is SelectRelation root ? Find(root, input, [], TakesRowsOneByOne(root) || AddsUpRows(root)) : null;

    /// <param name="select">A SELECT whose rows the value adds up.</param>
    /// <param name="input">The input to slice.</param>
    /// <param name="path">The way to the SELECT.</param>
    /// <param name="isRowwise">Whether each row of its FROM clause adds to the value regardless of the others.</param>
    private static SliceRule? Find(SelectRelation select, int input, RelationCall[] path, bool isRowwise)
    {
        if (select.Distinct)
        {
            return null;
        }

        if (select.Input == input)
        {
            var columns = isRowwise ? FirstIdColumn(select) : select.Group?.Columns ?? CommonPartitionColumns(select);
            return columns.Length == 0 ? null : new SliceRule(path, select, columns);
        }

        // A padded row depends on all the rows that might match it.
        return isRowwise
            ? select
                .Joins.Where(join => join.Matched is null)
                .Select(join =>
                    join.Relation is SelectRelation derived
                        ? Find(derived, input, [.. path, join], TakesRowsOneByOne(derived))
                        : null
                )
                .FirstOrDefault(rule => rule is not null)
            : null;
    }

    private static bool TakesRowsOneByOne(SelectRelation select) => select is { Group: null, Windows.Length: 0 };

    /// <summary>Whether the first output is a plain SUM or COUNT, and no group is dropped for what its rows are.</summary>
    private static bool AddsUpRows(SelectRelation select) =>
        select is { Group: { Keys.Length: 0 } group, Outputs: [{ Operator: Operator.Aggregate } value, ..] }
        && group.Aggregates[value.Index]
            is { Function: AggregateFunction.Sum or AggregateFunction.Count, Distinct: false }
        && Array.TrueForAll(select.Having, IsFixed);

    private static bool IsFixed(Formula formula) =>
        formula is { Operator: not (Operator.Aggregate or Operator.Player), Call: null }
        && Array.TrueForAll(formula.Operands, IsFixed);

    /// <summary>Any slices would do here. These do not depend on the order of the rows, so neither does a result's last digit.</summary>
    private static int[] FirstIdColumn(SelectRelation select) =>
        Array.Find(select.Where, formula => formula.Operator == Operator.Player)?.Columns[..1] ?? [];

    private static int[] CommonPartitionColumns(SelectRelation select) =>
        [.. select.Windows[0].Columns.Where(column => select.Windows.All(window => window.Columns.Contains(column)))];
}
