using System.Text.RegularExpressions;

namespace CompiledShapley.Testing;

/// <summary>A page of the manual, whose code the tests compile or run.</summary>
public sealed partial class MarkdownPage(string text)
{
    /// <summary>The README and the pages under <c>docs</c>, from the repository's root.</summary>
    public static IEnumerable<string> Paths =>
        Directory
            .GetFiles(Repository.Root, "*.md")
            .Concat(Directory.GetFiles(Path.Combine(Repository.Root, "docs"), "*.md"))
            .Select(path => Path.GetRelativePath(Repository.Root, path));

    public static MarkdownPage Read(string path) => new(File.ReadAllText(Path.Combine(Repository.Root, path)));

    public IReadOnlyList<string> Blocks(string language) =>
        [
            .. Fence()
                .Matches(text)
                .Where(block => block.Groups[1].Value == language)
                .Select(block => block.Groups[2].Value),
        ];

    [GeneratedRegex(@"^```(\S*)\n(.*?)^```$", RegexOptions.Multiline | RegexOptions.Singleline)]
    private static partial Regex Fence();
}
