using CompiledShapley.Data;

namespace CompiledShapley.CodeGeneration;

/// <summary>A player by the values of its id, compared as the database compares them: 1.0 is 1.00, and bytes by content.</summary>
internal readonly record struct PlayerIdentity(int Table, ReadOnlyMemory<Datum> Id)
{
    public bool Equals(PlayerIdentity other) => Table == other.Table && Id.Span.SequenceEqual(other.Id.Span);

    /// <summary>The id without the columns that only tell apart rows of inheriting tables.</summary>
    public PlayerIdentity PrimaryKey(IReadOnlyList<TableShape> tables) =>
        this with
        {
            Id = Id[..^tables[Table].TieBreakers],
        };

    public override int GetHashCode()
    {
        var hash = Table;
        foreach (var value in Id.Span)
        {
            hash = HashCode.Combine(hash, value);
        }

        return hash;
    }
}
