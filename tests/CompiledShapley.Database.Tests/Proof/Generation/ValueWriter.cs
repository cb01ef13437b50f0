namespace CompiledShapley.Database.Tests.Proof.Generation;

/// <summary>Writes scalar expressions and aggregates of a given type.</summary>
internal sealed class ValueWriter(QueryWriter queries, Dice dice, Style style)
{
    public string Literal(Kind kind) => Domains.Literal(kind, dice.Pick(Domains.Of(kind)));

    /// <summary>A term, mostly of this SELECT; a literal where there is none.</summary>
    public string Leaf(Kind kind, Terms terms)
    {
        var outer = terms.Outer.Where(term => term.Kind == kind).ToList();
        return outer.Count > 0 && dice.Chance(terms.Has(kind) ? 12 : 60) ? dice.Pick<Term>(outer).Sql
            : terms.Has(kind) ? dice.Pick(terms.Of(kind)).Sql
            : kind is Kind.Decimal or Kind.Quotient && terms.Has(Kind.Integer)
                ? $"({Leaf(Kind.Integer, terms)} {(kind == Kind.Decimal ? "* 0.5" : "/ 3.0")})"
            : Literal(kind);
    }

    public string Value(Kind kind, Terms terms, int depth = 2)
    {
        var more = depth > 0 ? 1 : 0;
        return dice.Choose(
            (70, () => Leaf(kind, terms)),
            (depth < 2 ? 14 : 2, () => Literal(kind)),
            (style.Parameters && kind is not (Kind.Quotient or Kind.Char) ? 3 : 0, () =>
                queries.Parameter(kind, declared: true)
            ),
            (18 * more, () => Computed(kind, terms, depth - 1)),
            (4 * more, () =>
                $"CASE WHEN {queries.Conditions.Condition(terms, depth - 1)} THEN {Operand()}{(dice.Chance(75) ? $" ELSE {Operand()}" : "")} END"
            ),
            (4 * more, () => $"coalesce({Leaf(kind, terms)}, {Operand()})"),
            (3 * more, () => $"{dice.Pick("nullif", "greatest", "least")}({Leaf(kind, terms)}, {Operand()})"),
            (queries.CanNest ? 9 : 0, () => queries.Scalar(kind, terms))
        );

        string Operand() => Value(kind, terms, depth - 1);
    }

    /// <summary>The explained value. Nothing is decided by it, so its last digits are free.</summary>
    public string Measure(Terms terms) =>
        dice.Choose(
            (60, () => Value(Number(terms), terms)),
            (12, () =>
                $"{Value(Number(terms), terms, 1)} {dice.Pick("+", "-", "*", "/")} {Value(Number(terms), terms, 1)}"
            ),
            (6, () => queries.Conditions.Condition(terms, 1))
        );

    /// <summary>An aggregate of the SELECT whose rows have these terms.</summary>
    public string Aggregate(Kind kind, Terms rows) =>
        dice.Part(() =>
        {
            var call = kind switch
            {
                Kind.Integer => dice.Choose(
                    (30, () => "count(*)"),
                    (20, () => $"count({Distinct(50)}{Own(dice.Pick(rows.Local).Kind, rows)})"),
                    (25, () => $"sum({Distinct(12)}{Own(kind, rows)})"),
                    (25, Extreme),
                    (style.General ? 12 : 0, () =>
                        $"{dice.Pick("mode()", "percentile_disc(0.5)")} WITHIN GROUP (ORDER BY {Own(kind, rows)})"
                    ),
                    (style.General ? 5 : 0, () => $"bit_or(({Own(kind, rows)})::bigint)")
                ),
                Kind.Decimal or Kind.Float => dice.Choose(
                    (55, () => $"sum({Distinct(10)}{Own(kind, rows)})"),
                    (45, Extreme),
                    (style.General && kind == Kind.Float ? 40 : 0, () =>
                        $"percentile_cont(0.5) WITHIN GROUP (ORDER BY {Own(kind, rows)})"
                    )
                ),
                Kind.Quotient => dice.Choose(
                    (80, () => $"avg({Distinct(10)}{Own(dice.Pick(Kind.Integer, Kind.Decimal), rows)})"),
                    (15, Extreme),
                    (style.LastDigits ? 40 : 0, () => $"{dice.Pick("sum", "avg")}({Own(kind, rows)})")
                ),
                Kind.Boolean => $"{dice.Pick("bool_or", "bool_and", "every")}({Own(kind, rows)})",
                Kind.Text when style.General && dice.Chance(40) && Own(kind, rows) is var text =>
                    $"string_agg({text}, ',' ORDER BY {text})",
                Kind.Jsonb => $"mode() WITHIN GROUP (ORDER BY {Own(kind, rows)})",
                _ => Extreme(),
            };
            return dice.Chance(10)
                ? $"{call} FILTER (WHERE {queries.Conditions.Condition(rows with { Outer = [] }, 0)})"
                : call;

            string Extreme() => $"{dice.Pick("max", "min")}({Own(kind, rows)})";

            string Distinct(int percent) => dice.Chance(percent) ? "DISTINCT " : "";
        });

