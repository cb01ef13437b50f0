using CompiledShapley.Data;
using CompiledShapley.Queries;
using CompiledShapley.Queries.Rows;
using CompiledShapley.Why.Model;
using CompiledShapley.Why.Reading;

namespace CompiledShapley.Why;

/// <summary>An answer's key in the later setting and in the earlier. With one setting, or one key, they are the same.</summary>
internal sealed record AnswerPair(Datum[] Later, Datum[] Earlier);

/// <summary>Asks the query itself which answers a request means, and what their values are.</summary>
internal sealed class AnswerPairs(AnswerSession call, WhyRequest request)
{
    private const int SuggestedKeys = 3;

    private readonly WhyPlan plan = call.Plan;

    private IReadOnlyList<object?> EarlierParameters => request.EarlierParameters ?? request.Parameters;

    /// <summary>The answers in the later result's order, and then those that only the earlier has.</summary>
    /// <param name="explained">How many of them will be explained.</param>
    /// <param name="cancellationToken">Cancels the work.</param>
    public async Task<List<AnswerPair>> ListAsync(int explained, CancellationToken cancellationToken)
    {
        if (plan.Key.Count == 0)
        {
            return [new AnswerPair([], [])];
        }

        var earlierKey = request.Key.ToDictionary(
            given => given.Key,
            given => request.EarlierKey.GetValueOrDefault(given.Key, given.Value)
        );
        var later = await KeysAsync(request.Parameters, request.Key, cancellationToken).ConfigureAwait(false);
        var earlier = request.Compares
            ? await KeysAsync(EarlierParameters, earlierKey, cancellationToken).ConfigureAwait(false)
            : later;
        var comparesKeys = request.EarlierKey.Count > 0;
        var isMissing = comparesKeys
            ? later.Count == 0 || earlier.Count == 0
            : later.Count + earlier.Count == 0 && request.Key.Count > 0;
        if (isMissing)
        {
            throw await MissingAsync(later.Count == 0 ? request.Key : earlierKey, cancellationToken)
                .ConfigureAwait(false);
        }

        // Two single answers pair up whatever else is in their keys, such as a month's name beside its date.
        if (comparesKeys && later is [var onlyLater] && earlier is [var onlyEarlier])
        {
            return [new AnswerPair(onlyLater, onlyEarlier)];
        }

        Datum[] As(Datum[] key, List<Datum[]> side) =>
            [.. key.Select((value, i) => request.EarlierKey.ContainsKey(i) ? side[0][i] : value)];
        var keys = Distinct(later.Concat(earlier.Select(key => As(key, later))));
        await RemoveRespelledAsync(keys, later.Count, explained, cancellationToken).ConfigureAwait(false);
        return keys.ConvertAll(key => new AnswerPair(key, As(key, earlier)));
    }

    /// <summary>The session for one pair's settings.</summary>
    public AnswerSession SessionOf(AnswerPair pair) =>
        call with
        {
            Later = [.. request.Parameters, .. pair.Later.Select(value => value.ToText())],
            Earlier = [.. EarlierParameters, .. pair.Earlier.Select(value => value.ToText())],
        };

    /// <summary>The value that the query itself gives an answer.</summary>
    /// <param name="setting">The parameters and the key.</param>
    /// <param name="cancellationToken">Cancels the work.</param>
    public async Task<double> ValueAsync(IReadOnlyList<object?> setting, CancellationToken cancellationToken)
    {
        var rows = await ReadAsync(setting, Enumerable.Range(0, plan.Key.Count), isLimited: false, cancellationToken)
            .ConfigureAwait(false);
        return plan.Value is null ? Math.Sign(rows.Count) : rows.Sum(row => MeasureSql.Number(row[^1]));
    }

    /// <summary>
    /// A key that only the earlier setting seems to have can be a later one in another spelling, as <c>OTTER</c> is <c>Otter</c> where
    /// case is ignored. Only the database can tell, with a statement for each, so it is asked about those that will be explained.
    /// </summary>
    private async Task RemoveRespelledAsync(
        List<Datum[]> keys,
        int laterCount,
        int explained,
        CancellationToken cancellationToken
    )
    {
        var position = laterCount;
        while (position < Math.Min(keys.Count, explained) && plan.Key.Any(column => column.Kind == DatumKind.Text))
        {
            var key = keys[position];
            var named = key.Index().ToDictionary(column => column.Index, column => column.Item.ToText());
            var spellings = await KeysAsync(request.Parameters, named, cancellationToken).ConfigureAwait(false);
            if (spellings.Exists(spelling => keys.Take(laterCount).Any(later => later.SequenceEqual(spelling))))
            {
                keys.RemoveAt(position);
            }
            else
            {
                position++;
            }
        }
    }

    private List<Datum[]> Distinct(IEnumerable<Datum[]> keys)
    {
        var seen = new TupleSet(plan.Key.Count);
        return [.. keys.Where(key => seen.Count == seen.Add(key))];
    }

    private async Task<List<Datum[]>> KeysAsync(
        IReadOnlyList<object?> parameters,
        IReadOnlyDictionary<int, string?> given,
        CancellationToken cancellationToken
    )
    {
        List<object?> setting = [.. parameters, .. plan.Key.Select((_, i) => given.GetValueOrDefault(i))];
        var rows = await ReadAsync(setting, given.Keys, isLimited: given.Count == 0, cancellationToken)
            .ConfigureAwait(false);
        return Distinct(rows.Select(row => row[..^1]));
    }

    private ValueTask<List<Datum[]>> ReadAsync(
        IReadOnlyList<object?> setting,
        IEnumerable<int> given,
        bool isLimited,
        CancellationToken cancellationToken
    )
    {
        var (writer, sql) = ((call with { Later = setting, Earlier = setting }).NewStatement(), plan.For(call.Engine));
        return call.ReadAllAsync(
            writer.With(writer.Fill(isLimited ? sql.Answers : sql.NamedAnswers, given.Select(WhyNames.Given))),
            cancellationToken
        );
    }

    private async Task<ShapleyException> MissingAsync(
        IReadOnlyDictionary<int, string?> given,
        CancellationToken cancellationToken
    )
    {
        var columns = given.Keys.Order().ToList();
        string Spell(Func<int, string?> value) =>
            string.Join(", ", columns.Select(i => $"{plan.Key[i].Name} = {Wording.Brief(value(i) ?? "NULL")}"));
        var keys = await KeysAsync(request.Parameters, new Dictionary<int, string?>(), cancellationToken)
            .ConfigureAwait(false);
        var known = keys.Select(key => Spell(i => key[i].ToText())).Distinct().ToList();
        var advice =
            known.Count == 0
                ? "The query has no answers at all. Check its parameters."
                : $"It has {string.Join("; ", known.Take(SuggestedKeys))}{(known.Count > SuggestedKeys ? $" and {known.Count - SuggestedKeys:N0} more" : "")}.";
        var settings = request.EarlierParameters is null ? "" : " in either setting";
        return new ShapleyException(
            ShapleyError.Usage,
            $"The result has no answer with {Spell(i => given[i])}{settings}. {advice}"
        );
    }
}
