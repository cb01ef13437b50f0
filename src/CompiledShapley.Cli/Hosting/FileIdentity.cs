using System.Runtime.InteropServices;

namespace CompiledShapley.Cli.Hosting;

/// <summary>What two paths have in common if they lead to one file, through whatever links.</summary>
internal static partial class FileIdentity
{
    private const int CurrentFolder = -100;
    private const uint WantsInode = 0x100;

    /// <summary>
    /// The device and inode on Linux. Elsewhere, and for a file that does not exist yet, it is the path without symbolic links. That
    /// misses hard links, but a result replaces only the name that it is given, so the other name keeps the data.
    /// </summary>
    public static string Of(string path)
    {
        if (OperatingSystem.IsLinux() && TryInode(path) is { } inode)
        {
            return inode;
        }

        var real = DuckDb.Connections.RealPath.Of(path);
        return OperatingSystem.IsLinux() ? real : real.ToUpperInvariant();
    }

    private static string? TryInode(string path)
    {
        try
        {
            return Statx(CurrentFolder, path, 0, WantsInode, out var status) == 0
                ? $"{status.DeviceMajor}:{status.DeviceMinor}:{status.Inode}"
                : null;
        }
        catch (EntryPointNotFoundException)
        {
            return null;
        }
    }

    // Unlike stat, statx has one layout on every processor.
    [LibraryImport("libc", EntryPoint = "statx", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Statx(int folder, string path, int flags, uint wanted, out FileStatus status);

    [StructLayout(LayoutKind.Explicit, Size = 256)]
    private struct FileStatus
    {
        [FieldOffset(32)]
        public ulong Inode;

        [FieldOffset(136)]
        public uint DeviceMajor;

        [FieldOffset(140)]
        public uint DeviceMinor;
    }
}
