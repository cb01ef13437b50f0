using CompiledShapley.Compiler.Text;

namespace CompiledShapley.Compiler.Syntax;

/// <summary>Operators, by precedence climbing.</summary>
internal sealed partial class Parser
{
    private enum BindingPower
    {
        None,
        Or,
        And,
        Not,
        Is,
        Comparison,
        Membership,
        Other,
        Sum,
        Product,
        Power,
        TimeZone,
        Collate,
        Sign,
        Postfix,
    }

    public ExprSyntax Expression() => Above(BindingPower.None);

    private static ExprSyntax Negated(bool negated, ExprSyntax expr) =>
        negated ? new FormSyntax(expr.Span, Form.Not, [expr]) : expr;

    private static CallSyntax Call(SourceSpan span, string name, params ExprSyntax[] args) =>
        new(span, new QualifiedName(span, "pg_catalog", name), args);

    private List<ExprSyntax> ExpressionList() => Parenthesized(() => List(Expression));

    /// <summary>An expression whose operators all bind more tightly than the floor.</summary>
    private ExprSyntax Above(BindingPower floor)
    {
        var outer = Descend();
        var left = Prefixed();
        var previous = BindingPower.None;
        for (var level = NextPower(); level > floor; previous = level, level = NextPower())
        {
            if (level == BindingPower.Comparison && previous == level && left is FormSyntax { Form: Form.Operator })
            {
                throw Error("Comparisons do not chain. Write a < b AND b < c.");
            }

            left = level switch
            {
                BindingPower.Or or BindingPower.And => Chain(left, level),
                BindingPower.Is => IsTest(left),
                BindingPower.Membership => Membership(left),
                BindingPower.TimeZone or BindingPower.Collate or BindingPower.Postfix => Postfix(left),
                _ => Binary(left, OperatorSymbol(), level),
            };
            Descend();
        }

        depth = outer;
        return left;
    }

    private BindingPower NextPower() =>
        Current.Kind switch
        {
            TokenKind.Operator => Current.Text switch
            {
                "=" or "<>" or "<" or "<=" or ">" or ">=" => BindingPower.Comparison,
                "+" or "-" => BindingPower.Sum,
                "*" or "/" or "%" => BindingPower.Product,
                "^" => BindingPower.Power,
                _ => BindingPower.Other,
            },
            TokenKind.Punctuation when Current.Text is "::" or "[" => BindingPower.Postfix,
            TokenKind.Word => Current.Text switch
            {
                "or" => BindingPower.Or,
                "and" => BindingPower.And,
                "is" or "isnull" or "notnull" => BindingPower.Is,
                "between" or "in" or "like" or "ilike" or "overlaps" => BindingPower.Membership,
                "similar" when Peek(1).Is("to") => BindingPower.Membership,
                "not"
                    when Peek(1)
                        is { Kind: TokenKind.Word, Text: "between" or "in" or "like" or "ilike" or "similar" } =>
                    BindingPower.Membership,
                "operator" when Peek(1).Is("(") => BindingPower.Other,
                "at" when Peek(1).Is("time") => BindingPower.TimeZone,
                "collate" => BindingPower.Collate,
                _ => BindingPower.None,
            },
            _ => BindingPower.None,
        };

    private ExprSyntax Prefixed()
    {
        var start = Here;
        if (Accept("not"))
        {
            var negated = Above(BindingPower.Not);
            return new FormSyntax(Since(start), Form.Not, [negated]);
        }

        if (!AtAny("+", "-") && NextPower() != BindingPower.Other)
        {
            return Primary();
        }

        var symbol = OperatorSymbol();
        var operand = Above(symbol is "+" or "-" ? BindingPower.Sign : BindingPower.Other);
        return symbol == "-" && operand is LiteralSyntax { Kind: LiteralKind.Number } number && number.Text[0] != '-'
            ? new LiteralSyntax(Since(start), LiteralKind.Number, "-" + number.Text)
            : new FormSyntax(Since(start), Form.Operator, [operand], symbol);
    }

    private string OperatorSymbol()
    {
        if (!Accept("operator"))
        {
            return Advance().Text;
        }

        return Parenthesized(() =>
        {
            var schema = Current.IsName && Peek(1).Is(".") ? Label().Text : "public";
            Accept(".");
            var symbol = Current.Kind == TokenKind.Operator ? Advance().Text : throw Expected("an operator");
            return schema is "pg_catalog" or "public" ? symbol : QualifiedOperator.Write(schema, symbol);
        });
    }

    private FormSyntax Chain(ExprSyntax first, BindingPower level)
    {
        var operands = new List<ExprSyntax> { first };
        while (Accept(level == BindingPower.And ? "and" : "or"))
        {
            operands.Add(Above(level));
        }

        return new FormSyntax(Since(first.Span), level == BindingPower.And ? Form.And : Form.Or, operands);
    }

