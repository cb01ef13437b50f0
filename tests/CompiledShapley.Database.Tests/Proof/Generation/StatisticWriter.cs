namespace CompiledShapley.Database.Tests.Proof.Generation;

/// <summary>Writes the aggregates beyond sums and extremes, and functions of aggregates that only the database has.</summary>
internal sealed class StatisticWriter(QueryWriter queries, Dice dice)
{
    private static readonly string[] OfTwoArguments =
    [
        "covar_pop",
        "covar_samp",
        "corr",
        "regr_count",
        "regr_avgx",
        "regr_avgy",
        "regr_sxx",
        "regr_sxy",
        "regr_syy",
        "regr_slope",
        "regr_intercept",
        "regr_r2",
    ];

    /// <summary>An explained value, whose last digits decide nothing.</summary>
    public string Measure(Terms rows) =>
        dice.Choose(
            (20, () => $"{dice.Pick(OfTwoArguments)}({Leaf(Kind.Integer, rows)}, {Leaf(Kind.Integer, rows)})"),
            (20, () => $"percentile_cont({Fraction()}) {WithinGroup(Leaf(queries.Values.Number(rows), rows))}"),
            (5, () => OneOfSeveral("percentile_cont", Leaf(queries.Values.Number(rows), rows))),
            (10, () => $"{dice.Pick("var_samp", "stddev_pop")}(DISTINCT {Leaf(Kind.Integer, rows)})"),
            (20, () => $"extract(epoch FROM {dice.Pick("sum", "avg", "max", "min")}({Interval(rows)})) / 86400"),
            (10, () => $"extract(epoch FROM max({Timestamp(rows)}) - min({Timestamp(rows)}))"),
            (20, () =>
                $"length(({Choice(dice.Pick(rows.Local).Kind == Kind.Text ? Kind.Text : Kind.Integer, rows)})::text || 'x')"
            )
        );

    /// <summary>An aggregate that gives one of its rows' values, or a function of one.</summary>
    public string Choice(Kind kind, Terms rows) =>
        dice.Choose(
            (30, () => $"percentile_disc({Fraction()}) {WithinGroup(Leaf(kind, rows))}"),
            (5, () => OneOfSeveral("percentile_disc", Leaf(kind, rows))),
            (20, () => $"mode() {WithinGroup(Leaf(kind, rows))}"),
            (kind == Kind.Date ? 60 : 0, () => $"date_trunc('month', {Extreme(kind, rows)})::date"),
            (kind == Kind.Text ? 60 : 0, () => $"concat(upper({Extreme(kind, rows)}), '!')"),
            (kind == Kind.Integer && rows.Has(Kind.Date) ? 60 : 0, () =>
                $"extract(day FROM {Extreme(Kind.Date, rows)})::integer"
            )
        );

    private string Leaf(Kind kind, Terms rows) => queries.Values.Leaf(kind, rows with { Outer = [] });

    private string Extreme(Kind kind, Terms rows) => $"{dice.Pick("min", "max")}({Leaf(kind, rows)})";

    private string Fraction() => dice.Pick("0.5", "0.25", "0.9", "0", "1");

    /// <summary>The third of two percentiles is NULL.</summary>
    private string OneOfSeveral(string percentile, string value) =>
        $"({percentile}(ARRAY[{Fraction()}, {Fraction()}]) {WithinGroup(value)})[{dice.Pick("1", "2", "2", "3")}]";

    private string WithinGroup(string value) => $"WITHIN GROUP (ORDER BY {value}{dice.Pick("", "", " DESC")})";

    private string Timestamp(Terms rows) =>
        $"({Leaf(Kind.Date, rows)} + {Leaf(Kind.Integer, rows)} * interval '5 hours')";

    private string Interval(Terms rows) =>
        dice.Pick(
            $"{Timestamp(rows)} - timestamp '2024-01-01'",
            $"{Leaf(Kind.Integer, rows)} * interval '{dice.Pick("90 minutes", "7 months 1 day")}'"
        );
}
