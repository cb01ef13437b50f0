using System.Buffers;
using System.Text;

namespace CompiledShapley.Cli.Output;

/// <summary>Where a result's UTF-8 goes, through a buffer. Disposing it before <see cref="Complete"/> abandons the result.</summary>
internal abstract class Destination : IBufferWriter<byte>, IDisposable
{
    private const int BufferSize = 1 << 16;
    private byte[] buffer = new byte[BufferSize];
    private int used;

    /// <summary>The columns of the screen that the result appears on; null for a file or a pipe.</summary>
    public virtual int? Width => null;

    public void Advance(int count) => used += count;

    public Memory<byte> GetMemory(int sizeHint = 0)
    {
        if (buffer.Length - used < Math.Max(sizeHint, 1))
        {
            Flush();
            buffer = sizeHint > buffer.Length ? new byte[sizeHint] : buffer;
        }

        return buffer.AsMemory(used);
    }

    public Span<byte> GetSpan(int sizeHint = 0) => GetMemory(sizeHint).Span;

    public void Write(ReadOnlySpan<char> text) =>
        Advance(Encoding.UTF8.GetBytes(text, GetSpan(Encoding.UTF8.GetMaxByteCount(text.Length))));

    public void WriteLine(ReadOnlySpan<char> text = default)
    {
        Write(text);
        Write("\n");
    }

    public void Flush()
    {
        var length = used;
        used = 0;
        Send(buffer.AsSpan(0, length));
    }

    public abstract void Complete();

    public abstract void Dispose();

    protected abstract void Send(ReadOnlySpan<byte> bytes);
}
