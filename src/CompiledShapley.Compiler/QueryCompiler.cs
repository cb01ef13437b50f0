using CompiledShapley.Compiler.Binding;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Planning;
using CompiledShapley.Compiler.Plans;
using CompiledShapley.Compiler.Text;

namespace CompiledShapley.Compiler;

/// <summary>The compiler's entry: annotated SQL in, plans and diagnostics out. It throws only on cancellation.</summary>
internal static class QueryCompiler
{
    private const int MaxPlanLength = 8_000_000;

    public static CompiledFile Compile(
        SourceFile file,
        Schema schema,
        AnnotationOverrides? overrides = null,
        CancellationToken cancellationToken = default
    )
    {
        using var work = Work.Cancellable(cancellationToken);
        var (plans, diagnostics) = (new List<CompiledPlan>(), new List<SqlDiagnostic>());
        Guard(new SourceSpan(file, 0, 0), diagnostics, () =>
        {
            foreach (var query in Binder.Bind(file, schema, overrides, diagnostics))
            {
                Guard(query.Span, diagnostics, () =>
                    Compile(query, AnnotationOverrides.AdviceFor(overrides), plans, diagnostics)
                );
            }
        });
        return new CompiledFile(plans, diagnostics);
    }

    private static void Compile(
        BoundQuery query,
        Advice advice,
        List<CompiledPlan> plans,
        List<SqlDiagnostic> diagnostics
    )
    {
        using var work = Work.OnOneQuery();
        var plan = Planner.Plan(query);
        if (plan.GeneralCause is { } cause)
        {
            diagnostics.Add(
                query.Lineage
                    ? new(
                        DiagnosticKinds.LineageNeedsNested,
                        query.Span,
                        $"The scope lineage is not defined for a query with {cause}. Use {advice.Example("scope", "all")}."
                    )
                    : new(
                        DiagnosticKinds.GeneralClass,
                        query.Span,
                        $"The query is general because it uses {cause}. The database evaluates every coalition, "
                            + "which is about a thousand times slower than memory, and values are exact only for few players."
                    )
            );
            if (query.Lineage)
            {
                return;
            }
        }

        var compiled = PlanWriter.Write(plan, out var refusal);
        if (
            compiled.Plan.Engines.Sum(sql => sql.Templates.Values.Sum(template => (long)template.Length))
            > MaxPlanLength
        )
        {
            diagnostics.Add(TooLarge(query.Span));
            return;
        }

        plans.Add(compiled);
        if (refusal is not null)
        {
            diagnostics.Add(new(DiagnosticKinds.NotOnDuckDb, query.Span, refusal));
        }
    }

    private static void Guard(SourceSpan span, List<SqlDiagnostic> diagnostics, Action work)
    {
        try
        {
            work();
        }
        catch (PlanTooLargeException limit)
        {
            diagnostics.Add(new(DiagnosticKinds.PlanTooLarge, span, limit.Message));
        }
        catch (Exception limit) when (limit is InsufficientExecutionStackException or WorkLimitException)
        {
            diagnostics.Add(TooLarge(span));
        }
        catch (Exception fault) when (fault is not (OutOfMemoryException or OperationCanceledException))
        {
            var place = fault
                .StackTrace?.Split('\n')
                .FirstOrDefault(line => line.Contains("CompiledShapley"))
                ?.Split('(')[0]
                .Trim();
            diagnostics.Add(
                new(
                    DiagnosticKinds.InternalError,
                    span,
                    $"A fault in the compiler itself; please report it with the query and the schema. {fault.GetType().Name} {place}: {fault.Message}"
                )
            );
        }
    }

    private static SqlDiagnostic TooLarge(SourceSpan span) =>
        new(
            DiagnosticKinds.PlanTooLarge,
            span,
            "The query is too large or too deeply nested to plan. Move a part that reads no player table into a table or a materialized view."
        );
}
