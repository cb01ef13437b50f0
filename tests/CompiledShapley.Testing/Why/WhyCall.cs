using CompiledShapley.Compiler.Binding;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Text;
using CompiledShapley.Compiler.Why;
using CompiledShapley.Why;
using CompiledShapley.Why.Model;

namespace CompiledShapley.Testing.Why;

/// <summary>Compiles a query for <c>why</c> and runs it, without the command line.</summary>
internal static class WhyCall
{
    public static Schema ReadSchema(string ddl) =>
        Schema.Read([new SourceFile("schema.sql", ddl)], new List<SqlDiagnostic>());

    public static WhyQuery Bind(string sql, Schema schema)
    {
        var diagnostics = new List<SqlDiagnostic>();
        return
            WhyQuery.Bind(new SourceFile("query.sql", sql), schema, new AnnotationOverrides(), diagnostics)
                is [var query]
            ? query
            : throw new ArgumentException(string.Join('\n', diagnostics), nameof(sql));
    }

    public static WhyPlan Plan(string sql, Schema schema, WhyRequest request, params IEnumerable<string> dimensions) =>
        WhyPlanner.Plan(
            Bind(sql, schema),
            schema,
            new WhyTask
            {
                Dimensions =
                [
                    .. dimensions.Select(text => new SourceSpan(new SourceFile("--by", text), 0, text.Length)),
                ],
                Compares = request.Compares,
                ChangingParameters =
                [
                    .. Enumerable
                        .Range(0, request.EarlierParameters?.Count ?? 0)
                        .Where(i => !Equals(request.Parameters[i], request.EarlierParameters![i])),
                ],
                ComparedKeys = [.. request.EarlierKey.Keys],
            }
        );

    public static Task<WhyResult> RunAsync(
        WhyPlan plan,
        ShapleyDatabase database,
        WhyRequest request,
        ExplainOptions? options = null
    ) =>
        WhyRunner.RunAsync(plan, database, request, options ?? new ExplainOptions { Seed = 1 }, CancellationToken.None);
}
