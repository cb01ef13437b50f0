using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;

namespace CompiledShapley.Compiler.Planning.Memory.Analysis;

/// <summary>
/// The aggregates that choose one of their rows by its <em>key</em>: min, max, percentile_disc and mode. In the memory
/// planner they may have one more argument, their <em>result</em>, which they give of that row instead of the key:
/// <c>min(day, extract(year FROM day))</c> is the year of the earliest day. No database sees that form.
/// </summary>
internal static class Choices
{
    private const string RankFunction = "shapley_rank_of";

    /// <summary>The value by which an aggregate, plain or over a window, chooses a row; null if it chooses none.</summary>
    public static Expr? Key(Expr node) =>
        node switch
        {
            AggregateCall { Name: "min" or "max" } call => call.Args[0],
            WindowCall { Name: "min" or "max" } call => call.Args[0],
            AggregateCall { Name: "mode", WithinGroup: true } call => call.OrderBy[0].Expr,
            AggregateCall { Name: "percentile_disc", WithinGroup: true } call when call.Args[0].Type.IsNumber =>
                call.OrderBy[0].Expr,
            _ => null,
        };

    /// <summary>The result of a choosing aggregate, if it is not just the key.</summary>
    public static Expr? Result(string name, Seq<Expr> args) =>
        args.Count > OwnArguments(name) ? args[args.Count - 1] : null;

    /// <summary>The aggregate that chooses the same row, and gives a function of this one's result.</summary>
    public static Expr Map(Expr choice, Func<Expr, Expr> function)
    {
        var (name, args) = choice is AggregateCall plain
            ? (plain.Name, plain.Args)
            : (((WindowCall)choice).Name, ((WindowCall)choice).Args);
        var result = function(Result(name, args) ?? Key(choice)!);
        var extended = args.Take(OwnArguments(name)).Append(result).ToSeq();
        var typed = choice with { Type = result.Type, Nullable = true };
        return typed is AggregateCall call ? call with { Args = extended } : (WindowCall)typed with { Args = extended };
    }

    /// <summary>A result that sorts as a value does: its rank among the values of all rows.</summary>
    public static Expr RankOf(Expr value) => new FunctionCall(RankFunction, Seq.Of(value), SqlType.BigInt, true);

    /// <summary>The value that a node is the rank of; null for any other node.</summary>
    public static Expr? Ranked(Expr node) => node is FunctionCall { Name: RankFunction } call ? call.Args[0] : null;

    private static int OwnArguments(string name) => name == "mode" ? 0 : 1;
}
