using CompiledShapley.Testing;

namespace CompiledShapley.Generator.Tests.TypedApi;

/// <summary>The data of <c>Sql/shop.sql</c> on both engines, shared by the tests that only read it.</summary>
public sealed class Shop : IAsyncLifetime
{
    public static readonly DateOnly January = new(2024, 1, 1);
    public static readonly DateOnly February = new(2024, 2, 1);

    private const string Rows = """
        INSERT INTO customer VALUES (1, 'Ann', 'Oslo'), (2, 'Bob', 'Oslo'), (3, 'O''Neil', NULL), (4, 'Dee', 'Rome');
        INSERT INTO sale VALUES (10, 1, '2024-01-10', 100), (11, 1, '2024-02-10', 40), (12, 2, '2024-02-20', 60), (13, 3, '2024-01-05', 8);
        INSERT INTO specimen VALUES (true, -7, 9007199254740993, 1.250, 12345678901234567890123456789012345678, 0.1, 0.1, 'ab', 'it''s "€"\',
            '9999-12-31', '23:59:01.25', '1969-12-31 23:59:59.999999', '2024-03-31 00:30:00+00', 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11', 'ok');
        """;

    private readonly Dictionary<string, ScratchDatabase> databases = [];

    public static IEnumerable<object[]> Engines => ScratchDatabase.Engines;

    public ShapleyDatabase this[string engine] => databases[engine].Database;

    public static Task<ScratchDatabase> CreateAsync(string engine, string moreRows = "") =>
        ScratchDatabase.CreateAsync(
            engine,
            File.ReadAllText(
                Path.Combine(Repository.Root, "tests", "CompiledShapley.Generator.Tests", "TypedApi", "Sql", "shop.sql")
            )
                + Rows
                + moreRows
        );

    public async Task InitializeAsync()
    {
        foreach (string engine in Engines.Select(row => row[0]))
        {
            databases[engine] = await CreateAsync(engine);
        }
    }

    public async Task DisposeAsync()
    {
        foreach (var database in databases.Values)
        {
            await database.DisposeAsync();
        }
    }
}
