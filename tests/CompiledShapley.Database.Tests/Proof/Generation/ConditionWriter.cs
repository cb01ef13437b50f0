namespace CompiledShapley.Database.Tests.Proof.Generation;

/// <summary>Writes predicates, those with subqueries among them.</summary>
internal sealed class ConditionWriter(QueryWriter queries, Dice dice, Style style)
{
    private ValueWriter Values => queries.Values;

    public string Condition(Terms terms, int depth = 2)
    {
        var more = depth > 0 ? 1 : 0;
        return dice.Choose(
            (40, () => Comparison(terms, depth)),
            (22, () => Test(terms)),
            (14 * more, () => $"({Operand()} OR {Operand()})"),
            (6 * more, () => $"({Operand()} AND {Operand()})"),
            (5 * more, () => $"NOT ({Operand()})"),
            (3 * more, () => $"({Operand()}) IS {dice.Pick("NOT TRUE", "TRUE", "FALSE", "NOT FALSE", "UNKNOWN")}"),
            (style.Parameters ? 6 : 0, () => OnParameter(terms)),
            (queries.CanNest ? 75 : 0, () => OnSubquery(terms))
        );

        string Operand() => Condition(terms, depth - 1);
    }

    /// <summary>Ties two sets of terms together, as a join or a correlation does; null where they have no type in common.</summary>
    public string Link(IReadOnlyList<Term> left, IReadOnlyList<Term> right, bool equality = false)
    {
        var pairs = left.SelectMany(a => right.Where(b => b.Kind == a.Kind).Select(b => (Left: a, Right: b))).ToList();
        if (pairs.Count == 0)
        {
            return null;
        }

        var (first, second) = dice.Pick<(Term, Term)>(pairs);
        return $"{first.Sql} {(equality || !dice.Chance(25) ? "=" : dice.Pick("<=", "<>", ">", "IS NOT DISTINCT FROM"))} {second.Sql}";
    }

    private string Operator() => dice.Pick(">=", "<=", "<>", "=", ">", "<");

    private string Not(int percent) => dice.Chance(percent) ? "NOT " : "";

    private Kind KindOf(Terms terms) => terms.Local.Count == 0 ? Kind.Integer : dice.Pick(terms.Local).Kind;

    /// <summary>A type to compare with. A quotient never meets a float, whose 17 digits DuckDB's quotients do not have.</summary>
    private Kind Partner(Kind kind) =>
        !dice.Chance(30)
            ? kind
            : kind switch
            {
                Kind.Integer or Kind.Decimal => dice.Pick(Kind.Quotient, Kind.Integer, Kind.Decimal, Kind.Float),
                Kind.Quotient or Kind.Float => dice.Pick(Kind.Integer, Kind.Decimal),
                _ => kind,
            };

    private string Comparison(Terms terms, int depth)
    {
        var kind = KindOf(terms);
        var left = Values.Value(kind, terms, depth);
        var symbol = dice.Chance(8) ? $"IS {Not(40)}DISTINCT FROM" : Operator();
        return $"{left} {symbol} {(dice.Chance(45) ? Values.Value(Partner(kind), terms, Math.Min(depth, 1)) : Values.Literal(kind))}";
    }

    private string Test(Terms terms)
    {
        var (kind, other) = (KindOf(terms), KindOf(terms));
        var term = Values.Leaf(kind, terms);
        return dice.Choose(
            (30, () => $"{term} IS {Not(60)}NULL"),
            (25, () =>
                $"{term} {Not(40)}IN ({string.Join(", ", dice.Several(2, 3, () => dice.Chance(6) ? "NULL" : Values.Value(kind, terms, 0)))})"
            ),
            (15, () =>
                $"{term} {Not(40)}BETWEEN {dice.Pick("", "SYMMETRIC ")}{Values.Literal(kind)} AND {Values.Value(kind, terms, 0)}"
            ),
            (10, () =>
                $"({term}, {Values.Leaf(other, terms)}) {Operator()} ({Values.Value(kind, terms, 0)}, {Values.Literal(other)})"
            ),
            (kind is Kind.Text or Kind.Char ? 50 : 0, () =>
                $"{term} {dice.Pick("LIKE 'a%'", "NOT LIKE '_'", "ILIKE '%B%'", "~ '^a'")}"
            ),
            (kind == Kind.Boolean ? 100 : 0, () => term)
        );
    }

    private string OnParameter(Terms terms)
    {
        var kind =
            terms.Has(Kind.Text) && dice.Chance(30) ? Kind.Text
            : terms.Has(Kind.Date) && dice.Chance(40) ? Kind.Date
            : Kind.Integer;
        var term = Values.Leaf(kind, terms);
        return dice.Choose(
            (10, () => $"{term} {Operator()} {queries.Parameter(kind, declared: false)}"),
            (10, () => Optional(queries.Parameter(kind, declared: false, optional: true))),
            (10, () => $"{term} {dice.Pick("= ANY", "= ANY", "<> ALL")}({queries.ListParameter(kind)})")
        );

        string Optional(string parameter) => $"({parameter} IS NULL OR {term} {Operator()} {parameter})";
    }

    private string OnSubquery(Terms terms)
    {
        var (kind, other) = (KindOf(terms), KindOf(terms));
        return dice.Choose(
            (30, () => $"{Not(45)}EXISTS {queries.Subquery([Kind.Integer], terms)}"),
            (22, () => $"{Left()} {Not(45)}IN {queries.Subquery([Partner(kind)], terms)}"),
            (16, () => $"{Left()} {Operator()} {dice.Pick("ALL", "ANY")} {queries.Subquery([Partner(kind)], terms)}"),
            (8, () =>
                $"({Left()}, {Values.Leaf(other, terms)}) {dice.Pick("IN", "NOT IN", "< ANY", ">= ALL", "<> ANY")} {queries.Subquery([kind, other], terms)}"
            ),
            (20, () => $"{Left()} {Operator()} {queries.Scalar(Partner(kind), terms)}"),
            (4, () =>
                $"{Values.Leaf(Kind.Decimal, terms)} {Operator()} {dice.Pick("0.5", "0.2")} * {queries.Scalar(Kind.Quotient, terms)}"
            )
        );

        string Left() => Values.Value(kind, terms, dice.Below(2));
    }
}
