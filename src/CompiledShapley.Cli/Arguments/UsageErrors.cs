using CompiledShapley.Compiler.Diagnostics;

namespace CompiledShapley.Cli.Arguments;

/// <summary>The wording of mistakes in a command.</summary>
internal static class UsageErrors
{
    public static ShapleyException Error(string message) => new(ShapleyError.Usage, message);

    public static string DidYouMean(string name, IEnumerable<string> known) =>
        Spelling.Nearest(name, known) is { } near ? $" Did you mean '{near}'?" : "";

    public static string DidYouMeanPath(string path) =>
        Path.GetDirectoryName(path) is { } folder && Directory.Exists(folder.Length == 0 ? "." : folder)
            ? DidYouMean(
                path,
                Directory
                    .EnumerateFileSystemEntries(folder.Length == 0 ? "." : folder, "*", new EnumerationOptions())
                    .Take(1000)
                    .Select(entry => Path.Combine(folder, Path.GetFileName(entry)))
            )
            : "";

    /// <summary>The position of a name among the known ones. Case matters only where it tells two apart.</summary>
    public static int Find(string flag, string noun, string name, IReadOnlyList<string> known)
    {
        foreach (var comparison in (StringComparison[])[StringComparison.Ordinal, StringComparison.OrdinalIgnoreCase])
        {
            if (Enumerable.Range(0, known.Count).Where(i => known[i].Equals(name, comparison)).ToList() is [var only])
            {
                return only;
            }
        }

        var choices = known.Count == 0 ? " The query has none." : $" The choices are: {string.Join(", ", known)}.";
        throw Error($"{flag}: there is no {noun} '{name}'.{DidYouMean(name, known)}{choices}");
    }
}
