using System.Text;

namespace CompiledShapley.Compiler.Syntax;

/// <summary>PostgreSQL keeps only the first 63 bytes of a name.</summary>
internal static class NameLength
{
    public const int MaxBytes = 63;

    public static int Of(string name) => Encoding.UTF8.GetByteCount(name);

    /// <summary>The longest beginning of whole characters that fits.</summary>
    public static string Cut(string name, int maxBytes = MaxBytes)
    {
        const int maxBytesPerChar = 3;
        if (name.Length * maxBytesPerChar <= maxBytes)
        {
            return name;
        }

        var length = Math.Min(name.Length, maxBytes);
        while (length > 0 && (SplitsPair(length) || Of(name.Substring(0, length)) > maxBytes))
        {
            length--;
        }

        return name.Substring(0, length);

        bool SplitsPair(int at) => at < name.Length && char.IsLowSurrogate(name[at]);
    }
}
