using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Binding.Types;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Syntax;
using CompiledShapley.Compiler.Text;

namespace CompiledShapley.Compiler.Binding.Expressions;

/// <summary>Finds columns, whole rows and parameters, from the innermost query outwards.</summary>
internal static class NameBinder
{
    private static readonly HashSet<string> SystemColumns = Keywords.Set("ctid xmin xmax cmin cmax tableoid");

    public static Expr Column(NameSyntax name, Scope scope)
    {
        var column = name.Parts[name.Parts.Count - 1];
        if (name.Parts.Count > 1)
        {
            return Item([.. name.Parts.Take(name.Parts.Count - 1)], scope) is var (item, owner)
                ? Among([item], owner) ?? Missing(name, [item], scope)
                : TypeRules.Invalid;
        }

        foreach (var level in scope.Outwards)
        {
            if (Among(level.Items.Where(item => !item.NeedsQualifier), level) is { } found)
            {
                return found;
            }
        }

        if (Find(name.Parts, scope) is ({ IsScalar: true } function, var holder))
        {
            return Read(function.Columns[0], holder, name.Span);
        }

        return WholeRow(name, scope) is null
            ? Missing(name, [.. scope.Outwards.SelectMany(level => level.Items)], scope)
            : WholeRowAsValue(name.Span, scope);

        Expr? Among(IEnumerable<RangeItem> items, Scope owner)
        {
            scope.Context.Charge(items.Sum(item => item.Columns.Count) / 512, name.Span);
            var matches = (
                from item in items
                from candidate in item.Columns
                where candidate.Name == column.Text
                select (item, candidate)
            )
                .Take(8)
                .ToList();
            if (matches.Count <= 1)
            {
                return matches.Count == 1 ? Read(matches[0].candidate, owner, name.Span)
                    : items.Any(item => item.IsBroken) ? TypeRules.Invalid
                    : null;
            }

            var choices = owner
                .Items.Where(item => item.Alias is not null && item.Columns.Count(c => c.Name == column.Text) == 1)
                .Select(item => $"{Keywords.Quote(item.Alias!)}.{column}")
                .ToList();
            var advice =
                name.Parts.Count == 1 && choices.Count > 1
                    ? $"Write {string.Join(" or ", choices.Take(8))}."
                    : "Give the columns different names.";
            return scope.Report(
                DiagnosticKinds.AmbiguousColumn,
                name.Span,
                $"More than one column is named {column}. {advice}"
            );
        }
    }

    public static bool IsLocalColumn(string name, Scope scope) =>
        scope.Items.Any(item => !item.NeedsQualifier && item.Columns.Any(column => column.Name == name));

    /// <summary>The columns of <c>*</c> or <c>t.*</c>.</summary>
    public static List<RangeColumn> Star(StarSyntax star, Scope scope)
    {
        var (items, owner) =
            star.Qualifier.Count == 0 ? (scope.Items.Where(item => !item.NeedsQualifier).ToList(), scope)
            : Item(star.Qualifier, scope) is var (item, found) ? ([item], found)
            : ([], scope);
        if (star.Qualifier.Count == 0 && items.Count == 0)
        {
            scope.Report(DiagnosticKinds.UnknownColumn, star.Span, "* needs a FROM clause.");
        }

        return
        [
            .. items
                .SelectMany(item => item.Columns)
                .Where(column => !column.IsHidden)
                .Select(column => column with { Expr = Read(column, owner, star.Span) }),
        ];
    }

    /// <summary>The item that <c>t</c> or <c>t.*</c> stands for as a value; null for any other expression.</summary>
    public static RangeItem? WholeRow(ExprSyntax syntax, Scope scope)
    {
        var qualifier = syntax switch
        {
            StarSyntax { Qualifier.Count: > 0 } star => star.Qualifier,
            NameSyntax { Parts.Count: 1 } name
                when !scope.Outwards.Any(level => IsLocalColumn(name.Parts[0].Text, level)) => name.Parts,
            _ => null,
        };
        return qualifier is not null && Find(qualifier, scope) is ({ IsScalar: false } item, _)
            ? item with
            {
                Columns = Star(new StarSyntax(syntax.Span, qualifier), scope),
            }
            : null;
    }

    public static Expr WholeRowAsValue(SourceSpan span, Scope scope) =>
        scope.Report(
            DiagnosticKinds.UnsupportedSyntax,
            span,
            $"{span.Text} is a whole row, which is supported only in count, IS NULL and the functions that make JSON of it. Name its columns."
        );

