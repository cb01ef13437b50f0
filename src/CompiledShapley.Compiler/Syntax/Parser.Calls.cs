namespace CompiledShapley.Compiler.Syntax;

/// <summary>Function calls, windows, and the functions that SQL writes with keywords.</summary>
internal sealed partial class Parser
{
    private bool AtCall() =>
        (AtName() || (Current.Kind == TokenKind.Word && Keywords.FunctionNames.Contains(Current.Text)))
        && (Peek(1).Is("(") || (Peek(1).Is(".") && Peek(3).Is("(")));

    private CallSyntax FunctionCall()
    {
        var name = QualifiedName(allowKeyword: true);
        Expect("(");
        var star = Accept("*");
        var distinct = !star && AcceptAny("distinct", "all") == "distinct";
        var call = new CallSyntax(name.Span, name, star || At(")") ? [] : [.. List(Arguments).SelectMany(args => args)])
        {
            Star = star,
            Distinct = distinct,
            OrderBy = OrderBy(),
        };
        Expect(")");
        if (call.OrderBy.Count == 0 && Accept("within", "group"))
        {
            call = call with
            {
                WithinGroup = true,
                OrderBy = Parenthesized(() => At("order") ? OrderBy() : throw Expected("ORDER BY")),
            };
        }

        if (Accept("filter", "("))
        {
            Expect("where");
            call = call with { Filter = Expression() };
            Expect(")");
        }

        if (Accept("over"))
        {
            call = call with { Over = At("(") ? Window() : new WindowSyntax(Here, Name(), [], [], null, []) };
        }

        return call with
        {
            Span = Since(name.Span),
        };
    }

    /// <summary>PostgreSQL writes a variadic call back with <c>VARIADIC ARRAY[…]</c>.</summary>
    private IReadOnlyList<ExprSyntax> Arguments() =>
        !Accept("variadic") ? [Argument()]
        : Accept("array") && At("[") ? ArrayElements().Args
        : throw Unsupported("VARIADIC with a computed array", "Pass the elements one by one.");

    private ExprSyntax Argument()
    {
        if (!Current.IsName || !(Peek(1).Is("=>") || Peek(1).Is(":=")))
        {
            return Expression();
        }

        var name = Label();
        Advance();
        var value = Expression();
        return new FormSyntax(Since(name.Span), Form.NamedArgument, [value], name.Text);
    }

    private WindowSyntax Window()
    {
        var start = Here;
        Expect("(");
        var basis = AtName() && !AtAny("partition", "rows", "range", "groups") ? Name() : null;
        var partitionBy = Clause("partition") ? List(Expression) : [];
        var orderBy = OrderBy();
        var offsets = new List<ExprSyntax>();
        var frame = AcceptAny("rows", "range", "groups");
        if (frame is not null)
        {
            frame += Accept("between") ? $" between {Bound()} {ExpectAny("and")} {Bound()}" : $" {Bound()}";
            if (Accept("exclude"))
            {
                frame +=
                    Accept("current", "row") ? " exclude current row"
                    : Accept("no", "others") ? ""
                    : $" exclude {ExpectAny("group", "ties")}";
            }
        }

        Expect(")");
        return new WindowSyntax(Since(start), basis, partitionBy, orderBy, frame?.ToUpperInvariant(), offsets);

        string Bound()
        {
            if (Accept("current", "row"))
            {
                return "current row";
            }

            var unbounded = Accept("unbounded");
            if (!unbounded)
            {
                offsets.Add(Above(BindingPower.And));
            }

            return $"{(unbounded ? "unbounded" : "?")} {ExpectAny("preceding", "following")}";
        }
    }

    private ExprSyntax? KeywordFunction()
    {
        var (start, word) = (Here, Current.Text);
        if (
            word
            is "xmlelement"
                or "xmlforest"
                or "xmlparse"
                or "xmlpi"
                or "xmlroot"
                or "xmlserialize"
                or "xmltable"
                or "xmlexists"
                or "xmlconcat"
                or "json_table"
                or "json_value"
                or "json_query"
                or "json_exists"
                or "json_array"
                or "json_arrayagg"
                or "json_objectagg"
                or "treat"
        )
        {
            throw Unsupported(
                word.ToUpperInvariant(),
                "Use PostgreSQL's plain functions, such as jsonb_path_query or xpath."
            );
        }

        Func<ExprSyntax>? inside = word switch
        {
            "cast" => Cast,
            "coalesce" => () => Special(Form.Coalesce),
            "nullif" => () => Special(Form.NullIf),
            "greatest" => () => Special(Form.Greatest),
            "least" => () => Special(Form.Least),
            "grouping" => () => Special(Form.Grouping),
            "extract" => Extract,
            "position" => Position,
            "substring" => Substring,
            "overlay" => Overlay,
            "trim" => Trim,
            "normalize" => Normalize,
            _ => null,
        };
        if (inside is null)
        {
            return null;
        }

        Advance();
        return Parenthesized(inside);

        FormSyntax Special(Form form) => new(start, form, List(Expression), word);

        ExprSyntax After(string keyword)
        {
            Expect(keyword);
            return Expression();
        }

        CastSyntax Cast()
        {
            var operand = Expression();
            Expect("as");
            return new CastSyntax(start, operand, Type());
        }

        CallSyntax Extract()
        {
            var field =
                Current.IsName || Current.Kind == TokenKind.String ? Advance() : throw Expected("a field such as YEAR");
            return Call(
                start,
                word,
                new LiteralSyntax(SpanOf(field), LiteralKind.String, field.Text.ToLowerInvariant()),
                After("from")
            );
        }

        CallSyntax Position()
        {
            var sought = Above(BindingPower.Membership);
            return Call(start, "strpos", After("in"), sought) with { Label = word };
        }

        CallSyntax Substring()
        {
            var text = Expression();
            if (Accept("for"))
            {
                var length = Expression();
                return Call(
                    start,
                    word,
                    text,
                    At("from") ? After("from") : new LiteralSyntax(start, LiteralKind.Number, "1"),
                    length
                );
            }

            return Accept("similar") ? Call(start, word, text, Expression(), After("escape"))
                : Accept("from") ? Call(start, word, [text, Expression(), .. Optional("for")])
                : Call(start, word, [text, .. Rest()]);
        }

        CallSyntax Overlay()
        {
            var text = Expression();
            return Accept("placing")
                ? Call(start, word, [text, Expression(), After("from"), .. Optional("for")])
                : Call(start, word, [text, .. Rest()]);
        }

        CallSyntax Trim()
        {
            var name = AcceptAny("both", "leading", "trailing") switch
            {
                "leading" => "ltrim",
                "trailing" => "rtrim",
                _ => "btrim",
            };
            var first = At("from") ? [] : List(Expression);
            return Call(start, name, [.. Accept("from") ? List(Expression) : [], .. first]);
        }

        CallSyntax Normalize()
        {
            var text = Expression();
            return Accept(",") && !Accept("nfc")
                ? throw Unsupported("This normal form", "Put the call in a function of the schema.")
                : Call(start, word, text);
        }

        List<ExprSyntax> Optional(string keyword) => Accept(keyword) ? [Expression()] : [];

        List<ExprSyntax> Rest() => Accept(",") ? List(Expression) : [];
    }
}
