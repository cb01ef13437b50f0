using CompiledShapley.Compiler.Syntax;

namespace CompiledShapley.Compiler.Catalog;

/// <summary>An operator of the schema or of an extension. Its name is its symbol.</summary>
internal sealed class OperatorDefinition(QualifiedName name, Viewpoint viewpoint) : Definition(name, viewpoint)
{
    /// <summary>One for a prefix operator, else two.</summary>
    public IReadOnlyList<TypeSyntax> Operands { get; init; } = [];

    public QualifiedName? Function { get; init; }
}

/// <summary>A cast that PostgreSQL applies by itself to fit an operator or a function.</summary>
internal sealed record ImplicitCast(TypeSyntax From, TypeSyntax To, Viewpoint Viewpoint);
