using System.Runtime.InteropServices;

namespace CompiledShapley.Cli.Hosting;

/// <summary>The reader of standard output has gone, as <c>head</c> does once it has its lines.</summary>
internal sealed class OutputClosedException : Exception;

internal static partial class StandardOutput
{
    private const short PollError = 0x8,
        PollHangUp = 0x10;

    /// <summary>Whether a path leads to where standard output goes. Opened anew, a log that the shell appends to would be erased.</summary>
    public static bool IsAt(string path) =>
        !OperatingSystem.IsWindows() && File.Exists(path) && FileIdentity.Of(path) == FileIdentity.Of("/dev/stdout");

    /// <summary>.NET hides a broken pipe from writers, so without asking we would compute millions of rows for no one.</summary>
    public static bool IsClosed()
    {
        var request = new PollRequest { Descriptor = 1 };
        return (OperatingSystem.IsLinux() || OperatingSystem.IsMacOS())
            && Poll(ref request, 1, 0) > 0
            && (request.Found & (PollError | PollHangUp)) != 0;
    }

    [LibraryImport("libc", EntryPoint = "poll")]
    private static partial int Poll(ref PollRequest requests, nuint count, int timeout);

    [StructLayout(LayoutKind.Sequential)]
    private struct PollRequest
    {
        public int Descriptor;
        public short Wanted;
        public short Found;
    }
}
