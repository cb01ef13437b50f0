using System.Net;
using System.Text;
using CompiledShapley.Why.Model;

namespace CompiledShapley.Why.Page;

/// <summary>A result of <c>why</c> as one page. It has no scripts and loads nothing: a segment opens as a <c>details</c> element.</summary>
internal static class WhyPage
{
    public static string Write(WhyResult result)
    {
        var plan = result.Plan;
        var html = new StringBuilder(
            $"""
            <!DOCTYPE html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <link rel="icon" href="data:,">
            <title>{Text(plan.Name)}</title>
            <style>
            {Styles()}</style>
            </head>
            <body>

            """
        );
        foreach (var answer in result.Answers)
        {
            new AnswerSection(html, result, answer).Write();
        }

        var dimensions = result.Answers.SelectMany(answer => answer.Dimensions).Distinct().DefaultIfEmpty("nothing");
        var choices =
            $"{plan.Value ?? "The answer's presence"} is divided among the rows of {plan.Facts}, by {string.Join(", ", dimensions)}.";
        var left =
            result.Answers.Count == 0 ? "The query has no answers. "
            : result.AnswerCount > result.Answers.Count
                ? FormattableString.Invariant(
                    $"These are the first {result.Answers.Count:N0} of {result.AnswerCount:N0} answers. "
                )
            : "";
        return html.Append("<p class=\"faint\">")
            .Append(Text(left + choices))
            .Append("</p>\n</body>\n</html>\n")
            .ToString();
    }

    /// <summary>All text from the query or the data goes through this, and so stays text.</summary>
    public static string Text(string text) => WebUtility.HtmlEncode(text);

    private static string Styles()
    {
        using var reader = new StreamReader(typeof(WhyPage).Assembly.GetManifestResourceStream("why.css")!);
        return reader.ReadToEnd();
    }
}
