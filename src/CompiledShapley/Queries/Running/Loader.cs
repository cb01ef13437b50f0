using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using CompiledShapley.Data;
using CompiledShapley.Queries.Building;
using CompiledShapley.Queries.Plans;
using CompiledShapley.Queries.Rows;

namespace CompiledShapley.Queries.Running;

/// <summary>Some answers and the rows that they need.</summary>
/// <param name="Answers">The answers, in the result's order.</param>
/// <param name="Settings">For each setting of the parameters, the inputs; none for a general query.</param>
/// <param name="Total">How many answers the whole call has, where that is known.</param>
internal sealed record AnswerBatch(IReadOnlyList<Answer> Answers, RowStore[][] Settings, long? Total)
{
    public long RowCount => Settings.Sum(inputs => inputs.Sum(input => (long)input.Count));
}

/// <summary>Loads the memory evaluator's inputs in batches of bounded size.</summary>
internal sealed class Loader(Snapshot snapshot, QueryRequest request, ExplainOptions options)
{
    // A streamed batch ends with the answer that reaches this many rows: enough to occupy a thread, few enough to stay in its cache.
    private const int RowsPerStreamedBatch = 2048;

    // More keys than this are slower as an argument than loading the rows of all keys.
    private const int MaxListedKeys = 50_000;

    // Rows of several answers may take a part of the memory limit, which leaves room for the circuits that are built from them.
    private const long MaxBytesOfSeveralAnswers = 512L << 20;
    private const int BatchesPerMemoryLimit = 4;

    // A batch that did not fit is tried again this many times smaller, so that few loads are wasted.
    private const int ShrinkFactor = 8;

    private readonly MemoryProgram program = snapshot.Plan.Memory!;
    private readonly long limit = Allowance.Limit(options);

    /// <summary>All answers in one pass over a statement that is sorted by answer.</summary>
    public async IAsyncEnumerable<AnswerBatch> StreamAsync([EnumeratorCancellation] CancellationToken cancellationToken)
    {
        var columns = program.FlatRoot.Lookup;
        var store = new RowStore(program.Widths[0]);
        List<Answer> answers = [];
        List<int> starts = [];
        var isOnlyBatch = true;
        var stream = snapshot.ReadAsync(TemplateKind.Stream, new Filling(request.Parameters), cancellationToken);
        await foreach (var (rows, width) in stream.ConfigureAwait(false))
        {
            for (var start = 0; start < rows.Length; start += width)
            {
                if (answers.Count == 0 || !HasKey(rows.Span[start..], columns, answers[^1].Key))
                {
                    if (store.Count >= RowsPerStreamedBatch)
                    {
                        yield return Streamed(answers, store, starts, total: null);
                        (store, answers, starts, isOnlyBatch) = (new RowStore(program.Widths[0]), [], [], false);
                    }

                    answers.Add(new Answer(new Datum[columns.Length]));
                    RowStore.Gather(rows.Span[start..], columns, answers[^1].Key);
                    starts.Add(store.Count);
                }

                store.Add(rows.Span[start..]);
            }

            if (store.Bytes > limit)
            {
                throw Allowance.OutOfMemory(limit);
            }
        }

        yield return Streamed(answers, store, starts, total: isOnlyBatch ? answers.Count : null);
    }

    /// <summary>Listed answers, as many at a time as fit.</summary>
    public async IAsyncEnumerable<AnswerBatch> LoadAsync(
        List<Answer> answers,
        bool areAll,
        [EnumeratorCancellation] CancellationToken cancellationToken
    )
    {
        // Where the key narrows nothing, every answer needs all rows.
        var size = program.FixedKeys.Length == 0 || areAll ? answers.Count : MaxListedKeys;
        size = program.LoadsOneAnswerAtATime ? 1 : size;
        for (var done = 0; done < answers.Count; )
        {
            var some = answers.GetRange(done, Math.Min(size, answers.Count - done));
            var isDivisible = some.Count > 1 && program.FixedKeys.Length > 0;
            var keys = some.Count > MaxListedKeys ? null : some.ConvertAll(answer => Snapshot.Texts(answer.Key));
            var maxBytes = isDivisible ? Math.Min(MaxBytesOfSeveralAnswers, limit / BatchesPerMemoryLimit) : limit;
            if (await TryLoadAsync(keys, maxBytes, cancellationToken).ConfigureAwait(false) is { } settings)
            {
                yield return Counted(some, settings, answers.Count);
                done += some.Count;
            }
            else
            {
                size = isDivisible
                    ? Math.Clamp(some.Count / ShrinkFactor, 1, MaxListedKeys)
                    : throw Allowance.OutOfMemory(limit);
            }
        }
    }

    private AnswerBatch Streamed(List<Answer> answers, RowStore store, List<int> starts, long? total)
    {
        store.SetRuns(program.FlatRoot.Lookup, starts);
        RowStore[] inputs = [store];
        return Counted(answers, [inputs], total);
    }

    /// <summary>A batch in which every answer knows how many rows of the result it is.</summary>
    private AnswerBatch Counted(List<Answer> answers, RowStore[][] settings, long? total)
    {
        foreach (ref var answer in CollectionsMarshal.AsSpan(answers))
        {
            answer = answer with
            {
                ResultRows = answer.ResultRows
                    ?? ResultRowCount.Of(program.FlatRoot, settings[0][program.FlatRoot.Input], answer.Key),
            };
        }

        return new AnswerBatch(answers, settings, total);
    }

    private bool HasKey(ReadOnlySpan<Datum> row, int[] columns, Datum[] key)
    {
        foreach (var i in program.DecidingKeys)
        {
            if (!row[columns[i]].Equals(key[i]))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>The inputs for each setting of the parameters, or null if they take more than some bytes.</summary>
    private async Task<RowStore[][]?> TryLoadAsync(
        List<string?[]>? keys,
        long maxBytes,
        CancellationToken cancellationToken
    )
    {
        // With several inputs, a row starts with its input's number, and each input has its own stretch of the other columns.
        var offsets = program
            .Widths.Select((_, input) => program.Widths.Length == 1 ? 0 : 1 + program.Widths.Take(input).Sum())
            .ToArray();
        var settings = Array.ConvertAll(request.Settings, _ =>
            Array.ConvertAll(program.Widths, width => new RowStore(width))
        );
        for (var setting = 0; setting < settings.Length; setting++)
        {
            var filling = new Filling(request.Settings[setting]) { Keys = keys };
            var loaded = snapshot.ReadAsync(TemplateKind.Load, filling, cancellationToken);
            await foreach (var (rows, width) in loaded.ConfigureAwait(false))
            {
                for (var start = 0; start < rows.Length; start += width)
                {
                    var input = offsets.Length == 1 ? 0 : (int)rows.Span[start].Integer;
                    settings[setting][input].Add(rows.Span[(start + offsets[input])..]);
                }

                if (settings.Sum(inputs => inputs.Sum(input => input.Bytes)) > maxBytes)
                {
                    return null;
                }
            }
        }

        return settings;
    }
}
