using CompiledShapley;
using CompiledShapley.DuckDb;
using CompiledShapley.Postgres;
using Web;

var builder = WebApplication.CreateBuilder(args);
builder.Services.AddShapleyQueries();

// Without a connection string, the sample explains the CSV files beside it.
if (builder.Configuration.GetConnectionString("Shop") is { } address)
{
    builder.Services.AddSingleton(_ => PostgresDatabase.CreateDataSource(address));
    builder.Services.AddShapleyPostgres();
}
else
{
    builder.Services.AddSingleton<ShapleyDatabase>(services => new DuckDbDatabase(
        Path.Combine(AppContext.BaseDirectory, "data")
    )
    {
        LoggerFactory = services.GetService<ILoggerFactory>(),
    });
}

var app = builder.Build();
app.MapGet("/", () => Results.Redirect("/revenue/Cust1456?since=1997-01-01"));

// CustomerRevenue is generated from queries/example/CustomerRevenue.sql.
app.MapGet(
    "/revenue/{customer}",
    (string customer, DateOnly since, CustomerRevenue revenue, CancellationToken cancellationToken) =>
        revenue
            .Ask(since)
            .For(new(customer))
            .ExplainAsync(new() { Top = 20, TimeLimit = TimeSpan.FromSeconds(2) }, cancellationToken)
);

await app.RunAsync();
