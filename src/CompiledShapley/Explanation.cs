using System.ComponentModel;
using System.Globalization;
using System.Text.Json.Serialization;
using CompiledShapley.CodeGeneration;
using CompiledShapley.Json;

namespace CompiledShapley;

/// <summary>One answer, and the rows that made it what it is. The generated <c>Answer</c> adds a property for each player table.</summary>
/// <typeparam name="TQuery">The query's generated class.</typeparam>
/// <typeparam name="TKey">What identifies an answer.</typeparam>
public abstract class Explanation<TQuery, TKey>
    where TQuery : ShapleyQuery
{
    private readonly AnswerSource<TKey> source;
    private readonly object?[] tables;
    private Contribution[]? rows;
    private Dictionary<PlayerIdentity, Contribution>? rowsByPlayer;

    /// <summary>For generated code.</summary>
    /// <param name="source">The computed values.</param>
    [EditorBrowsable(EditorBrowsableState.Never)]
    protected Explanation(AnswerSource<TKey> source)
    {
        ArgumentNullException.ThrowIfNull(source);
        (this.source, tables) = (source, new object?[source.Result.TableTotals.Length]);
    }

    /// <summary>Which answer this is.</summary>
    /// <exception cref="ShapleyException">A key column holds a value that its .NET type cannot.</exception>
    public TKey Key => source.ReadKey(source.Result.Key);

    /// <summary>The value on the whole database.</summary>
    public double Value => source.Result.Value;

    /// <summary>The value without any player. Shapley and Owen values add up to <see cref="Value"/>, or <see cref="RunReport.Unrounded"/>, less this.</summary>
    public double Baseline => source.Result.Baseline;

    /// <summary>How many rows of the query's result have the key: 0 if it is not in the result, and several if they were added up.</summary>
    public long ResultRows => source.Result.ResultRows;

    /// <summary>How the values came about.</summary>
    public RunReport Report => source.Result.Report;

    /// <summary>The players of all tables, by falling magnitude. Those known to be worth 0 are left out. JSON has them under their tables only.</summary>
    [JsonIgnore]
    public IReadOnlyList<Contribution> Rows =>
        LazyInitializer.EnsureInitialized(ref rows, () =>
            [.. source.Result.Rows.Select(source.Definition.ReadContribution)]
        );

    /// <summary>A player's value, or null if it is not among the <see cref="Rows"/>: it is worth 0, is beyond the top, or is not the target.</summary>
    /// <param name="player">The player. Where inheriting tables share its primary key and nothing more is given, the largest.</param>
    public Contribution? Find(IPlayer<TQuery> player)
    {
        var named = source.Definition.Identify(player);
        var shapes = source.Definition.Runner.Shape.Tables;
        if (shapes[named.Table].TieBreakers > 0 && named.Id.Span[^1].IsNull)
        {
            return Rows.FirstOrDefault(row =>
                new PlayerIdentity(row.Result.Table, row.Result.Id).PrimaryKey(shapes) == named.PrimaryKey(shapes)
            );
        }

        return LazyInitializer
            .EnsureInitialized(ref rowsByPlayer, () =>
                Rows.ToDictionary(row => new PlayerIdentity(row.Result.Table, row.Result.Id))
            )
            .GetValueOrDefault(named);
    }

    /// <summary>The answer as plain data in the command line's form, to send or store as JSON.</summary>
    public AnswerDocument ToDocument() => AnswerDocuments.Of(source.Result, source.Definition.Runner.Shape);

    /// <summary>The key and the value, as in <c>name=Acme: 2319.5</c>.</summary>
    public override string ToString()
    {
        var key = string.Join(
            ", ",
            source.Definition.Runner.Shape.Key.Zip(source.Result.Key, (column, value) => $"{column.Name}={value}")
        );
        return string.Create(CultureInfo.InvariantCulture, $"{key}{(key.Length == 0 ? "" : ": ")}{Value}");
    }

    /// <summary>For generated code: one table's rows.</summary>
    /// <typeparam name="TRow">The type of the table's rows.</typeparam>
    /// <param name="table">The table's position among the player tables.</param>
    [EditorBrowsable(EditorBrowsableState.Never)]
    protected TableResult<TRow> GetTable<TRow>(int table)
        where TRow : Contribution =>
        (TableResult<TRow>)(
            tables[table] ??= new TableResult<TRow>(
                [.. Rows.Where(row => row.Result.Table == table).Cast<TRow>()],
                source.Result.TotalOf(table)
            )
        );
}
