using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Syntax;
using CompiledShapley.Compiler.Text;

namespace CompiledShapley.Compiler.Catalog;

internal abstract class RelationDefinition(QualifiedName name, Viewpoint viewpoint) : Definition(name, viewpoint)
{
    /// <summary>Why the definition could not be read. It is an error only for a query that reads this relation.</summary>
    public SqlDiagnostic? Fault { get; set; }

    /// <summary>Why the engine that described this relation does not let a query read it.</summary>
    public string? Refusal { get; set; }

    /// <summary>Whether its CREATE lacked something that a later file may bring, and is to be tried again.</summary>
    public bool IsWaiting { get; set; }
}

/// <summary>SQL that is parsed only when a query needs it.</summary>
internal sealed record StoredSql(SourceFile File, IReadOnlyList<Token> Tokens)
{
    /// <summary>The SQL as it was written.</summary>
    public string Text => File.Text.Substring(Tokens[0].Start, Tokens[Tokens.Count - 1].End - Tokens[0].Start);

    public Parser Open() => new(File, Tokens);
}

/// <summary>SQL that computes a table's or a column's contents, and the viewpoint that gives its names their meaning.</summary>
internal sealed record DefiningSql(StoredSql Sql, Viewpoint Viewpoint);

internal sealed class ViewDefinition(QualifiedName name, Viewpoint viewpoint, StoredSql query)
    : RelationDefinition(name, viewpoint)
{
    public StoredSql Query { get; set; } = query;

    public IReadOnlyList<Identifier> ColumnNames { get; set; } = [];

    public bool IsRecursive { get; set; }

    public List<(int Moment, string Old, string New)> Renames { get; } = [];
}
