using System.Runtime.CompilerServices;
using System.Text;

namespace CompiledShapley.DuckDb.Files.Text;

/// <summary>How a file treats a double quote at the start of a field. Anywhere else it is an ordinary character.</summary>
internal enum Quoting
{
    None,
    Strict,

    /// <summary>A field that is not properly quoted is taken as it stands.</summary>
    Lenient,
}

/// <summary>
/// Splits UTF-8 into records and fields, without copying them. It knows each record's line and whether a field was quoted,
/// which is what tells NULL from the empty string. Lines end with LF, CRLF or CR.
/// </summary>
internal sealed class RecordReader : IDisposable
{
    private const int MaxRecordBytes = 1 << 27;
    private const byte QuoteMark = (byte)'"';

    private readonly TextFile file;
    private readonly Stream stream;
    private readonly EncodingCheck encoding;
    private readonly byte separator;
    private byte[] buffer = new byte[1 << 16];
    private byte[] record = [];
    private FieldSpan[] fields = new FieldSpan[32];
    private int position;
    private int end;
    private bool exhausted;
    private long nextLine = 1;
    private int innerLines;
    private bool escapes;

    public RecordReader(TextFile file, char separator)
    {
        (this.file, this.separator) = (file, (byte)separator);
        stream = file.OpenText(out var known);
        encoding = new EncodingCheck(file, known);
    }

    public Quoting Quoting { get; set; }

    /// <summary>The line on which the current record starts.</summary>
    public long Line { get; private set; }

    public int Count { get; private set; }

    /// <summary>Whether the record holds nothing but separators, spaces and the end-of-file mark of DOS.</summary>
    public bool IsBlank
    {
        get
        {
            for (var i = 0; i < Count; i++)
            {
                if (this[i].ContainsAnyExcept((byte)' ', (byte)'\t', (byte)0x1A))
                {
                    return false;
                }
            }

            return true;
        }
    }

    public ReadOnlySpan<byte> this[int index] => record.AsSpan(fields[index].Start, fields[index].Length);

    public bool IsQuoted(int index) => fields[index].Quoted;

    public string[] ToStrings() => [.. Enumerable.Range(0, Count).Select(i => Encoding.UTF8.GetString(this[i]))];

    /// <summary>Passes over the lines before one, whatever they hold.</summary>
    public void SkipTo(long line)
    {
        (var quoting, Quoting) = (Quoting, Quoting.None);
        while (nextLine < line && Next()) { }

        Quoting = quoting;
    }

    public bool Next()
    {
        int length;
        Line = nextLine;
        while ((length = position == end ? -1 : Split(buffer.AsSpan(0, end), position, exhausted)) < 0)
        {
            if (exhausted)
            {
                return false;
            }

            Fill();
        }

        record = buffer;
        var bytes = buffer.AsSpan(position, length);
        position += length;
        nextLine += file.CountsLineBreaksInValues ? 1 + innerLines : 1;
        if (bytes.ContainsAnyExceptInRange((byte)1, (byte)127) && encoding.Repair(bytes, Line) is { } repaired)
        {
            Split(record = repaired, 0, isLast: true);
        }

        if (escapes)
        {
            Unescape();
        }

        return true;
    }

    public void Dispose() => stream.Dispose();

    /// <summary>Finds the fields of the record at <paramref name="start"/>. Returns its length, or -1 if it may go on beyond the text.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Split(ReadOnlySpan<byte> text, int start, bool isLast)
    {
        (Count, innerLines, escapes) = (0, 0, false);
        for (var at = start; ; at++)
        {
            var stop =
                at < text.Length && text[at] is QuoteMark or (byte)' ' && Quoting != Quoting.None
                    ? SplitQuoted(text, at, isLast)
                    : 0;
            if (stop == 0)
            {
                stop = text[at..].IndexOfAny(separator, (byte)'\n', (byte)'\r') is >= 0 and var length
                    ? at + length
                    : text.Length;
                Add(new FieldSpan(at, stop - at, Quoted: false));
            }

            at = stop;
            if (at == text.Length || (text[at] == '\r' && at + 1 == text.Length))
            {
                return isLast ? text.Length - start : -1;
            }

            if (text[at] != separator)
            {
                return at - start + (text[at] == '\r' && text[at + 1] == '\n' ? 2 : 1);
            }
        }
    }

    /// <summary>Adds a quoted field and returns where it stops; returns 0 if the field is not quoted.</summary>
    private int SplitQuoted(ReadOnlySpan<byte> text, int at, bool isLast)
    {
        var open = SkipSpaces(text, at);
        if (open == text.Length || text[open] != QuoteMark)
        {
            return 0;
        }

        var close = open;
        while (true)
        {
            var next = text[(close + 1)..].IndexOf(QuoteMark);
            if (next < 0)
            {
                return !isLast ? text.Length : Malformed("a quote is opened and never closed");
            }

            close += next + 1;
            if (close + 1 == text.Length || text[close + 1] != QuoteMark)
            {
                break;
            }

            (close, escapes) = (close + 1, true);
        }

        var content = text[(open + 1)..close];
        var stop = SkipSpaces(text, close + 1);
        if (stop < text.Length && text[stop] != separator && text[stop] is not ((byte)'\n' or (byte)'\r'))
        {
            // Many programs that write tabs know no quoting.
            return separator == '\t' && !content.ContainsAny(separator, (byte)'\n', (byte)'\r')
                ? 0
                : Malformed("a quoted field goes on after its closing quote");
        }

        if (content.ContainsAny((byte)'\n', (byte)'\r'))
        {
            innerLines += content.Count((byte)'\n') + content.Count((byte)'\r') - content.Count("\r\n"u8);
        }

        Add(new FieldSpan(open + 1, content.Length, Quoted: true));
        return stop;
    }

    private int SkipSpaces(ReadOnlySpan<byte> text, int at)
    {
        while (at < text.Length && text[at] == ' ' && separator != ' ')
        {
            at++;
        }

        return at;
    }

    private int Malformed(string cause) =>
        Quoting == Quoting.Lenient
            ? 0
            : throw file.Fault(
                Line + innerLines,
                $"{cause}. Put the whole field in double quotes, and double each quote inside it."
            );

    private void Add(FieldSpan field)
    {
        if (Count == fields.Length)
        {
            Array.Resize(ref fields, 2 * Count);
        }

        fields[Count++] = field;
    }

    private void Unescape()
    {
        foreach (ref var field in fields.AsSpan(0, Count))
        {
            if (field.Quoted)
            {
                var text = record.AsSpan(field.Start, field.Length);
                var length = 0;
                for (var i = 0; i < text.Length; i += text[i] == QuoteMark ? 2 : 1)
                {
                    text[length++] = text[i];
                }

                field = field with { Length = length };
            }
        }
    }

    private void Fill()
    {
        var rest = buffer.AsSpan(position, end - position);
        if (rest.Length == buffer.Length)
        {
            buffer =
                rest.Length < MaxRecordBytes
                    ? new byte[2 * rest.Length]
                    : throw file.Fault(
                        Line,
                        $"this row is longer than {MaxRecordBytes >> 20} MB. Check that each quote in it is closed."
                    );
        }

        rest.CopyTo(buffer);
        var room = buffer.AsSpan(rest.Length);
        var read = stream.ReadAtLeast(room, room.Length, throwOnEndOfStream: false);
        (position, end, exhausted) = (0, rest.Length + read, read < room.Length);
    }

    private readonly record struct FieldSpan(int Start, int Length, bool Quoted);
}
