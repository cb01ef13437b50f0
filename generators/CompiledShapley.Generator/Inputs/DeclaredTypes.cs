using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace CompiledShapley.Generator.Inputs;

/// <summary>Finds the project's own types that a generated class of the same name would collide with. It reads only syntax.</summary>
internal static class DeclaredTypes
{
    /// <summary>A partial class may be meant to extend a query's, and a generic or file-local type has a name of its own.</summary>
    public static bool CouldCollide(SyntaxNode node) =>
        node is BaseTypeDeclarationSyntax { Parent: CompilationUnitSyntax or BaseNamespaceDeclarationSyntax } type
        && type is not TypeDeclarationSyntax { Arity: > 0 }
        && !type.Modifiers.Any(SyntaxKind.FileKeyword)
        && !(type is ClassDeclarationSyntax && type.Modifiers.Any(SyntaxKind.PartialKeyword));

    public static string FullName(SyntaxNode type)
    {
        var spaces = type.Ancestors()
            .OfType<BaseNamespaceDeclarationSyntax>()
            .Reverse()
            .Select(space => space.Name.ToString());
        return string.Join(".", spaces.Append(((BaseTypeDeclarationSyntax)type).Identifier.Text));
    }
}
