namespace CompiledShapley.Database.Tests.Proof.Generation;

/// <summary>Writes window functions. Where ties would matter, rows that the order does not tell apart are equal in every term.</summary>
internal sealed class WindowWriter(QueryWriter queries, Dice dice)
{
    private static readonly string[] Bounds =
    [
        "UNBOUNDED PRECEDING",
        "2 PRECEDING",
        "1 PRECEDING",
        "CURRENT ROW",
        "1 FOLLOWING",
        "2 FOLLOWING",
        "UNBOUNDED FOLLOWING",
    ];

    /// <param name="rows">The terms of the window's rows.</param>
    /// <param name="isMeasure">Whether it is the explained value, whose last digits decide nothing.</param>
    public Term Window(Terms rows, bool isMeasure = false) =>
        dice.Part(() =>
        {
            var partition = dice.Chance(50) ? $"PARTITION BY {dice.Pick(rows.Local).Sql} " : "";
            var key = dice.Pick(rows.Local);
            var order = $"ORDER BY {key.Sql}{queries.Direction()}";
            var peers = dice.Chance(20) ? $"{order}, {dice.Pick(rows.Local).Sql}{queries.Direction()}" : order;
            var total = $"{order}, {string.Join(", ", rows.Local.Select(term => term.Sql))}";
            var term = dice.Pick(rows.Local);
            var number = dice.Pick(Kind.Integer, Kind.Decimal);
            return dice.Choose(
                (15, () => Over($"{dice.Pick("rank", "dense_rank")}()", peers, Kind.Integer)),
                (15, () =>
                    Over(dice.Pick("row_number()", "row_number()", "ntile(2)", "ntile(3)"), total, Kind.Integer)
                ),
                (12, () =>
                    Among(
                        dice.Chance(50)
                            ? Over("rank()", peers, Kind.Integer)
                            : Over("row_number()", total, Kind.Integer)
                    )
                ),
                (15, () => Over($"{dice.Pick("lag", "lead")}({term.Sql}{Shift(term, rows)})", total, term.Kind)),
                (15, () => Over(Picked(term), $"{total} {dice.Pick("", Frame("ROWS"), Frame("GROUPS"))}", term.Kind)),
                (25, () => Over($"sum({Leaf(number)}){Filter()}", Framed(), number)),
                (10, () =>
                    term.Kind == Kind.Boolean
                        ? Over($"{dice.Pick("bool_or", "bool_and")}({term.Sql})", Framed(), term.Kind)
                        : Over($"{dice.Pick("min", "max")}({term.Sql}){Filter()}", Framed(), term.Kind)
                ),
                (10, () => Over($"count({dice.Pick("*", term.Sql)}){Filter()}", Framed(), Kind.Integer)),
                (10, () => Over($"avg({Leaf(number)})", Framed(), Kind.Quotient)),
                (isMeasure ? 8 : 0, () => Over($"{dice.Pick("percent_rank", "cume_dist")}()", peers, Kind.Float)),
                (isMeasure ? 8 : 0, () =>
                    Over($"{dice.Pick("var_pop", "stddev")}({Leaf(number)})", Framed(), Kind.Quotient)
                )
            );

            Term Over(string call, string window, Kind kind) =>
                new($"{call} OVER ({(partition + window).Trim()})", kind, Inherited: false);

            string Leaf(Kind kind) => queries.Values.Leaf(kind, rows);

            string Filter() => dice.Chance(12) ? $" FILTER (WHERE {queries.Conditions.Condition(rows, 0)})" : "";

            string Framed() =>
                dice.Choose(
                    (20, () => ""),
                    (20, () => peers),
                    (30, () => $"{total} {Frame("ROWS")}"),
                    (15, () => $"{peers} {Frame("GROUPS")}"),
                    (key.Kind is Kind.Integer or Kind.Decimal or Kind.Float ? 25 : 0, () =>
                        $"{order} {Frame("RANGE")}"
                    ),
                    (key.Kind == Kind.Date ? 40 : 0, () =>
                        $"{order} {Frame("RANGE").Replace("1 ", "'1 day' ", StringComparison.Ordinal).Replace("2 ", "'1 month' ", StringComparison.Ordinal)}"
                    )
                );
        });

    /// <summary>1 for the first rows, and 0 for the others.</summary>
    private Term Among(Term place) =>
        place with
        {
            Sql = $"({place.Sql} {dice.Pick("<= 2", "= 1", "< 4", "<= 1", "= 2")})::integer",
        };

    private string Shift(Term term, Terms rows) =>
        dice.Pick("", "", ", 2", ", 0", ", -1", $", 1, {dice.Pick(rows.Of(term.Kind)).Sql}", $", 2, {term.Sql}");

    private string Picked(Term term) =>
        dice.Pick($"first_value({term.Sql})", $"last_value({term.Sql})", $"nth_value({term.Sql}, 2)");

    private string Frame(string unit)
    {
        var start = dice.Below(Bounds.Length - 1);
        var end = Math.Max(start, 1);
        end += dice.Below(Bounds.Length - end);
        var exclusion = dice.Chance(20) ? $" EXCLUDE {dice.Pick("CURRENT ROW", "GROUP", "TIES")}" : "";
        return $"{unit} BETWEEN {Bounds[start]} AND {Bounds[end]}{exclusion}";
    }
}
