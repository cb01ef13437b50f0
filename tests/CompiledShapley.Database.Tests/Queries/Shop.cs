using CompiledShapley.Compiler;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Text;
using CompiledShapley.Queries;
using CompiledShapley.Testing;

namespace CompiledShapley.Database.Tests.Queries;

/// <summary>A small database that the tests of the runner share, one on each engine.</summary>
public sealed class Shop : IAsyncLifetime
{
    public const string Tables = """
        CREATE TABLE client (id integer PRIMARY KEY, name text NOT NULL, town text);
        CREATE TABLE sale (id integer PRIMARY KEY, client integer, day date NOT NULL, amount numeric(8, 2));
        CREATE TABLE complaint (id integer PRIMARY KEY, sale integer);
        CREATE VIEW client_total AS SELECT client, sum(amount) AS total FROM sale GROUP BY client;
        """;

    public const string Rows = """
        INSERT INTO client VALUES (1, 'Ash', 'Leeds'), (2, 'Birch', 'Leeds'), (3, 'Cedar', NULL), (4, 'Damson', 'York');
        INSERT INTO sale VALUES (10, 1, '2024-01-05', 100), (11, 1, '2024-02-05', 50), (12, 2, '2024-02-06', 30), (13, 3, '2024-01-07', -20), (14, 3, '2024-02-08', NULL);
        INSERT INTO complaint VALUES (100, 10), (101, 10), (102, 12);
        """;

    public const string Revenue = """
        SELECT c.name, sum(s.amount) AS revenue FROM client c JOIN sale s ON s.client = c.id GROUP BY c.name ORDER BY revenue DESC
        """;

    private readonly Dictionary<string, ScratchDatabase> databases = [];

    public ShapleyDatabase this[string engine] => databases[engine].Database;

    public async Task InitializeAsync()
    {
        foreach (var engine in ScratchDatabase.Engines.Select(row => (string)row[0]))
        {
            databases[engine] = await ScratchDatabase.CreateAsync(engine, Tables + Rows);
        }
    }

    public async Task DisposeAsync()
    {
        foreach (var database in databases.Values)
        {
            await database.DisposeAsync();
        }
    }

    internal static QueryRunner Compile(string sql, string tables = Tables)
    {
        var compiled = QueryCompiler.Compile(
            new SourceFile("query.sql", sql),
            Schema.Read([new SourceFile("schema.sql", tables)], [])
        );
        Assert.True(compiled.Queries.Count == 1, string.Join('\n', compiled.Diagnostics));
        return QueryRunner.Load(compiled.Queries[0].Plan);
    }

    /// <summary>An answer in one line: its key, value and baseline, and its players in their order.</summary>
    internal static string Line(QueryRunner runner, AnswerResult answer) =>
        FormattableString.Invariant(
            $"{string.Join(",", answer.Key)} = {answer.Value:0.###} from {answer.Baseline:0.###}:"
        )
        + string.Concat(
            answer.Rows.Select(row =>
                FormattableString.Invariant(
                    $" {runner.Shape.Tables[row.Table].Name}{string.Join(",", [.. row.Id.ToArray(), .. row.Shown.ToArray()])} {row.Estimate.Value:0.###}"
                )
            )
        );

    internal static async Task<List<string>> ExplainAsync(
        ShapleyDatabase database,
        QueryRunner runner,
        QueryRequest? request = null,
        ExplainOptions? options = null
    ) =>
        await runner
            .ExplainAsync(
                database,
                request ?? new QueryRequest([]),
                options ?? new ExplainOptions(),
                CancellationToken.None
            )
            .Select(answer => Line(runner, answer))
            .ToListAsync();

    internal Task<List<string>> ExplainAsync(
        string engine,
        string sql,
        QueryRequest? request = null,
        ExplainOptions? options = null
    ) => ExplainAsync(this[engine], Compile(sql), request, options);
}
