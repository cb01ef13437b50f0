using CompiledShapley.Generator.Models;
using static CompiledShapley.Generator.Writing.CodeWriter;

namespace CompiledShapley.Generator.Writing;

/// <summary>Writes what <c>@by</c> adds to a query: its dimensions, its typed segments and <c>WhyAsync</c>.</summary>
internal sealed class WhyWriter(QueryModel query, WhyModel why, CodeWriter code)
{
    private const string Runtime = "global::CompiledShapley";
    private const string Plumbing = Runtime + ".CodeGeneration";

    private readonly WhyMemberNames members = why.Members;

    /// <summary>The members of the query's class.</summary>
    public void WriteMembers()
    {
        WriteDimensions();
        WriteSegment();
        code.Line();
        code.Line(
            $"internal static readonly {Plumbing}.WhyDefinition<{members.Segment}> {members.Definition} = new({members.ValuePlan}, {members.ChangePlan}, static source => new(source));"
        );
        WritePlan(members.ValuePlan, why.ValuePlan, "The statements that divide one answer among segments.");
        WritePlan(members.ChangePlan, why.ChangePlan, "The statements that divide the change between two settings.");
    }

    /// <summary>A question's type is the runtime's and knows no segments, so <c>WhyAsync</c> is an extension, in a class beside the query's.</summary>
    public void WriteExtension()
    {
        var name = query.Class.Name;
        var key = $"{name}.{query.Members.AnswerKey}";
        code.Line();
        code.Summary($"Adds <c>WhyAsync</c> to the questions of <see cref=\"{name}\"/>.");
        code.Block($"{(query.Class.IsPublic ? "public" : "internal")} static class {name}WhyExtensions", () =>
        {
            code.Summary("Says which segments one answer comes from or, after <c>Versus</c>, why it changed.");
            code.Parameter("question", "The parameters, the answer, and what they are compared with.");
            code.Parameter("by", "The dimensions to use; null for all.");
            code.Parameter("drillDown", "Whether to read what lies below each segment too, for <c>ToHtml</c>.");
            code.Parameter("options", "The limits. <c>Top</c> is the number of leading rows.");
            code.Parameter("cancellationToken", "Cancels the work.");
            code.Line(
                $"public static global::System.Threading.Tasks.Task<{Runtime}.WhyExplanation<{key}, {name}.{members.Segment}>> WhyAsync("
            );
            code.Indented(() =>
            {
                code.Line($"this {Runtime}.Question<{name}, {key}, {name}.{query.Members.Answer}> question,");
                code.Line($"global::System.Collections.Generic.IEnumerable<{name}.{members.Dimension}>? by = null,");
                code.Line("bool drillDown = false,");
                code.Line($"{Runtime}.ExplainOptions? options = null,");
                code.Line("global::System.Threading.CancellationToken cancellationToken = default) =>");
                code.Line($"{name}.{members.Definition}.RunAsync(");
                code.Indented(() =>
                    code.Line(
                        "question, by is null ? null : global::System.Linq.Enumerable.Select(by, static one => (int)one), drillDown, options, cancellationToken);"
                    )
                );
            });
        });
    }

    private void WriteDimensions()
    {
        code.Line();
        code.Summary("What the facts can be divided by.");
        code.Block($"public enum {members.Dimension}", () =>
        {
            foreach (var dimension in why.Dimensions)
            {
                code.Summary($"The dimension {Code(dimension.SqlName)}.");
                code.Line($"{dimension.Name},");
            }
        });
    }

    private void WriteSegment()
    {
        code.Line();
        code.Summary("The fact rows that meet conditions on some of the dimensions.");
        code.Block($"public sealed class {members.Segment} : {Runtime}.FactSegment", () =>
        {
            code.Line($"internal {members.Segment}({Plumbing}.SegmentSource source) : base(source) {{ }}");
            for (var i = 0; i < why.Dimensions.Count; i++)
            {
                var (dimension, position) = (why.Dimensions[i], i);
                var type = dimension.Type.Name;
                code.Line();
                code.Summary($"The condition on {Code(dimension.SqlName)}; null if there is none.");
                code.Line($"public {Runtime}.DimensionCondition<{type}?>? {dimension.Name} =>");
                code.Indented(() =>
                    code.Line($"GetCondition<{type}?>({position}, static value => value.Get<{type}>(0));")
                );
            }
        });
    }

    private void WritePlan(string name, string plan, string summary)
    {
        code.Line();
        code.Summary(summary);
        code.Literal($"private static global::System.ReadOnlySpan<byte> {name} =>", plan.TrimEnd('\n'), "u8");
    }
}
