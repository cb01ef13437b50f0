using CompiledShapley.Circuits;
using CompiledShapley.Data;
using CompiledShapley.Testing;

namespace CompiledShapley.Database.Tests.Data;

/// <summary>The arithmetic that runs in C#, against PostgreSQL's: digit for digit, trailing zeros included.</summary>
public sealed class ArithmeticTests(ArithmeticTests.Server server) : IClassFixture<ArithmeticTests.Server>
{
    private static readonly string[] Edges =
    [
        "0",
        "0.00",
        "1",
        "-1",
        "3",
        "0.5",
        "-2.5",
        "0.1",
        "0.30",
        "9999",
        "10000",
        "0.0001",
        "0.00009999",
        "1e18",
        "1.50e1",
        "1e-30",
        "1e100",
        "9223372036854775807",
        "-9223372036854775808",
        "9007199254740993",
        "0.9223372036854775807",
        "99999999999999999999.99999999999999999999",
    ];

    private static readonly Dictionary<string, Func<Datum, Datum, Datum>> Decimals = new()
    {
        ["a + b"] = Arithmetic.Add,
        ["a - b"] = (a, b) => Datum.Of(a.Numeric - b.Numeric),
        ["a * b"] = (a, b) => Arithmetic.Apply(NodeKind.Multiply, a, b),
        ["coalesce(a / nullif(b, 0), 0)"] = (a, b) => Arithmetic.Apply(NodeKind.Divide, a, b),
        ["coalesce(div(a, nullif(b, 0)), 0)"] = (a, b) => Arithmetic.Apply(NodeKind.DivideWhole, a, b),
        ["coalesce(a % nullif(b, 0), 0)"] = (a, b) => Arithmetic.Apply(NodeKind.Modulo, a, b),
        ["a / 3 / 7 * b"] = (a, b) => Datum.Of(a.Numeric / new Numeric(3) / new Numeric(7) * b.Numeric),
        ["round(a, scale(b) - 3)"] = (a, b) => Arithmetic.Apply(NodeKind.Round, a, Datum.Of(b.Numeric.Scale - 3)),
        ["trunc(a, scale(b) - 3)"] = (a, b) => Arithmetic.Apply(NodeKind.Truncate, a, Datum.Of(b.Numeric.Scale - 3)),
        ["floor(a)"] = (a, b) => Arithmetic.Apply(NodeKind.Floor, a, b),
        ["trim_scale(a)"] = (a, _) => Datum.Of(a.Numeric.Trim()),
        ["a < b"] = (a, b) => Datum.Of(Arithmetic.Compare(a, b) < 0),
        ["a = b"] = (a, b) => Datum.Of(a.Equals(b) && a.GetHashCode() == b.GetHashCode()),
        ["a::float8"] = (a, b) => Arithmetic.Apply(NodeKind.ToFloat, a, b),
        ["(a::float8 / 3)::numeric"] = (a, b) => Arithmetic.Apply(NodeKind.ToExact, Datum.Of(a.Double / 3), b),
        ["a < b::float8"] = (a, b) => Datum.Of(Arithmetic.Compare(a, Datum.Of(b.Double)) < 0),
    };

    public static TheoryData<string> Expressions => [.. Decimals.Keys];

    [Theory]
    [MemberData(nameof(Expressions))]
    public async Task Decimals_give_the_same_digits(string expression)
    {
        var random = new Random(1);
        string Digits(int most) =>
            string.Concat(Enumerable.Range(0, random.Next(most + 1)).Select(_ => "00112345678999"[random.Next(14)]));
        string Draw(int most) => $"{(random.Next(3) == 0 ? "-" : "")}0{Digits(most)}.{Digits(most)}";
        (string A, string B)[] pairs =
        [
            .. Edges.SelectMany(_ => Edges, (a, b) => (a, b)),
            .. Enumerable.Range(0, 3000).Select(i => (Draw(2 + (i % 24)), Draw(2 + (i % 11)))),
        ];

        var rows = await server.Database.QueryAsync(
            $"SELECT {expression} FROM unnest($1::numeric[], $2::numeric[]) AS pairs (a, b)",
            pairs.Select(pair => pair.A).ToArray(),
            pairs.Select(pair => pair.B).ToArray()
        );

        Assert.Equal(
            pairs.Zip(rows, (pair, row) => $"{pair}: {row[0]}"),
            pairs.Select(pair =>
                $"{pair}: {Decimals[expression](Datum.Of(Numeric.Parse(pair.A)), Datum.Of(Numeric.Parse(pair.B)))}"
            )
        );
    }

    [Theory]
    [InlineData("float8", "NaN", "1", "Infinity", "-Infinity", "0", "-0", "-1E-300", "NaN")]
    [InlineData("numeric", "NaN", "1.0", "1", "-100000000000000000000000", "Infinity", "0.99999999999999999999")]
    [InlineData("date", "infinity", "2024-02-29", "-infinity", "1969-12-31")]
    public async Task Values_sort_in_the_same_order(string type, params string[] values)
    {
        string[] withNull = [null, .. values];
        var sorted = (
            await server.Database.QueryAsync($"SELECT x FROM unnest($1::{type}[]) AS x ORDER BY x", [withNull])
        )
            .Select(row => row[0])
            .ToList();

        Assert.Equal(sorted, Enumerable.Reverse(sorted).Order());
        Assert.Equal(
            (await server.Database.QueryAsync($"SELECT DISTINCT x FROM unnest($1::{type}[]) AS x", [withNull])).Count,
            sorted.ToHashSet().Count
        );
    }

    [Theory]
    [InlineData("date", "0001-01-01")]
    [InlineData("date", "0001-12-31 BC")]
    [InlineData("date", "4713-01-01 BC")]
    [InlineData("date", "5874897-12-31")]
    [InlineData("timestamp", "1969-12-31T23:59:59.999999")]
    [InlineData("timestamp", "0044-03-15T12:00:00.5 BC")]
    [InlineData("timestamptz", "0044-03-15T12:00:00Z BC")]
    [InlineData("timestamptz", "20000-02-29T00:00:01Z")]
    public async Task A_time_in_any_year_prints_as_it_was_read(string type, string text) =>
        Assert.Equal(text, Assert.Single(await server.Database.QueryAsync($"SELECT $1::{type}", text))[0].ToText());

    public sealed class Server : IAsyncLifetime
    {
        public ScratchDatabase Database { get; private set; }

        public async Task InitializeAsync() => Database = await ScratchDatabase.CreateAsync("postgres", "");

        public async Task DisposeAsync() => await Database.DisposeAsync();
    }
}
