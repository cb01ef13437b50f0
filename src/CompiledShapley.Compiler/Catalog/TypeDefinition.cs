using CompiledShapley.Compiler.Syntax;

namespace CompiledShapley.Compiler.Catalog;

/// <summary>An enum, a domain, a composite, or some other declared type.</summary>
internal sealed class TypeDefinition(QualifiedName name, Viewpoint viewpoint) : Definition(name, viewpoint)
{
    public List<string>? Labels { get; init; }

    /// <summary>Whether the DDL only says that the type exists in some schema, as a database's description does for an extension's.</summary>
    public bool IsShell { get; init; }

    /// <summary>The type that a domain restricts.</summary>
    public TypeSyntax? Base { get; init; }

    public IReadOnlyList<(string Name, TypeSyntax Type)>? Fields { get; set; }
}
