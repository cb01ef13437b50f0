using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Text;

namespace CompiledShapley.Compiler.Binding;

/// <summary>A query with its annotations checked and their defaults filled in.</summary>
/// <param name="Name">The name of the generated class.</param>
/// <param name="Span">The statement.</param>
/// <param name="Select">The query. A set operation or VALUES has a SELECT around it.</param>
/// <param name="Players">The player tables, as annotated or in the order of their first appearance.</param>
/// <param name="Key">The outputs that identify an answer.</param>
/// <param name="Value">The output to explain; null for <c>@value exists</c>.</param>
/// <param name="Parameters">The parameters, in the order of their first appearance.</param>
/// <param name="Lineage">Whether the scope is <c>lineage</c>.</param>
internal sealed record BoundQuery(
    string Name,
    SourceSpan Span,
    Select Select,
    IReadOnlyList<PlayerTable> Players,
    IReadOnlyList<int> Key,
    int? Value,
    IReadOnlyList<Column> Parameters,
    bool Lineage
)
{
    /// <summary>The text of <c>@by</c>, which is bound once the facts are known.</summary>
    public SourceSpan? Dimensions { get; init; }
}

/// <summary>A table whose rows are players.</summary>
/// <param name="Table">The table.</param>
/// <param name="Name">Its bare name, qualified only when two player tables share one.</param>
/// <param name="Id">The columns that identify a player.</param>
/// <param name="Shown">The columns that <c>@show</c> puts beside the id.</param>
internal sealed record PlayerTable(Table Table, string Name, IReadOnlyList<int> Id, IReadOnlyList<int> Shown)
{
    /// <summary>The columns that <see cref="Id"/> and <see cref="Shown"/> count.</summary>
    public IReadOnlyList<Column> Columns => Table.ReadableColumns();

    /// <summary>Whether equal ids that are spelled differently stay apart, as in the views that version 0.1 stored.</summary>
    public bool KeepsSpellings { get; init; }

    /// <summary>Whether each row of the table is a player of its own.</summary>
    public bool IsWholeRow => Table.RowKey().All(Id.Contains);

    /// <summary>How many columns at the end of the id only tell apart rows of inheriting tables that have the same primary key.</summary>
    public int TieBreakers => Table.PrimaryKey.Count == 0 ? 0 : Id.Count(column => column >= Table.Columns.Count);
}

/// <summary>Annotations given from outside the file, each written as after its <c>@name</c>. They replace the file's.</summary>
internal sealed record AnnotationOverrides(
    string? Players = null,
    string? Key = null,
    string? Value = null,
    string? Scope = null,
    string? Show = null
)
{
    /// <summary>Only the command line gives overrides, so where there are any, messages name its flags.</summary>
    public static Advice AdviceFor(AnnotationOverrides? overrides) =>
        overrides is null ? Advice.InFile : Advice.OnCommandLine;
}
