using System.Globalization;
using System.Linq.Expressions;
using CompiledShapley.EntityFrameworkCore.Mapping;
using CompiledShapley.Json;
using CompiledShapley.Queries;

namespace CompiledShapley.EntityFrameworkCore;

/// <summary>A LINQ query's value, and the entities that made it what it is. It does not need the context any more.</summary>
public class EntityAnswer
{
    private readonly PlayerModel players;
    private readonly AnswerResult result;

    internal EntityAnswer(PlayerModel players, AnswerResult result, IReadOnlyList<EntityContribution> rows) =>
        (this.players, this.result, Rows) = (players, result, rows);

    /// <summary>The value on the whole database.</summary>
    public double Value => result.Value;

    /// <summary>The value without any player. Shapley and Owen values add up to <see cref="Value"/>, or <see cref="RunReport.Unrounded"/>, less this.</summary>
    public double Baseline => result.Baseline;

    /// <summary>How many rows of the query's result have the key: 0 if it is not in the result, and several if they were added up.</summary>
    public long ResultRows => result.ResultRows;

    /// <summary>How the values came about.</summary>
    public RunReport Report => result.Report;

    /// <summary>The players of all types, by falling magnitude. Those known to be worth 0 are left out.</summary>
    public IReadOnlyList<EntityContribution> Rows { get; }

    /// <summary>The players of one type, and their share of the value.</summary>
    /// <typeparam name="TEntity">An entity type; of a hierarchy, its root.</typeparam>
    /// <param name="collection">A many-to-many or owned collection of the type, to get its rows instead.</param>
    /// <exception cref="ShapleyException">They are not among the players.</exception>
    public TableResult<EntityContribution> RowsOf<TEntity>(Expression<Func<TEntity, object?>>? collection = null)
        where TEntity : class
    {
        var tables = players.PositionsOf(new EntityChoice(typeof(TEntity), collection));
        var totals = tables.ConvertAll(result.TotalOf);

        // Only a hierarchy with a table for each concrete type has several. Adding their errors errs on the safe side.
        var total = new Estimate(
            totals.Sum(part => part.Value),
            totals.Sum(part => part.StdError),
            totals.Sum(part => part.Low),
            totals.Sum(part => part.High)
        );
        return new([.. Rows.Where(row => tables.Contains(row.Result.Table))], total);
    }

    /// <summary>The answer as plain data in the command line's form, to send or store as JSON. It names tables and columns, and has values as they are stored.</summary>
    public AnswerDocument ToDocument() => AnswerDocuments.Of(result, players.Shape);

    /// <summary>The value.</summary>
    public override string ToString() => Value.ToString(CultureInfo.InvariantCulture);
}

/// <summary>One of a LINQ query's answers, and the entities that made it what it is.</summary>
/// <typeparam name="TKey">What identifies an answer.</typeparam>
public sealed class EntityAnswer<TKey> : EntityAnswer
{
    internal EntityAnswer(TKey key, PlayerModel players, AnswerResult result, IReadOnlyList<EntityContribution> rows)
        : base(players, result, rows) => Key = key;

    /// <summary>Which answer this is.</summary>
    public TKey Key { get; }

    /// <summary>The key and the value, as in <c>Acme: 2319.5</c>.</summary>
    public override string ToString() => string.Create(CultureInfo.InvariantCulture, $"{Key}: {Value}");
}
