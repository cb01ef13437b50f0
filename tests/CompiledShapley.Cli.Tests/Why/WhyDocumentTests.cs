using System.Text.Json;
using CompiledShapley.Sql;
using CompiledShapley.Testing;
using Values = System.Collections.Generic.Dictionary<string, object>;

namespace CompiledShapley.Cli.Tests.Why;

public sealed class WhyDocumentTests
{
    /// <summary>A new device appears in the second month, so one cell has no earlier value.</summary>
    private const string Visits = """
        CREATE TABLE visit (id integer PRIMARY KEY, month integer NOT NULL, device text, age integer NOT NULL, amount numeric(8, 2) NOT NULL);
        INSERT INTO visit SELECT n, 1 + n % 2, CASE WHEN n % 20 = 1 THEN 'watch' WHEN n % 3 = 0 THEN 'phone' END, 20 + n % 41,
            CASE WHEN n % 2 = 1 AND n % 41 >= 30 THEN 90 ELSE 10 + n % 3 END FROM generate_series(1, 800) n;
        """;

    [Theory]
    [InlineData("sum(amount)", null, false, "baseline")]
    [InlineData("sum(amount)", null, true, "\"from\"")]
    [InlineData("avg(amount)", "device", true, "mix")]
    [InlineData("sqrt(sum(amount))", "age", true, "stdError")]
    public async Task The_document_is_the_tools_JSON_and_reads_back(
        string value,
        string? by,
        bool compares,
        string field
    )
    {
        await using var scratch = await ScratchDatabase.CreateAsync("postgres", Visits);
        var sql = $"SELECT month, {value} AS total FROM visit GROUP BY month";
        var question = (await SqlQuery.CompileAsync(sql, scratch.Database))
            .Ask(scratch.Database)
            .For(new Values { ["month"] = 2 });
        question = compares ? question.VersusAnswer(new Values { ["month"] = 1 }) : question;
        var samples = field == "stdError";
        var options = new ExplainOptions { Seed = 1 };
        options = samples ? options with { Method = ExplainMethod.Arss, Samples = 200 } : options;

        var why = await question.WhyAsync(by is null ? null : [by], options: options);

        var tool = await new Shell { Input = sql }.RunAsync(
            ["why", "-", "--db", scratch.Source],
            $"--answer month=2 --seed 1 --format json {(compares ? "--versus month=1" : "")} {(by is null ? "" : "--by " + by)} {(samples ? "--method arss --samples 200" : "")}"
        );
        var text = JsonSerializer.Serialize(why.ToDocument());
        Assert.Contains(field, text, StringComparison.Ordinal);
        Assert.True(JsonElement.DeepEquals(tool.Answers[0], JsonElement.Parse(text)), $"{tool.Answers[0]}\n{text}");
        Assert.Equal(
            text,
            JsonSerializer.Serialize(JsonSerializer.Deserialize<WhyDocument>(text), JsonSerializerOptions.Web)
        );
    }
}
