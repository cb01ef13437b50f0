using CompiledShapley.Generator.Models;
using static CompiledShapley.Generator.Writing.CodeWriter;

namespace CompiledShapley.Generator.Writing;

/// <summary>Writes a query's <c>Evaluator</c>, and the <c>Coalition</c> that it takes.</summary>
internal sealed class EvaluatorWriter(QueryModel query, CodeWriter code)
{
    private const string Runtime = "global::CompiledShapley";
    private const string Collections = "global::System.Collections.Generic";

    private readonly MemberNames members = query.Members;

    public void Write()
    {
        WriteCoalition();
        WriteEvaluator();
    }

    private void WriteCoalition()
    {
        code.Line();
        code.Summary("Some players of each table. A table that is not set has none.");
        code.Block($"public sealed class {members.Coalition}", () =>
        {
            foreach (var table in query.Tables)
            {
                code.Summary($"The players of {Code(table.SqlName)} that are present.");
                code.Line(
                    $"public {Collections}.IEnumerable<{table.Player.Name}>? {table.EvaluatorProperty} {{ get; init; }}"
                );
            }
        });
    }

    private void WriteEvaluator()
    {
        var (name, game) = (members.Evaluator, $"{query.Class.Name}, {members.AnswerKey}");
        var tables = string.Join(", ", query.Tables.Select(table => $"coalition.{table.EvaluatorProperty}"));
        code.Line();
        code.Summary("One answer's value for any coalition, in memory or by Q'. The samplers and solvers run on it.");
        code.Block(
            $"public sealed class {name} : {Runtime}.AnswerEvaluator<{game}, {members.Answer}, {members.Coalition}>",
            () =>
            {
                code.Line(
                    $"private {name}({Runtime}.AnswerGame<{game}> game) : base(game, static coalition => [{tables}]) {{ }}"
                );
                code.Line();
                code.Summary("Loads the answer that a question names, or else its first.");
                code.Parameter("question", "The parameters and the answer.");
                code.Parameter(
                    "options",
                    "Chooses between memory and the database, and sets the stored view and the limits."
                );
                code.Parameter("cancellationToken", "Cancels the work.");
                code.Line($"public static global::System.Threading.Tasks.Task<{name}> OpenAsync(");
                code.Indented(() =>
                {
                    code.Line($"{Runtime}.Question<{game}, {members.Answer}> question,");
                    code.Line($"{Runtime}.ExplainOptions? options = null,");
                    code.Line("global::System.Threading.CancellationToken cancellationToken = default) =>");
                    code.Line($"LoadAsync<{name}>(question, options, static game => new(game), cancellationToken);");
                });
                foreach (var table in query.Tables)
                {
                    code.Line();
                    code.Summary($"The players of {Code(table.SqlName)} that can matter to the answer.");
                    code.Line(
                        $"public {Collections}.IReadOnlyList<{table.Player.Name}> {table.EvaluatorProperty} => GetPlayers<{table.Player.Name}>();"
                    );
                }
            }
        );
    }
}
