using CompiledShapley.Compiler;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Text;
using CompiledShapley.DuckDb;

namespace CompiledShapley.Cli.Hosting;

/// <summary>
/// Version 0.1 read the views of a DuckDB file with PostgreSQL's meaning of DESC, LIKE and division, among others. What it stored
/// for a query over such a view may be wrong and has another name, so a refresh must find and replace it.
/// </summary>
internal static class OutdatedViews
{
    /// <summary>A query's plan that also knows the names under which that version stored its views.</summary>
    /// <param name="plan">The query, as it is compiled today.</param>
    /// <param name="source">Its database.</param>
    /// <param name="compile">Compiles the query's file against another schema.</param>
    /// <param name="cancellationToken">Cancels the work.</param>
    public static async Task<CompiledPlan> AddAsync(
        CompiledPlan plan,
        DataSource source,
        Func<Schema, CompiledFile> compile,
        CancellationToken cancellationToken
    )
    {
        if (source.Database is not DuckDbDatabase file)
        {
            return plan;
        }

        var ddl = await file.DescribeWordForWordAsync(source.Catalog.Mentions, cancellationToken);
        var schema = Schema.ReadCancellably([new SourceFile("catalog", ddl)], [], cancellationToken);
        var then = compile(schema).Queries.FirstOrDefault(query => query.Query.Name == plan.Query.Name)?.Plan;
        if (then is null || then.Stem == plan.Plan.Stem)
        {
            return plan;
        }

        var names = then.OutdatedViews.Count > 0 ? then.OutdatedViews : [then.Stem, .. then.Views];
        return plan with { Plan = plan.Plan with { OutdatedViews = names } };
    }
}
