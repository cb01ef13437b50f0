using System.IO.Compression;
using System.Text;

namespace CompiledShapley.DuckDb.Files.Text;

/// <summary>Opens a text file, compressed or not and in any encoding that it marks or the user names, as UTF-8.</summary>
internal static class Utf8Input
{
    /// <summary>Stands for bytes that are not valid in the file's encoding. No text holds this non-character.</summary>
    public static ReadOnlySpan<byte> Undecodable => "\uFFFF"u8;

    /// <param name="path">The file.</param>
    /// <param name="chosen">The user's encoding, for files without a mark.</param>
    /// <param name="known">False if UTF-8 is only assumed.</param>
    public static Stream Open(string path, Encoding? chosen, out bool known)
    {
        // Shorter files are padded with bytes that mark nothing.
        Span<byte> head = [1, 1, 1, 1];
        using (var probe = OpenBytes(path))
        {
            probe.ReadAtLeast(head, head.Length, throwOnEndOfStream: false);
        }

        // No table holds a NUL, so zeros at the start tell the wide encodings apart without a mark.
        var (encoding, mark) = head switch
        {
            [0xEF, 0xBB, 0xBF, _] => (Encoding.UTF8, 3),
            [0xFF, 0xFE, 0, 0] => (Encoding.UTF32, 4),
            [0, 0, 0xFE, 0xFF] => (new UTF32Encoding(bigEndian: true, byteOrderMark: false), 4),
            [0xFF, 0xFE, _, _] => (Encoding.Unicode, 2),
            [0xFE, 0xFF, _, _] => (Encoding.BigEndianUnicode, 2),
            [not 0, 0, not 0, 0] => (Encoding.Unicode, 0),
            [0, not 0, 0, not 0] => (Encoding.BigEndianUnicode, 0),
            [(byte)'P', (byte)'K', 3, 4] or [0xD0, 0xCF, 0x11, 0xE0] => throw new InvalidDataException(
                "it is a workbook or an archive; save it as CSV, or name it .xlsx if it is one"
            ),
            _ => (chosen, 0),
        };

        known = encoding is not null;
        var stream = OpenBytes(path);
        stream.ReadExactly(head[..mark]);
        if (encoding is null or UTF8Encoding)
        {
            return stream;
        }

        encoding = (Encoding)encoding.Clone();
        encoding.DecoderFallback = new DecoderReplacementFallback("\uFFFF");
        return Encoding.CreateTranscodingStream(stream, encoding, Encoding.UTF8);
    }

    private static Stream OpenBytes(string path)
    {
        // A spreadsheet program keeps the file open for writing while it shows it.
        var file = new FileStream(
            path,
            FileMode.Open,
            FileAccess.Read,
            FileShare.ReadWrite,
            bufferSize: 0,
            FileOptions.SequentialScan
        );
        if (file.ReadByte() == 0x1F && file.ReadByte() == 0x8B)
        {
            file.Dispose();
            return new GZipStream(new CompleteFile(path), CompressionMode.Decompress);
        }

        file.Position = 0;
        return file;
    }

    /// <summary>
    /// GZipStream takes the end of a cut-off file for the end of the data. This adds a byte of padding, at which the reading of a
    /// complete file stops, and fails if more is asked for.
    /// </summary>
    private sealed class CompleteFile(string path)
        : FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, 1 << 16)
    {
        private bool padded;

        public override int Read(byte[] buffer, int offset, int count)
        {
            if (base.Read(buffer, offset, count) is > 0 and var length)
            {
                return length;
            }

            (buffer[offset], padded) = padded
                ? throw new InvalidDataException("the compressed data is cut off; copy the file again")
                : ((byte)0, true);
            return 1;
        }
    }
}
