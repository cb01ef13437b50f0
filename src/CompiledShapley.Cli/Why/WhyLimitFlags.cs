using System.CommandLine;
using CompiledShapley.Cli.Arguments;

namespace CompiledShapley.Cli.Why;

/// <summary>The options of <c>explain</c> for how values are computed, as far as they apply to <c>why</c>.</summary>
internal sealed class WhyLimitFlags(Command command)
{
    private readonly Option<string> method = command.Value(
        "--method",
        "METHOD",
        "For what is no sum or quotient: auto (the default: exact where affordable, else arss), exact, enumerate, mcs, ss, ass, rss or arss."
    );
    private readonly Option<string> rounding = command.Value(
        "--rounding",
        "RULE",
        "Whether the value's own round() is explained too: keep, ignore, or auto (the default: ignore it where it alone prevents exact values)."
    );
    private readonly Option<string> samples = command.Value("--samples", "N", "The most samples for each estimate.");
    private readonly Option<string> tolerance = command.Value(
        "--tolerance",
        "SHARE",
        "Stop sampling once every interval's half-width is within this share of the largest value."
    );
    private readonly Option<string> timeLimit = command.Value(
        "--time-limit",
        "TIME",
        "Stop sampling after this time, such as 30s or 5m, with the best estimate so far."
    );
    private readonly RunFlags run = new(command);
    private readonly Option<string> maxPlayers = command.Value(
        "--max-players",
        "N",
        "Refuse an answer with more cells or rows than this."
    );
    private readonly Option<string> memoryLimit = command.Value(
        "--memory-limit",
        "SIZE",
        "Refuse an answer that needs more memory than this, such as 4GB."
    );

    public ExplainOptions Read(ParseResult parsed)
    {
        var defaults = run.Read(parsed);
        var options = defaults with
        {
            Method = parsed.Choice<ExplainMethod>(method) ?? defaults.Method,
            Rounding = parsed.Choice<RoundingRule>(rounding) ?? defaults.Rounding,
            Samples = parsed.Long(samples, 1),
            Tolerance = parsed.Share(tolerance),
            TimeLimit = parsed.Duration(timeLimit),
            MaxPlayers = parsed.Int(maxPlayers, 1) ?? defaults.MaxPlayers,
            MemoryLimit = parsed.Bytes(memoryLimit),
        };
        options.Check();
        return options;
    }
}
