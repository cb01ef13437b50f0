using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Binding.Types;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Syntax;
using CompiledShapley.Compiler.Text;

namespace CompiledShapley.Compiler.Binding.Queries;

/// <summary>A CTE. Each use binds it anew, so that it has sources of its own.</summary>
internal sealed class CommonTable(CteSyntax syntax, Scope scope, bool mayRecur)
{
    private bool mayRecur = mayRecur;
    private bool isUsed;
    private bool isBinding;

    /// <summary>The rows of the previous round, while the recursive step is being bound.</summary>
    private IReadOnlyList<Column>? working;
    private int selfReferences;

    public string Name => syntax.Name.Text;

    /// <summary>The scope in which the query after WITH is bound. Without RECURSIVE, a CTE sees only those before it.</summary>
    public static (Scope Scope, List<CommonTable> Ctes) Declare(WithSyntax? with, Scope outer)
    {
        if (with is null)
        {
            return (outer, []);
        }

        if (with.Ctes.Count > Limits.Sources)
        {
            throw Limits.TooLarge(outer.Context.Site(with.Ctes[Limits.Sources].Name.Span), Limits.Sources, "CTEs");
        }

        var (scope, ctes, names) = (new Scope(outer, outer.Block, []), new List<CommonTable>(), new HashSet<string>());
        foreach (var cte in with.Ctes)
        {
            if (!names.Add(cte.Name.Text))
            {
                outer.Report(
                    DiagnosticKinds.DuplicateAlias,
                    cte.Name.Span,
                    $"WITH already has a query named {cte.Name}."
                );
            }

            ctes.Add(new CommonTable(cte, scope, with.Recursive));
            scope = with.Recursive ? scope : new Scope(scope, outer.Block, []);
            scope.Ctes.Add(ctes[ctes.Count - 1]);
        }

        // The last ones use the earlier ones, which then need no check of their own.
        ctes.Reverse();
        return (scope, ctes);
    }

    /// <summary>Null after an error.</summary>
    public SourceFrom? Use(string alias, SourceSpan span)
    {
        if (isBinding)
        {
            if (working is not null && ++selfReferences == 1)
            {
                return new NamedFrom(new Source(alias, working), Name);
            }

            scope.Report(
                DiagnosticKinds.InvalidRecursion,
                span,
                $"{syntax.Name} can read itself only once, in the last part of a query of the form: start UNION [ALL] step."
            );
            return null;
        }

        (isUsed, isBinding) = (true, true);
        try
        {
            if (
                mayRecur
                && syntax.Query is SetSyntax { Operator: "union" } union
                && Recursion(union, alias) is { } recursive
            )
            {
                return recursive;
            }

            var query = QueryBinder.Bind(syntax.Query, scope);
            return new DerivedFrom(new Source(alias, Named(query.Columns)), query);
        }
        finally
        {
            (isBinding, working) = (false, null);
        }
    }

    /// <summary>Reports the mistakes in a CTE that nothing reads.</summary>
    public void CheckIfUnused()
    {
        if (!isUsed)
        {
            var calls = scope.Context.Checkpoint.Calls;
            Use(Name, syntax.Name.Span);
            scope.Context.Rewind(scope.Context.Checkpoint with { Calls = calls });
        }
    }

    private IReadOnlyList<Column> Named(IReadOnlyList<Column> columns) =>
        QueryBinder.Rename(columns, syntax.Columns, scope, syntax.Name.Span);

    /// <summary>Null where the union does not read itself.</summary>
    private RecursiveFrom? Recursion(SetSyntax union, string alias)
    {
        var (context, last) = (scope.Context, union.Operands[union.Operands.Count - 1]);
        var checkpoint = context.Checkpoint;
        var inner = Declare(union.With, scope).Scope;
        var start =
            union.Operands.Count == 2
                ? union.Operands[0]
                : new SetSyntax(union.Span, "union", union.All, [.. union.Operands.Take(union.Operands.Count - 1)]);
        var seed = QueryBinder.Bind(start, inner);
        var columns = Named(seed.Columns);

        // The step may make a column nullable or give it more digits, and that may in turn reach another column.
        while (true)
        {
            (working, selfReferences) = (columns, 0);
            var step = QueryBinder.BindUntyped(last, inner);
            if (selfReferences == 0)
            {
                (mayRecur, working) = (false, null);
                context.Rewind(checkpoint);
                return null;
            }

            var both = QueryBinder.Combine(
                union with
                {
                    Operands = [start, last],
                },
                [seed, step],
                inner,
                context.HasErrorsSince(checkpoint)
            );
            var widened = columns.Zip(both.Columns, Widen).ToList();
            if (widened.SequenceEqual(columns) || context.HasErrorsSince(checkpoint))
            {
                Check(union, columns, both.Columns);
                return new RecursiveFrom(
                    new Source(alias, columns),
                    Name,
                    seed,
                    (both as SetOperation)?.Operands[1] ?? seed,
                    union.All
                );
            }

            columns = widened;
        }
    }

    private static Column Widen(Column column, Column with) =>
        column with
        {
            Nullable = column.Nullable || with.Nullable,
            Type = Widen(column.Type.Collated(null), with.Type.Collated(null))
                .Collated(Collation.Derive([column.Type, with.Type])),
        };

    private static SqlType Widen(SqlType type, SqlType with) =>
        type.Kind != with.Kind || TypeRules.Common([type, with]) == type ? type
        : type.Kind == TypeKind.Array ? BuiltInTypes.ArrayOf(Widen(type.Element!, with.Element!))
        : type is { Kind: TypeKind.Numeric, Precision: not null } && type.Scale == with.Scale ? with
        : TypeRules.Bare(type) with { IsRounded = type.IsRounded || with.IsRounded };

    private void Check(SetSyntax union, IReadOnlyList<Column> start, IReadOnlyList<Column> overall)
    {
        if (union.HasTail)
        {
            scope.Report(
                DiagnosticKinds.InvalidRecursion,
                union.Span,
                "A recursive query has no ORDER BY, LIMIT or OFFSET. Put them where it is read."
            );
        }

        foreach (
            var (first, all) in start
                .Zip(overall, (first, all) => (first, all.Type))
                .Where(pair => pair.first.Type.Kind != pair.Type.Kind && pair.Type.Kind != TypeKind.Unknown)
        )
        {
            scope.Report(
                DiagnosticKinds.InvalidRecursion,
                union.Span,
                $"The column {Keywords.Quote(first.Name)} starts as {BuiltInTypes.Describe(first.Type)} and becomes {BuiltInTypes.Describe(all)}. Cast it in the first part."
            );
        }
    }
}
