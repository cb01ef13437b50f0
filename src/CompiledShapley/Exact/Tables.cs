namespace CompiledShapley.Exact;

/// <summary>Finds the table of a player, who are numbered table by table.</summary>
internal readonly struct Tables
{
    private readonly int[] ends;

    public Tables(IReadOnlyList<int> sizes)
    {
        ends = new int[sizes.Count];
        for (int table = 0, end = 0; table < ends.Length; table++)
        {
            ends[table] = end += sizes[table];
        }
    }

    public int Of(int player)
    {
        var table = 0;
        while (player >= ends[table])
        {
            table++;
        }

        return table;
    }
}