    /// <summary>An aggregate that only the explained value may hold, since its last digits depend on the order of the rows.</summary>
    public string Statistic(Terms rows) =>
        dice.Choose(
            (10, () => $"avg({Own(Kind.Float, rows)})"),
            (10, () => $"{dice.Pick("sum", "avg")}({Own(Kind.Quotient, rows)})"),
            (style.General ? 30 : 0, () =>
                $"{dice.Pick("stddev", "stddev_pop", "variance", "var_pop")}({Own(Number(rows), rows)})"
            ),
            (style.General ? 5 : 0, () => $"covar_pop({Own(Kind.Integer, rows)}, {Own(Kind.Decimal, rows)})")
        );

    public Kind Number(Terms terms) =>
        dice.Pick([
            .. terms
                .Local.Select(term => term.Kind)
                .Where(kind => kind is Kind.Integer or Kind.Decimal or Kind.Float or Kind.Quotient)
                .DefaultIfEmpty(Kind.Integer),
        ]);

    /// <summary>An aggregate's operand. One that read only outer terms would make the aggregate an outer SELECT's.</summary>
    private string Own(Kind kind, Terms rows) =>
        rows.Outer.Count > 0 && rows.Has(kind) && kind is Kind.Integer or Kind.Decimal && dice.Chance(10)
            ? $"{dice.Pick(rows.Of(kind)).Sql} {dice.Pick("+", "*")} {Leaf(kind, new Terms([], [.. rows.Outer.Where(term => !term.Sql.Contains('(', StringComparison.Ordinal))]))}"
            : Value(kind, rows with { Outer = [] });

    private string Computed(Kind kind, Terms terms, int depth)
    {
        return kind switch
        {
            Kind.Integer => dice.Choose(
                (50, () => Binary(kind, kind, "+", "-", "*")),
                (25, () => Binary(kind, kind, "/", "%")),
                (8, () => $"{dice.Pick("abs", "-")}({Of(kind)})"),
                (6, () => $"length({Of(Kind.Text)})"),
                (5, () => $"CAST({Of(dice.Pick(Kind.Decimal, Kind.Boolean, Kind.Quotient, Kind.Float))} AS integer)"),
                (terms.Has(Kind.Date) ? 15 : 0, () => Binary(Kind.Date, Kind.Date, "-"))
            ),
            Kind.Decimal => dice.Choose(
                (60, () => Binary(kind, dice.Pick(kind, Kind.Integer), "+", "-", "*")),
                (15, () => $"round({Of(dice.Pick(kind, Kind.Quotient))}, {dice.Below(3)})"),
                (12, () => $"{dice.Pick("abs", "-", "floor", "ceil", "sign")}({Of(kind)})"),
                (6, () => $"CAST({Of(dice.Pick(Kind.Integer, kind, Kind.Float))} AS numeric(12, 1))"),
                (style.General && dice.Chance(40) ? 10 : 0, () => $"twice({Of(kind)})"),
                (terms.Has(Kind.Date) ? 15 : 0, () => $"extract({dice.Pick("year", "month")} FROM {Of(Kind.Date)})")
            ),
            Kind.Quotient => style.LastDigits && dice.Chance(70)
                ? Binary(kind, dice.Pick(Kind.Integer, Kind.Decimal, kind), "*", "+", "-", "/")
                : Binary(Kind.Decimal, dice.Pick(Kind.Integer, Kind.Decimal), "/"),
            Kind.Float => dice.Chance(25)
                ? $"CAST({Of(Kind.Integer)} AS double precision)"
                : Binary(kind, dice.Pick(kind, Kind.Integer), "+", "-", "*"),
            Kind.Text => dice.Choose(
                (10, () => Binary(kind, dice.Pick(kind, Kind.Char, Kind.Integer), "||")),
                (10, () => $"{dice.Pick("upper", "lower")}({Of(kind)})"),
                (5, () => $"substring({Of(kind)} FROM 1 FOR 1)")
            ),
            Kind.Date => $"({Of(kind)} {dice.Pick("+", "-")} {dice.Pick(1, 29)})",
            Kind.Boolean => $"({queries.Conditions.Condition(terms, depth)})",
            _ => Leaf(kind, terms),
        };

        string Of(Kind operand) => Value(operand, terms, depth);

        string Binary(Kind left, Kind right, params string[] symbols) =>
            $"({Of(left)} {dice.Pick(symbols)} {Of(right)})";
    }
}
