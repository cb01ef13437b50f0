using CompiledShapley.Queries;
using CompiledShapley.Sql.Values;

namespace CompiledShapley.Sql;

/// <summary>One player's part in a <see cref="SqlAnswer"/>.</summary>
public sealed class SqlContribution : Contribution
{
    internal SqlContribution(TableShape table, PlayerResult result)
        : base(table, result) { }

    /// <summary>The player's table.</summary>
    public string TableName => Table.Name;

    /// <summary>The columns that identify the player, by name.</summary>
    public IReadOnlyDictionary<string, object?> Id => ColumnValues.ByName(Table.Id, Result.Id);

    /// <summary>The columns of <c>@show</c>, by name. Where a player is a group of rows, a column on which they disagree is null.</summary>
    public IReadOnlyDictionary<string, object?> Shown => ColumnValues.ByName(Table.Shown, Result.Shown);
}
