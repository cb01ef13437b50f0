using System.Globalization;
using CompiledShapley.Postgres;
using CompiledShapley.Queries;
using CompiledShapley.Testing;
using CompiledShapley.Testing.Tpch;
using Npgsql;

namespace CompiledShapley.Benchmarks.Exact;

/// <summary>
/// Whether each answer exists, explained here and by ProvSQL's <c>shapley_all_vars</c>. Both run the same statement on the same
/// server and rows, from the query to every value at the client. Giving each row its provenance token is not timed.
/// </summary>
internal sealed class ProvSqlBenchmark : Benchmark
{
    private const int OurRuns = 20;
    private const int TheirRuns = 2;
    private static readonly int[] Numbers = [3, 5, 10, 12];

    public override string Name => "provsql";

    public override string Summary =>
        "@value exists on Q3, Q5, Q10 and Q12 beside ProvSQL (--postgres names a server that has it)";

    public override async Task RunAsync(BenchmarkSettings settings)
    {
        var scale = settings.Scale ?? 0.01;
        await using var plain = await settings.TpchAsync(scale);
        await using var lookup = plain.CreateCommand(
            "SELECT default_version FROM pg_available_extensions WHERE name = 'provsql'"
        );
        if (await lookup.ExecuteScalarAsync() is not string version)
        {
            Console.WriteLine("Not measured: this server has no ProvSQL. Name one that has it with --postgres.");
            return;
        }

        await using var tracked = await KeptDatabase.OpenAsync(
            settings.Postgres,
            "provsql" + scale.ToString(CultureInfo.InvariantCulture).Replace('.', '_'),
            source => LoadAsync(source, scale)
        );
        var table = new MarkdownTable(
            "query",
            "answers",
            "most players",
            "ours",
            $"ProvSQL {version}",
            "ratio",
            "largest difference",
            "our largest error in a total",
            "its largest error in a total"
        );
        foreach (var number in Numbers.Where(number => settings.Includes($"q{number:00}")))
        {
            var (runner, sql) = Prepare(number);
            Dictionary<(string Key, string Player), double> ours = [],
                theirs = [];
            var ourTime = await Timing.BestOfAsync(OurRuns, async () => ours = await OursAsync(plain, runner));
            var players = await PlayersByTokenAsync(tracked, runner.Shape);
            var theirTime = await Timing.BestOfAsync(TheirRuns, async () =>
                theirs = await TheirsAsync(tracked, sql, runner.Shape, players)
            );
            var answers = ours.GroupBy(row => row.Key.Key).ToList();
            var difference = ours
                .Keys.Union(theirs.Keys)
                .Max(row => Math.Abs(ours.GetValueOrDefault(row) - theirs.GetValueOrDefault(row)));
            table.Row(
                $"Q{number}",
                answers.Count,
                answers.Max(answer => answer.Count()),
                ourTime,
                theirTime,
                theirTime / ourTime,
                difference,
                ErrorInTotals(ours),
                ErrorInTotals(theirs)
            );
        }
    }

    // Each answer exists on the whole database and not on the empty one, so its values must add up to 1.
    private static double ErrorInTotals(Dictionary<(string Key, string Player), double> values) =>
        values.GroupBy(row => row.Key.Key).Max(answer => Math.Abs(answer.Sum(row => row.Value) - 1));

    private static async Task LoadAsync(NpgsqlDataSource source, double scale)
    {
        await TpchData.LoadAsync(source, scale);
        await using var connection = await source.OpenConnectionAsync();
        await ExecuteAsync(connection, "CREATE EXTENSION provsql CASCADE");
        await ExecuteAsync(connection, "SET search_path = public, provsql");
        await ExecuteAsync(
            connection,
            "SELECT add_provenance(name::regclass) FROM unnest('{region,nation,supplier,customer,orders,lineitem}'::text[]) AS name"
        );
        await ExecuteAsync(connection, "VACUUM ANALYZE");
    }

