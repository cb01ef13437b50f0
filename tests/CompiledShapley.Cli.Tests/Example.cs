using System.Text.Json;
using CompiledShapley.Testing;

namespace CompiledShapley.Cli.Tests;

/// <summary>The running example, and how to read its results.</summary>
internal static class Example
{
    public const double Revenue = 2319.5;

    public static readonly string Data = Path.Combine(Repository.Root, "samples", "data");
    public static readonly string OrderQuery = Path.Combine(Repository.Root, "queries", "example", "OrderRevenue.sql");
    public static readonly string CustomerQuery = Path.Combine(
        Repository.Root,
        "queries",
        "example",
        "CustomerRevenue.sql"
    );

    public static string[] Order(string command = "explain") =>
        [command, OrderQuery, "--db", Data, "--param", "order_key=23417"];

    public static string[] Customers(string since = "1997-01-01") =>
        ["explain", CustomerQuery, "--db", Data, "--param", $"since={since}"];

    /// <summary>The example's schema and rows as a script.</summary>
    public static string Script() =>
        File.ReadAllText(Path.Combine(Data, "schema.sql"))
        + string.Concat(
            from file in Directory.GetFiles(Data, "*.csv")
            from line in File.ReadLines(file).Skip(1)
            select $"INSERT INTO {Path.GetFileNameWithoutExtension(file)} VALUES ('{line.Replace(",", "', '", StringComparison.Ordinal)}');\n"
        );

    public static double Number(this JsonElement element, string name) => element.GetProperty(name).GetDouble();

    public static string Text(this JsonElement element, string name) => element.GetProperty(name).GetString();

    public static JsonElement[] Items(this JsonElement element, string name) =>
        [.. element.GetProperty(name).EnumerateArray()];

    /// <summary>An answer's values by player, such as <c>orders:23417</c>.</summary>
    public static Dictionary<string, double> Values(this JsonElement answer) =>
        answer
            .Items("rows")
            .ToDictionary(
                row =>
                    $"{row.Text("table")}:{string.Join(',', row.GetProperty("id").EnumerateObject().Select(column => column.Value))}",
                row => row.Number("value")
            );
}
