using System.Runtime.CompilerServices;
using CompiledShapley.Compiler.Binding.Functions;
using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Binding.Types;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Syntax;
using CompiledShapley.Compiler.Text;

namespace CompiledShapley.Compiler.Binding;

/// <summary>How many diagnostics, errors and calls a pass had found at some point.</summary>
internal readonly record struct Checkpoint(int Diagnostics, int Errors, int Calls);

/// <summary>What one pass over one statement has found, and how much of the limits it has used.</summary>
internal sealed class BindContext(Schema schema, ParameterTable parameters)
{
    private const int ErrorCost = 50;

    private readonly List<SqlDiagnostic> diagnostics = [];
    private readonly List<(Definition Definition, SourceSpan Site)> expanding = [];
    private readonly ConditionalWeakTable<Expr, object> spans = new();
    private readonly Dictionary<FunctionDefinition, FunctionReach> reaches = [];
    private int errors;
    private int depth;

    public Schema Schema => schema;

    public ParameterTable Parameters => parameters;

    public IReadOnlyList<SqlDiagnostic> Diagnostics => diagnostics;

    /// <summary>Each source's FROM item and the SELECT that has it.</summary>
    public Dictionary<Source, (SourceFrom From, Block Block, SourceSpan Site)> Sources { get; } = [];

    /// <summary>The calls of the schema's functions that stay calls.</summary>
    public List<(FunctionDefinition Function, SourceSpan Site)> Calls { get; } = [];

    /// <summary>Where each SELECT's outputs were written.</summary>
    public Dictionary<Level, List<SourceSpan>> OutputSpans { get; } = [];

    /// <summary>Whether the query only gives a stored table its shape, so that it may be volatile.</summary>
    public bool OnlyTypes { get; init; }

    /// <summary>Whether operators and functions on extensions' types get the types that they declare, rather than none.</summary>
    public bool TypesExtensions { get; init; }

    /// <summary>How messages spell an annotation.</summary>
    public Advice Advice { get; init; } = Advice.InFile;

    /// <summary>The nodes bound so far, and other work in like measure.</summary>
    public int Size { get; private set; }

    public bool HasErrors => HasErrorsSince(default);

    public Checkpoint Checkpoint => new(diagnostics.Count, errors, Calls.Count);

    /// <summary>Reports a problem, and returns a stand-in that fits anywhere, so that one mistake is one error.</summary>
    public Expr Report(DiagnosticKind kind, SourceSpan span, string message)
    {
        var diagnostic = Relocate(new SqlDiagnostic(kind, span, message));
        var isNew = !diagnostics.Exists(old =>
            old.Kind == kind && old.Span.Start == diagnostic.Span.Start && old.Message == diagnostic.Message
        );
        if (isNew && (diagnostics.Count < Limits.Errors || (kind.Severity == Severity.Error && !HasErrors)))
        {
            diagnostics.Add(diagnostic);
        }

        errors += kind.Severity == Severity.Error ? 1 : 0;

        // Looking for a near name is slow, so endless mistakes use up the limit on size.
        Charge(kind.Severity == Severity.Error ? ErrorCost : 0, span);
        return TypeRules.Invalid;
    }

    public bool HasErrorsSince(Checkpoint checkpoint) => errors > checkpoint.Errors;

    public void Rewind(Checkpoint checkpoint)
    {
        diagnostics.RemoveRange(checkpoint.Diagnostics, diagnostics.Count - checkpoint.Diagnostics);
        Calls.RemoveRange(checkpoint.Calls, Calls.Count - checkpoint.Calls);
        errors = checkpoint.Errors;
    }

    /// <summary>The place in the query: for a span in a view or a function, where the query uses that.</summary>
    public SourceSpan Site(SourceSpan span) => expanding.Count > 0 ? expanding[0].Site : span;

    public FunctionReach ReachOf(FunctionDefinition function) =>
        reaches.TryGetValue(function, out var reach) ? reach : reaches[function] = new FunctionReach(function, schema);

    public bool IsExpanding(Definition definition) => expanding.Exists(entry => entry.Definition == definition);

    /// <summary>Binds the body of a view or a function; null if it does not parse.</summary>
    public T? Expand<T>(Definition definition, SourceSpan site, Func<T?> bind)
        where T : class
    {
        expanding.Add((definition, site));
        try
        {
            return bind();
        }
        catch (DiagnosticException error)
            when (error.Diagnostic.Kind != DiagnosticKinds.TooDeep && error.Diagnostic.Kind != DiagnosticKinds.TooLarge)
        {
            Report(error.Diagnostic.Kind, error.Diagnostic.Span, error.Message);
            return null;
        }
        finally
        {
            expanding.RemoveAt(expanding.Count - 1);
        }
    }

    /// <summary>Counts one node and one level, until <see cref="Leave"/>.</summary>
    public void Enter(SourceSpan span)
    {
        Charge(1, span);
        if (++depth > Limits.Depth)
        {
            throw Limits.TooDeep(Site(span));
        }
    }

    public void Leave() => depth--;

    public void Charge(int nodes, SourceSpan span)
    {
        Work.Count(nodes);
        if ((Size += nodes) > Limits.Size)
        {
            throw Limits.TooLarge(Site(span), Limits.Size, "parts once its views and CTEs are written out");
        }
    }

    /// <summary>Counts a further use of an expression or a query. Sharing keeps it small in memory, but not for those who walk it.</summary>
    public T Again<T>(T node, SourceSpan span)
        where T : class
    {
        Measure(node, span);
        return node;
    }

    /// <summary>Checks the finished tree, which spelled-out forms make larger than its syntax.</summary>
    public void CheckTree(Query query, SourceSpan span)
    {
        Size = 0;
        Measure(query, span);
    }

    public T Declare<T>(T from, Block block, SourceSpan span)
        where T : SourceFrom
    {
        Sources[from.Source] = (from, block, Site(span));
        return Sources.Count <= Limits.Sources
            ? from
            : throw Limits.TooLarge(Site(span), Limits.Sources, "FROM items once its views and CTEs are written out");
    }

    /// <summary>A copy of the expression that remembers where it was written.</summary>
    public Expr Located(Expr expr, SourceSpan span)
    {
        var copy = expr with { };
        spans.Add(copy, span);
        return copy;
    }

    public SourceSpan SpanOf(Expr expr, SourceSpan otherwise) =>
        spans.TryGetValue(expr, out var span) ? (SourceSpan)span : otherwise;

    private void Measure(object root, SourceSpan span)
    {
        foreach (var (_, level) in TreeWalk.Levels(root))
        {
            Charge(1, span);
            if (depth + level > Limits.Depth)
            {
                throw Limits.TooDeep(Site(span));
            }
        }
    }

    private SqlDiagnostic Relocate(SqlDiagnostic diagnostic)
    {
        if (expanding.Count == 0)
        {
            return diagnostic;
        }

        var inner = expanding[expanding.Count - 1].Definition;
        var what = inner is ViewDefinition ? "view" : "function";
        return diagnostic with
        {
            Span = expanding[0].Site,
            Message = $"In the {what} {inner.Name} ({diagnostic.Span.Location}): {diagnostic.Message}",
        };
    }
}
