using CompiledShapley.Data;
using CompiledShapley.Exact;
using CompiledShapley.Queries.Building;

namespace CompiledShapley.Queries.Slicing;

/// <summary>One slice's players and their values, and what it adds to the answer with all players and with none.</summary>
internal readonly record struct SolvedSlice(PlayerList Players, double[] Values, Datum Value, Datum Baseline);

/// <summary>Lists the players of all slices by table and id, each once with the sum of its values.</summary>
internal sealed class PlayerUnion
{
    private readonly SolvedSlice[] slices;
    private readonly double[] totals;
    private int count;

    private PlayerUnion(SolvedSlice[] slices) =>
        (this.slices, totals) = (slices, new double[slices.Sum(slice => slice.Players.Count)]);

    public static (PlayerList Players, double[] Values) Of(QueryShape shape, SolvedSlice[] slices)
    {
        var union = new PlayerUnion(slices);
        var (sizes, columns) = (new int[shape.Tables.Count], new Datum[shape.Tables.Count][]);
        for (var table = 0; table < sizes.Length; table++)
        {
            var (before, idWidth) = (union.count, shape.Tables[table].Id.Count);
            columns[table] = union.AddTable(table, idWidth, idWidth + shape.Tables[table].Shown.Count);
            sizes[table] = union.count - before;
        }

        var totals = union.totals;
        Array.Resize(ref totals, union.count);
        return (new PlayerList(shape, sizes, columns), totals);
    }

    /// <summary>Adds a table's players, and gives their ids and shown values.</summary>
    private Datum[] AddTable(int table, int idWidth, int width)
    {
        var ofSlices = Array.ConvertAll(slices, slice => slice.Players.ColumnsOf(table));
        ReadOnlySpan<Datum> ColumnsOf(Mention mention) => ofSlices[mention.Slice].AsSpan(mention.Place * width, width);

        var mentions = Mentions(table);
        IdOrder.Sort(mentions, mention => ColumnsOf(mention)[..idWidth]);
        var (columns, written) = (new Datum[mentions.Length * width], 0);
        for (var next = 0; next < mentions.Length; written += width)
        {
            var own = columns.AsSpan(written, width);
            ColumnsOf(mentions[next]).CopyTo(own);
            var total = default(CompensatedSum);
            do
            {
                total.Add(mentions[next].Value);
                ForgetDisputed(own[idWidth..], ColumnsOf(mentions[next++])[idWidth..]);
            } while (next < mentions.Length && ColumnsOf(mentions[next])[..idWidth].SequenceEqual(own[..idWidth]));
            totals[count++] = total.Value;
        }

        Array.Resize(ref columns, written);
        return columns;
    }

    private Mention[] Mentions(int table)
    {
        var (mentions, next) = (new Mention[slices.Sum(slice => slice.Players.Sizes[table])], 0);
        foreach (var (number, (players, values, _, _)) in slices.Index())
        {
            var first = players.Sizes.Take(table).Sum();
            for (var place = 0; place < players.Sizes[table]; place++)
            {
                mentions[next++] = new Mention(number, place, values[first + place]);
            }
        }

        return mentions;
    }

    private static void ForgetDisputed(Span<Datum> shown, ReadOnlySpan<Datum> other)
    {
        for (var i = 0; i < shown.Length; i++)
        {
            shown[i] = PlayerRegister.Agreed(shown[i], other[i]);
        }
    }

    /// <summary>A player of one slice, by its place among its table's players there.</summary>
    private readonly record struct Mention(int Slice, int Place, double Value);
}
