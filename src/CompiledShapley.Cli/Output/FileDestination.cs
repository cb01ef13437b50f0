using System.Text.RegularExpressions;

namespace CompiledShapley.Cli.Output;

/// <summary>A file that is written under another name and then renamed, so that it is whole or as it was.</summary>
internal sealed partial class FileDestination : Destination
{
    private readonly string path;
    private readonly string? draft;
    private FileStream? stream;

    public FileDestination(string path)
    {
        if (IsStream(path))
        {
            this.path = path;
            stream = new FileStream(path, FileMode.Append, FileAccess.Write, FileShare.ReadWrite, bufferSize: 0);
            return;
        }

        this.path = new FileInfo(path).LinkTarget is null
            ? path
            : File.ResolveLinkTarget(path, returnFinalTarget: true)!.FullName;
        if (File.Exists(this.path))
        {
            // Opening it also shows that it may be written. A named pipe is written in place.
            var existing = new FileStream(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite, bufferSize: 0);
            if (!existing.CanSeek)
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

        AppDomain.CurrentDomain.ProcessExit += DeleteDraft;
    }

    /// <summary>
    /// Whether a path names a device or one of the process's descriptors, such as /dev/null or /dev/stderr, also through links.
    /// Those are appended to: renaming would replace the device, or the log that the descriptor leads to.
    /// </summary>
    public static bool IsStream(string path)
    {
        const int MaxLinks = 40;
        FileSystemInfo? step = new FileInfo(path);
        for (var links = 0; step is not null && links < MaxLinks; links++)
        {
            if (step.Exists && StreamPath().IsMatch(step.FullName))
            {
                return true;
            }

            step = step.LinkTarget is null ? null : step.ResolveLinkTarget(returnFinalTarget: false);
        }

        return false;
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
        AppDomain.CurrentDomain.ProcessExit -= DeleteDraft;
        stream?.Dispose();
        DeleteDraft(this, EventArgs.Empty);
    }

    protected override void Send(ReadOnlySpan<byte> bytes) => (stream ??= CreateDraft()).Write(bytes);

    [GeneratedRegex(@"^/(dev/[^/]+|(dev|proc/[^/]+)/fd/\d+)\z")]
    private static partial Regex StreamPath();

    private void DeleteDraft(object? sender, EventArgs arguments)
    {
        if (File.Exists(draft))
        {
            File.Delete(draft);
        }
    }

    private FileStream CreateDraft()
    {
        var options = new FileStreamOptions
        {
            Mode = FileMode.CreateNew,
            Access = FileAccess.Write,
            Share = FileShare.Read | FileShare.Delete,
            BufferSize = 0,
        };
        if (OperatingSystem.IsWindows() || !File.Exists(path))
        {
            return new FileStream(draft!, options);
        }

        // The mode is given twice: at first so that the draft is never more open than the file, and again because the umask narrows that.
        options.UnixCreateMode = File.GetUnixFileMode(path);
        var created = new FileStream(draft!, options);
        File.SetUnixFileMode(created.SafeFileHandle, options.UnixCreateMode.Value);
        return created;
    }
}
