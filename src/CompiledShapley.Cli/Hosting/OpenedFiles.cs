namespace CompiledShapley.Cli.Hosting;

/// <summary>Keeps a command from replacing a file that it reads, or from writing two results to one. The order of the calls does not matter.</summary>
internal sealed class OpenedFiles
{
    private readonly Lock gate = new();
    private readonly List<string> inputs = [];
    private readonly List<(string Identity, string Option, string Path)> outputs = [];

    /// <exception cref="ShapleyException">A result is to go there.</exception>
    public void Reading(string path)
    {
        lock (gate)
        {
            inputs.Add(path);
            if (
                outputs.Count > 0
                && FileIdentity.Of(path) is var identity
                && outputs.Find(output => output.Identity == identity) is { Option: not null } clash
            )
            {
                throw Refusal(clash.Option, clash.Path, path);
            }
        }
    }

    /// <exception cref="ShapleyException">The file is read, or takes another result.</exception>
    public void Replacing(string path, string option)
    {
        lock (gate)
        {
            var identity = FileIdentity.Of(path);
            if (
                inputs
                    .Concat(outputs.Select(output => output.Path))
                    .FirstOrDefault(other => FileIdentity.Of(other) == identity) is
                { } used
            )
            {
                throw Refusal(option, path, used);
            }

            outputs.Add((identity, option, path));
        }
    }

    private static ShapleyException Refusal(string option, string path, string used)
    {
        var alias = Path.GetFullPath(used) == Path.GetFullPath(path) ? "" : $", as '{used}'";
        return new ShapleyException(
            ShapleyError.Usage,
            $"{option}: the command also uses '{path}' for something else{alias}. Choose another name."
        );
    }
}
