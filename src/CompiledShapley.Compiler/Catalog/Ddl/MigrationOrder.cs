using System.Text.RegularExpressions;
using CompiledShapley.Compiler.Text;

namespace CompiledShapley.Compiler.Catalog.Ddl;

/// <summary>Puts DDL files in the order in which migration tools run them, and leaves out those that undo a migration.</summary>
internal static class MigrationOrder
{
    private const RegexOptions Options = RegexOptions.IgnoreCase | RegexOptions.CultureInvariant;

    private static readonly Regex Undo = new(
        @"(^|[/.])(down|undo|rollback)(\.[^/]*)?\.p?g?sql$|(^|/)(U\d[\d._]*__[^/]*|(revert|verify|down)/[^/]*)$",
        Options
    );
    private static readonly Regex Version = new(@"(?<=^|/)v?([0-9]+(?:[._-][0-9]+)*)", Options);
    private static readonly Regex Digits = new("[0-9]+");

    /// <summary>Files without a number come first, as given; then numbered ones; then Flyway's repeatable ones.</summary>
    public static IEnumerable<SourceFile> Sort(IReadOnlyList<SourceFile> files)
    {
        var paths = new HashSet<string>(files.Select(PathOf), StringComparer.OrdinalIgnoreCase);
        return files
            .Select(file => (File: file, Path: PathOf(file)))
            .Where(file => files.Count == 1 || !Undoes(file.Path, paths))
            .OrderBy(file => Stage(file.Path))
            .ThenBy(file => Stage(file.Path) == 0 ? "" : NaturalKey(file.Path), StringComparer.OrdinalIgnoreCase)
            .Select(file => file.File);
    }

    private static string PathOf(SourceFile file) => file.Path.Replace('\\', '/');

    /// <summary>A name that ends in <c>_down</c> may only describe the change, as in <c>add_drill_down</c>, unless it has a twin.</summary>
    private static bool Undoes(string path, HashSet<string> paths) =>
        Undo.IsMatch(path)
        || (
            Regex.Match(path, @"^(.*)([_-])(down|undo|rollback)\.sql$", Options) is { Success: true } match
            && (paths.Contains(match.Result("$1$2up.sql")) || paths.Contains(match.Result("$1.sql")))
        );

    /// <summary>Some tools number a folder and give all the files one name.</summary>
    private static int Stage(string path)
    {
        var segments = path.Split('/');
        var name = segments[segments.Length - 1];
        var numberedFolder =
            segments.Length > 1
            && Version.IsMatch(segments[segments.Length - 2])
            && !name.StartsWith("schema.", StringComparison.OrdinalIgnoreCase);
        return name.StartsWith("R__", StringComparison.Ordinal) ? 2
            : Digits.IsMatch(name) || numberedFolder ? 1
            : 0;
    }

    /// <summary>Sorts 2 before 10, and version 1 before 1.1.</summary>
    private static string NaturalKey(string path) =>
        Digits.Replace(
            Version.Replace(path, version => version.Groups[1].Value.Replace('_', '.').Replace('-', '.') + " "),
            number => number.Value.PadLeft(24, '0')
        );
}
