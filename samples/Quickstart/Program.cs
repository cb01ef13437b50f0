using CompiledShapley;
using CompiledShapley.DuckDb;
using Quickstart;

using var database = new DuckDbDatabase(Path.Combine(AppContext.BaseDirectory, "data"));

// OrderRevenue is generated from queries/example/OrderRevenue.sql.
var question = new OrderRevenue(database).Ask(orderKey: 23417);
var exact = await question.ExplainAsync();
var sampled = await question.ExplainAsync(
    new()
    {
        Method = ExplainMethod.Arss,
        Samples = 1000,
        Seed = 1,
    }
);

Console.WriteLine($"Which rows made the revenue of order 23417, {exact.Value:F2}?");
Console.WriteLine();
Console.WriteLine($"{"row", -16}{"exact", 10}{"ARSS", 10}{"± error", 10}");
foreach (var row in exact.Customer)
{
    Print($"customer {row.Player.Custkey}", row, sampled.Find(row.Player));
}

foreach (var row in exact.Orders)
{
    Print($"order {row.Player.Orderkey}", row, sampled.Find(row.Player));
}

foreach (var row in exact.Lineitem)
{
    Print($"line item {row.Player.Id}", row, sampled.Find(row.Player));
}

Console.WriteLine($"{"sum", -16}{exact.Rows.Sum(row => row.Value), 10:F2}{sampled.Rows.Sum(row => row.Value), 10:F2}");
Console.WriteLine();
Console.WriteLine(sampled.Report.Reason);
Console.WriteLine(
    $"It took {sampled.Report.Samples} samples a row, evaluated in memory on {sampled.Report.VectorBits}-bit vectors."
);

static void Print(string name, Contribution exact, Contribution? sampled) =>
    Console.WriteLine($"{name, -16}{exact.Value, 10:F2}{sampled?.Value, 10:F2}{sampled?.StdError, 10:F2}");
