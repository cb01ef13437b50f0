using CompiledShapley;
using CompiledShapley.DuckDb;
using Quickstart;

using var database = new DuckDbDatabase(Path.Combine(AppContext.BaseDirectory, "data"));

// OrderRevenue and AverageItem are generated from the files of those names in queries/example.
var revenue = await new OrderRevenue(database).Ask(orderKey: 23417).ExplainAsync();
Console.WriteLine($"Which rows made the revenue of order 23417, {revenue.Value:F2}?");
foreach (var row in revenue.Rows)
{
    Console.WriteLine($"  {row}");
}

// An evaluator gives an answer's value as it would be if the tables held only some of their rows.
await using var evaluator = await AverageItem.Evaluator.OpenAsync(new AverageItem(database).Ask());
var oneOrder = await evaluator.EvaluateAsync(
    new()
    {
        Customer = evaluator.Customer,
        Orders = [new(Orderkey: 23417)],
        Lineitem = evaluator.Lineitem,
    }
);
Console.WriteLine();
Console.WriteLine($"With order 23417 alone, the average item would cost {oneOrder:F2}.");

// The solvers and samplers run on the same evaluator.
var exact = await evaluator.ExplainAsync();
var sampled = await evaluator.ExplainAsync(
    new()
    {
        Method = ExplainMethod.Arss,
        Samples = 400,
        Seed = 1,
    }
);
Console.WriteLine($"Which rows made it {exact.Value:F2}?");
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
Console.WriteLine(
    $"ARSS took {sampled.Report.Samples} samples a row, evaluated in memory on {sampled.Report.VectorBits}-bit vectors."
);

static void Print(string name, Contribution exact, Contribution? sampled) =>
    Console.WriteLine($"{name, -16}{exact.Value, 10:F2}{sampled?.Value, 10:F2}{sampled?.StdError, 10:F2}");
