using CompiledShapley.Compiler.Binding;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Planning;

namespace CompiledShapley.Compiler.Why;

/// <summary>Lists the columns that may serve as dimensions, and those that name a fact row. The runtime keeps the ones whose values suit.</summary>
internal sealed class DimensionFinder(LookupTree lookups, Schema schema)
{
    private const int MaxCandidates = 120;
    private const int MaxLabels = 3;

    // Each is a join, and the tables that the query itself joins come on top.
    private const int MaxUnreadLookups = 12;

    /// <param name="excluded">The columns that are the measure itself, or that restate the comparison.</param>
    public List<BoundAttribute> Candidates(ISet<(Table, int)> excluded)
    {
        var unread = lookups.All.Where(lookup => lookup.Reads.Count == 0).Take(MaxUnreadLookups).ToList();
        var candidates =
            from lookup in lookups.All
            where lookup.Reads.Count > 0 || unread.Contains(lookup)
            from column in Enumerable.Range(0, lookup.Table.Columns.Count)
            where !excluded.Contains((lookup.Table, column)) && IsCandidate(lookup, column)
            select Attribute(lookup, column, AttributeRole.Candidate);
        return [.. candidates.Take(MaxCandidates)];
    }

    public List<BoundAttribute> RowId() =>
        [
            .. lookups
                .Facts.Table.RowKey()
                .Select(column => new BoundAttribute(
                    lookups.Facts.Source.Columns[column].Name,
                    lookups.Facts.Column(column),
                    AttributeRole.RowId
                )),
        ];

    /// <summary>The shown columns of the facts and their lookups; without any, their names.</summary>
    public List<BoundAttribute> Labels(IEnumerable<PlayerTable> players)
    {
        var shown =
            from player in players
            from lookup in lookups.All.Where(lookup => lookup.Table == player.Table && lookup.Reads.Count > 0).Take(1)
            from column in player.Shown
            select Attribute(lookup, column, AttributeRole.Label);
        return shown.ToList() is { Count: > 0 } labels ? labels : Names();
    }

    /// <summary>The names of a fact row and of its nearest parents.</summary>
    private List<BoundAttribute> Names() =>
        [
            .. (
                from lookup in lookups.All
                where lookup.Depth <= 2
                let column = ColumnRoles.NameOf(lookup.Table)
                where
                    column is not null
                    && (lookup.Child is null or { Child: null } || ColumnRoles.NameOf(lookup.Child.Table) is null)
                select Attribute(lookup, column.Value, AttributeRole.Label)
            ).Take(MaxLabels),
        ];

    private static BoundAttribute Attribute(Lookup lookup, int column, AttributeRole role) =>
        new($"{lookup.Name}.{lookup.Table.Columns[column].Name}", lookup.Column(column), role);

    private bool IsCandidate(Lookup lookup, int index)
    {
        var (table, column) = (lookup.Table, lookup.Table.Columns[index]);
        var isOwnKey = lookup.Key?.ParentColumns.Contains(index)
            ?? (table.PrimaryKey.Count == 1 && table.PrimaryKey[0] == index && ColumnRoles.IsId(table, index));

        // The name behind a foreign key stands in for it.
        var isNamedByParent = lookups.All.Exists(parent =>
            parent.Child == lookup
            && parent.Key!.Columns.Contains(index)
            && ColumnRoles.NameOf(parent.Table) is not null
        );
        return (column.Type.IsEquatable() || column.Type.IsCitext)
            && column.Type.Kind != TypeKind.Bytea
            && !isOwnKey
            && !isNamedByParent
            && !ColumnRoles.IsSecret(column)
            && schema.DefinitionOf(table).Find(column.Name) is not { IsHidden: true };
    }
}
