using System.Globalization;

namespace CompiledShapley.Engines;

internal static class Reals
{
    /// <summary>The double that a <c>real</c> prints as: 0.1 rather than 0.10000000149011612.</summary>
    public static double Widen(float value)
    {
        Span<char> text = stackalloc char[32];
        return float.IsFinite(value) && value.TryFormat(text, out var length, "R", CultureInfo.InvariantCulture)
            ? double.Parse(text[..length], CultureInfo.InvariantCulture)
            : value;
    }
}
