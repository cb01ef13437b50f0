using CompiledShapley.Cli.Output;
using CompiledShapley.Why.Documents;
using CompiledShapley.Why.Model;

namespace CompiledShapley.Cli.Why;

/// <summary>Writes a result of <c>why</c> as one JSON document: what was asked, and the answers.</summary>
internal static class WhyJsonWriter
{
    public static void Write(WhyResult result, ExplainOptions options, Destination destination)
    {
        var (plan, request) = (result.Plan, result.Request);
        using var json = JsonFields.Open(destination);
        json.WriteString("query", plan.Name);
        json.WriteString("valueColumn", plan.Value);
        json.WriteStrings("keyColumns", plan.Key.Select(column => column.Name));
        json.WriteString("facts", plan.Facts);
        json.WriteParameters(plan.Parameters, request.Parameters, request.EarlierParameters);
        json.WriteNumber("seed", options.Seed!.Value);
        json.WriteNumber("confidence", options.Confidence);
        json.WriteNumber("answerCount", result.AnswerCount);
        new WhyJson(json, result).WriteAnswers();
        json.Close(destination);
    }
}
