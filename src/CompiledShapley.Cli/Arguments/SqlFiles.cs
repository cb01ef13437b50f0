using System.Text;
using CompiledShapley.Cli.Hosting;
using CompiledShapley.Compiler.Text;

namespace CompiledShapley.Cli.Arguments;

/// <summary>Reads the query and schema files that arguments name.</summary>
internal static class SqlFiles
{
    /// <summary>Reads a file, a pipe, or standard input for <c>-</c>.</summary>
    public static SourceFile Read(string path, Terminal terminal)
    {
        if (path != "-" && !File.Exists(path))
        {
            throw UsageErrors.Error(
                Directory.Exists(path)
                    ? $"'{path}' is a folder. Name the .sql file with the query, and a folder of data after --db."
                : path.Contains("select ", StringComparison.OrdinalIgnoreCase)
                    ? "The query is read from a file. Save it in one, or pipe it in and write - for the file."
                : $"There is no file '{path}'.{UsageErrors.DidYouMeanPath(path)}"
            );
        }

        terminal.Files.Reading(path == "-" ? "/dev/stdin" : path);
        using var bytes = new MemoryStream();
        using (
            var stream =
                path == "-"
                    ? terminal.OpenInput()
                    : new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite)
        )
        {
            stream.CopyTo(bytes);
        }

        // The file's name is the query's, unless it has an annotation for one.
        var name = path == "-" ? "query" : path;
        try
        {
            var text = SourceDecoder.Decode(bytes.ToArray(), out var legacyLine);
            if (legacyLine is { } line)
            {
                terminal.Tell(
                    $"{name}:{line}: warning: This line is not UTF-8, so the file is read as Windows-1252. If it is in another encoding, save it as UTF-8."
                );
            }

            return new SourceFile(name, text);
        }
        catch (DecoderFallbackException)
        {
            throw UsageErrors.Error(
                $"'{name}' starts as Unicode text but does not go on as such. Check that it is a SQL file, and save it as UTF-8."
            );
        }
    }

    /// <summary>Reads a DDL file, or every .sql file below a folder of migrations.</summary>
    public static IEnumerable<SourceFile> ReadSchema(string path, Terminal terminal)
    {
        string[] files = Directory.Exists(path)
            ? Directory.GetFiles(
                path,
                "*.sql",
                new EnumerationOptions { RecurseSubdirectories = true, MatchCasing = MatchCasing.CaseInsensitive }
            )
            : [path];
        return files.Length > 0
            ? files.Order(StringComparer.Ordinal).Select(file => Read(file, terminal))
            : throw UsageErrors.Error($"The folder '{path}' has no .sql file.");
    }
}
