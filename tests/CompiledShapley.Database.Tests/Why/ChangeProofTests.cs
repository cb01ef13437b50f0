using System.Globalization;
using System.Numerics;
using System.Text.RegularExpressions;
using CompiledShapley.Database.Tests.Proof;
using CompiledShapley.Database.Tests.Proof.Generation;
using CompiledShapley.Testing.Why;
using CompiledShapley.Why.Model;
using Npgsql;

namespace CompiledShapley.Database.Tests.Why;

/// <summary>
/// The change game of random queries is what PostgreSQL gives on every mix of the two settings, on both engines.
/// SHAPLEY_PROOF_CHANGES sets how many there are, and SHAPLEY_PROOF_SEED which.
/// </summary>
public sealed partial class ChangeProofTests
{
    private const int CasesPerShop = 15;
    private const string SettingPlayer = "the setting";

    private static readonly int Cases = Setting("SHAPLEY_PROOF_CHANGES", 60);
    private static readonly int Seed = Setting("SHAPLEY_PROOF_SEED", 1);

    private readonly List<string> failures = [];

    [Fact]
    public async Task Cells_have_the_Shapley_values_of_every_mix_of_the_settings()
    {
        await using var bench = new Bench();
        var (dice, script, changed) = (new Dice((ulong)Seed), "", 0);
        for (var i = 0; i < Cases; i++)
        {
            if (i % CasesPerShop == 0)
            {
                await bench.LoadAsync(script = ChangeCase.Shop(dice));
            }

            var subject = ChangeCase.Draw(dice);
            var (before, after, cells) = await DefinitionAsync(bench.Reference, subject);
            changed += before == after ? 0 : 1;
            var request = subject.ComparesKeys
                ? new WhyRequest([])
                {
                    Key = new Dictionary<int, string> { [0] = "2" },
                    EarlierKey = new Dictionary<int, string> { [0] = "1" },
                }
                : new WhyRequest(["2"]) { EarlierParameters = ["1"] };
            foreach (var database in (ShapleyDatabase[])[bench.Postgres, bench.DuckDb])
            {
                await CheckAsync($"{database.Engine}\n{script}\n{subject}", async () =>
                {
                    var plan = WhyCall.Plan(
                        subject.Sql,
                        bench.Schema,
                        request,
                        subject.Dimensions.Select(dimension => dimension.By)
                    );
                    try
                    {
                        Compare(
                            Assert.Single((await WhyCall.RunAsync(plan, database, request)).Answers),
                            before,
                            after,
                            cells
                        );
                    }
                    catch (ShapleyException missing)
                        when (missing.Message.Contains("has no answer with", StringComparison.Ordinal))
                    {
                        Assert.True(before == 0 || after == 0, missing.Message);
                    }
                });
            }
        }

        Assert.True(failures.Count == 0, $"Seed {Seed}:\n\n{string.Join("\n\n", failures.Take(8))}");
        Assert.InRange(changed, Cases / 2, Cases);
    }

    /// <summary>For queries of every kind, where the scope of a parameter has no simple oracle, the runner itself holds both ends against the plain query.</summary>
    [Fact]
    public async Task Any_query_is_bridged_from_its_earlier_value_to_its_later()
    {
        await using var bench = new Bench();
        var (dice, world, bridged) = (new Dice((ulong)Seed), (World)null, 0);
        for (var i = 0; i < Cases / 2; i++)
        {
            if (i % CasesPerShop == 0)
            {
                await bench.LoadAsync((world = new World((ulong)(Seed + i))).Script);
            }

            var subject = QueryWriter.Write(world, dice);
            var sql = Annotations().Replace(subject.Sql, "");
            if (
                await Record.ExceptionAsync(() =>
                    ReadAsync(bench.Reference, "EXPLAIN " + Parameter().Replace(sql, "NULL"), _ => 0)
                )
                is PostgresException { SqlState: PostgresErrorCodes.GroupingError }
            )
            {
                // Now and then the generator puts an aggregate where PostgreSQL allows none.
                continue;
            }

            await CheckAsync($"{world.Script}\n{sql}", async () =>
            {
                var query = WhyCall.Bind(sql, bench.Schema);
                List<object> later = [.. query.Parameters.Select(parameter => subject.Arguments[parameter.Name])];
                var request = new WhyRequest(later) { EarlierParameters = [.. later.Select(Other)] };
                var plan = WhyCall.Plan(sql, bench.Schema, request, "k");
                foreach (
                    var answer in (
                        await WhyCall.RunAsync(plan, bench.Postgres, request, new ExplainOptions { FirstAnswers = 2 })
                    ).Answers
                )
                {
                    var change = answer.Value - answer.Before.Value;
                    Assert.Equal(change, answer.Total, Tolerance(answer.Value, answer.Before.Value));
                    Assert.Equal(
                        change,
                        answer.Cells.Sum(cell => cell.Value.Value),
                        Tolerance(answer.Value, answer.Before.Value)
                    );
                    bridged += change == 0 ? 0 : 1;
                }
            });
        }

        Assert.True(failures.Count == 0, $"Seed {Seed}:\n\n{string.Join("\n\n", failures.Take(8))}");
        Assert.InRange(bridged, 1, int.MaxValue);
    }

