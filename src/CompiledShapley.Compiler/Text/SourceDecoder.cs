using System.Text;

namespace CompiledShapley.Compiler.Text;

/// <summary>Reads a .sql file's bytes as editors save them: UTF-8, UTF-16 or UTF-32 with or without a mark, or else Windows-1252.</summary>
internal static class SourceDecoder
{
    // Windows-1252 is Latin-1 but for these 32 characters from 0x80. Its encoding needs a package on netstandard2.0.
    private const string Windows1252 = "€\u0081‚ƒ„…†‡ˆ‰Š‹Œ\u008dŽ\u008f\u0090‘’“”•–—˜™š›œ\u009džŸ";

    /// <param name="bytes">The file's content.</param>
    /// <param name="legacyLine">Where Windows-1252 was assumed, the first line that is not UTF-8, so that the caller can say so.</param>
    /// <exception cref="DecoderFallbackException">The file marks an encoding and then breaks it, or mixes two.</exception>
    public static string Decode(byte[] bytes, out int? legacyLine)
    {
        legacyLine = null;
        var utf8 = new UTF8Encoding(false, true);

        // SQL starts with an ASCII character and holds no NUL, so zeros at the start tell the wide encodings apart without a mark.
        Encoding? marked = (At(0), At(1), At(2), At(3)) switch
        {
            (0xFF, 0xFE, 0, 0) or (not 0, 0, 0, 0) => new UTF32Encoding(false, false, true),
            (0, 0, 0xFE, 0xFF) or (0, 0, 0, not 0) => new UTF32Encoding(true, false, true),
            (0xFF, 0xFE, _, _) or (not 0, 0, _, _) => new UnicodeEncoding(false, false, true),
            (0xFE, 0xFF, _, _) or (0, not 0, _, _) => new UnicodeEncoding(true, false, true),
            (0xEF, 0xBB, 0xBF, _) => utf8,
            _ => null,
        };

        try
        {
            return (marked ?? utf8).GetString(bytes).TrimStart('\uFEFF');
        }
        catch (DecoderFallbackException) when (marked is null)
        {
            var lossy = Encoding.UTF8.GetString(bytes);
            legacyLine = lossy.TakeWhile(c => c != '\uFFFD').Count(c => c == '\n') + 1;

            // Windows-1252 text almost never holds a valid UTF-8 sequence, so one reading or the other would garble a part of this file.
            if (lossy.Any(c => c is >= '\u0080' and not '\uFFFD'))
            {
                throw new DecoderFallbackException($"Line {legacyLine} is not UTF-8, but other parts of the file are.");
            }

            return new string(Array.ConvertAll(bytes, b => b is >= 0x80 and < 0xA0 ? Windows1252[b - 0x80] : (char)b));
        }

        int At(int position) => position < bytes.Length ? bytes[position] : -1;
    }
}
