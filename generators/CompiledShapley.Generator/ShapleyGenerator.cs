using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Generator.Inputs;
using CompiledShapley.Generator.Models;
using CompiledShapley.Generator.Writing;
using Microsoft.CodeAnalysis;

namespace CompiledShapley.Generator;

/// <summary>
/// Writes a class for each query in a project's .sql files: inputs, then models, then C#. Every step's result compares by
/// value, and of the C# code only the names of its types and references count, so an edit reruns only the steps whose own input it changed.
/// </summary>
[Generator(LanguageNames.CSharp)]
internal sealed class ShapleyGenerator : IIncrementalGenerator
{
    internal const string SchemaStep = "Schemas";
    internal const string CompileStep = "Compile";
    internal const string WriteStep = "Write";

    public void Initialize(IncrementalGeneratorInitializationContext context)
    {
        var rootNamespace = context.AnalyzerConfigOptionsProvider.Select(
            (options, _) => SqlItem.RootNamespace(options)
        );
        var inputs = context
            .AdditionalTextsProvider.Combine(context.AnalyzerConfigOptionsProvider)
            .Select((pair, _) => (Text: pair.Left, Item: SqlItem.Of(pair.Left, pair.Right)))
            .Where(pair => pair.Item is not null)
            .Select((pair, cancellationToken) => SqlInput.Read(pair.Text, pair.Item!, cancellationToken));

        var schemas = inputs
            .Where(input => input.Kind == SqlKind.Schema)
            .Collect()
            .Select((files, _) => files.ToSeq())
            .Select((files, cancellationToken) => new ProjectSchemas(files, cancellationToken))
            .WithTrackingName(SchemaStep);

        // Roslyn takes all files through one step before the next, on one thread. So all are started before any is awaited.
        var files = inputs
            .Where(input => input.Kind == SqlKind.Query)
            .Combine(schemas)
            .Select(
                (pair, cancellationToken) =>
                    Task.Run(() => FileModel.Compile(pair.Left, pair.Right, cancellationToken), cancellationToken)
            )
            .Select((compiling, _) => compiling.GetAwaiter().GetResult())
            .WithTrackingName(CompileStep);

        var ownTypes = context
            .SyntaxProvider.CreateSyntaxProvider(
                (node, _) => DeclaredType.CouldCollide(node),
                (found, _) => DeclaredType.Of(found.Node)
            )
            .Collect()
            .Select((names, _) => names.ToSeq());
        var classes = files
            .Select((file, _) => file.Declarations)
            .Collect()
            .Combine(rootNamespace.Combine(ownTypes))
            .Select(
                (pair, _) =>
                    ProjectClasses.Of(
                        [.. pair.Left.SelectMany(declared => declared)],
                        pair.Right.Left,
                        pair.Right.Right
                    )
            );

        var sources = files
            .SelectMany((file, _) => file.Queries)
            .Combine(classes.Select((project, _) => project.Clashing))
            .Where(pair => !pair.Right.Contains(pair.Left.Class))
            .Select((pair, _) => QueryWriter.Write(pair.Left))
            .WithTrackingName(WriteStep);

        context.RegisterSourceOutput(sources, (output, source) => output.AddSource(source.FileName, source.Text));
        var hasOpenApi = context.CompilationProvider.Select(
            (compilation, _) =>
                compilation.ReferencedAssemblyNames.Any(assembly => assembly.Name == "Microsoft.AspNetCore.OpenApi")
        );
        context.RegisterSourceOutput(
            classes.Select((project, _) => project.Registration).Combine(hasOpenApi),
            (output, pair) =>
            {
                if (RegistrationWriter.Write(pair.Left, namesSchemas: pair.Right) is { } source)
                {
                    output.AddSource(source.FileName, source.Text);
                }
            }
        );

        context.RegisterSourceOutput(inputs.Select((input, _) => input.Diagnostics), Reporting.Report);
        context.RegisterSourceOutput(schemas.Select((project, _) => project.Diagnostics), Reporting.Report);
        context.RegisterSourceOutput(files.Select((file, _) => file.Diagnostics), Reporting.Report);
        context.RegisterSourceOutput(classes.Select((project, _) => project.Diagnostics), Reporting.Report);
    }
}
