using System.Text;

namespace CompiledShapley.Engines;

/// <summary>Decodes UTF-8, and hands back the same string for a short value that it saw lately. Keys and flags repeat over millions of rows.</summary>
internal sealed class StringPool
{
    private const int MaxLength = 48;
    private const int Slots = 512;
    private string?[]? recent;

    public string Get(ReadOnlySpan<byte> utf8)
    {
        if (utf8.Length > MaxLength)
        {
            return Encoding.UTF8.GetString(utf8);
        }

        var hash = default(HashCode);
        hash.AddBytes(utf8);
        recent ??= new string?[Slots];
        ref var slot = ref recent[hash.ToHashCode() & (Slots - 1)];
        Span<char> buffer = stackalloc char[MaxLength];
        var text = buffer[..Encoding.UTF8.GetChars(utf8, buffer)];
        return slot is not null && text.SequenceEqual(slot) ? slot : slot = new string(text);
    }
}
