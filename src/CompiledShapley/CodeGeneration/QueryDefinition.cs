using System.ComponentModel;
using System.Text;
using CompiledShapley.Data;
using CompiledShapley.Queries;

namespace CompiledShapley.CodeGeneration;

/// <summary>For generated code: a compiled query and the mapping of its players.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public abstract class QueryDefinition
{
    private readonly Lazy<QueryRunner> runner;
    private readonly PlayerMapping[] tables;

    private protected QueryDefinition(ReadOnlySpan<byte> plan, ReadOnlySpan<PlayerMapping> tables)
    {
        // Definitions are made in static initializers, where a fault in the plan would hide in a TypeInitializationException.
        var text = Encoding.UTF8.GetString(plan);
        (runner, this.tables) = (new Lazy<QueryRunner>(() => QueryRunner.Load(text)), tables.ToArray());
    }

    internal QueryRunner Runner => runner.Value;

    /// <summary>Every statement that the query may run, and its memory program.</summary>
    /// <param name="engine">Whose SQL to give.</param>
    /// <exception cref="ShapleyException">The engine cannot run the query.</exception>
    public string DescribePlan(DatabaseEngine engine) =>
        Enum.IsDefined(engine)
            ? Runner.DescribePlan((Engine)engine)
            : throw new ArgumentOutOfRangeException(nameof(engine));

    internal Contribution ReadContribution(PlayerResult result) =>
        tables[result.Table].Contribute(Runner.Shape.Tables[result.Table], result);

    internal object ReadPlayer(PlayerIdentity player) =>
        tables[player.Table].Read(ValueReader.OfId(Runner.Shape.Tables[player.Table], player.Id));

    internal PlayerIdentity Identify(object player)
    {
        ArgumentNullException.ThrowIfNull(player);
        for (var table = 0; table < tables.Length; table++)
        {
            if (tables[table].Write(player) is { } id)
            {
                return new PlayerIdentity(table, Array.ConvertAll(id, ValueWriter.ToDatum));
            }
        }

        throw new ArgumentException(
            $"Only the types generated inside {Runner.Shape.Name} identify its players.",
            nameof(player)
        );
    }

    internal PlayerName NamePlayer(object player)
    {
        var (table, id) = Identify(player);
        return new PlayerName(table, Array.ConvertAll(id.ToArray(), value => value.ToText()));
    }
}

/// <summary>For generated code: a compiled query and the mapping of its types.</summary>
/// <typeparam name="TQuery">The query's generated class.</typeparam>
/// <typeparam name="TKey">What identifies an answer.</typeparam>
/// <typeparam name="TAnswer">An explained answer.</typeparam>
/// <param name="plan">The compiler's plan as UTF-8 text.</param>
/// <param name="readKey">Makes a key from its columns.</param>
/// <param name="writeKey">Takes a key apart.</param>
/// <param name="createAnswer">Makes an answer.</param>
/// <param name="tables">The player tables, in the plan's order.</param>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class QueryDefinition<TQuery, TKey, TAnswer>(
    ReadOnlySpan<byte> plan,
    Func<ValueReader, TKey> readKey,
    Func<TKey, object?[]> writeKey,
    Func<AnswerSource<TKey>, TAnswer> createAnswer,
    params ReadOnlySpan<PlayerMapping> tables
) : QueryDefinition(plan, tables)
    where TQuery : ShapleyQuery
    where TAnswer : Explanation<TQuery, TKey>
{
    /// <summary>Sets the parameters.</summary>
    /// <param name="database">Where the query runs.</param>
    /// <param name="parameters">Their values, in the plan's order. Lists are copied.</param>
    public Question<TQuery, TKey, TAnswer> Ask(ShapleyDatabase database, object?[] parameters) =>
        new(this, database, new QueryRequest(Array.ConvertAll(parameters, ValueWriter.ToArgument)));

    internal TKey ReadKey(Datum[] key) => readKey(ValueReader.OfKey(Runner.Shape.Key, key));

    internal string?[] NameKey(TKey key) => Array.ConvertAll(writeKey(key), ValueWriter.ToText);

    internal TAnswer ReadAnswer(AnswerResult result) => createAnswer(new AnswerSource<TKey>(result, this, ReadKey));
}
