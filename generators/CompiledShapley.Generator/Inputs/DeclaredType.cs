using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace CompiledShapley.Generator.Inputs;

/// <summary>One of the project's own types that is no part of a query's class, even if it has the same name. Only syntax is read.</summary>
/// <param name="FullName">Its name, with its namespace.</param>
/// <param name="IsPartialClass">Whether C# would merge it with a generated class, instead of refusing the two.</param>
internal sealed record DeclaredType(string FullName, bool IsPartialClass)
{
    /// <summary>A generic or file-local type has a name of its own, and a partial class may be meant to extend a query's.</summary>
    public static bool CouldCollide(SyntaxNode node) =>
        node is BaseTypeDeclarationSyntax { Parent: CompilationUnitSyntax or BaseNamespaceDeclarationSyntax } type
        && type is not TypeDeclarationSyntax { Arity: > 0 }
        && !type.Modifiers.Any(SyntaxKind.FileKeyword)
        && (!IsPartial(type) || LooksLikeEntity((ClassDeclarationSyntax)type));

    public static DeclaredType Of(SyntaxNode node)
    {
        var type = (BaseTypeDeclarationSyntax)node;
        var spaces = type.Ancestors()
            .OfType<BaseNamespaceDeclarationSyntax>()
            .Reverse()
            .Select(space => space.Name.ToString());
        return new DeclaredType(string.Join(".", spaces.Append(type.Identifier.Text)), IsPartial(type));
    }

    private static bool IsPartial(BaseTypeDeclarationSyntax type) =>
        type is ClassDeclarationSyntax && type.Modifiers.Any(SyntaxKind.PartialKeyword);

    /// <summary>EF Core scaffolds its entities as unsealed partial classes with settable properties. A query's class is sealed, and holds no data.</summary>
    private static bool LooksLikeEntity(ClassDeclarationSyntax type) =>
        !type.Modifiers.Any(SyntaxKind.SealedKeyword)
        && type.Members.OfType<PropertyDeclarationSyntax>().Any(IsSettableData);

    private static bool IsSettableData(PropertyDeclarationSyntax property) =>
        !property.Modifiers.Any(SyntaxKind.StaticKeyword)
        && property.AccessorList is { } list
        && list.Accessors.Any(accessor =>
            !accessor.IsKind(SyntaxKind.GetAccessorDeclaration) && accessor is { Body: null, ExpressionBody: null }
        );
}
