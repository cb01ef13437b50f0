using System.Net;
using static System.FormattableString;

namespace Web;

/// <summary>The front page: revenue by month and the average sale by category, each with a link to its explanation.</summary>
internal static class Dashboard
{
    public static async Task<IResult> ShowAsync(
        MonthlyRevenue revenue,
        CategoryBasket basket,
        CancellationToken cancellationToken
    )
    {
        // A what-if without any row gives the query's own values.
        var months = await revenue.Ask().WhatIfAllAsync([], cancellationToken);
        var categories = await basket.Ask().WhatIfAllAsync([], cancellationToken);

        var monthRows = months.Select(
            (month, i) =>
                Row(
                    Invariant($"{month.Key.Month:MMMM yyyy}"),
                    month.Value,
                    i == 0 ? "" : Invariant($"<a href=\"/why/{month.Key.Month:O}\">why?</a>")
                )
        );
        var categoryRows = categories.Select(category =>
            Row(
                category.Key.Category,
                category.Value,
                $"<a href=\"/api/basket/{Uri.EscapeDataString(category.Key.Category)}\">which customers?</a>"
            )
        );
        return Results.Content(
            $$"""
            <!DOCTYPE html>
            <html lang="en">
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <link rel="icon" href="data:,">
            <title>Shop</title>
            <style>
              body { max-width: 30em; margin: 2em auto; padding: 0 1em; font: 16px/1.6 sans-serif; }
              table { width: 100%; }
              td + td { text-align: right; }
            </style>
            <h2>Revenue</h2>
            <table>{{string.Concat(monthRows)}}</table>
            <h2>Average sale</h2>
            <table>{{string.Concat(categoryRows)}}</table>
            <p><a href="/openapi/v1.json">OpenAPI</a></p>
            </html>
            """,
            "text/html"
        );
    }

    private static string Row(string name, double value, string link) =>
        Invariant($"<tr><td>{WebUtility.HtmlEncode(name)}</td><td>{value:N2}</td><td>{link}</td></tr>");
}
