using CompiledShapley.Compiler.Binding.Expressions;
using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Binding.Types;
using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Syntax;

namespace CompiledShapley.Compiler.Binding.Queries;

/// <summary>A FROM clause and its joins.</summary>
internal sealed class FromBinder(Scope outer, Block block)
{
    public (Seq<From> From, List<RangeItem> Items) Bind(IReadOnlyList<FromSyntax> clause)
    {
        var (from, items) = (new List<From>(), new List<RangeItem>());
        foreach (var syntax in clause)
        {
            var bound = Bind(syntax, items);
            from.Add(bound.From);
            items = Beside(items, bound.Items);
        }

        return (from.ToSeq(), items);
    }

    private static IEnumerable<RangeColumn> Unqualified(IEnumerable<RangeItem> items) =>
        items.Where(item => !item.NeedsQualifier).SelectMany(item => item.Columns);

    private (From From, List<RangeItem> Items) Bind(FromSyntax syntax, List<RangeItem> before)
    {
        outer.Context.Enter(syntax.Span);
        try
        {
            if (syntax is JoinSyntax join)
            {
                return Join(join, before);
            }

            var (from, item) = RelationBinder.Bind(syntax, new Scope(outer, block, before));
            return (from, [item]);
        }
        finally
        {
            outer.Context.Leave();
        }
    }

    private (From, List<RangeItem>) Join(JoinSyntax syntax, List<RangeItem> before)
    {
        var kind = syntax.Kind switch
        {
            "left" => JoinKind.Left,
            "right" => JoinKind.Right,
            "full" => JoinKind.Full,
            _ => JoinKind.Inner,
        };
        var left = Bind(syntax.Left, before);

        // The right side of a right or full join has rows of its own, so it cannot depend on the left's.
        var right = Bind(syntax.Right, kind is JoinKind.Right or JoinKind.Full ? before : [.. before, .. left.Items]);
        var (on, items) = Match(syntax, kind, left.Items, right.Items, before);
        if (syntax.Alias is { } alias)
        {
            var columns = RelationBinder.Aliased([.. Unqualified(items)], alias, outer);
            items =
            [
                new RangeItem(alias.Name.Text, alias.Name.Span, columns)
                {
                    IsBroken = items.Exists(item => item.IsBroken),
                },
            ];
        }

        return (new Join(kind, left.From, right.From, on), items);
    }

    /// <summary>The join's condition, and the names above the join.</summary>
    private (Expr On, List<RangeItem> Items) Match(
        JoinSyntax syntax,
        JoinKind kind,
        List<RangeItem> left,
        List<RangeItem> right,
        List<RangeItem> before
    )
    {
        var scope = new Scope(outer, block, Beside(left, right)) { OutOfSight = before };
        List<RangeItem> padded =
        [
            .. kind is JoinKind.Right or JoinKind.Full ? left.Select(item => item.Padded()) : left,
            .. kind is JoinKind.Left or JoinKind.Full ? right.Select(item => item.Padded()) : right,
        ];
        var names = !syntax.Natural
            ? syntax.Using
            : Visible(left).Intersect(Visible(right)).Select(name => new Identifier(syntax.Span, name)).ToList();
        if (names.Count == 0)
        {
            return (syntax.On is null ? Operators.True : ExprBinder.Condition(syntax.On, scope, "ON"), padded);
        }

        var (conditions, merged) = (new List<Expr>(), new List<RangeColumn>());
        foreach (var name in names)
        {
            var (a, b) = (Side(name, left, "left"), Side(name, right, "right"));
            conditions.Add(OperatorBinder.Compare("=", [a], [b], scope, name.Span));
            merged.Add(
                new RangeColumn(
                    name.Text,
                    conditions[conditions.Count - 1] == TypeRules.Invalid
                        ? TypeRules.Invalid
                        : Merge(kind, a, b, scope, name)
                )
            );
        }

        var rest = Unqualified(padded).Where(column => !merged.Exists(m => m.Name == column.Name));
        var whole = new RangeItem(null, syntax.Span, [.. merged, .. rest])
        {
            IsBroken = padded.Exists(item => item.IsBroken),
        };
        List<RangeItem> named = syntax.UsingAlias is { } alias ? [new RangeItem(alias.Text, alias.Span, merged)] : [];
        return (
            Operators.And(conditions),
            [
                whole,
                .. Beside(padded, named)
                    .Where(item => item.Alias is not null)
                    .Select(item => item with { NeedsQualifier = true }),
            ]
        );

        static IEnumerable<string> Visible(List<RangeItem> items) =>
            Unqualified(items).Where(column => !column.IsHidden).Select(column => column.Name);
    }

    /// <summary>A column of USING is that of the side whose rows are all kept, in the type that the two share.</summary>
    private static Expr Merge(JoinKind kind, Expr left, Expr right, Scope scope, Identifier name)
    {
        var type = scope.Unify([left, right], name.Span, "USING");
        if (kind == JoinKind.Full)
        {
            return new Operation(
                Op.Coalesce,
                Seq.Of(left with { Nullable = true }, right with { Nullable = true }),
                type,
                left.Nullable || right.Nullable
            );
        }

        // Of an inner join's two equal columns, PostgreSQL takes one that needs no cast.
        var kept =
            kind == JoinKind.Right
            || (
                kind == JoinKind.Inner
                && left.Type.Collated(type.Collation) != type
                && right.Type.Collated(type.Collation) == type
            )
                ? right
                : left;
        return kept.Type.Kind == type.Kind || type.Kind == Catalog.TypeKind.Unknown
            ? kept
            : scope.Cast(kept, TypeRules.Bare(type), name.Span);
    }

    private Expr Side(Identifier name, List<RangeItem> items, string side)
    {
        var matches = Unqualified(items).Where(column => column.Name == name.Text).ToList();
        return matches.Count == 1 ? outer.Context.Again(matches[0].Expr, name.Span)
            : matches.Count > 1
                ? outer.Report(
                    DiagnosticKinds.AmbiguousColumn,
                    name.Span,
                    $"The {side} side of the join has more than one column {name}. Join with ON."
                )
            : items.Exists(item => item.IsBroken) ? TypeRules.Invalid
            : outer.Report(
                DiagnosticKinds.UnknownColumn,
                name.Span,
                $"The {side} side of the join has no column {name}.{Spelling.Suggest(name.Text, Unqualified(items).Select(column => column.Name), Keywords.Quote)}"
            );
    }

    /// <summary>Tables of the same name may stand side by side only if they are in different schemas.</summary>
    private List<RangeItem> Beside(List<RangeItem> first, List<RangeItem> second)
    {
        foreach (
            var item in second.Where(item =>
                item.Alias is not null && first.Exists(other => other.Alias == item.Alias && !AreNamesakes(item, other))
            )
        )
        {
            outer.Report(
                DiagnosticKinds.DuplicateAlias,
                item.Span,
                $"FROM already has an item named {Keywords.Quote(item.Alias!)}. Give this one another alias."
            );
        }

        return [.. first, .. second];

        static bool AreNamesakes(RangeItem a, RangeItem b) =>
            a.Relation != b.Relation && a.Relation?.Name.Name == a.Alias && b.Relation?.Name.Name == b.Alias;
    }
}