    private ExprSyntax Binary(ExprSyntax left, string symbol, BindingPower level)
    {
        if (AcceptAny("any", "some", "all") is not { } quantifier)
        {
            var right = Above(level);
            return new FormSyntax(Since(left.Span), Form.Operator, [left, right], symbol);
        }

        if (AtSubquery())
        {
            var query = Parenthesized(Query);
            return new SubquerySyntax(
                Since(left.Span),
                quantifier == "all" ? SubqueryForm.All : SubqueryForm.Any,
                query,
                left,
                symbol
            );
        }

        var array = Parenthesized(Expression);
        return new FormSyntax(
            Since(left.Span),
            quantifier == "all" ? Form.AllElements : Form.AnyElement,
            [left, array],
            symbol
        );
    }

    private ExprSyntax IsTest(ExprSyntax left)
    {
        var keyword = Advance().Text;
        var negated = keyword == "notnull" || (keyword == "is" && Accept("not"));
        if (keyword != "is" || Accept("null"))
        {
            // For a row, IS NOT NULL is not the negation of IS NULL.
            return new FormSyntax(Since(left.Span), negated ? Form.IsNotNull : Form.IsNull, [left]);
        }

        if (Accept("distinct", "from"))
        {
            var right = Above(BindingPower.Is);
            return Negated(!negated, new FormSyntax(Since(left.Span), Form.IsNotDistinct, [left, right]));
        }

        if (AtAny("json", "document", "normalized", "nfc", "nfd", "nfkc", "nfkd"))
        {
            throw Unsupported($"IS {Current.Text.ToUpperInvariant()}", "Put the test in a function of the schema.");
        }

        var form = ExpectAny("null", "true", "false", "unknown") switch
        {
            "true" => Form.IsTrue,
            "false" => Form.IsFalse,
            _ => Form.IsUnknown,
        };
        return Negated(negated, new FormSyntax(Since(left.Span), form, [left]));
    }

    private ExprSyntax Membership(ExprSyntax left)
    {
        var negated = Accept("not");
        var keyword = Advance().Text;
        switch (keyword)
        {
            case "between":
                var form = AcceptAny("symmetric", "asymmetric") == "symmetric" ? Form.BetweenSymmetric : Form.Between;
                var low = Above(BindingPower.Membership);
                Expect("and");
                var high = Above(BindingPower.Membership);
                return Negated(negated, new FormSyntax(Since(left.Span), form, [left, low, high]));
            case "in":
                return Negated(negated, In(left));
            case "overlaps":
                return
                    (left, Primary())
                        is (
                            FormSyntax { Form: Form.Row, Args.Count: 2 } a,
                            FormSyntax { Form: Form.Row, Args.Count: 2 } b
                        )
                    ? Call(Since(left.Span), "overlaps", [.. a.Args, .. b.Args])
                    : throw Error("OVERLAPS compares two pairs: (start, end) OVERLAPS (start, end).");
            case "like" or "ilike" when AtAny("any", "some", "all"):
                return Binary(left, (negated ? "!" : "") + (keyword == "like" ? "~~" : "~~*"), BindingPower.Membership);
            default:
                if (keyword == "similar")
                {
                    Expect("to");
                }

                var pattern = Above(BindingPower.Membership);
                ExprSyntax[] args = Accept("escape")
                    ? [left, pattern, Above(BindingPower.Membership)]
                    : [left, pattern];
                return Negated(
                    negated,
                    new FormSyntax(
                        Since(left.Span),
                        keyword switch
                        {
                            "like" => Form.Like,
                            "ilike" => Form.ILike,
                            _ => Form.SimilarTo,
                        },
                        args
                    )
                );
        }
    }

    private ExprSyntax In(ExprSyntax left)
    {
        if (Current.Kind == TokenKind.Parameter)
        {
            var list = Primary();
            return new FormSyntax(Since(left.Span), Form.AnyElement, [left, list], "=");
        }

        if (AtSubquery())
        {
            var query = Parenthesized(Query);
            return new SubquerySyntax(Since(left.Span), SubqueryForm.Any, query, left, "=");
        }

        var items = ExpressionList();
        return new FormSyntax(Since(left.Span), Form.In, [left, .. items]);
    }

    private ExprSyntax Postfix(ExprSyntax operand)
    {
        switch (Advance().Text)
        {
            case "::":
                var type = Type();
                return new CastSyntax(Since(operand.Span), operand, type);
            case "collate":
                var collation = QualifiedName();
                return new FormSyntax(Since(operand.Span), Form.Collate, [operand], collation.ToString())
                {
                    Collation = collation,
                };
            case "at":
                Expect("time", "zone");
                var zone = Above(BindingPower.TimeZone);
                return Call(Since(operand.Span), "timezone", zone, operand);
            default:
                var index = Bound(":");
                ExprSyntax[] args = Accept(":") ? [operand, index, Bound("]")] : [operand, index];
                Expect("]");
                return Fields(new FormSyntax(Since(operand.Span), Form.Subscript, args));
        }

        ExprSyntax Bound(string open) => At(open) ? new LiteralSyntax(Here, LiteralKind.Null, "") : Expression();
    }

    private ExprSyntax Fields(ExprSyntax operand)
    {
        while (Accept("."))
        {
            Descend();
            var field = At("*")
                ? throw Unsupported("(…).*", "Name the fields, or call the function in FROM.")
                : Label();
            operand = new FormSyntax(Since(operand.Span), Form.Field, [operand], field.Text);
        }

        return operand;
    }
}
