using System.CommandLine;

namespace CompiledShapley.Cli.Arguments;

/// <summary>The options for how values are computed that <c>explain</c> and <c>compare</c> share.</summary>
internal sealed class SolverFlags(Command command)
{
    private readonly Option<string> index = command.Value(
        "--index",
        "INDEX",
        "shapley (the default), banzhaf, beta:A,B or owen."
    );
    private readonly RunFlags run = new(command);
    private readonly Option<string> cycles = command.Value(
        "--cycles",
        "N",
        "In how many cycles ass and arss draw their samples."
    );
    private readonly Option<string> floor = command.Value(
        "--floor",
        "SHARE",
        "The share of each adaptive cycle that goes to the strata by their probability."
    );
    private readonly Option<string> bins = command.Value(
        "--bins",
        "N",
        "Into how many quantile bins each table's counts are put."
    );
    private readonly Option<string> cacheSize = command.Value(
        "--cache-size",
        "N",
        "The most results for parts of the rows to cache; 0 for none."
    );
    private readonly Option<bool> storedView = command.Switch(
        "--stored-view",
        "Read the view that 'shapley view create' stored, rather than the tables."
    );
    private readonly Option<string> maxPlayers = command.Value(
        "--max-players",
        "N",
        "Refuse an answer with more players than this."
    );
    private readonly Option<string> memoryLimit = command.Value(
        "--memory-limit",
        "SIZE",
        "Refuse an answer that needs more memory than this, such as 4GB."
    );

    public ExplainOptions Read(ParseResult parsed)
    {
        var defaults = run.Read(parsed);
        return defaults with
        {
            Index = parsed.GetValue(index) is { } text ? Index(text) : defaults.Index,
            Cycles = parsed.Int(cycles, 1),
            ExplorationFloor = parsed.Share(floor),
            Bins = parsed.Int(bins, 1),
            CacheSize = parsed.Int(cacheSize, 0),
            UseStoredView = parsed.GetValue(storedView),
            MaxPlayers = parsed.Int(maxPlayers, 1) ?? defaults.MaxPlayers,
            MemoryLimit = parsed.Bytes(memoryLimit),
        };
    }

    private PowerIndex Index(string text)
    {
        if (!text.StartsWith("beta", StringComparison.OrdinalIgnoreCase))
        {
            PowerIndex[] plain = [PowerIndex.Shapley, PowerIndex.Banzhaf, PowerIndex.Owen];
            return plain[
                UsageErrors.Find(index.Name, "index", text, [.. plain.Select(choice => choice.ToString()), "beta:A,B"])
            ];
        }

        return
            text[4..].Split(':', ',') is ["", var a, var b]
            && Flag.TryNumber(a, out var alpha)
            && Flag.TryNumber(b, out var beta)
            && alpha > 0
            && beta > 0
            && double.IsFinite(alpha + beta)
            ? PowerIndex.Beta(alpha, beta)
            : throw Flag.Wrong(index, text, "beta:A,B with two positive numbers, such as beta:4,1");
    }
}
