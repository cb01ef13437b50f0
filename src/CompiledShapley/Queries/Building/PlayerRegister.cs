using CompiledShapley.Data;
using CompiledShapley.Queries.Rows;

namespace CompiledShapley.Queries.Building;

/// <summary>Numbers one answer's players as they are met, and keeps their ids and shown values.</summary>
internal sealed class PlayerRegister(QueryShape shape)
{
    private readonly TablePlayers[] tables =
    [
        .. shape.Tables.Select(table => new TablePlayers(table.Id.Count, table.Shown.Count)),
    ];

    public int Count { get; private set; }

    public long Bytes =>
        tables.Sum(table => table.Ids.Bytes + (4L * table.Numbers.Capacity) + (16L * table.Shown.Capacity));

    /// <summary>A player that is a group of rows shows only the values in which they all agree.</summary>
    public static Datum Agreed(Datum shown, Datum other) => shown.Equals(other) ? shown : Datum.Null;

    public void Clear()
    {
        Count = 0;
        foreach (var table in tables)
        {
            table.Ids.Clear();
            table.Numbers.Clear();
            table.Shown.Clear();
        }
    }

    /// <summary>The number of the player whose id and shown values are in some columns of a row.</summary>
    public int Add(int position, ReadOnlySpan<Datum> row, ReadOnlySpan<int> columns)
    {
        var table = tables[position];
        RowStore.Gather(row, columns[..table.Id.Length], table.Id);
        var index = table.Ids.Add(table.Id);
        var isNew = index == table.Numbers.Count;
        if (isNew)
        {
            table.Numbers.Add(Count++);
        }

        for (var i = 0; i < table.ShownWidth; i++)
        {
            var shown = row[columns[table.Id.Length + i]];
            if (isNew)
            {
                table.Shown.Add(shown);
            }
            else
            {
                var place = (index * table.ShownWidth) + i;
                table.Shown[place] = Agreed(table.Shown[place], shown);
            }
        }

        return table.Numbers[index];
    }

    /// <summary>The number of the player whose id and shown values make a row.</summary>
    public int Add(int position, Datum[] row) => Add(position, row, [.. Enumerable.Range(0, row.Length)]);

    /// <summary>The number of a named player, who is added if no row has brought it.</summary>
    public int Add(KnownPlayer player) =>
        tables[player.Table] is var table
        && table.Ids.Find(player.Columns.AsSpan(0, table.Id.Length)) is >= 0 and var index
            ? table.Numbers[index]
            : Add(player.Table, player.Columns);

    /// <summary>Lists some of the players by table and id, so that nothing depends on the order of rows, and gives each one's place in that list.</summary>
    public (PlayerList Players, int[] Places) List(bool[] chosen)
    {
        var (places, columns, sizes, next) = (new int[Count], new Datum[tables.Length][], new int[tables.Length], 0);
        for (var position = 0; position < tables.Length; position++)
        {
            var table = tables[position];
            var (idWidth, width) = (table.Id.Length, table.Id.Length + table.ShownWidth);
            var order = table.Sorted(chosen);
            (sizes[position], columns[position]) = (order.Length, new Datum[order.Length * width]);
            for (var i = 0; i < order.Length; i++)
            {
                places[table.Numbers[order[i]]] = next++;
                table.Ids[order[i]].CopyTo(columns[position].AsSpan(i * width));
                table.Shown.CopyTo(
                    order[i] * table.ShownWidth,
                    columns[position],
                    (i * width) + idWidth,
                    table.ShownWidth
                );
            }
        }

        return (new PlayerList(shape, sizes, columns), places);
    }

    private sealed class TablePlayers(int idWidth, int shownWidth)
    {
        private Func<int, ReadOnlySpan<Datum>>? idOf;

        public TupleSet Ids { get; } = new(idWidth);

        public Datum[] Id { get; } = new Datum[idWidth];

        public List<int> Numbers { get; } = [];

        public List<Datum> Shown { get; } = [];

        public int ShownWidth => shownWidth;

        public Span<int> Sorted(bool[] chosen)
        {
            var (order, count) = (new int[Numbers.Count], 0);
            for (var index = 0; index < order.Length; index++)
            {
                if (chosen[Numbers[index]])
                {
                    order[count++] = index;
                }
            }

            IdOrder.Sort(order.AsSpan(0, count), idOf ??= index => Ids[index]);
            return order.AsSpan(0, count);
        }
    }
}
