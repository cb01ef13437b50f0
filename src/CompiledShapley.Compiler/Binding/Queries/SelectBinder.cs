using CompiledShapley.Compiler.Binding.Expressions;
using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Binding.Types;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Syntax;
using CompiledShapley.Compiler.Text;

namespace CompiledShapley.Compiler.Binding.Queries;

/// <summary>The clauses of one SELECT.</summary>
internal sealed class SelectBinder
{
    private readonly Scope scope;
    private readonly List<Output> outputs = [];

    private SelectBinder(Scope scope) => this.scope = scope;

    private Block Block => scope.Block;

    public static Select Bind(SelectSyntax syntax, Scope outer)
    {
        var block = new Block();
        var (from, items) = new FromBinder(outer, block).Bind(syntax.From);
        return new SelectBinder(new Scope(outer, block, items)).Clauses(syntax, from);
    }

    /// <summary><c>SELECT * FROM (query) alias</c>.</summary>
    public static Select Around(Query query, string alias, Scope outer, SourceSpan span) =>
        Wrap(query, alias, outer, span).Select;

    /// <summary>Applies ORDER BY and LIMIT to a set operation or VALUES.</summary>
    public static Select Order(Query query, QuerySyntax syntax, Scope outer)
    {
        var (select, binder) = Wrap(query, "result", outer, syntax.Span);
        return binder.Tail(select, syntax);
    }

    private static (Select Select, SelectBinder Binder) Wrap(Query query, string alias, Scope outer, SourceSpan span)
    {
        var block = new Block();
        var from = outer.Context.Declare(new DerivedFrom(new Source(alias, query.Columns), query), block, span);
        List<RangeColumn> columns =
        [
            .. from.Source.Columns.Select((column, i) => new RangeColumn(column.Name, from.Source[i])),
        ];
        var binder = new SelectBinder(new Scope(outer, block, [new RangeItem(null, span, columns)]));
        binder.outputs.AddRange(columns.Select(column => new Output(column.Name, column.Expr)));
        return (new Select(block.Level, binder.outputs.ToSeq(), Seq.Of<From>(from)), binder);
    }

    private Select Clauses(SelectSyntax syntax, Seq<From> from)
    {
        Block.OutputNames.UnionWith(syntax.Items.Select(item => item.Alias?.Text).OfType<string>());
        var where = Condition(syntax.Where, "WHERE");
        Block.PadsEverything = GroupByBinder.HasSets(syntax.GroupBy);
        Block.MatchesRepeats = syntax.GroupBy.Count > 0 || syntax.Distinct || syntax.DistinctOn.Count > 0;
        Block.Clause = "SELECT";
        foreach (var (name, window) in syntax.Windows)
        {
            if (Block.Windows.ContainsKey(name.Text))
            {
                scope.Report(DiagnosticKinds.DuplicateAlias, name.Span, $"There already is a window named {name}.");
            }

            Block.Windows[name.Text] = AggregateBinder.Inherit(window, scope) ?? window with { Base = null };
        }

        var spans = scope.Context.OutputSpans[Block.Level] = [];
        foreach (var item in syntax.Items)
        {
            Add(item);
            spans.AddRange(Enumerable.Repeat(item.Expr.Span, outputs.Count - spans.Count));
        }

        return Group(syntax, new Select(Block.Level, default, from) { Where = where, Distinct = syntax.Distinct });
    }

    private void Add(SelectItem item)
    {
        if (item is { Expr: StarSyntax star, Alias: null })
        {
            outputs.AddRange(NameBinder.Star(star, scope).Select(column => new Output(column.Name, column.Expr)));
        }
        else
        {
            var expr = ExprBinder.Bind(item.Expr, scope);
            outputs.Add(new Output(item.Alias?.Text ?? OutputNames.Of(item.Expr, expr), expr));
        }

        if (outputs.Count > Limits.Columns)
        {
            throw Limits.TooLarge(scope.Context.Site(item.Expr.Span), Limits.Columns, "columns in one select list");
        }
    }

    private Select Group(SelectSyntax syntax, Select select)
    {
        var checkpoint = scope.Context.Checkpoint;
        Block.Clause = "GROUP BY";
        var grouping = new GroupByBinder(syntax, key => Key(key, outputsFirst: false), scope);
        select = Tail(select with { Having = Condition(syntax.Having, "HAVING") }, syntax);
        select = select with
        {
            DistinctOn = syntax.DistinctOn.Select(key => Key(key, outputsFirst: true)).Distinct().ToSeq(),
        };
        select = select with { Outputs = outputs.ToSeq() };
        var grouped = syntax.GroupBy.Count > 0 || select.Having is not null || Block.HasAggregates;
        if (scope.Context.HasErrorsSince(checkpoint))
        {
            return select;
        }

        CheckOrder(syntax, select);
        return grouped ? grouping.Apply(select) : select;
    }

