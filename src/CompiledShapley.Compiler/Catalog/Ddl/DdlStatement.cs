using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Syntax;

namespace CompiledShapley.Compiler.Catalog.Ddl;

/// <summary>One statement being applied to the schema.</summary>
/// <param name="schema">The schema so far.</param>
/// <param name="parser">The statement's tokens.</param>
/// <param name="viewpoint">Its moment and search path.</param>
/// <param name="isGuarded">Whether it is in a DO block, where a condition keeps it from creating what exists.</param>
internal sealed class DdlStatement(Schema schema, Parser parser, Viewpoint viewpoint, bool isGuarded)
{
    public Schema Schema => schema;

    public Parser Parser => parser;

    public Viewpoint Viewpoint => viewpoint;

    public int Moment => viewpoint.Moment;

    public bool IsGuarded => isGuarded;

    /// <summary>The relation whose shape is in doubt if the statement fails.</summary>
    public RelationDefinition? Subject { get; set; }

    /// <summary>Whether the statement failed for want of a table, which a later file may create.</summary>
    public bool Waits { get; set; }

    /// <summary>Reads IF NOT EXISTS.</summary>
    public bool KeepsExisting() => parser.Accept("if", "not", "exists") || isGuarded;

    /// <summary>Reads IF EXISTS.</summary>
    public bool ToleratesMissing() => parser.Accept("if", "exists") || isGuarded;

    /// <summary>The name of a new object, which goes into the search path's first schema.</summary>
    public QualifiedName NewName()
    {
        var name = parser.QualifiedName(allowKeyword: true);
        return name.Schema is null && viewpoint.SearchPath[0] != "public"
            ? name with
            {
                Schema = viewpoint.SearchPath[0],
            }
            : name;
    }

    public T? Find<T>(Registry<T> registry, QualifiedName name)
        where T : Definition => registry.Find(name, viewpoint).FirstOrDefault();

    /// <summary>Adds a definition in place of any of the same name.</summary>
    public void Replace<T>(Registry<T> registry, T definition)
        where T : Definition
    {
        if (Existing(registry, definition.Name) is { } old)
        {
            registry.Drop(old, Moment);
        }

        registry.Add(definition, Moment);
    }

    public T? Existing<T>(Registry<T> registry, QualifiedName name)
        where T : Definition => Find(registry, name with { Schema = name.Schema ?? "public" });

    public TableDefinition RequireTable(QualifiedName name)
    {
        if (Find(schema.Relations, name) is TableDefinition { IsWaiting: false } table)
        {
            return table;
        }

        Waits = true;
        throw new DiagnosticException(
            DiagnosticKinds.UnknownTable,
            name.Span,
            $"The schema has no usable table {name}."
        );
    }

    /// <summary>Applies RENAME TO or SET SCHEMA if one comes next.</summary>
    public bool Moves<T>(Registry<T> registry, T definition)
        where T : Definition
    {
        var name =
            parser.Accept("rename", "to") ? definition.Name with { Name = parser.Label().Text }
            : parser.Accept("set", "schema") ? definition.Name with { Schema = parser.Label().Text }
            : null;
        if (name is not null)
        {
            registry.Rename(definition, name, Moment);
        }

        return name is not null;
    }

    /// <summary>Reads the type of a column, a domain or a field, and looks ahead among its constraints for a collation.</summary>
    public TypeSyntax CollatedType()
    {
        var (type, end) = (parser.Type(), parser.Index);
        parser.SkipTo("collate", "using", ",", ")");
        type = parser.Accept("collate") ? type with { Collation = parser.QualifiedName(allowKeyword: true) } : type;
        parser.Index = end;
        return type;
    }

    public string Text() =>
        parser.Current.Kind == TokenKind.String ? parser.Advance().Text : throw parser.Expected("a string");
}
