using CompiledShapley.Data;

namespace CompiledShapley.CodeGeneration;

/// <summary>A player by the values of its id, compared as the database compares them: 1.0 is 1.00, and bytes by content.</summary>
internal readonly record struct PlayerIdentity(int Table, ReadOnlyMemory<Datum> Id)
{
    public bool Equals(PlayerIdentity other) => Table == other.Table && Id.Span.SequenceEqual(other.Id.Span);

    public bool HasPrimaryKeyOf(PlayerIdentity other, int tieBreakers) =>
        Table == other.Table && other.Id.Span.StartsWith(Id.Span[..^tieBreakers]);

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
