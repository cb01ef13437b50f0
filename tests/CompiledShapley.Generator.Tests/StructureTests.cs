using CompiledShapley.Testing;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace CompiledShapley.Generator.Tests;

/// <summary>The rules of docs/architecture.md, held against the source text.</summary>
public sealed class StructureTests
{
    private static readonly List<(string Path, CompilationUnitSyntax Root)> Sources =
    [
        .. from top in new[] { "src", "generators" }
        from file in Directory.EnumerateFiles(Path.Combine(Repository.Root, top), "*.cs", SearchOption.AllDirectories)
        let path = Path.GetRelativePath(Repository.Root, file).Replace('\\', '/')
        where !path.Contains("/obj/", StringComparison.Ordinal)
        select (path, CSharpSyntaxTree.ParseText(File.ReadAllText(file)).GetCompilationUnitRoot()),
    ];

    /// <summary>Each folder may use only those before it. The types at a project's root are its face, and are left out.</summary>
    [Theory]
    [InlineData("CompiledShapley.Compiler", "Text Diagnostics Syntax Catalog Binding Trees Sql Planning Plans Why")]
    [InlineData("CompiledShapley", "Data Engines Circuits Exact Sampling Solving Queries Json Why CodeGeneration")]
    public void Folders_depend_on_each_other_one_way(string project, string stages)
    {
        var order = stages.Split(' ').ToList();
        var prefix = $"src/{project}/";
        var files = Sources
            .Where(file => file.Path.StartsWith(prefix, StringComparison.Ordinal))
            .Select(file => (file.Path, file.Root, Parts: file.Path[prefix.Length..].Split('/')))
            .Where(file => file.Parts.Length > 1)
            .ToList();
        var backwards =
            from file in files
            from name in file
                .Root.DescendantNodes()
                .Where(node =>
                    node is QualifiedNameSyntax or MemberAccessExpressionSyntax { Expression: IdentifierNameSyntax }
                )
            from later in order.Skip(order.IndexOf(file.Parts[0]) + 1)
            where
                name.ToString() == $"{project}.{later}"
                || (name is QualifiedNameSyntax && name.GetFirstToken().Text == later)
            select $"{file.Path} uses {later}";

        Assert.Equal(order.Order(), files.Select(file => file.Parts[0]).Distinct().Order());
        AssertNone(backwards.Distinct());
    }

    [Fact]
    public void One_name_means_one_type()
    {
        var declarations =
            from file in Sources
            from type in file.Root.DescendantNodes().OfType<BaseTypeDeclarationSyntax>()
            let space = type.Ancestors().OfType<BaseNamespaceDeclarationSyntax>().FirstOrDefault()?.Name
            let owner = (type.Parent as BaseTypeDeclarationSyntax)?.Identifier.Text
            group $"{space}.{owner}" by type.Identifier.Text;
        var repeated = declarations.Where(places => places.Distinct().Count() > 1);

        AssertNone(repeated.Select(places => $"{places.Key} is declared in {string.Join(" and ", places.Distinct())}"));
    }

    [Fact]
    public void Only_dialects_ask_which_engine_it_is()
    {
        var tests =
            from file in Sources
            from engine in file
                .Root.DescendantNodes()
                .Where(node => node is MemberAccessExpressionSyntax or QualifiedNameSyntax)
            where engine.ToString() is "Engine.Postgres" or "Engine.DuckDb" or "Dialect.Postgres" or "Dialect.DuckDb"
            where
                engine.Parent is PatternSyntax or CaseSwitchLabelSyntax
                || engine.Parent.Kind()
                    is SyntaxKind.EqualsExpression
                        or SyntaxKind.NotEqualsExpression
                        or SyntaxKind.IsExpression
            select $"{file.Path}: {engine.Parent}";

        AssertNone(tests);
    }

    private static void AssertNone(IEnumerable<string> faults) => Assert.False(faults.Any(), string.Join('\n', faults));
}
