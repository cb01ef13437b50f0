using CompiledShapley.Database.Tests.Proof.Generation;

namespace CompiledShapley.Database.Tests.Why;

/// <summary>A random query over a random shop, with two settings to compare.</summary>
/// <param name="Sql">The query.</param>
/// <param name="Game">
/// The change game by its definition. <c>[s]</c> is the setting of the sale <c>s</c>, and <c>[]</c> the setting where no sale is in scope.
/// </param>
/// <param name="Dimensions">Each dimension as a user writes it, and as SQL over the sale <c>s</c>.</param>
/// <param name="ComparesKeys">Whether the settings are two answers, and not two values of a parameter.</param>
internal sealed record ChangeCase(string Sql, string Game, (string By, string Sql)[] Dimensions, bool ComparesKeys)
{
    private static readonly string[] Aggregates =
    [
        "sum(s.amount)",
        "count(*)",
        "count(s.amount)",
        "avg(s.amount)",
        "avg(s.qty * 1.5) FILTER (WHERE s.returned)",
        "sum(s.amount) / sum(s.qty)",
        "sum(s.qty) / nullif(sum(s.amount), 0)",
        "100.0 * count(*) FILTER (WHERE s.returned) / count(*)",
        "1 - avg(s.returned::int)",
        "coalesce(1 - avg(s.returned::int), 0)",
        "sum(s.amount) - sum(s.qty) FILTER (WHERE s.returned)",
        "coalesce(sum(s.amount), 0) - 2 * count(*)",
        "round(avg(s.amount), 1)",
        "(100 * sum(s.amount) / sum(s.qty))::numeric(12, 0) / 100",
        "sum(s.qty) / count(*)",
        "count(*) + 1",
        "count(DISTINCT s.customer_id)",
        "sum(s.amount) / count(DISTINCT s.customer_id)",
        "count(DISTINCT s.qty) - count(DISTINCT s.customer_id)",
        "sum(DISTINCT s.qty)",
        "max(s.amount)",
        "percentile_cont(0.5) WITHIN GROUP (ORDER BY s.amount)",
        "var_samp(s.qty)",
        "bit_or(s.qty)",
        "sum(s.amount) * avg(s.qty)",
    ];

    private static readonly string[] Joins =
    [
        "sale s",
        "sale s",
        "sale s JOIN product p ON p.id = s.product_id AND p.price > 1",
        "product p, sale s LEFT JOIN customer c ON c.id = s.customer_id, (VALUES (1)) AS one (n) /* WHERE p.id = s.product_id */",
        "customer c JOIN sale s ON c.id = s.customer_id",
        "(SELECT * FROM sale WHERE qty > 0) AS s",
    ];

    private static readonly (string, string)[] AllDimensions =
    [
        ("sale.channel", "s.channel"),
        ("returned", "s.returned"),
        ("sale.qty >= 2 AS bulk", "s.qty >= 2"),
        ("customer.region", "(SELECT region FROM customer WHERE id = s.customer_id)"),
        ("product.category", "(SELECT category FROM product WHERE id = s.product_id)"),
    ];

    public static string Shop(Dice dice)
    {
        string Rows(int count, Func<int, string> row) =>
            string.Join(", ", Enumerable.Range(1, count).Select(id => $"({id}, {row(id)})"));
        string Sale(int _) =>
            $"{dice.Pick("1", "2", "3", "4", "NULL")}, {1 + dice.Below(3)}, {1 + dice.Below(3)}, {dice.Pick("'web'", "'app'", "NULL")}, "
            + $"{dice.Below(4)}, {dice.Pick("10.25", "3.50", "7", "20", "-4", "NULL")}, {dice.Pick("TRUE", "FALSE", "FALSE")}";
        return $"""
            CREATE TABLE customer (id integer PRIMARY KEY, region text, joined integer NOT NULL);
            CREATE TABLE product (id integer PRIMARY KEY, category text NOT NULL, price numeric(6, 2) NOT NULL);
            CREATE TABLE sale (id integer {dice.Pick(
                "PRIMARY KEY",
                "PRIMARY KEY",
                "NOT NULL"
            )}, customer_id integer REFERENCES customer (id), product_id integer NOT NULL REFERENCES product (id), period integer NOT NULL, channel text, qty integer NOT NULL, amount numeric(6, 2), returned boolean NOT NULL);
            INSERT INTO customer VALUES {Rows(4, _ => $"{dice.Pick("'north'", "'south'")}, {1 + dice.Below(2)}")};
            INSERT INTO product VALUES {Rows(3, id => $"{dice.Pick("'toys'", "'tools'")}, {id}")};
            INSERT INTO sale VALUES {Rows(dice.Pick(8, 15, 30), Sale)};
            """;
    }