    public static Expr Parameter(ParameterSyntax parameter, Scope scope)
    {
        var root = scope.Outwards.Last();
        if (!parameter.IsPositional)
        {
            return (
                root.Viewpoint.Moment == Viewpoint.Latest && !root.HoldsArguments
                    ? scope.Context.Parameters.Reference(parameter.Name)
                    : null
            )
                ?? scope.Report(
                    DiagnosticKinds.SyntaxError,
                    parameter.Span,
                    $"The schema has no parameters. For an absolute value, write abs({parameter.Name})."
                );
        }

        return
            root.HoldsArguments
            && int.TryParse(parameter.Name, out var number)
            && root.Items[0].Columns.ElementAtOrDefault(number - 1) is { } argument
            ? Read(argument, root, parameter.Span)
            : scope.Report(DiagnosticKinds.SyntaxError, parameter.Span, "Parameters have names here. Write @name.");
    }

    private static Expr Read(RangeColumn column, Scope owner, SourceSpan span)
    {
        owner.WasRead = true;
        var expr = owner.Context.Again(column.Expr, span);

        // An inlined function's argument keeps its place in the call.
        return owner.HoldsArguments
            ? expr
            : owner.Context.Located(owner.Block.PadsEverything ? expr with { Nullable = true } : expr, span);
    }

    private static (RangeItem Item, Scope Owner)? Find(IReadOnlyList<Identifier> qualifier, Scope scope)
    {
        var alias = qualifier[qualifier.Count - 1].Text;
        var schema = qualifier.Count > 1 ? qualifier[qualifier.Count - 2].Text : null;
        foreach (var level in scope.Outwards)
        {
            if (
                level.Items.FirstOrDefault(item =>
                    item.Alias == alias && (schema is null || item.Relation?.Schema == schema)
                ) is
                { } item
            )
            {
                return (item, level);
            }
        }

        return null;
    }

    private static (RangeItem Item, Scope Owner)? Item(IReadOnlyList<Identifier> qualifier, Scope scope)
    {
        var alias = qualifier[qualifier.Count - 1];
        var found = Find(qualifier, scope);
        if (found is var (_, owner))
        {
            if (
                qualifier.Count == 1
                && owner.Items.Count(item => item.Alias == alias.Text && item.Relation is not null) > 1
            )
            {
                scope.Report(
                    DiagnosticKinds.AmbiguousColumn,
                    alias.Span,
                    $"More than one table in FROM is named {alias}. Give them aliases."
                );
            }

            return found;
        }

        var items = scope.Outwards.SelectMany(level => level.Items).Where(item => item.Alias is not null).ToList();
        var advice =
            scope.Outwards.Any(level => level.OutOfSight.Any(item => item.Alias == alias.Text))
                ? " It is in this FROM, but a subquery sees its neighbours only with LATERAL, and ON sees only the tables that it joins."
            : items.Find(item => item.Relation?.Name.Name == alias.Text) is { } renamed
                ? $" Did you mean its alias, {Keywords.Quote(renamed.Alias!)}?"
            : scope.Outwards.Any(level => IsLocalColumn(alias.Text, level))
                ? $" A field of the column is written ({alias}).field."
            : Spelling.Suggest(alias.Text, items.Select(item => item.Alias!), Keywords.Quote);
        scope.Report(DiagnosticKinds.UnknownAlias, alias.Span, $"No table named {alias} is visible here.{advice}");
        return null;
    }

    private static Expr Missing(NameSyntax name, List<RangeItem> searched, Scope scope)
    {
        var column = name.Parts[name.Parts.Count - 1];
        if (SystemColumns.Contains(column.Text))
        {
            return scope.Report(
                DiagnosticKinds.UnsupportedSyntax,
                column.Span,
                $"The system column {column} is not supported. Use a key of the table."
            );
        }

        var elsewhere = scope.Items.FirstOrDefault(item =>
            item.Alias is not null && item.Columns.Any(c => c.Name == column.Text)
        );
        var near = Spelling.Suggest(
            column.Text,
            searched.SelectMany(item => item.Columns).Select(c => c.Name),
            Keywords.Quote
        );
        var advice =
            elsewhere is not null ? $" Did you mean {Keywords.Quote(elsewhere.Alias!)}.{column}?"
            : scope.Block.OutputNames.Contains(column.Text) && name.Parts.Count == 1
                ? " An output's name can be used only by itself, in GROUP BY or ORDER BY. Repeat its expression."
            : near.Length == 0 && column.Span.Text[0] == '"' && name.Parts.Count == 1
                ? $" If it is a string, write '{column.Text}'."
            : near;
        var subject = name.Parts.Count > 1 ? $"{name.Parts[name.Parts.Count - 2]} has" : "There is";
        return scope.Report(DiagnosticKinds.UnknownColumn, column.Span, $"{subject} no column {column}.{advice}");
    }
}
