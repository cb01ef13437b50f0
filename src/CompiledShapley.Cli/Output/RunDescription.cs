using CompiledShapley.Cli.Arguments;
using CompiledShapley.Compiler.Binding;
using CompiledShapley.Data;
using CompiledShapley.Queries;

namespace CompiledShapley.Cli.Output;

/// <summary>What was asked, as the writers describe it.</summary>
internal sealed record RunDescription(QueryShape Shape, QueryRequest Request, ExplainOptions Options)
{
    // A product of amounts and rates has many decimals, of which a person wants the cents.
    private const int MaxOwnDecimals = 3;
    private const int Cents = 2;

    /// <summary>The query as it was compiled, where a writer is to show more of it than its shape has.</summary>
    public BoundQuery? Query { get; init; }

    /// <summary>The decimals to show of a value that has a fixed number of them, as money does.</summary>
    public int? MoneyDecimals =>
        Query is { Value: { } value } && Query.Select.Outputs[value].Expr.Type.Scale is > 0 and var scale
            ? (scale <= MaxOwnDecimals ? scale : Cents)
            : null;

    /// <summary>Whether the index hands out exactly value − baseline, so that a row's share of it means something.</summary>
    public bool AddsUp =>
        Options.Index.Kind is IndexKind.Shapley or IndexKind.Owen || Options.Index == PowerIndex.Beta(1, 1);

    public bool HasTableShares => Shape.Tables.Count > 1 && Request.Target is null;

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

    /// <summary>What a person must know of an answer that is not one row of the query's result; null if it is.</summary>
    public string? ResultRowsNote(long rows) =>
        (rows, HasKey: Shape.Key.Count > 0) switch
        {
            (1, _) => null,
            (0, HasKey: true) =>
                "This answer is not in the query's result. If it should be, check how its key is spelled.",
            (0, _) => "The query's result is empty.",
            _ when Shape.Value is null =>
                $"This stands for {Printable.Count(rows, "row")} of the query's result, and is 1 if any of them is there.",
            _ =>
                $"This is the sum of {Printable.Count(rows, "row")} of the query's result. To explain each, add what tells them apart to the SELECT and the key.",
        };

    /// <summary>A player as <c>--target</c> and <c>--without</c> take it.</summary>
    public string PlayerText(int table, ReadOnlySpan<Datum> id) =>
        $"{Shape.Tables[table].Name}:{ValueSyntax.Spell(id)}";

    /// <summary>The columns by which a table's players are groups of rows; null where they are single rows.</summary>
    public string? GroupColumns(int table) =>
        Query is null || Query.Players[table].IsWholeRow
            ? null
            : string.Join(", ", Shape.Tables[table].Id.Select(column => column.Name));

    /// <summary>A player for people: a row as <see cref="PlayerText"/> has it, and a group of rows by its columns.</summary>
    public string PlayerLabel(int table, ReadOnlySpan<Datum> id)
    {
        if (GroupColumns(table) is null)
        {
            return PlayerText(table, id);
        }

        var conditions = Shape.Tables[table].Id.Zip(id.ToArray(), (column, value) => $"{column.Name} = {value}");
        return $"{Shape.Tables[table].Name}.{string.Join(", ", conditions)}";
    }

    private static string Spell(object? value) =>
        value is string?[] list ? $"{{{string.Join(',', list.Select(Spell))}}}" : (string?)value ?? "NULL";
}
