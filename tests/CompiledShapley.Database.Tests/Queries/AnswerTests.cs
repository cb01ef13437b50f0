using CompiledShapley.Queries;
using CompiledShapley.Testing;

namespace CompiledShapley.Database.Tests.Queries;

public sealed class AnswerTests(Shop shop) : IClassFixture<Shop>
{
    private const string Since =
        "SELECT c.name, sum(s.amount) AS revenue FROM client c JOIN sale s ON s.client = c.id WHERE s.day >= @since GROUP BY c.name ORDER BY 2 DESC";
    private const string Undisputed =
        "-- @key id\nSELECT s.id FROM sale s WHERE NOT EXISTS (SELECT FROM complaint k WHERE k.sale = s.id)";

    private static readonly string[] Revenues =
    [
        "Ash = 150 from 0: client1 75 sale10 50 sale11 25",
        "Birch = 30 from 0: client2 15 sale12 15",
        "Cedar = -20 from 0: client3 -10 sale13 -10",
    ];

    public static IEnumerable<object[]> Engines => ScratchDatabase.Engines;

    [Theory]
    [MemberData(nameof(Engines))]
    public async Task Every_way_of_running_gives_the_same_answers_in_the_order_of_the_result(string engine)
    {
        ExplainOptions[] ways =
        [
            new(),
            new() { Threads = 1 },
            new() { Top = 5 },
            new() { FirstAnswers = 9 },
            new() { Evaluator = EvaluatorKind.Database },
        ];
        foreach (var options in ways)
        {
            Assert.Equal(Revenues, await shop.ExplainAsync(engine, Shop.Revenue, options: options));
        }
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public async Task Limit_and_having_choose_the_answers(string engine)
    {
        Assert.Equal([Revenues[1]], await shop.ExplainAsync(engine, Shop.Revenue + " LIMIT 1 OFFSET 1"));
        Assert.Equal(
            ["Ash = 150 from 0: client1 66.667 sale10 66.667 sale11 16.667"],
            await shop.ExplainAsync(engine, Shop.Revenue.Replace("ORDER BY", "HAVING sum(s.amount) > 60 ORDER BY"))
        );
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public async Task The_top_rows_of_a_sum_are_ranked_in_the_database_for_every_index(string engine)
    {
        var runner = Shop.Compile(
            "-- @show client.name\nSELECT c.town, count(*) AS n FROM client c JOIN sale s ON s.client = c.id JOIN complaint k ON k.sale = s.id GROUP BY c.town"
        );
        foreach (var index in new[] { PowerIndex.Shapley, PowerIndex.Banzhaf, PowerIndex.Owen, PowerIndex.Beta(4, 1) })
        {
            var options = new ExplainOptions { Top = 3, Index = index };
            var ranked = await runner.ExplainAsync(shop[engine], new QueryRequest([]), options, default).SingleAsync();
            var loaded = await runner
                .ExplainAsync(
                    shop[engine],
                    new QueryRequest([]),
                    options with
                    {
                        Evaluator = EvaluatorKind.Memory,
                    },
                    default
                )
                .SingleAsync();
            Assert.Equal(
                (EvaluatorKind.Database, EvaluatorKind.Memory),
                (ranked.Report.Evaluator, loaded.Report.Evaluator)
            );
            Assert.Equal(Shop.Line(runner, loaded), Shop.Line(runner, ranked));
            Assert.Equal(loaded.TableTotals, ranked.TableTotals, (a, b) => Math.Abs(a - b) < 1e-12);
        }
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public async Task A_key_that_is_not_in_the_result_is_explained_by_what_blocks_it(string engine) =>
        Assert.Equal(
            ["10 = 0 from 0: sale10 0.333 complaint100 -0.167 complaint101 -0.167"],
            await shop.ExplainAsync(engine, Undisputed, new QueryRequest([]) { Key = ["10"] })
        );

    [Theory]
    [MemberData(nameof(Engines))]
    public async Task A_table_behind_a_view_is_still_a_player_table(string engine) =>
        Assert.Equal(
            [" = 150 from 0: client1 75 sale10 50 sale11 25"],
            await shop.ExplainAsync(
                engine,
                "-- @players client, sale\nSELECT max(total) FROM client_total t JOIN client c ON c.id = t.client WHERE c.name = 'Ash'"
            )
        );

    [Theory]
    [MemberData(nameof(Engines))]
    public async Task Key_columns_that_an_id_determines_reach_every_answer(string engine) =>
        Assert.Equal(
            [
                "1,Ash,Leeds = 150 from 0: sale10 100 sale11 50",
                "2,Birch,Leeds = 30 from 0: sale12 30",
                "3,Cedar,NULL = -20 from 0: sale13 -20",
            ],
            await shop.ExplainAsync(
                engine,
                "-- @players sale\nSELECT c.id, name, town, sum(amount) FROM client c JOIN sale s ON s.client = c.id GROUP BY c.id HAVING count(*) > 0 ORDER BY 4 DESC"
            )
        );

    [Theory]
    [MemberData(nameof(Engines))]
    public async Task The_top_rows_of_one_table_are_found_for_each_answer(string engine) =>
        Assert.Equal(
            ["false = 80 from 0: sale10 100", "true = 80 from 0: sale11 50"],
            await shop.ExplainAsync(
                engine,
                "SELECT day > '2024-01-31' AS late, sum(amount) FROM sale GROUP BY 1",
                options: new() { Top = 1 }
            )
        );

    [Theory]
    [MemberData(nameof(Engines))]
    public async Task Null_is_a_key_and_a_group_of_players(string engine) =>
        Assert.Equal(
            ["NULL = -20 from 0: clientNULL -20"],
            await shop.ExplainAsync(
                engine,
                "-- @players client(town)\nSELECT town, sum(amount) FROM client c JOIN sale s ON s.client = c.id GROUP BY town",
                new QueryRequest([]) { Key = [null] }
            )
        );

    [Theory]
    [MemberData(nameof(Engines))]
    public async Task The_lineage_leaves_out_the_rows_that_only_block(string engine)
    {
        const string Count =
            "SELECT count(*) FROM sale s WHERE amount > 40 AND NOT EXISTS (SELECT FROM complaint k WHERE k.sale = s.id)";
        Assert.Equal(
            [" = 1 from 0: sale11 1 sale10 0.333 complaint100 -0.167 complaint101 -0.167"],
            await shop.ExplainAsync(engine, Count)
        );
        foreach (var evaluator in new[] { EvaluatorKind.Memory, EvaluatorKind.Database })
        {
            Assert.Equal(
                [" = 1 from 0: sale11 1"],
                await shop.ExplainAsync(engine, "-- @scope lineage\n" + Count, options: new() { Evaluator = evaluator })
            );
        }
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public async Task A_target_is_listed_even_where_it_is_worth_nothing_and_must_exist(string engine)
    {
        var request = new QueryRequest([]) { Target = new PlayerName(1, ["10"]) };
        Assert.Equal(
            ["Ash = 150 from 0: sale10 50", "Birch = 30 from 0: sale10 0", "Cedar = -20 from 0: sale10 0"],
            await shop.ExplainAsync(engine, Shop.Revenue, request)
        );
        var error = await Assert.ThrowsAsync<ShapleyException>(() =>
            shop.ExplainAsync(engine, Shop.Revenue, request with { Target = new PlayerName(1, ["99"]) })
        );
        Assert.Contains("sale (id = 99)", error.Message);
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public async Task Versus_attributes_the_difference_over_the_answers_of_both_settings(string engine)
    {
        foreach (var evaluator in new[] { EvaluatorKind.Memory, EvaluatorKind.Database })
        {
            var lines = await shop.ExplainAsync(
                engine,
                Since,
                new QueryRequest(["2024-02-06"]) { Versus = ["2024-01-01"] },
                new() { Evaluator = evaluator }
            );
            Assert.Equal(
                [
                    "Ash = -150 from 0: client1 -75 sale10 -50 sale11 -25",
                    "Birch = 0 from 0:",
                    "Cedar = 20 from 0: client3 10 sale13 10",
                ],
                lines.Order()
            );
        }
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public async Task What_if_runs_the_query_without_the_named_rows(string engine)
    {
        var results = await Shop.Compile(Shop.Revenue)
            .WhatIfAsync(
                shop[engine],
                new QueryRequest([]),
                [new PlayerName(1, ["10"]), new PlayerName(0, ["2"])],
                default
            );
        Assert.Equal(
            [("Ash", 150, 50), ("Birch", 30, 0), ("Cedar", -20.0, -20.0)],
            results.Select(result => (result.Key[0].Text, result.Value, result.ValueWithout))
        );
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public async Task Shards_together_give_each_answer_once(string engine)
    {
        List<string> lines = [];
        for (var shard = 1; shard <= 3; shard++)
        {
            lines.AddRange(await shop.ExplainAsync(engine, Shop.Revenue, options: new() { Shard = (shard, 3) }));
        }

        Assert.Equal(Revenues, lines.Order());
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public async Task A_shown_column_is_null_where_the_rows_of_a_group_disagree(string engine) =>
        Assert.Equal(
            [" = 4 from 0: clientLeeds,NULL 2 clientYork,Damson 1 clientNULL,Cedar 1"],
            await shop.ExplainAsync(
                engine,
                "-- @players client(town)\n-- @show client.name\nSELECT count(*) FROM client"
            )
        );

    [Theory]
    [MemberData(nameof(Engines))]
    public async Task A_general_query_has_only_the_players_of_the_answers_partition(string engine)
    {
        var runner = Shop.Compile(
            """
            -- @key client
            SELECT client, sum(amount) FROM (SELECT client, amount, rank() OVER (PARTITION BY client ORDER BY day DESC) AS place FROM sale) s WHERE place = 1 GROUP BY client HAVING bit_or(client) > 0
            """
        );
        await using (
            var open = await runner.OpenGameAsync(shop[engine], new QueryRequest([]) { Key = ["1"] }, new(), default)
        )
        {
            Assert.Equal(("general", 2), (runner.Shape.ClassName, open.Game.PlayerCount));
        }

        Assert.Equal("1 = 50 from 0: sale10 50", (await Shop.ExplainAsync(shop[engine], runner))[0]);
    }
}
