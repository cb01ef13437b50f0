using System.Globalization;
using System.Text;

namespace CompiledShapley.Testing.Tpch;

/// <summary>Writes bar-separated ASCII rows, which are both a <c>.tbl</c> file and PostgreSQL's COPY text.</summary>
internal sealed class RowWriter
{
    private const int LongestRow = 1024;
    private readonly byte[] buffer = new byte[1 << 16];
    private readonly Stream stream;
    private readonly bool trailingBar;
    private int length;

    private RowWriter(Stream stream, bool trailingBar) => (this.stream, this.trailingBar) = (stream, trailingBar);

    public static void Fill(Stream stream, bool trailingBar, Action<RowWriter> write)
    {
        var writer = new RowWriter(stream, trailingBar);
        write(writer);
        writer.Flush();
    }

    public RowWriter Text(ReadOnlySpan<char> text) => EndField(Encoding.ASCII.GetBytes(text, buffer.AsSpan(length)));

    public RowWriter Integer(int value) => Formatted(value, "");

    public RowWriter Hundredths(long value) => Formatted(value * 0.01m, "");

    public RowWriter Date(int dayNumber) => Formatted(DateOnly.FromDayNumber(dayNumber), "O");

    public void EndRow()
    {
        length -= trailingBar ? 0 : 1;
        buffer[length++] = (byte)'\n';
        if (length > buffer.Length - LongestRow)
        {
            Flush();
        }
    }

    private RowWriter Formatted<T>(T value, string format)
        where T : IUtf8SpanFormattable
    {
        value.TryFormat(buffer.AsSpan(length), out var written, format, CultureInfo.InvariantCulture);
        return EndField(written);
    }

    private RowWriter EndField(int written)
    {
        length += written;
        buffer[length++] = (byte)'|';
        return this;
    }

    private void Flush()
    {
        stream.Write(buffer, 0, length);
        length = 0;
    }
}
