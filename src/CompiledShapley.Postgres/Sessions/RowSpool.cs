namespace CompiledShapley.Postgres.Sessions;

/// <summary>A result's values as they came from the server: first all are written, then all are read. A large one goes to a temporary file.</summary>
internal sealed class RowSpool : IDisposable
{
    private const int MaxBytesInMemory = 4 << 20;
    private const int FileBufferBytes = 1 << 16;

    private Stream stream = new MemoryStream();
    private byte[] buffer = new byte[128];
    private long unreadRows;

    public void WriteNull() => Write(-1, []);

    public void Write(ReadOnlySpan<byte> value) => Write(value.Length, value);

    public void EndRow() => unreadRows++;

    /// <summary>Ends the writing.</summary>
    public void Rewind()
    {
        try
        {
            stream.Position = 0;
        }
        catch (IOException error)
        {
            throw NoRoom(error);
        }
    }

    /// <summary>Moves to the next row, if there is one.</summary>
    public bool NextRow() => unreadRows-- > 0;

    /// <summary>Reads the next value, which is valid until the next is read. False stands for NULL.</summary>
    public bool TryRead(out ReadOnlySpan<byte> value)
    {
        stream.ReadExactly(buffer, 0, sizeof(int));
        var length = BitConverter.ToInt32(buffer);
        if (length > buffer.Length)
        {
            buffer = new byte[length];
        }

        var bytes = buffer.AsSpan(0, Math.Max(length, 0));
        stream.ReadExactly(bytes);
        value = bytes;
        return length >= 0;
    }

    public void Dispose()
    {
        try
        {
            stream.Dispose();
        }
        catch (IOException)
        {
            // A full disk has been reported already, and what was left to write is not needed.
        }
    }

    private static ShapleyException NoRoom(Exception cause) =>
        new(
            ShapleyError.Limit,
            $"A result could not be kept in {Path.GetTempPath()}: {cause.Message.TrimEnd('.')}. Point TMPDIR to a folder with room, or turn statement_timeout off, so that rows are read as they are needed.",
            cause
        );

    /// <summary>A file that only this user can open, and that is gone when it is closed or the process is killed.</summary>
    private static FileStream CreateFile()
    {
        var path = Path.GetTempFileName();
        var file = new FileStream(
            path,
            FileMode.Open,
            FileAccess.ReadWrite,
            FileShare.None,
            FileBufferBytes,
            OperatingSystem.IsWindows() ? FileOptions.DeleteOnClose : FileOptions.None
        );
        if (!OperatingSystem.IsWindows())
        {
            File.Delete(path);
        }

        return file;
    }

    private void Write(int length, ReadOnlySpan<byte> value)
    {
        try
        {
            if (stream is MemoryStream memory && memory.Length + value.Length > MaxBytesInMemory)
            {
                stream = CreateFile();
                memory.WriteTo(stream);
            }

            BitConverter.TryWriteBytes(buffer, length);
            stream.Write(buffer, 0, sizeof(int));
            stream.Write(value);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw NoRoom(error);
        }
    }
}
