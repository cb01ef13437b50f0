using System.CommandLine;

namespace CompiledShapley.Cli.Arguments;

/// <summary>The options that every command that computes values has.</summary>
internal sealed class RunFlags(Command command)
{
    private readonly Option<string> seed = command.Value(
        "--seed",
        "N",
        "The seed. By default a random one, which the result reports."
    );
    private readonly Option<string> threads = command.Value(
        "--threads",
        "N",
        "The most threads to use. By default one per core."
    );
    private readonly Option<string> evaluator = command.Value(
        "--evaluator",
        "WHERE",
        "Where the query is evaluated on parts of the rows: auto (the default), memory or database."
    );
    private readonly Option<string> confidence = command.Value(
        "--confidence",
        "SHARE",
        "The confidence level of the intervals; 0.95 by default."
    );

    /// <summary>The default options, with these in place.</summary>
    public ExplainOptions Read(ParseResult parsed)
    {
        var defaults = new ExplainOptions();
        return defaults with
        {
            // Nine digits are easy to copy, and survive any reader of JSON.
            Seed = parsed.Long(seed, long.MinValue) ?? Random.Shared.Next(1_000_000_000),
            Threads = parsed.Int(threads, 1),
            Evaluator = parsed.Choice<EvaluatorKind>(evaluator) ?? defaults.Evaluator,
            Confidence = parsed.Share(confidence) ?? defaults.Confidence,
        };
    }
}