    private void CheckOrder(SelectSyntax syntax, Select select)
    {
        for (var i = 0; i < select.OrderBy.Count; i++)
        {
            var key = select.OrderBy[i].Expr;
            if (select.Distinct && !outputs.Exists(output => output.Expr == key))
            {
                scope.Report(
                    DiagnosticKinds.InvalidOrdering,
                    syntax.OrderBy[i].Expr.Span,
                    "With DISTINCT, an ORDER BY item must be in the select list."
                );
            }
            else if (
                select.DistinctOn.Count > 0
                && !select.DistinctOn.Contains(key)
                && select.DistinctOn.Except(select.OrderBy.Take(i).Select(earlier => earlier.Expr)).Any()
            )
            {
                scope.Report(
                    DiagnosticKinds.InvalidOrdering,
                    syntax.OrderBy[i].Expr.Span,
                    "ORDER BY must begin with the DISTINCT ON expressions."
                );
                return;
            }
        }
    }

    private Expr? Condition(ExprSyntax? syntax, string clause)
    {
        Block.Clause = clause;
        return syntax is null ? null : ExprBinder.Condition(syntax, scope, clause);
    }

    private Select Tail(Select select, QuerySyntax syntax)
    {
        Block.Clause = "ORDER BY";
        return select with
        {
            OrderBy =
                Math.Max(syntax.OrderBy.Count, (syntax as SelectSyntax)?.DistinctOn.Count ?? 0) <= Limits.Columns
                    ? syntax.OrderBy.Select(key => ExprBinder.SortKey(key, Key(key.Expr, outputsFirst: true))).ToSeq()
                    : throw Limits.TooLarge(
                        scope.Context.Site(syntax.Span),
                        Limits.Columns,
                        "items in one ORDER BY or DISTINCT ON"
                    ),
            Limit = Count(syntax.Limit, "LIMIT"),
            Offset = Count(syntax.Offset, "OFFSET"),
            WithTies = syntax.WithTies,
        };
    }

    private Expr? Count(ExprSyntax? syntax, string clause)
    {
        if (syntax is null or LiteralSyntax { Kind: LiteralKind.Null })
        {
            return null;
        }

        var count = scope.Require(
            ExprBinder.Bind(syntax, new Scope(scope.Parent!, new Block { Clause = clause }, [])),
            SqlType.BigInt,
            syntax.Span,
            clause
        );
        return count is Literal { Text: { } text } && text[0] == '-'
            ? scope.Report(DiagnosticKinds.InvalidLiteral, syntax.Span, $"{clause} cannot be negative.")
            : count;
    }

    /// <summary>An item of GROUP BY, ORDER BY or DISTINCT ON, where a number or a bare name may stand for an output.</summary>
    private Expr Key(ExprSyntax syntax, bool outputsFirst)
    {
        var index = -1;
        if (syntax is LiteralSyntax literal)
        {
            if (
                literal.Kind != LiteralKind.Number
                || !int.TryParse(literal.Text, out index)
                || --index < 0
                || index >= outputs.Count
            )
            {
                return scope.Items.Any(item => item.IsBroken)
                    ? TypeRules.Invalid
                    : scope.Report(
                        DiagnosticKinds.InvalidOrdering,
                        syntax.Span,
                        $"A constant in {Block.Clause} is the position of an output, from 1 to {outputs.Count}."
                    );
            }
        }
        else if (
            syntax is NameSyntax { Parts.Count: 1 } name
            && (outputsFirst || !NameBinder.IsLocalColumn(name.Parts[0].Text, scope))
        )
        {
            index = outputs.FindIndex(output => output.Name == name.Parts[0].Text);
            if (
                index >= 0
                && outputs.Exists(output => output.Name == outputs[index].Name && output.Expr != outputs[index].Expr)
            )
            {
                return scope.Report(
                    DiagnosticKinds.AmbiguousColumn,
                    syntax.Span,
                    $"More than one output is named {name.Parts[0]}. Give them different names."
                );
            }
        }

        if (index < 0)
        {
            return ExprBinder.Value(syntax, scope);
        }

        outputs[index] = outputs[index] with { Expr = scope.Settle(outputs[index].Expr, syntax.Span) };
        var expr = scope.Context.Again(outputs[index].Expr, syntax.Span);
        return
            !outputsFirst
            && TreeWalk
                .Local(expr)
                .Any(node =>
                    node is WindowCall or Operation { Op: Op.Grouping } || (node as AggregateCall)?.Level == Block.Level
                )
            ? scope.Report(
                DiagnosticKinds.MisplacedCall,
                syntax.Span,
                "This output holds an aggregate or a window function, so it cannot be grouped by."
            )
            : expr;
    }
}
