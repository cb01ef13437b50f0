using System.CommandLine;
using CompiledShapley.Cli.Hosting;
using CompiledShapley.Cli.Output;

namespace CompiledShapley.Cli.Arguments;

internal enum OutputFormat
{
    Table,
    Json,
    Csv,
    Html,
}

/// <summary>The options for where a result goes, and in which of the command's formats, if it has several.</summary>
internal sealed class OutputFlags(Command command, params OutputFormat[] formats)
{
    private readonly Option<string>? format =
        formats.Length == 0
            ? null
            : command.Value(
                "--format",
                "FORMAT",
                $"{string.Join(", ", formats[..^1].Select(Printable.Name))} or {Printable.Name(formats[^1])}. By default what the extension of --output says, or else table."
            );

    private readonly Option<string> output = command.Value(
        "--output",
        "FILE",
        "Write to this file, which is replaced only once the result is complete."
    );

    public OutputFormat Format(ParseResult parsed)
    {
        var names = Array.ConvertAll(formats, Printable.Name);
        if (format is not null && parsed.GetValue(format) is { } name)
        {
            return formats[UsageErrors.Find(format.Name, "format", name, names)];
        }

        var extension = Path.GetExtension(parsed.GetValue(output) ?? "").TrimStart('.').ToLowerInvariant();
        return formats.ElementAtOrDefault(Array.IndexOf(names, extension == "htm" ? "html" : extension));
    }

    /// <summary>Opens the destination. That comes before the work, so that a wrong path wastes none.</summary>
    public Destination Open(ParseResult parsed, Terminal terminal) =>
        parsed.GetValue(output) is { } path and not "-" && !StandardOutput.IsAt(path)
            ? OpenFile(terminal, output, path)
            : new StandardDestination(terminal, Format(parsed));

    public static Destination OpenFile(Terminal terminal, Option option, string path)
    {
        if (path.Length == 0 || Directory.Exists(path))
        {
            throw Flag.Wrong(option, path, "the name of a file");
        }

        var full = Path.GetFullPath(path);
        if (!Directory.Exists(Path.GetDirectoryName(full)))
        {
            throw UsageErrors.Error($"{option.Name}: the folder of '{path}' does not exist. Create it first.");
        }

        if (!FileDestination.IsStream(full))
        {
            terminal.Files.Replacing(path, option.Name);
        }

        return new FileDestination(full);
    }
}
