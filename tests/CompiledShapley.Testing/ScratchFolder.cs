using System.IO.Compression;
using System.Text;

namespace CompiledShapley.Testing;

/// <summary>A temporary folder of a test's own.</summary>
public sealed class ScratchFolder : IDisposable
{
    public string Path { get; } = Directory.CreateTempSubdirectory("shapley-test-").FullName;

    /// <summary>Writes a file in UTF-8, and returns its path.</summary>
    public string Write(string name, string text) => Write(name, Encoding.UTF8.GetBytes(text));

    public string Write(string name, byte[] bytes)
    {
        var file = System.IO.Path.Combine(Path, name);
        File.WriteAllBytes(file, bytes);
        return file;
    }

    /// <summary>Writes what a <c>.gz</c> file holds, and returns its path.</summary>
    public string Unpack(string name, string packedPath)
    {
        using var packed = new GZipStream(File.OpenRead(packedPath), CompressionMode.Decompress);
        using var file = File.Create(System.IO.Path.Combine(Path, name));
        packed.CopyTo(file);
        return file.Name;
    }

    public void Dispose() => Directory.Delete(Path, recursive: true);
}
