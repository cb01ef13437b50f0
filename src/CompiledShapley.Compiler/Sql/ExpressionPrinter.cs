using System.Runtime.CompilerServices;
using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Trees;
using CultureInfo = System.Globalization.CultureInfo;

namespace CompiledShapley.Compiler.Sql;

/// <summary>Prints the expressions of one scope, in the syntax that the engines share.</summary>
internal sealed class ExpressionPrinter(SqlPrinter queries, Dialect dialect, AliasScope scope)
{
    public Fragment Print(Expr expr)
    {
        RuntimeHelpers.EnsureSufficientExecutionStack();
        var printed = Write(dialect.Translate(expr));
        Work.Count(Layout.Steps(printed.Text));
        return printed;
    }

    public string List(IEnumerable<Expr> items) => string.Join(", ", items.Select(Print));

    /// <summary>A key of GROUP BY, ORDER BY or DISTINCT ON, where a bare constant would be a position or an error.</summary>
    public string Key(Expr key) =>
        IsConstant(key) ? $"CAST({Print(key)} AS {TypeName(key.Type with { Precision = null })})" : Print(key).Text;

    public string Sort(SortKey key) => Key(key.Expr) + (key.Descending ? " DESC" : "") + dialect.NullOrder(key);

    private static bool IsConstant(Expr expr) =>
        expr is Literal || (expr is Operation { Op: Op.Negate } negated && IsConstant(negated.Args[0]));

    private string TypeName(SqlType type) => Layout.Escape(dialect.TypeName(type));

    private string Print(Expr expr, Precedence place) => Print(expr).Within(place);

    private Fragment Write(Expr expr) =>
        expr switch
        {
            ColumnRef column when scope.Read(column) is var (alias, name) => new(
                $"{queries.Name(alias)}.{queries.Name(name)}"
            ),
            Literal literal => dialect.Constant(literal),
            ParameterRef parameter => new($"{{@{parameter.Name}}}"),
            Placeholder { Argument: null } placeholder => new($"{{{placeholder.Name}}}"),
            Placeholder placeholder => new($"{{{placeholder.Name}:{Print(placeholder.Argument, Precedence.Atom)}}}"),
            Operation operation => Operation(operation),
            FunctionCall call => new($"{Layout.Escape(call.Name)}({List(call.Args)})"),
            AggregateCall call => new(Aggregate(call)),
            WindowCall call => new(Window(call)),
            Subquery subquery => Subquery(subquery),
            Translated translated => Write(translated.Node),
            Native native => new(
                string.Format(
                    CultureInfo.InvariantCulture,
                    native.Text.Format,
                    [.. native.Text.GetArguments().Select(Argument)]
                ),
                native.Precedence
            ),
            _ => throw new ArgumentOutOfRangeException(nameof(expr)),
        };

    private object? Argument(object? argument) =>
        argument switch
        {
            Expr expr => Print(expr),
            IEnumerable<Expr> list => List(list),
            _ => argument,
        };

    private Fragment Operation(Operation operation)
    {
        var args = operation.Args;
        var symbol = operation.Symbol is null ? null : Layout.Escape(operation.Symbol);
        return operation.Op switch
        {
            Op.And => Chain("AND", Precedence.And, args),
            Op.Or => Chain("OR", Precedence.Or, args),
            Op.Not => Not(args[0]),
            Op.Add => Arithmetic("+", Precedence.Sum, args),
            Op.Subtract => Arithmetic("-", Precedence.Sum, args),
            Op.Multiply => Arithmetic("*", Precedence.Product, args),
            Op.Divide => Arithmetic("/", Precedence.Product, args),
            Op.Modulo => Arithmetic("%", Precedence.Product, args),
            Op.Negate => new("-" + Print(args[0], Precedence.Atom), Precedence.Sign),
            Op.Case => new(Case(args)),
            Op.Coalesce or Op.NullIf or Op.Greatest or Op.Least or Op.Row or Op.Grouping => new(
                $"{operation.Op.ToString().ToUpperInvariant()}({List(args)})"
            ),
            Op.Cast => new($"CAST({Print(args[0])} AS {TypeName(operation.Type)})"),
            Op.Collate => new($"({Print(args[0], Precedence.Atom)} COLLATE {symbol})"),
            Op.Infix => Infix(symbol!, args),
            Op.Prefix => new($"({symbol} {Print(args[0], Precedence.Atom)})"),
            Op.AnyElement or Op.AllElements => new(
                $"{Print(args[0], Precedence.Sum)} {symbol} {(operation.Op == Op.AnyElement ? "ANY" : "ALL")} ({Print(args[1])})",
                Precedence.Test
            ),
            Op.Array => new(args.Count == 0 ? $"CAST(ARRAY[] AS {TypeName(operation.Type)})" : $"ARRAY[{List(args)}]"),
            Op.Subscript => new(Subscript(args)),
            Op.Field => new($"({Print(args[0])}).{symbol}"),
            Op.NamedArgument => new($"{symbol} => {Print(args[0])}"),
            _ => Test(operation, negated: false),
        };
    }

