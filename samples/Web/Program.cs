using CompiledShapley;
using CompiledShapley.DuckDb;
using CompiledShapley.Postgres;
using Web;

var builder = WebApplication.CreateBuilder(args);
builder.Services.AddOpenApi();

// MonthlyRevenue and CategoryBasket are generated from the .sql files beside this one.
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
var leading = new ExplainOptions { Top = 20, TimeLimit = TimeSpan.FromSeconds(10) };
app.MapOpenApi();
app.MapGet("/", Dashboard.ShowAsync).ExcludeFromDescription();

app.MapGet("/why/{month}", async (DateOnly month, MonthlyRevenue revenue, CancellationToken cancellationToken) =>
    {
        try
        {
            var change = revenue.Ask().For(new(month)).Versus(new(month.AddMonths(-1)));
            var why = await change.WhyAsync(drillDown: true, cancellationToken: cancellationToken);
            return Results.Content(why.ToHtml(), "text/html");
        }
        catch (ShapleyException error) when (error.Error == ShapleyError.Usage)
        {
            return Results.NotFound(error.Message);
        }
    })
    .ExcludeFromDescription();

app.MapGet("/api/revenue/{month}", (DateOnly month, MonthlyRevenue revenue, CancellationToken cancellationToken) =>
    revenue.Ask().For(new(month)).ExplainAsync(leading, cancellationToken)
);

app.MapGet("/api/basket/{category}", (string category, CategoryBasket basket, CancellationToken cancellationToken) =>
    basket.Ask().For(new(category)).ExplainAsync(leading, cancellationToken)
);

await app.RunAsync();
