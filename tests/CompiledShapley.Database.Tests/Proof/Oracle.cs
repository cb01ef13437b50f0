using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using CompiledShapley.Compiler.Binding;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Data;
using CompiledShapley.Database.Tests.Printing;
using CompiledShapley.Database.Tests.Proof.Generation;
using CompiledShapley.Queries;
using Npgsql;

namespace CompiledShapley.Database.Tests.Proof;

/// <summary>A key or an id, in one spelling whichever engine gave it.</summary>
internal sealed record Identity(string Text)
{
    public IReadOnlyList<string> Values =>
        Text.Length == 0 ? [] : [.. Text[1..].Split('|').Select(value => value == "NULL" ? null : value)];

    public static Identity Of(IEnumerable<string> values) =>
        new(string.Concat(values.Select(value => "|" + (Domains.FirstSpelling(value) ?? "NULL"))));

    public static Identity Of(IEnumerable<Datum> values) =>
        Of(
            values.Select(value =>
                value.Kind is DatumKind.Exact or DatumKind.Double ? Number(value.Double) : value.ToText()
            )
        );

    public static Identity Of(string[] row, IEnumerable<int> positions, IReadOnlyList<Column> columns) =>
        Of(
            positions.Select(i =>
                columns[i].Type switch
                {
                    _ when row[i] is null => null,
                    { IsNumber: true } => Number(double.Parse(row[i], CultureInfo.InvariantCulture)),
                    { Kind: TypeKind.Boolean } => row[i] == "t" ? "true" : "false",
                    { Kind: TypeKind.Char } => row[i].TrimEnd(' '),
                    _ => row[i],
                }
            )
        );

    public override string ToString() => $"({string.Join(", ", Values.Select(value => value ?? "NULL"))})";

    private static string Number(double value) =>
        (value + 0.0).ToString("0.##############", CultureInfo.InvariantCulture);
}

/// <summary>
/// The game by its definition: PostgreSQL deletes the absent players' rows, runs the original text, and rolls back.
/// A coalition is a set of bits over <see cref="Players"/>.
/// </summary>
internal sealed class Oracle(NpgsqlConnection connection, ProofCase subject, BoundQuery query, QueryShape shape)
{
    private readonly List<string> rows = [];
    private readonly Dictionary<ulong, Dictionary<Identity, double>> results = [];

    public List<(int Table, Identity Id)> Players { get; } = [];

    public ulong Everyone => (1UL << Players.Count) - 1;

    /// <summary>The keys of the whole query's result, in its order.</summary>
    public IReadOnlyList<Identity> Answers { get; private set; }

    /// <summary>The keys that any coalition so far has given.</summary>
    public IEnumerable<Identity> Keys => results.Values.SelectMany(result => result.Keys).Distinct();

    public double this[ulong coalition, Identity key] => results[coalition].GetValueOrDefault(key);

    public async Task StartAsync()
    {
        var tables = await ReadAsync(
            string.Concat(query.Players.Select(player => $"SELECT *, ctid FROM {Name(player)};"))
        );
        foreach (var (table, player) in query.Players.Index())
        {
            foreach (var group in tables[table].GroupBy(row => Identity.Of(row, player.Id, player.Table.Columns)))
            {
                Players.Add((table, group.Key));
                rows.Add(string.Join(", ", group.Select(row => $"'{row[^1]}'")));
            }
        }

        // A query without key columns has its one answer even where it gives no row.
        Answers =
            query.Key.Count == 0
                ? [new Identity("")]
                : [.. (await ReadAsync(WithArguments(subject.Sql)))[0].Select(KeyOf).Distinct()];
    }

    public async Task EvaluateAsync(IEnumerable<ulong> coalitions)
    {
        var missing = coalitions.Distinct().Where(coalition => !results.ContainsKey(coalition)).ToList();
        if (missing.Count == 0)
        {
            return;
        }

        var script = new StringBuilder(
            $"DEALLOCATE ALL; BEGIN; PREPARE original AS {WithArguments(subject.Game)}; SAVEPOINT whole;"
        );
        foreach (var coalition in missing)
        {
            foreach (
                var absent in Enumerable
                    .Range(0, Players.Count)
                    .Where(i => !Has(coalition, i))
                    .GroupBy(i => Players[i].Table)
            )
            {
                script.Append(
                    CultureInfo.InvariantCulture,
                    $"DELETE FROM {Name(query.Players[absent.Key])} WHERE ctid IN ({string.Join(", ", absent.Select(i => rows[i]))});"
                );
            }

            script.Append("EXECUTE original; ROLLBACK TO whole;");
        }

        try
        {
            foreach (var (coalition, result) in missing.Zip(await ReadAsync(script.ToString())))
            {
                results[coalition] = result
                    .GroupBy(KeyOf)
                    .ToDictionary(
                        answer => answer.Key,
                        answer => query.Value is { } value ? answer.Sum(row => Number(row[value])) : 1
                    );
            }
        }
        finally
        {
            await ReadAsync("ROLLBACK");
        }
    }

    public string Describe(ulong coalition) =>
        $"{{{string.Join(", ", Enumerable.Range(0, Players.Count).Where(i => Has(coalition, i)).Select(Describe))}}}";

    public string Describe(int player) => $"{query.Players[Players[player].Table].Name}{Players[player].Id}";

    public int Find(int table, IEnumerable<Datum> id) =>
        Players.IndexOf((table, Identity.Of(id))) is >= 0 and var player
            ? player
            : throw new MismatchException($"{query.Players[table].Name}{Identity.Of(id)} is no player.");

    public static bool Has(ulong coalition, int player) => ((coalition >> player) & 1) != 0;

    private static string Name(PlayerTable player) => $"\"{player.Table.Name}\"";

    private static double Number(string value) =>
        value switch
        {
            null or "f" => 0,
            "t" => 1,
            _ => double.Parse(value, CultureInfo.InvariantCulture),
        };

    private async Task<List<List<string[]>>> ReadAsync(string sql)
    {
        try
        {
            return await ReferenceSession.ReadAsync(connection, sql);
        }
        catch (PostgresException e)
        {
            throw new OracleException(e);
        }
    }

    private Identity KeyOf(string[] row) => Identity.Of(row, query.Key, query.Select.Columns);

    private string WithArguments(string sql) =>
        Regex.Replace(Regex.Replace(sql, "^--.*\n", "", RegexOptions.Multiline), @"@(\w+)", match =>
        {
            var parameter = shape.Parameters.Single(parameter => parameter.Name == match.Groups[1].Value);
            return subject.Arguments[parameter.Name] is string[] list
                ? $"CAST(ARRAY[{string.Join(", ", list.Select(Domains.Quote))}] AS {parameter.Type}[])"
                : $"CAST({Domains.Quote((string)subject.Arguments[parameter.Name])} AS {parameter.Type})";
        });
}