    private Fragment Chain(string keyword, Precedence precedence, Seq<Expr> operands)
    {
        // AND within OR needs no parentheses, but readers do.
        var parts = operands.Select(operand => Print(operand, Precedence.Not)).ToList();
        var line = string.Join($" {keyword} ", parts);
        return new(Layout.Fits(line) ? line : Layout.Indent(string.Join($"\n{keyword} ", parts)), precedence);
    }

    private Fragment Arithmetic(string symbol, Precedence precedence, Seq<Expr> args) =>
        new($"{Print(args[0], precedence)} {symbol} {Print(args[1], precedence + 1)}", precedence);

    private Fragment Infix(string symbol, Seq<Expr> args)
    {
        var left = Print(args[0]);
        var chained =
            symbol == "||"
            && args[0] is Operation { Op: Op.Infix, Symbol: "||" }
            && left.Precedence == Precedence.Other;
        return new(
            $"{(chained ? left.Text : left.Within(Precedence.Atom))} {symbol} {Print(args[1], Precedence.Atom)}",
            Precedence.Other
        );
    }

    private Fragment Not(Expr operand) =>
        dialect.Translate(operand) switch
        {
            // On a row, IS NOT NULL is not the negation of IS NULL.
            Operation { Op: Op.IsNull } test
                when test.Args[0].Type.Kind is not (TypeKind.Record or TypeKind.Other or TypeKind.Unknown) => Test(
                test,
                negated: true
            ),
            Operation
            {
                Op: Op.IsNotDistinct or Op.IsTrue or Op.IsFalse or Op.In or Op.Like or Op.ILike or Op.SimilarTo
            } test => Test(test, negated: true),
            Subquery { Kind: SubqueryKind.Any, Symbol: "=" } test => Quantified(test, "NOT IN"),
            var other => new("NOT " + Write(other).Within(Precedence.Atom), Precedence.Not),
        };

    private Fragment Test(Operation test, bool negated)
    {
        var not = negated ? "NOT " : "";
        var rest = test.Op switch
        {
            Op.Equal => "= " + Operand(1),
            Op.NotEqual => "<> " + Operand(1),
            Op.Less => "< " + Operand(1),
            Op.LessOrEqual => "<= " + Operand(1),
            Op.Greater => "> " + Operand(1),
            Op.GreaterOrEqual => ">= " + Operand(1),
            Op.IsNotDistinct => $"IS {(negated ? "" : "NOT ")}DISTINCT FROM {Operand(1)}",
            Op.IsNull => $"IS {not}NULL",
            Op.IsTrue => $"IS {not}TRUE",
            Op.IsFalse => $"IS {not}FALSE",

            // A lone subquery in a list would be read as IN (SELECT …).
            Op.In when test.Args.Count == 2 && test.Args[1] is Subquery => $"{(negated ? "<>" : "=")} {Operand(1)}",
            Op.In => $"{not}IN ({List(test.Args.Skip(1))})",
            Op.Like => Pattern("LIKE"),
            Op.ILike => Pattern("ILIKE"),
            Op.SimilarTo => Pattern("SIMILAR TO"),
            _ => throw new ArgumentOutOfRangeException(nameof(test)),
        };
        return new($"{Operand(0)} {rest}", Precedence.Test);

        string Operand(int i) => Print(test.Args[i], Precedence.Sum);

        string Pattern(string keyword) =>
            $"{not}{keyword} {Operand(1)}{(test.Args.Count > 2 ? " ESCAPE " + Operand(2) : "")}";
    }

    private string Case(Seq<Expr> args)
    {
        var arms = Enumerable
            .Range(0, args.Count / 2)
            .Select(i => $"WHEN {Print(args[2 * i])} THEN {Print(args[(2 * i) + 1])}")
            .Append($"ELSE {Print(args[args.Count - 1])}")
            .ToList();
        var line = $"CASE {string.Join(" ", arms)} END";
        return Layout.Fits(line) ? line : $"CASE{Layout.Indent("\n" + string.Join("\n", arms))}\nEND";
    }

