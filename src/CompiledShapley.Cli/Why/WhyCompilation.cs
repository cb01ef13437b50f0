using CompiledShapley.Cli.Arguments;
using CompiledShapley.Cli.Hosting;
using CompiledShapley.Compiler.Binding;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Text;
using CompiledShapley.Compiler.Why;
using CompiledShapley.Sql.Compiling;
using CompiledShapley.Why.Model;

namespace CompiledShapley.Cli.Why;

/// <summary>Compiles the query that the flags of <c>why</c> choose from a file, with their facts, dimensions and labels.</summary>
internal sealed class WhyCompilation(WhyBinding binding)
{
    public WhyQuery Query => binding.Query;

    /// <param name="file">The file with the query.</param>
    /// <param name="overrides">The flags that replace its annotations.</param>
    /// <param name="name">Which query of the file; null for its only one.</param>
    /// <param name="source">The database.</param>
    /// <param name="cancellationToken">Cancels the work.</param>
    public static async Task<WhyCompilation> BindAsync(
        SourceFile file,
        AnnotationOverrides overrides,
        string? name,
        DataSource source,
        CancellationToken cancellationToken
    ) =>
        new(
            await WhyBinding.BindAsync(schema => Bind(file, schema, overrides, name), source.Catalog, cancellationToken)
        );

    /// <param name="request">What will be asked.</param>
    /// <param name="facts">The text of <c>--facts</c>.</param>
    /// <param name="dimensions">The texts of <c>--by</c>.</param>
    /// <param name="labels">The texts of <c>--show</c>.</param>
    public WhyPlan Plan(
        WhyRequest request,
        string? facts,
        IEnumerable<string> dimensions,
        IEnumerable<string> labels
    ) =>
        binding.Plan(
            request,
            new WhyTask
            {
                Facts = facts is null ? null : FindFacts(facts),
                Dimensions = WhyBinding.Spans("--by", dimensions),
                Labels = WhyBinding.Spans("--show", labels),
            }
        );

    private static WhyQuery Bind(SourceFile file, Schema schema, AnnotationOverrides overrides, string? name)
    {
        var diagnostics = new List<SqlDiagnostic>();
        var queries = WhyQuery.Bind(file, schema, overrides, diagnostics);
        List<string> names = [.. queries.Select(query => query.Bound.Name)];
        if (!names.Contains(name, StringComparer.OrdinalIgnoreCase))
        {
            RunTimeCompiler.ThrowOnErrors(diagnostics);
        }

        return name is not null ? queries[UsageErrors.Find("--query", "query", name, names)]
            : queries is [var only] ? only
            : throw UsageErrors.Error(
                $"{file.Path} holds {queries.Count} queries. Choose one with --query: {string.Join(", ", names)}."
            );
    }

    private Table FindFacts(string name)
    {
        List<Table> tables = [.. Query.Tables];
        var bare = name.Replace("\"", "", StringComparison.Ordinal).Trim();
        string Spell(Table table) =>
            bare.Contains('.', StringComparison.Ordinal) || tables.Count(other => other.Name == table.Name) > 1
                ? $"{table.Schema ?? "public"}.{table.Name}"
                : table.Name;
        return tables[UsageErrors.Find("--facts", "table in the query named", bare, tables.ConvertAll(Spell))];
    }
}
