using System.CommandLine;
using System.Text.RegularExpressions;
using CompiledShapley.Cli.Hosting;
using CompiledShapley.Testing;

namespace CompiledShapley.Cli.Tests;

/// <summary>
/// Runs the commands in the manual's code blocks. A PostgreSQL address stands for a database with the sample data.
/// What a block shows under a command that starts with <c>$</c> must be its output, in which <c>...</c> stands for anything.
/// </summary>
public sealed partial class DocsTests
{
    private static readonly RootCommand Root = CommandLine.Describe(new Terminal(Stream.Null, TextWriter.Null));

    public static TheoryData<string> Pages =>
        [
            .. Directory
                .GetFiles(Path.Combine(Repository.Root, "docs"), "*.md")
                .Select(path => Path.GetRelativePath(Repository.Root, path))
                .Append("README.md")
                .Where(page => File.Exists(Path.Combine(Repository.Root, page)) && Commands(page).Any()),
        ];

    [Theory]
    [MemberData(nameof(Pages))]
    public async Task The_commands_run_and_print_what_is_shown(string page)
    {
        using var workspace = new Workspace();
        await using var scratch = await ScratchDatabase.CreateAsync("postgres", Example.Script());
        foreach (var (words, shown) in Commands(page))
        {
            var arguments = words
                .Select(
                    (word, i) =>
                        i > 0 && words[i - 1] is "--output" or "--plot" ? workspace[Path.GetFileName(word)]
                        : word.StartsWith("postgresql://", StringComparison.Ordinal) ? scratch.Source
                        : IsInRepository(word) ? Path.Combine(Repository.Root, word)
                        : word
                )
                .ToArray();
            var parsed = Root.Parse(arguments, new ParserConfiguration { ResponseFileTokenReplacer = null });
            Assert.True(parsed.Errors.Count == 0, $"{string.Join(' ', words)}: {string.Join(' ', parsed.Errors)}");

            // A command on the reader's own files cannot be run, and so may show no output.
            if (
                words
                    .Where(
                        (word, i) =>
                            word.EndsWith(".sql", StringComparison.Ordinal)
                            || (i > 0 && words[i - 1] == "--db" && arguments[i] != scratch.Source)
                    )
                    .Any(word => !IsInRepository(word))
            )
            {
                Assert.Empty(shown);
                continue;
            }

            var output = (await Shell.Run(arguments)).Text;
            var pattern = Regex.Escape(shown).Replace(@"\.\.\.", ".*", StringComparison.Ordinal);
            Assert.True(
                shown.Length == 0 || Regex.IsMatch(output.Trim(), $"^{pattern}$", RegexOptions.Singleline),
                $"shapley {string.Join(' ', words)}\nprints\n{output}"
            );
        }
    }

    [Fact]
    public void The_reference_names_every_flag()
    {
        var reference = File.ReadAllText(Path.Combine(Repository.Root, "docs", "command-line.md"));

        Assert.All(Root.Subcommands.SelectMany(command => command.Options), option =>
            Assert.Matches($"`{option.Name}[ `]", reference)
        );
    }

    private static bool IsInRepository(string word) =>
        word.Contains('/', StringComparison.Ordinal) && Path.Exists(Path.Combine(Repository.Root, word));

    private static IEnumerable<(string[] Words, string Shown)> Commands(string page) =>
        from block in Block().Matches(File.ReadAllText(Path.Combine(Repository.Root, page)))
        from command in Invocation().Matches(block.Groups["code"].Value.Replace("\\\n", "", StringComparison.Ordinal))
        select (
            Shell
                .Words(command.Groups["arguments"].Value)
                .TakeWhile(word => word is not (">" or "|" or "&" or "#"))
                .ToArray(),
            command.Groups["shown"].Value.Trim()
        );

    [GeneratedRegex(@"^```\w*\n(?<code>.*?)^```", RegexOptions.Multiline | RegexOptions.Singleline)]
    private static partial Regex Block();

    [GeneratedRegex(
        @"^(?<prompt>\$ )?(shapley|dotnet run .*CompiledShapley\.Cli\S*.*? --) (?<arguments>.*)\n(?(prompt)(?<shown>((?!\$ ).*\n)*))",
        RegexOptions.Multiline
    )]
    private static partial Regex Invocation();
}