    private string Subscript(Seq<Expr> args)
    {
        var array = args[0] is ColumnRef or Operation { Op: Op.Subscript, Args.Count: 2 }
            ? Print(args[0]).Text
            : $"({Print(args[0])})";
        return args.Count == 2 ? $"{array}[{Print(args[1])}]" : $"{array}[{Bound(args[1])}:{Bound(args[2])}]";

        string Bound(Expr bound) => bound is Literal { Text: null } ? "" : Print(bound, Precedence.Atom);
    }

    private string Aggregate(AggregateCall call)
    {
        var owner = scope.Outwards.FirstOrDefault(s => s.Is(call.Level))
            ?? throw new InvalidOperationException($"The aggregate {call.Name} is used outside its SELECT.");
        owner.HasAggregate = true;
        var (ownReads, allReads) = (owner.Reads, owner.Outwards.Sum(s => s.Reads));

        // The operands belong to the owner, whatever lies between it and here.
        var printer = new ExpressionPrinter(queries, dialect, owner);
        var args =
            call.Args.Count == 0 && !call.WithinGroup
                ? "*"
                : (call.Distinct ? "DISTINCT " : "") + printer.List(call.Args);
        var order = call.OrderBy.Count == 0 ? "" : "ORDER BY " + string.Join(", ", call.OrderBy.Select(printer.Sort));
        var filter = call.Filter is null ? (Fragment?)null : printer.Print(call.Filter);

        // SQL gives an aggregate to the innermost SELECT whose columns it reads, so one that reads none of its owner's is made to.
        // What fills a placeholder in a subquery may read a SELECT around this whole query.
        if (
            owner.Reads == ownReads
            && (
                owner != scope
                || owner.Outwards.Sum(s => s.Reads) > allReads
                || Usage.Of(call).Relations.Any(from => from is PlaceholderFrom)
            )
        )
        {
            var column = Print(
                owner.AnyColumn
                    ?? throw new InvalidOperationException(
                        $"The aggregate {call.Name} has no column to tie it to its SELECT."
                    )
            );
            filter = new Fragment(
                $"({column} IS NULL) IS NOT NULL{(filter is { } own ? " AND " + own.Within(Precedence.Not) : "")}"
            );
        }

        var text = call.WithinGroup
            ? $"({args}) WITHIN GROUP ({order})"
            : $"({args}{(order.Length > 0 ? " " : "")}{order})";
        return Layout.Escape(call.Name) + text + (filter is null ? "" : $" FILTER (WHERE {filter})");
    }

    private string Window(WindowCall call)
    {
        var parts = new List<string>();
        if (call.PartitionBy.Count > 0)
        {
            parts.Add("PARTITION BY " + List(call.PartitionBy));
        }

        if (call.OrderBy.Count > 0)
        {
            parts.Add("ORDER BY " + string.Join(", ", call.OrderBy.Select(Sort)));
        }

        if (call.Frame is not null)
        {
            parts.Add(
                string.Concat(
                    call.Frame.Split('?')
                        .Select((piece, i) => i == 0 ? piece : Print(call.FrameOffsets[i - 1], Precedence.Atom) + piece)
                )
            );
        }

        var args = call is { Name: "count", Args.Count: 0 } ? "*" : List(call.Args);
        return $"{Layout.Escape(call.Name)}({args}){(call.Filter is null ? "" : $" FILTER (WHERE {Print(call.Filter)})")} OVER ({string.Join(" ", parts)})";
    }

    private Fragment Subquery(Subquery subquery) =>
        subquery.Kind switch
        {
            SubqueryKind.Scalar => new(Body(subquery)),
            SubqueryKind.Exists => new("EXISTS " + Body(subquery)),
            SubqueryKind.Array => new("ARRAY" + Body(subquery)),
            SubqueryKind.Any => Quantified(subquery, subquery.Symbol == "=" ? "IN" : $"{subquery.Symbol} ANY"),
            _ => Quantified(subquery, $"{subquery.Symbol} ALL"),
        };

    private Fragment Quantified(Subquery test, string keyword) =>
        new(
            $"{(test.Left.Count == 1 ? Print(test.Left[0], Precedence.Sum) : $"({List(test.Left)})")} {keyword} {Body(test)}",
            Precedence.Test
        );

    private string Body(Subquery subquery) => Layout.Block(queries.Query(subquery.Query, scope, null));
}