    public static ChangeCase Draw(Dice dice)
    {
        var dimensions = dice.Several(1, 2, () => dice.Pick(AllDimensions)).Distinct().ToArray();
        dimensions =
            dimensions.Count(dimension => dimension.Item1 is "sale.channel" or "customer.region") == 2
                ? dimensions[..1]
                : dimensions;
        var (value, from) = (dice.Pick(Aggregates), dice.Pick(Joins).Split(" /* WHERE "));
        string Rows(string filter) => $"FROM {from[0]} WHERE {(from.Length > 1 ? from[1][..^2] + "AND " : "")}{filter}";
        if (dice.Chance(30))
        {
            var grouped = $"SELECT s.period AS period, {value} AS value {Rows("TRUE")} GROUP BY s.period";
            var (sql, game) = dice.Pick(
                (grouped, $"SELECT {value} {Rows("s.period = [s]")} HAVING count(*) > 0"),
                (
                    $"{grouped} HAVING count(*) > 1 ORDER BY 2 LIMIT 1",
                    $"SELECT {value} {Rows("s.period = [s]")} HAVING count(*) > 1"
                ),
                (
                    $"SELECT period, avg(part) AS value FROM (SELECT s.period, {value} AS part {Rows("TRUE")} GROUP BY s.period, s.product_id) AS t GROUP BY period",
                    $"SELECT avg(part) FROM (SELECT {value} AS part {Rows("s.period = [s]")} GROUP BY s.product_id) AS t"
                ),
                (
                    $"SELECT period, value * 1.0 / period AS value FROM ({grouped}) AS t",
                    $"SELECT ({value}) * 1.0 / [] {Rows("s.period = [s]")} HAVING count(*) > 0"
                )
            );
            return new ChangeCase(sql, game, dimensions, ComparesKeys: true);
        }

        var rows = Rows(
            dice.Pick(
                "s.period = [s]",
                "s.period = [s]",
                "s.period <= [s]",
                "s.period >= [s] AND s.period < [s] + 2 AND s.id <> 3",
                "(s.period = [s] OR s.returned)"
            )
        );
        var text = dice.Pick(
            $"SELECT {value} AS value {rows}",
            $"SELECT {value} AS value {rows}",
            $"SELECT {value} AS value {rows}",
            $"SELECT 2 * part AS value FROM (SELECT {value} AS part {rows}) AS t",
            $"SELECT {value} AS value {rows} HAVING count(*) > []",
            $"SELECT max(part) AS value FROM (SELECT {value} AS part {rows} GROUP BY s.customer_id) AS t",
            $"SELECT {value} AS value {rows} AND s.customer_id IN (SELECT id FROM customer WHERE joined <= [])",
            $"SELECT {value} AS value {rows} AND EXISTS (SELECT FROM customer WHERE id = s.customer_id AND joined <= [s])",
            $"SELECT ({value}) * 1.0 / (SELECT nullif(count(*), 0) FROM sale z WHERE z.period = [z]) AS value {rows}",
            $"SELECT sum(s.qty * [s]) AS value {Rows("TRUE")}",
            $"SELECT avg(part) AS value FROM (SELECT {value} AS part FROM customer c LEFT JOIN sale s ON s.customer_id = c.id AND s.period = [s] GROUP BY c.id) AS t",
            "SELECT count(*) AS value FROM customer c WHERE NOT EXISTS (SELECT FROM sale s WHERE s.customer_id = c.id AND s.period = [s])",
            $"SELECT sum(qty) AS value FROM (SELECT s.qty {rows} ORDER BY s.qty DESC, s.id LIMIT 3) AS t"
        );
        var named = text.Replace("[s]", "@p", StringComparison.Ordinal)
            .Replace("[z]", "@p", StringComparison.Ordinal)
            .Replace("[]", "@p", StringComparison.Ordinal);
        return new ChangeCase("-- @param p integer\n-- @players sale\n" + named, text, dimensions, ComparesKeys: false);
    }

    public override string ToString() =>
        $"{Sql}\n--by {string.Join(" --by ", Dimensions.Select(dimension => dimension.By))}";
}
