using CompiledShapley.Generator.Tests.Pipeline;
using CompiledShapley.Testing;
using Microsoft.CodeAnalysis.CSharp;

namespace CompiledShapley.Generator.Tests.Docs;

/// <summary>
/// Compiles the C# blocks of each page as one program, in which a block sees the variables of those above it. The page's
/// SQL blocks with a <c>@name</c> are its queries, over its own CREATE TABLE blocks; without any, the examples are.
/// </summary>
public sealed class CodeBlockTests
{
    /// <summary>What a page may use without declaring it.</summary>
    private const string Surroundings = """
        global using System;
        global using System.Collections.Generic;
        global using System.IO;
        global using System.Linq;
        global using System.Threading;
        global using System.Threading.Tasks;
        global using CompiledShapley;
        global using CompiledShapley.DuckDb;
        global using CompiledShapley.Postgres;
        global using Microsoft.AspNetCore.Builder;
        global using Microsoft.Extensions.DependencyInjection;
        global using Microsoft.Extensions.Logging;
        global using Npgsql;
        global using static Surroundings;

        static class Surroundings
        {
            public static CancellationToken cancellationToken => default;
            public static NpgsqlDataSource dataSource => null!;
            public static ShapleyDatabase database => null!;
            public static ILoggerFactory loggerFactory => null!;
        }
        """;

    /// <summary>It needs the SDK's own generators too, so the package tests build and run it as a project.</summary>
    private static readonly string WebPage = Path.Combine("docs", "web.md");

    public static TheoryData<string> Pages =>
        [.. MarkdownPage.Paths.Except([WebPage]).Where(path => MarkdownPage.Read(path).Blocks("csharp").Count > 0)];

    [Theory]
    [MemberData(nameof(Pages))]
    public void The_CSharp_blocks_compile(string path)
    {
        var page = MarkdownPage.Read(path);
        var sql = page.Blocks("sql");
        var project = new TestProject("Shop");
        AddOr(project, sql.Where(block => block.StartsWith("CREATE TABLE", StringComparison.Ordinal)), "samples/data");
        AddOr(project, sql.Where(block => block.Contains("-- @name", StringComparison.Ordinal)), "queries/example");

        var blocks = page.Blocks("csharp")
            .Select(block => CSharpSyntaxTree.ParseText(block).GetCompilationUnitRoot())
            .ToList();
        var usings = blocks
            .SelectMany(block => block.Usings)
            .Select(line => line + "\n")
            .Append("using Shop;\n")
            .Distinct();
        var members = blocks
            .SelectMany(block => block.Members)
            .Where(member => member.Kind() != SyntaxKind.GlobalStatement);

        // Each block is a function inside the one before it, and so may declare a name again.
        var statements = blocks
            .Select(block => string.Concat(block.Members.Except(members).Select(member => member.ToFullString())))
            .Reverse()
            .Aggregate((inner, outer) => $"{outer}\nawait Task.Run(async () => {{\n{inner}\n}});");

        Assert.Empty(
            project.Build(
                Surroundings,
                $"{string.Concat(usings)}{statements}\n{string.Concat(members.Select(member => member.ToFullString()))}"
            )
        );
    }

    private static void AddOr(TestProject project, IEnumerable<string> blocks, string folder)
    {
        var own = blocks.ToList();
        own.ForEach(block => project.With($"{folder}/{own.IndexOf(block)}.sql", block));
        Array.ForEach(own.Count > 0 ? [] : Directory.GetFiles(Path.Combine(Repository.Root, folder), "*.sql"), path =>
            project.WithFile(path)
        );
    }
}
