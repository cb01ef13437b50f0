using System.Diagnostics.CodeAnalysis;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.Diagnostics;
using Microsoft.CodeAnalysis.Text;

namespace CompiledShapley.Generator.Tests.Pipeline;

/// <summary>A user's project in memory, which keeps the generator's state from one run to the next as an editor does.</summary>
internal sealed class TestProject
{
    private static readonly CSharpParseOptions Parsing = new(LanguageVersion.CSharp14, DocumentationMode.Diagnose);

    private static readonly MetadataReference[] References =
    [
        .. ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES"))
            .Split(Path.PathSeparator)
            .Where(path =>
                Path.GetFileNameWithoutExtension(path) is not ("Queries" or "CompiledShapley.Generator.Tests")
            )
            .Select(path => MetadataReference.CreateFromFile(path)),
    ];

    private readonly Dictionary<string, SqlFile> files = [];
    private GeneratorDriver driver;

    public TestProject(string rootNamespace = "App") =>
        driver = CSharpGeneratorDriver.Create(
            [new ShapleyGenerator().AsSourceGenerator()],
            parseOptions: Parsing,
            optionsProvider: new Settings(rootNamespace),
            driverOptions: new GeneratorDriverOptions(
                IncrementalGeneratorOutputKind.None,
                trackIncrementalGeneratorSteps: true
            )
        );

    /// <summary>Adds or edits a file. Metadata is written <c>Name=value</c>.</summary>
    public TestProject With(string path, string text, params string[] metadata) =>
        With(new SqlFile(path, () => SourceText.From(text), metadata));

    /// <summary>Adds a file on disk, read as the C# compiler reads it where the code page is UTF-8.</summary>
    public TestProject WithFile(string path) =>
        With(
            new SqlFile(
                path,
                () => File.Exists(path) ? SourceText.From(new MemoryStream(File.ReadAllBytes(path))) : null,
                []
            )
        );

    public TestProject With(SqlFile file)
    {
        driver = files.TryGetValue(file.Path, out var old)
            ? driver.ReplaceAdditionalText(old, file)
            : driver.AddAdditionalTexts([file]);
        files[file.Path] = file;
        return this;
    }

    public GeneratorRunResult Run(string code = "")
    {
        driver = driver.RunGenerators(CSharpCompilation.Create("App", [CSharpSyntaxTree.ParseText(code, Parsing)]));
        var result = driver.GetRunResult().Results.Single();
        Assert.Null(result.Exception);
        return result;
    }

    /// <summary>Every warning and error of the generator, of its output, and of some code that uses it.</summary>
    public IReadOnlyList<string> Build(params string[] code)
    {
        var result = Run();
        var trees = code.Select(text =>
                CSharpSyntaxTree.ParseText(text, Parsing.WithDocumentationMode(DocumentationMode.None))
            )
            .ToList();
        var isProgram = trees.Any(tree =>
            tree.GetCompilationUnitRoot().Members.Any(member => member.IsKind(SyntaxKind.GlobalStatement))
        );
        var options = new CSharpCompilationOptions(
            isProgram ? OutputKind.ConsoleApplication : OutputKind.DynamicallyLinkedLibrary,
            nullableContextOptions: NullableContextOptions.Enable,
            warningLevel: 9999
        );
        var compilation = CSharpCompilation.Create(
            "App",
            [.. result.GeneratedSources.Select(source => source.SyntaxTree), .. trees],
            References,
            options
        );
        return
        [
            .. result
                .Diagnostics.Concat(compilation.GetDiagnostics())
                .Where(found => found.Severity >= DiagnosticSeverity.Warning)
                .Select(found => found.ToString()),
        ];
    }

    public string Source(string fileName) =>
        Run().GeneratedSources.Single(source => source.HintName == fileName).SourceText.ToString();

    internal sealed class SqlFile(string path, Func<SourceText> read, string[] metadata) : AdditionalText
    {
        public override string Path => path;

        public IEnumerable<string> Metadata =>
            metadata.Prepend("IsShapleySql=true").Select(setting => "build_metadata.AdditionalFiles." + setting);

        public override SourceText GetText(CancellationToken cancellationToken = default) => read();
    }

    private sealed class Settings(string rootNamespace) : AnalyzerConfigOptionsProvider
    {
        public override AnalyzerConfigOptions GlobalOptions { get; } =
            new Options(["build_property.RootNamespace=" + rootNamespace]);

        public override AnalyzerConfigOptions GetOptions(SyntaxTree tree) => new Options([]);

        public override AnalyzerConfigOptions GetOptions(AdditionalText textFile) =>
            new Options(((SqlFile)textFile).Metadata);
    }

    private sealed class Options(IEnumerable<string> settings) : AnalyzerConfigOptions
    {
        public override bool TryGetValue(string key, [NotNullWhen(true)] out string value) =>
            (
                value = settings
                    .LastOrDefault(setting => setting.StartsWith(key + "=", StringComparison.Ordinal))
                    ?[(key.Length + 1)..]
            )
                is not null;
    }
}
