using CompiledShapley.Cli.Arguments;
using CompiledShapley.Data;
using CompiledShapley.Queries;

namespace CompiledShapley.Cli.Output;

/// <summary>What was asked, as the writers describe it.</summary>
internal sealed record RunDescription(QueryShape Shape, QueryRequest Request, ExplainOptions Options)
{
    /// <summary>Whether the index hands out exactly value − baseline, so that a row's share of it means something.</summary>
    public bool AddsUp =>
        Options.Index.Kind is IndexKind.Shapley or IndexKind.Owen || Options.Index == PowerIndex.Beta(1, 1);

    public string ValueName => (Request.Versus is null ? "" : "change in ") + (Shape.Value ?? "exists");

    /// <summary>The parameters' values in words, or nothing without parameters.</summary>
    public string Setting =>
        string.Join(
            ", ",
            Shape.Parameters.Select(
                (parameter, i) =>
                    $"{parameter.Name} = {Spell(Request.Parameters[i])}"
                    + (
                        Request.Versus is { } other && Spell(other[i]) != Spell(Request.Parameters[i])
                            ? $" versus {Spell(other[i])}"
                            : ""
                    )
            )
        );

    public string KeyText(Datum[] key) =>
        string.Join(", ", Shape.Key.Select((column, i) => $"{column.Name} = {key[i]}"));

    /// <summary>A player as <c>--target</c> and <c>--without</c> take it.</summary>
    public string PlayerText(int table, ReadOnlySpan<Datum> id) =>
        $"{Shape.Tables[table].Name}:{ValueSyntax.Spell(id)}";

    private static string Spell(object? value) =>
        value is string?[] list ? $"{{{string.Join(',', list.Select(Spell))}}}" : (string?)value ?? "NULL";
}
