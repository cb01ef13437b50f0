using System.Globalization;
using CompiledShapley.DuckDb;
using CompiledShapley.Why.Model;

namespace CompiledShapley.Testing.Why;

internal enum PlantedMetric
{
    Sum,
    Rate,
    Mix,
    Distinct,
    Median,
}

internal enum PlantedChange
{
    /// <summary>One segment of one to three conditions changed.</summary>
    Cause,

    /// <summary>The two periods are draws from one distribution.</summary>
    Noise,

    /// <summary>Every row's chances changed by one factor.</summary>
    Alike,
}

/// <summary>
/// A seeded, model-generated shop with two periods: sales, their customers and their products. Amounts are skewed and depend on the
/// category, rates depend on the channel, and some customers buy far more often than others.
/// </summary>
/// <param name="Metric">What the query computes.</param>
/// <param name="Change">What differs in the later period.</param>
/// <param name="Seed">Decides the data, and the cause with its direction.</param>
internal sealed record PlantedStar(PlantedMetric Metric, PlantedChange Change, int Seed)
{
    private const string Tables = """
        CREATE TABLE customer (id integer PRIMARY KEY, region text NOT NULL, tier text NOT NULL, age integer NOT NULL);
        CREATE TABLE product (id integer PRIMARY KEY, category text NOT NULL, brand text NOT NULL);
        CREATE TABLE sale (
            id integer PRIMARY KEY, customer_id integer NOT NULL REFERENCES customer (id), product_id integer NOT NULL REFERENCES product (id),
            period integer NOT NULL, channel text NOT NULL, device text NOT NULL, shop text NOT NULL, amount numeric(12, 2) NOT NULL, returned boolean NOT NULL
        );
        """;

    private static readonly (string Column, int Values)[] Causes =
    [
        ("customer.region", 4),
        ("customer.tier", 3),
        ("product.category", 5),
        ("sale.channel", 3),
        ("sale.device", 2),
    ];

    /// <summary>The sales of one period, without a cause.</summary>
    public int Rows { get; init; } = 20_000;

    /// <summary>The conditions of the planted segment, as results spell them, in alphabetical order.</summary>
    public List<string> Planted
    {
        get
        {
            var (random, columns) = (new Random(Seed), Causes.ToArray());
            random.Shuffle(columns);
            return
            [
                .. columns
                    .Take(1 + (Seed % 3))
                    .Select(cause => $"{cause.Column} = v{random.Next(cause.Values)}")
                    .Order(StringComparer.Ordinal),
            ];
        }
    }

    public string Query =>
        $"SELECT {Metric switch
        {
            PlantedMetric.Sum => "sum(amount)",
            PlantedMetric.Rate or PlantedMetric.Mix => "avg(returned::int)",
            PlantedMetric.Distinct => "count(DISTINCT customer_id)",
            _ => "percentile_cont(0.5) WITHIN GROUP (ORDER BY amount)",
        }} AS metric FROM sale WHERE period = @period";

    /// <summary>The conditions of the first driver that <c>why</c> finds with no dimension named, in alphabetical order; none if it finds none.</summary>
    public async Task<List<string>> FirstDriverAsync()
    {
        using var database = new DuckDbDatabase();
        await database.ExecuteAsync(Script());
        var request = new WhyRequest(["2"]) { EarlierParameters = ["1"], LeadingRows = 0 };
        var result = await WhyCall.RunAsync(
            WhyCall.Plan(Query, WhyCall.ReadSchema(Tables), request),
            database,
            request
        );
        return
        [
            .. result
                .Answers[0]
                .Drivers.Take(1)
                .SelectMany(driver => driver.Segment.Conditions)
                .Select(condition => condition.ToString())
                .Order(StringComparer.Ordinal),
        ];
    }

    private string Draw(string what) => $"(hash({Seed}, i, '{what}') % 1000000 + 0.5) / 1000000";

    private string Pick(string what, int values) => $"'v' || floor({Draw(what)} * {values})::integer";

    /// <summary>Makes three times the rows that a period needs, and keeps each with a chance that the change may alter.</summary>
    private string Script()
    {
        var (customers, rises) = (Metric == PlantedMetric.Distinct ? 2 * Rows : Rows / 5, Seed / 3 % 2 == 0);
        var inCause = string.Join(
            " AND ",
            Planted.Select(condition => condition.Replace("= ", "= '", StringComparison.Ordinal) + "'")
        );
        string Factor(bool applies, double up, double down, double alike) =>
            !applies || Change == PlantedChange.Noise
                ? "1"
                : string.Create(
                    CultureInfo.InvariantCulture,
                    $"CASE WHEN period = 2 AND {(Change == PlantedChange.Cause ? inCause : "TRUE")} THEN {(Change == PlantedChange.Alike ? (rises ? alike : 1 / alike) : rises ? up : down)} ELSE 1 END"
                );

        // A sum changes through its rows in half of the runs, and through their amounts in the others.
        var byVolume =
            Metric is PlantedMetric.Mix or PlantedMetric.Distinct || (Metric == PlantedMetric.Sum && Seed / 6 % 2 == 0);
        var volume = Factor(byVolume, 2.5, 0.3, 1.3);
        var size = Factor(!byVolume && Metric is PlantedMetric.Sum or PlantedMetric.Median, 2.5, 0.3, 1.3);
        var risk = Factor(Metric == PlantedMetric.Rate, 2.5, 0.3, 1.3);
        var usualRate =
            Metric == PlantedMetric.Mix
                ? $"CASE WHEN {inCause} THEN 0.7 ELSE 0.15 END"
                : "CASE channel WHEN 'v0' THEN 0.35 ELSE 0.25 END";
        var normal = $"sqrt(-2 * ln({Draw("radius")})) * cos(2 * pi() * {Draw("angle")})";
        return $"""
            SET threads = 1;
            CREATE TABLE customer AS
            SELECT i::integer AS id, {Pick("region", 4)} AS region, {Pick("tier", 3)} AS tier, (18 + {Draw(
                "age"
            )} * 70)::integer AS age FROM range({customers}) AS t (i);
            CREATE TABLE product AS SELECT i::integer AS id, 'v' || i % 5 AS category, {Pick(
                "brand",
                30
            )} AS brand FROM range(300) AS t (i);
            CREATE TABLE sale AS
            SELECT i::integer AS id, customer_id, product_id, period, channel, device, shop,
                (exp(3 + 0.15 * (product_id % 5) + 0.6 * {normal}) * {size})::numeric(12, 2) AS amount,
                {Draw("returned")} < {usualRate} * {risk} AS returned
            FROM (
                SELECT i, floor(pow({Draw("customer")}, 1.5) * {customers})::integer AS customer_id, floor({Draw(
                "product"
            )} * 300)::integer AS product_id,
                    (1 + i % 2)::integer AS period, {Pick("channel", 3)} AS channel, {Pick(
                "device",
                2
            )} AS device, {Pick("shop", 1000)} AS shop
                FROM range({6 * Rows}) AS t (i)
            ) AS sale
            JOIN customer ON customer.id = customer_id JOIN product ON product.id = product_id
            WHERE {Draw("kept")} * 3 < {volume};
            """;
    }
}
