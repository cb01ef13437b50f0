namespace CompiledShapley.Compiler.Syntax;

/// <summary>Constants, names, CASE, rows, arrays and subqueries.</summary>
internal sealed partial class Parser
{
    private ExprSyntax Primary()
    {
        var start = Here;
        switch (Current.Kind)
        {
            case TokenKind.Number:
                return new LiteralSyntax(start, LiteralKind.Number, Advance().Text);
            case TokenKind.String:
                return new LiteralSyntax(start, LiteralKind.String, Advance().Text);
            case TokenKind.BitString:
                return new LiteralSyntax(start, LiteralKind.BitString, Advance().Text);
            case TokenKind.Parameter or TokenKind.Positional:
                return new ParameterSyntax(start, Current.Text, Advance().Kind == TokenKind.Positional);
            case TokenKind.Punctuation when At("("):
                return Fields(InParentheses());
            case TokenKind.Punctuation when At(":") && Peek(1).IsName:
                throw Error($"Parameters are written @{Peek(1).Text}.");
            case TokenKind.Word when KeywordForm() is { } form:
                return form with { Span = Since(start) };
            default:
                return TypedConstant()
                    ?? (
                        AtCall() ? FunctionCall()
                        : AtName() ? Column()
                        : throw Expected("an expression")
                    );
        }
    }

    private ExprSyntax InParentheses()
    {
        var start = Here;
        if (AtSubquery())
        {
            var query = Parenthesized(Query);
            return new SubquerySyntax(Since(start), SubqueryForm.Scalar, query);
        }

        var items = ExpressionList();
        return items.Count > 1 ? new FormSyntax(Since(start), Form.Row, items) : items[0] with { Span = Since(start) };
    }

    private ExprSyntax? KeywordForm()
    {
        var (start, word) = (Here, Current.Text);
        switch (word)
        {
            case "null" or "true" or "false":
                return new LiteralSyntax(
                    start,
                    word == "null" ? LiteralKind.Null : LiteralKind.Boolean,
                    Advance().Text
                );
            case "case":
                return Case();
            case "array":
                Advance();
                return At("[") ? ArrayElements() : new SubquerySyntax(start, SubqueryForm.Array, Parenthesized(Query));
            case "exists" when Peek(1).Is("("):
                Advance();
                return new SubquerySyntax(start, SubqueryForm.Exists, Parenthesized(Query));
            case "row" when Peek(1).Is("("):
                Advance();
                return new FormSyntax(start, Form.Row, ExpressionList());
            case var _ when Keywords.ValueFunctions.ContainsKey(word) && !(word == "current_schema" && Peek(1).Is("(")):
                Advance();
                return new ValueFunctionSyntax(start, word, At("(") ? Parenthesized(Integer) : null);
            default:
                return Peek(1).Is("(") ? KeywordFunction() : null;
        }
    }

    private string Integer() => Current.Kind == TokenKind.Number ? Advance().Text : throw Expected("a number");

    private CaseSyntax Case()
    {
        var start = SpanOf(Advance());
        var operand = At("when") ? null : Expression();
        var branches = new List<(ExprSyntax, ExprSyntax)>();
        do
        {
            Expect("when");
            var when = Expression();
            Expect("then");
            branches.Add((when, Expression()));
        } while (At("when"));

        var otherwise = Accept("else") ? Expression() : null;
        Expect("end");
        return new CaseSyntax(start, operand, branches, otherwise);
    }

    private FormSyntax ArrayElements()
    {
        var (start, outer) = (SpanOf(Advance()), Descend());
        var elements = At("]") ? [] : List(() => At("[") ? ArrayElements() : Expression());
        Expect("]");
        depth = outer;
        return new FormSyntax(Since(start), Form.Array, elements);
    }

    /// <summary><c>date '2024-01-31'</c> and <c>interval '3' month</c>.</summary>
    private CastSyntax? TypedConstant()
    {
        var (start, index) = (Here, Index);
        if (
            !AtName()
            || !(
                Peek(1).Kind == TokenKind.String
                || AtKeywordType()
                || (Peek(1).Is(".") && Peek(3).Kind == TokenKind.String && Peek(2).IsName)
            )
        )
        {
            return null;
        }

        if (At("interval") && Peek(1).Kind is TokenKind.Number or TokenKind.Parameter)
        {
            throw Error(
                "INTERVAL takes a quoted constant, as in interval '3 days'. For a parameter, write @days * interval '1 day'."
            );
        }

        var type = Type(allowArray: false);
        if (Current.Kind != TokenKind.String)
        {
            Index = index;
            return null;
        }

        var text = new LiteralSyntax(Here, LiteralKind.String, Advance().Text);
        type = type.Name.Name switch
        {
            "interval" => type with { Fields = IntervalFields() },

            // As a constant's type, CHAR and BIT have no default length.
            "bpchar" or "bit" when !Peek(-2).Is(")") => type with { Modifiers = [] },
            _ => type,
        };
        return new CastSyntax(Since(start), text, type);
    }

    private ExprSyntax Column()
    {
        var start = Here;
        var parts = new List<Identifier> { Name() };
        while (parts.Count < 4 && Accept("."))
        {
            if (Accept("*"))
            {
                return new StarSyntax(Since(start), parts);
            }

            parts.Add(Label());
        }

        return new NameSyntax(Since(start), parts);
    }
}