    /// <summary>The query with only its key in the select list, and with all its answers.</summary>
    private static (QueryRunner Runner, string Sql) Prepare(int number)
    {
        var text = File.ReadAllText(TpchQueries.PathOf(number));
        string Between(string start, string end) => text.Split(start, 2)[1].Split(end, 2)[0];
        var key = Between("-- @key ", "\n");
        var sql = $"SELECT {key} FROM {Between("\nFROM ", "\nGROUP BY")} GROUP BY {key}";
        using var folder = new ScratchFolder();
        var path = folder.Write("exists.sql", $"-- @players {Between("-- @players ", "\n")}\n-- @value exists\n{sql}");
        return (QueryFile.Compile(path, Path.Combine(TpchQueries.Folder, "schema.sql")), sql);
    }

    private static async Task<Dictionary<(string, string), double>> OursAsync(
        NpgsqlDataSource source,
        QueryRunner runner
    )
    {
        var values = new Dictionary<(string, string), double>();
        var options = new ExplainOptions { Method = ExplainMethod.Exact, Threads = 1 };
        await foreach (
            var answer in runner.ExplainAsync(new PostgresDatabase(source), new QueryRequest([]), options, default)
        )
        {
            var key = string.Join(',', answer.Key);
            foreach (var row in answer.Rows)
            {
                values.Add(
                    (key, $"{runner.Shape.Tables[row.Table].Name}:{string.Join(',', row.Id.ToArray())}"),
                    row.Estimate.Value
                );
            }
        }

        return values;
    }

    private static async Task<Dictionary<(string, string), double>> TheirsAsync(
        NpgsqlDataSource source,
        string sql,
        QueryShape shape,
        Dictionary<Guid, string> players
    )
    {
        await using var connection = await source.OpenConnectionAsync();
        await using var transaction = await connection.BeginTransactionAsync();
        await ExecuteAsync(connection, "SET LOCAL search_path = public, provsql");
        await ExecuteAsync(
            connection,
            $"CREATE TEMP TABLE answers ON COMMIT DROP AS SELECT provenance() AS token, {sql["SELECT ".Length..]}"
        );
        await ExecuteAsync(connection, "SET LOCAL provsql.active = off");
        await using var command = new NpgsqlCommand(
            $"SELECT {AsText(shape.Key)}, variable, value FROM answers, shapley_all_vars(token)",
            connection
        );
        var values = new Dictionary<(string, string), double>();
        await using (var reader = await command.ExecuteReaderAsync())
        {
            while (await reader.ReadAsync())
            {
                values.Add((reader.GetString(0), players[reader.GetGuid(1)]), reader.GetDouble(2));
            }
        }

        await transaction.CommitAsync();
        return values;
    }

    private static async Task<Dictionary<Guid, string>> PlayersByTokenAsync(NpgsqlDataSource source, QueryShape shape)
    {
        var players = new Dictionary<Guid, string>();
        await using var connection = await source.OpenConnectionAsync();
        await using var transaction = await connection.BeginTransactionAsync();
        await ExecuteAsync(connection, "SET LOCAL provsql.active = off");
        foreach (var table in shape.Tables)
        {
            await using var command = new NpgsqlCommand(
                $"SELECT provsql AS token, {AsText(table.Id)} FROM {table.Name}",
                connection
            );
            await using var reader = await command.ExecuteReaderAsync();
            while (await reader.ReadAsync())
            {
                players.Add(reader.GetGuid(0), $"{table.Name}:{reader.GetString(1)}");
            }
        }

        return players;
    }

    private static string AsText(IEnumerable<ColumnShape> columns) =>
        $"concat_ws(',', {string.Join(", ", columns.Select(column => column.Name + "::text"))})";

    private static async Task ExecuteAsync(NpgsqlConnection connection, string sql)
    {
        await using var command = new NpgsqlCommand(sql, connection);
        await command.ExecuteNonQueryAsync();
    }
}
