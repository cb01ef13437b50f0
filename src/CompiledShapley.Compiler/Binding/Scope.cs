using CompiledShapley.Compiler.Binding.Queries;
using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Syntax;
using CompiledShapley.Compiler.Text;

namespace CompiledShapley.Compiler.Binding;

/// <summary>One SELECT while it is being bound.</summary>
internal sealed class Block
{
    public Level Level { get; } = new();

    /// <summary>The clause being bound, as messages name it.</summary>
    public string Clause { get; set; } = "FROM";

    public bool AllowsWindows => Clause is "SELECT" or "ORDER BY";

    public bool AllowsAggregates => AllowsWindows || Clause is "HAVING";

    public bool HasAggregates { get; set; }

    /// <summary>Set above grouping sets, which replace any grouped expression with NULL in some rows.</summary>
    public bool PadsEverything { get; set; }

    /// <summary>The select list's aliases; only for messages.</summary>
    public HashSet<string> OutputNames { get; } = [];

    public Dictionary<string, WindowSyntax> Windows { get; } = [];

    /// <summary>Set above GROUP BY or DISTINCT, where a subquery that is written twice has to be one expression.</summary>
    public bool MatchesRepeats { get; set; }

    /// <summary>The subqueries so far, by their tokens.</summary>
    public Dictionary<string, Query> Subqueries { get; } = [];

    /// <summary>The calls inlined so far, whose bodies may hold subqueries too.</summary>
    public Dictionary<(FunctionDefinition Function, Seq<Expr> Args), Expr?> Inlined { get; } = [];
}

/// <summary>A column as a query names it.</summary>
internal sealed record RangeColumn(string Name, Expr Expr, bool IsHidden = false);

/// <summary>The names that a FROM item brings.</summary>
internal sealed record RangeItem(string? Alias, SourceSpan Span, IReadOnlyList<RangeColumn> Columns)
{
    /// <summary>The table or view, whose name may be hidden by the alias.</summary>
    public RelationDefinition? Relation { get; init; }

    /// <summary>Set below a join with USING, whose own item then has the unqualified names.</summary>
    public bool NeedsQualifier { get; init; }

    /// <summary>Set where the item had an error, so that any column may be one of its own.</summary>
    public bool IsBroken { get; init; }

    /// <summary>Set for a function that returns plain values, whose alias then names the value itself.</summary>
    public bool IsScalar { get; init; }

    /// <summary>Whether an outer join can leave the whole row out.</summary>
    public bool IsPadded { get; init; }

    public RangeItem Padded() =>
        this with
        {
            IsPadded = true,
            Columns = [.. Columns.Select(c => c with { Expr = c.Expr with { Nullable = true } })],
        };
}

/// <summary>The names that are visible at one place in a query.</summary>
internal sealed class Scope
{
    public Scope(BindContext context, Viewpoint viewpoint) =>
        (Context, Viewpoint, Block) = (context, viewpoint, new Block());

    public Scope(Scope parent, Block block, IReadOnlyList<RangeItem> items) =>
        (Context, Viewpoint, Parent, Block, Items) = (parent.Context, parent.Viewpoint, parent, block, items);

    public BindContext Context { get; }

    public Viewpoint Viewpoint { get; }

    public Scope? Parent { get; }

    public Block Block { get; }

    public IReadOnlyList<RangeItem> Items { get; init; } = [];

    /// <summary>Items of the same FROM that cannot be seen from here; only for the message.</summary>
    public IReadOnlyList<RangeItem> OutOfSight { get; init; } = [];

    public List<CommonTable> Ctes { get; } = [];

    /// <summary>Whether the one item holds the arguments of a function being inlined.</summary>
    public bool HoldsArguments { get; init; }

    /// <summary>Whether a name was found among <see cref="Items"/>.</summary>
    public bool WasRead { get; set; }

    public IEnumerable<Scope> Outwards
    {
        get
        {
            for (var scope = this; scope is not null; scope = scope.Parent)
            {
                yield return scope;
            }
        }
    }

    public Expr Report(DiagnosticKind kind, SourceSpan span, string message) => Context.Report(kind, span, message);
}