    private static object Other(object value) =>
        value switch
        {
            string[] list => list[..(list.Length / 2)],
            string text when decimal.TryParse(text, CultureInfo.InvariantCulture, out var number) => (
                number + 1
            ).ToString(CultureInfo.InvariantCulture),
            _ => value,
        };

    private static int Setting(string name, int otherwise) =>
        int.TryParse(Environment.GetEnvironmentVariable(name), out var number) ? number : otherwise;

    private static double Tolerance(double one, double other) =>
        1e-9 * Math.Max(1, Math.Max(Math.Abs(one), Math.Abs(other)));

    private static void Compare(WhyAnswer answer, double before, double after, Dictionary<string, double> cells)
    {
        var tolerance = Tolerance(before, after);
        Assert.True(answer.IsExact);
        Assert.Equal(WhyGame.Change, answer.Game);
        Assert.Equal(before, answer.Before.Value, tolerance);
        Assert.Equal(after, answer.Value, tolerance);
        Assert.Equal(after - before, answer.Total, tolerance);
        var found = answer.Cells.ToDictionary(
            cell =>
                cell.Segment.IsSetting
                    ? SettingPlayer
                    : string.Join('|', cell.Segment.Conditions.Select(condition => ((ValueCondition)condition).Value)),
            cell => cell.Value.Value
        );
        Assert.All(cells.Keys.Union(found.Keys), cell =>
            Assert.Equal(cells[cell], found.GetValueOrDefault(cell), tolerance)
        );
    }

    /// <summary>Has PostgreSQL run the game's text for every set of cells, and averages the marginal contributions over all orders.</summary>
    private static async Task<(double Before, double After, Dictionary<string, double> Cells)> DefinitionAsync(
        NpgsqlConnection connection,
        ChangeCase subject
    )
    {
        var label = string.Join(
            " || '|' || ",
            subject.Dimensions.Select(dimension => $"coalesce(({dimension.Sql})::text, 'NULL')")
        );
        var cells = await ReadAsync(
            connection,
            $"SELECT {label}, string_agg(id::text, ',') FROM sale s GROUP BY 1",
            row => (Name: row.GetString(0), Ids: row.GetString(1))
        );
        cells.AddRange(subject.Game.Contains("[]", StringComparison.Ordinal) ? [(SettingPlayer, "0")] : []);
        var coalitions = Enumerable
            .Range(0, 1 << cells.Count)
            .Select(coalition =>
            {
                var later = string.Join(
                    ',',
                    cells.Where((_, i) => ((coalition >> i) & 1) != 0).Select(cell => cell.Ids).Append("-1")
                );
                var game = Owner()
                    .Replace(subject.Game, use =>
                        $"(CASE WHEN {(use.Length == 2 ? "0" : use.Groups[1] + ".id")} IN ({later}) THEN 2 ELSE 1 END)"
                    );
                return $"SELECT coalesce(sum(value), 0)::float8 FROM ({Division().Replace(game, "/ nullif($1, 0)")}) AS game (value);";
            });
        var values = await ReadAsync(connection, string.Concat(coalitions), row => row.GetDouble(0));

        static double Factorial(int n) => n <= 1 ? 1 : n * Factorial(n - 1);
        double Shapley(int player) =>
            Enumerable
                .Range(0, values.Count)
                .Where(coalition => ((coalition >> player) & 1) == 0)
                .Sum(coalition =>
                {
                    var size = BitOperations.PopCount((uint)coalition);
                    return (values[coalition | (1 << player)] - values[coalition])
                        * Factorial(size)
                        * Factorial(cells.Count - size - 1)
                        / Factorial(cells.Count);
                });
        return (values[0], values[^1], cells.Index().ToDictionary(cell => cell.Item.Name, cell => Shapley(cell.Index)));
    }

    private static async Task<List<T>> ReadAsync<T>(
        NpgsqlConnection connection,
        string sql,
        Func<NpgsqlDataReader, T> read
    )
    {
        await using var command = new NpgsqlCommand(sql, connection);
        await using var reader = await command.ExecuteReaderAsync();
        var rows = new List<T>();
        do
        {
            while (await reader.ReadAsync())
            {
                rows.Add(read(reader));
            }
        } while (await reader.NextResultAsync());
        return rows;
    }

    [GeneratedRegex(@"\[(\w?)\]")]
    private static partial Regex Owner();

    // A division by zero is NULL in every game.
    [GeneratedRegex(@"/ ((?:sum|count)\([^)]*\))")]
    private static partial Regex Division();

    [GeneratedRegex(@"-- @(players|scope|show).*\n")]
    private static partial Regex Annotations();

    [GeneratedRegex(@"@p\d+")]
    private static partial Regex Parameter();

    private async Task CheckAsync(string subject, Func<Task> check)
    {
        if (await Record.ExceptionAsync(check) is { } failure)
        {
            failures.Add(
                $"{subject}\n=> {(failure is ShapleyException or Xunit.Sdk.XunitException ? failure.Message : failure)}"
            );
        }
    }
}
