using CompiledShapley.Compiler.Binding;
using CompiledShapley.Compiler.Planning;
using CompiledShapley.Compiler.Plans;
using CompiledShapley.Compiler.Sql;

namespace CompiledShapley.Compiler;

/// <summary>All that the compiler makes of one query.</summary>
/// <param name="Planned">The planner's trees.</param>
/// <param name="Plan">What the runtime runs.</param>
internal sealed record CompiledPlan(QueryPlan Planned, Plan Plan)
{
    /// <summary>The query's names and types.</summary>
    public BoundQuery Query => Planned.Query;

    public QueryClass Class => Plan.Shape.Class;

    /// <summary>V_Q and Q' for people to read; null where the engine cannot run the query.</summary>
    public ReadableSql? Readable(Engine engine) =>
        Plan.For(engine).Refusal is null ? new ReadableWriter(Planned, Dialect.Of(engine)).Write(Plan.Stem) : null;
}
