using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using CompiledShapley.Cli.Hosting;
using Microsoft.VisualBasic.FileIO;

namespace CompiledShapley.Cli.Tests;

/// <summary>What a command left on its streams.</summary>
internal sealed record Outcome(int ExitCode, string Output, string Error)
{
    public string Text =>
        ExitCode == 0 ? Output : throw new InvalidOperationException($"Exit code {ExitCode}: {Error}");

    public JsonElement Json => JsonElement.Parse(Text);

    public JsonElement[] Answers => [.. Json.GetProperty("answers").EnumerateArray()];

    /// <summary>The lines under the header, as another program's CSV reader takes them.</summary>
    public List<Dictionary<string, string>> Csv
    {
        get
        {
            using var csv = new TextFieldParser(new StringReader(Text)) { Delimiters = [","], TrimWhiteSpace = false };
            var (header, lines) = (csv.ReadFields(), new List<Dictionary<string, string>>());
            while (csv.ReadFields() is { } cells)
            {
                Assert.Equal(header.Length, cells.Length);
                lines.Add(header.Zip(cells).ToDictionary());
            }

            return lines;
        }
    }

    public void AssertRefused(int exitCode, params string[] words)
    {
        Assert.True(ExitCode == exitCode, $"Exit code {ExitCode}: {Error}");
        Assert.Empty(Output);
        Assert.All(words, word => Assert.Contains(word, Error, StringComparison.Ordinal));
        Assert.DoesNotContain("A fault in the tool", Error, StringComparison.Ordinal);
    }
}

/// <summary>Runs commands in this process, with surroundings that a test chooses.</summary>
internal sealed partial record Shell
{
    public int? Width { get; init; }

    public string Input { get; init; } = "";

    public string Database { get; init; }

    public CancellationToken Interrupt { get; init; }

    public CancellationToken Cancellation { get; init; }

    public static Task<Outcome> Run(string[] command, string flags = "") => new Shell().RunAsync(command, flags);

    /// <summary>Splits at spaces outside quotes, as a POSIX shell does.</summary>
    public static string[] Words(string line) =>
        [
            .. Word()
                .Matches(line)
                .Select(word => string.Concat(word.Groups["part"].Captures.Select(part => part.Value))),
        ];

    public async Task<Outcome> RunAsync(string[] command, string flags = "")
    {
        using var output = new MemoryStream();
        using var error = new StringWriter();
        using var any = CancellationTokenSource.CreateLinkedTokenSource(Interrupt, Cancellation);
        var exitCode = await CommandLine.RunAsync(
            [.. command, .. Words(flags)],
            new Terminal(output, error)
            {
                Width = Width,
                Interrupt = Interrupt,
                Cancellation = Cancellation,
                AnySignal = any.Token,
                OpenInput = () => new MemoryStream(Encoding.UTF8.GetBytes(Input)),
                Variable = name => name == "SHAPLEY_DB" ? Database : null,
            }
        );
        return new Outcome(exitCode, Encoding.UTF8.GetString(output.ToArray()), error.ToString());
    }

    [GeneratedRegex("""(?:'(?<part>[^']*)'|"(?<part>[^"]*)"|(?<part>[^\s'"]+))+""")]
    private static partial Regex Word();
}
