using System.Text;
using System.Text.RegularExpressions;
using System.Text.Unicode;

namespace CompiledShapley.DuckDb.Files.Text;

/// <summary>
/// Checks the records that are not plain ASCII. A file that marks no encoding and is not UTF-8 is read as Windows-1252, with a
/// warning, as long as that gives Western text.
/// </summary>
internal sealed partial class EncodingCheck(DataFile file, bool known)
{
    private const string Option =
        "Save the file as UTF-8, or name its encoding (--encoding, DataFolderOptions.Encoding).";

    private long utf8Line;
    private long legacyLine;

    /// <summary>Null if the record is UTF-8 as it is; else its bytes in UTF-8.</summary>
    public byte[]? Repair(ReadOnlySpan<byte> record, long line)
    {
        if (record.Contains((byte)0))
        {
            throw file.Fault(
                line,
                $"there is a NUL character, so this is not text in the encoding that it seems to have. {Option}"
            );
        }

        var valid = Utf8.IsValid(record) && record.IndexOf(Utf8Input.Undecodable) < 0;
        if (!valid && known)
        {
            throw file.Fault(line, $"there are bytes that are not valid in the file's encoding. {Option}");
        }

        ref var first = ref valid ? ref utf8Line : ref legacyLine;
        first = first == 0 ? line : first;
        if (utf8Line > 0 && legacyLine > 0)
        {
            throw file.Fault(legacyLine, $"this line is not UTF-8, but line {utf8Line} is. {Option}");
        }

        if (valid)
        {
            return null;
        }

        var text = CodePagesEncodingProvider.Instance.GetEncoding(1252)!.GetString(record);
        if (Implausible().Match(text) is { Success: true } odd)
        {
            throw file.Fault(
                line,
                $"the file is not UTF-8, and as Windows-1252 it would hold {DataFile.Quote(odd.Value)}. {Option}"
            );
        }

        if (line == legacyLine)
        {
            file.Warn(
                line,
                $"the file is not UTF-8, so it is read as Windows-1252, which gives {DataFile.Quote(Word().Match(text).Value)}. If that is wrong: {Option}"
            );
        }

        return Encoding.UTF8.GetBytes(text);
    }

    // What other code pages look like: unassigned bytes, long runs of accents, and capitals or signs in the middle of a word.
    [GeneratedRegex(
        @"[\u0080-\u009F]|[^\x00-\x7F]{4,}|[a-z]+[\p{Lu}‚ƒ„†‡ˆ‰‹‘¤¦¨¬¯¸-[A-Z]]|[A-Za-z]+[\P{L}-[\x00-\x7F’–—´·…\u00A0\u00AD°×®™]][a-z]+"
    )]
    private static partial Regex Implausible();

    [GeneratedRegex(@"\w*[^\x00-\x7F]\w*")]
    private static partial Regex Word();
}
