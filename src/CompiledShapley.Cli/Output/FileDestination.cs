namespace CompiledShapley.Cli.Output;

/// <summary>A file that is written under another name and then renamed, so that it is whole or as it was.</summary>
internal sealed class FileDestination : Destination
{
    private readonly string path;
    private readonly string? draft;
    private FileStream? stream;

    public FileDestination(string path)
    {
        this.path = path;
        if (File.Exists(path))
        {
            // A device or a named pipe is written in place: renaming over /dev/null would replace the device.
            var existing = new FileStream(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite, bufferSize: 0);
            this.path = existing.CanSeek
                ? File.ResolveLinkTarget(path, returnFinalTarget: true)?.FullName ?? path
                : path;
            if (!existing.CanSeek || Path.GetDirectoryName(this.path) == "/dev")
            {
                stream = existing;
                return;
            }

            existing.Dispose();
        }

        // The draft is made now to learn that it can be, and again once there is something to write, so that a killed process leaves none.
        draft = Path.Combine(Path.GetDirectoryName(this.path)!, $".shapley-{Path.GetRandomFileName()}");
        try
        {
            CreateDraft().Dispose();
            File.Delete(draft);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            throw new IOException(
                $"Cannot write '{path}': {failure.Message.Replace(draft, path, StringComparison.Ordinal)}",
                failure
            );
        }
    }

    public override void Complete()
    {
        Flush();
        if (draft is not null)
        {
            stream!.Flush(flushToDisk: true);
            stream.Dispose();
            File.Move(draft, path, overwrite: true);
        }
    }

    public override void Dispose()
    {
        stream?.Dispose();
        if (draft is not null && File.Exists(draft))
        {
            File.Delete(draft);
        }
    }

    protected override void Send(ReadOnlySpan<byte> bytes) => (stream ??= CreateDraft()).Write(bytes);

    private FileStream CreateDraft()
    {
        var options = new FileStreamOptions
        {
            Mode = FileMode.CreateNew,
            Access = FileAccess.Write,
            BufferSize = 0,
        };
        if (!OperatingSystem.IsWindows() && File.Exists(path))
        {
            options.UnixCreateMode = File.GetUnixFileMode(path);
        }

        return new FileStream(draft!, options);
    }
}
