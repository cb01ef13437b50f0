using CompiledShapley.Data;

namespace CompiledShapley.CodeGeneration;

/// <summary>A player by the values of its id, compared as the database compares them: 1.0 is 1.00, and bytes by content.</summary>
internal readonly record struct PlayerIdentity(int Table, ReadOnlyMemory<Datum> Id)
{
    public bool Equals(PlayerIdentity other) => Table == other.Table && Id.Span.SequenceEqual(other.Id.Span);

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
