using System.Globalization;
using CompiledShapley.Json;
using CompiledShapley.Queries;
using CompiledShapley.Sql.Values;

namespace CompiledShapley.Sql;

/// <summary>One answer of a <see cref="SqlQuery"/>, and the rows that made it what it is.</summary>
public sealed class SqlAnswer
{
    private readonly QueryShape shape;
    private readonly AnswerResult result;

    internal SqlAnswer(QueryShape shape, AnswerResult result)
    {
        (this.shape, this.result) = (shape, result);
        Key = ColumnValues.ByName(shape.Key, result.Key);
        Rows = [.. result.Rows.Select(row => new SqlContribution(shape.Tables[row.Table], row))];
    }

    /// <summary>Which answer this is: the key columns by name.</summary>
    public IReadOnlyDictionary<string, object?> Key { get; }

    /// <summary>The value on the whole database.</summary>
    public double Value => result.Value;

    /// <summary>The value without any player. Shapley and Owen values add up to <see cref="Value"/>, or <see cref="RunReport.Unrounded"/>, less this.</summary>
    public double Baseline => result.Baseline;

    /// <summary>How many rows of the query's result have the key: 0 if it is not in the result, and several if they were added up.</summary>
    public long ResultRows => result.ResultRows;

    /// <summary>How the values came about.</summary>
    public RunReport Report => result.Report;

    /// <summary>The players of all tables, by falling magnitude. Those known to be worth 0 are left out.</summary>
    public IReadOnlyList<SqlContribution> Rows { get; }

    /// <summary>One table's players, and its share of the value.</summary>
    /// <param name="table">One of <see cref="SqlQuery.PlayerTables"/>.</param>
    /// <exception cref="ShapleyException">It is no player table.</exception>
    public TableResult<SqlContribution> RowsOf(string table)
    {
        ArgumentNullException.ThrowIfNull(table);
        var position = NamedArguments.Find(table, [.. shape.Tables.Select(player => player.Name)], "player table");
        return new([.. Rows.Where(row => row.Result.Table == position)], result.TotalOf(position));
    }

    /// <summary>The answer as plain data in the command line's form, to send or store as JSON.</summary>
    public AnswerDocument ToDocument() => AnswerDocuments.Of(result, shape);

    /// <summary>The key and the value, as in <c>name=Acme: 2319.5</c>.</summary>
    public override string ToString()
    {
        var key = string.Join(", ", shape.Key.Zip(result.Key, (column, value) => $"{column.Name}={value}"));
        return string.Create(CultureInfo.InvariantCulture, $"{key}{(key.Length == 0 ? "" : ": ")}{Value}");
    }
}
