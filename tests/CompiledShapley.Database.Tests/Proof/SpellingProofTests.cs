using System.Globalization;
using CompiledShapley.Compiler;
using CompiledShapley.Compiler.Text;
using CompiledShapley.Database.Tests.Proof.Generation;
using Xunit.Abstractions;

namespace CompiledShapley.Database.Tests.Proof;

/// <summary>
/// The proof for types and collations whose equal values have several spellings. DuckDB runs the queries that it does not refuse.
/// SHAPLEY_PROOF_QUERIES and SHAPLEY_PROOF_SEED set the random ones, as in <see cref="ProofTests"/>.
/// </summary>
public sealed class SpellingProofTests(ITestOutputHelper output)
{
    private const int QueriesPerWorld = 12;

    private const string Script = $"""
        {World.Types}
        CREATE TABLE member (id integer PRIMARY KEY, handle text COLLATE anycase, nick citext, wait interval, tags jsonb, points integer);
        INSERT INTO member VALUES (1, 'Otter', 'Heron', '1 day', '[1.0]', 1), (2, 'OTTER', 'HERON', '24:00:00', '[1]', 2), (3, 'lynx', NULL, '1 mon', '[2.5]', 4), (4, NULL, 'kite', NULL, NULL, 8);
        CREATE TABLE post (id integer PRIMARY KEY, author text, login caseless UNIQUE, likes integer);
        INSERT INTO post VALUES (1, 'otter', 'Otter', 16), (2, 'OTTER', 'Lynx', 32), (3, 'Lynx', 'vole', 64);
        """;

    /// <summary>These stay in memory.</summary>
    private static readonly string[] InMemory =
    [
        "SELECT handle, sum(points) FROM member GROUP BY handle",
        "SELECT nick, wait, tags, sum(points) FROM member GROUP BY 1, 2, 3",
        "-- @value points\nSELECT handle, points FROM member",
        "SELECT DISTINCT handle FROM member",
        "SELECT login, sum(likes) FROM post GROUP BY login",
        "SELECT m.id, m.handle, sum(likes) FROM member m JOIN post ON author = handle GROUP BY m.id",
        "-- @players member(handle)\nSELECT sum(points) FROM member",
        "-- @players member(tags, nick)\nSELECT max(points) FROM member",
        "-- @players member(handle)\nSELECT count(*) FROM member a, member b WHERE a.id = 1 AND b.id > 1",
        "SELECT count(DISTINCT handle) FROM member",
        "SELECT count(DISTINCT nick) + count(DISTINCT tags) FROM member",
        "SELECT max(n) FROM (SELECT count(*) AS n FROM member GROUP BY handle) g",
        "SELECT sum(points) FROM member m WHERE EXISTS (SELECT FROM post WHERE author = m.handle AND likes > 16)",
        "SELECT count(DISTINCT author COLLATE anycase) FROM post",
    ];

    private static readonly string[] Others =
    [
        "SELECT count(*) FROM (SELECT handle FROM member UNION SELECT author FROM post) u",
        "SELECT count(*) FROM (SELECT handle FROM member UNION ALL SELECT author FROM post) u WHERE handle = 'OTTER'",
        "SELECT handle, count(*) FROM (SELECT handle FROM member UNION ALL SELECT author FROM post) u GROUP BY 1",
        "-- @players member(handle)\nSELECT length(string_agg('x', '')) FROM member",
        "-- @key handle\n-- @value place\nSELECT handle, rank() OVER (ORDER BY points) AS place FROM member",
    ];

    private readonly Tally tally = new();
    private readonly List<string> failures = [];

    [Fact]
    public async Task Equal_values_are_one_answer_one_player_and_one_distinct_value()
    {
        await using var bench = new Bench();
        await bench.LoadAsync(Script);
        foreach (var sql in InMemory.Concat(Others))
        {
            await CheckAsync(
                bench,
                new ProofCase(Script, sql, new Dictionary<string, object>()),
                seed: 0,
                thorough: true
            );
        }

        Assert.True(failures.Count == 0, string.Join("\n\n", failures));
        Assert.All(InMemory, sql => Assert.NotEqual(QueryClass.General, Compile(bench, sql).Class));
    }

    [Fact]
    public async Task Random_queries_over_such_values_agree_with_PostgreSQL()
    {
        var (queries, dice) = (Setting("SHAPLEY_PROOF_QUERIES", 60), new Dice((ulong)Setting("SHAPLEY_PROOF_SEED", 1)));
        Kind[] kinds = [.. Domains.Spellings.Keys];
        await using var bench = new Bench();
        for (var turn = 0; turn * QueriesPerWorld < queries && failures.Count == 0; turn++)
        {
            var world = new World(
                (ulong)dice.Below(int.MaxValue),
                kinds[turn % kinds.Length],
                kinds[turn % kinds.Length]
            );
            await bench.LoadAsync(world.Script);
            for (var (compared, tried) = (0, 0); compared < QueriesPerWorld && tried < 10 * QueriesPerWorld; tried++)
            {
                var seed = dice.Below(int.MaxValue);
                try
                {
                    compared += await CheckAsync(
                        bench,
                        QueryWriter.Write(world, new Dice((ulong)seed)),
                        seed,
                        thorough: false
                    )
                        ? 1
                        : 0;
                }
                catch (OracleException e)
                {
                    tally.Count($"more that PostgreSQL rejects: {e.Message}");
                }
            }
        }

        output.WriteLine(tally.ToString());
        Assert.True(failures.Count == 0, string.Join("\n\n", failures));
        Assert.InRange(tally["queries whose value varies"], queries / 2, int.MaxValue);
    }

    private static CompiledPlan Compile(Bench bench, string sql) =>
        QueryCompiler.Compile(new SourceFile("Proof.sql", sql), bench.Schema).Queries.SingleOrDefault();

    private static int Setting(string name, int otherwise) =>
        int.TryParse(Environment.GetEnvironmentVariable(name), CultureInfo.InvariantCulture, out var value)
            ? value
            : otherwise;

    private async Task<bool> CheckAsync(Bench bench, ProofCase subject, int seed, bool thorough)
    {
        var isRefused = Compile(bench, subject.Sql)?.Plan.For(Engine.DuckDb).Refusal is not null;
        subject = subject with { PostgresOnly = subject.PostgresOnly || isRefused };
        try
        {
            return await Trial.RunAsync(bench, subject, seed, thorough, tally);
        }
        catch (MismatchException e)
        {
            failures.Add($"-- {e.Message}\n{subject}\n/* The last query was:\n{e.LastQuery} */");
            return true;
        }
    }
}
