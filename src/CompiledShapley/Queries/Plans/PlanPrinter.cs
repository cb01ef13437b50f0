using System.Text;
using CompiledShapley.Plans.Writing;

namespace CompiledShapley.Queries.Plans;

/// <summary>Prints for people every statement of a plan, as it runs without stored views, and the memory program.</summary>
internal static class PlanPrinter
{
    /// <summary>The statements in the order of their use, and whether each is shown for one answer or for all.</summary>
    private static readonly (TemplateKind Kind, ViewRows Rows, bool IsForOneAnswer)[] Statements =
    [
        (TemplateKind.Answers, ViewRows.All, false),
        (TemplateKind.Key, ViewRows.All, true),
        (TemplateKind.Count, ViewRows.All, true),
        (TemplateKind.Load, ViewRows.All, true),
        (TemplateKind.Stream, ViewRows.All, false),
        (TemplateKind.ClosedForm, ViewRows.All, false),
        (TemplateKind.ClosedFormOfOne, ViewRows.All, true),
        (TemplateKind.Candidates, ViewRows.All, true),
        (TemplateKind.Value, ViewRows.Listed, true),
        (TemplateKind.Batch, ViewRows.Masked, true),
        (TemplateKind.Totals, ViewRows.Unlisted, false),
        (TemplateKind.Find, ViewRows.All, false),
        (TemplateKind.Id, ViewRows.All, false),
        (TemplateKind.Create, ViewRows.All, false),
    ];

    /// <exception cref="ShapleyException">The engine cannot run the query.</exception>
    public static string Print(Plan plan, Engine engine)
    {
        var writer = new StatementWriter(plan, engine, stored: false);
        var shape = plan.Shape;
        var text = new StringBuilder($"-- {shape.Name}, a {shape.ClassName} query, on {PlanNodes.NameOf(engine)}\n");
        var anyKey = Enumerable.Repeat("", shape.Key.Count).ToArray();
        foreach (var (kind, rows, isForOneAnswer) in Statements)
        {
            var filling = new Filling(new object?[shape.Parameters.Count])
            {
                Keys = isForOneAnswer ? [anyKey] : null,
                Rows = rows,
                IsForReading = true,
            };
            var names = plan.For(engine)
                .Templates.Keys.Where(name => name.Kind == kind && (kind != TemplateKind.Key || anyKey.Length > 0));
            foreach (var name in names.OrderBy(name => name.Number))
            {
                text.Append(Section(name, writer.Prepare(name, filling), shape));
            }
        }

        return text.Append('\n').Append(Program(plan)).ToString();
    }

    private static string Section(TemplateName name, FilledStatement filled, QueryShape shape)
    {
        var arguments = filled.Placeholders.Select(
            (placeholder, i) => $"--   ${i + 1}: {Meaning(placeholder.Name, shape)}\n"
        );
        return $"\n-- {name}: {name.Job}\n{string.Concat(arguments)}{filled.Statement.Sql};\n";
    }

    private static string Meaning(string placeholder, QueryShape shape) =>
        placeholder.StartsWith('@')
            ? $"the parameter {placeholder}"
            : StatementWriter.Split(placeholder) switch
            {
                ("key", [var column]) => $"the answer's {shape.Key[column].Name}",
                ("id", [var table, var column]) => $"the player's {shape.Tables[table].Id[column].Name}",
                ("ids", [var table, var column]) =>
                    $"the players' {shape.Tables[table].Name}.{shape.Tables[table].Id[column].Name}",
                ("numbers", [var table]) => $"the bit of each player of {shape.Tables[table].Name}",
                ("places", _) => "the number of each coalition",
                ("coalitions", _) => "the bits of each coalition",
                ("top", _) => "how many rows are listed",
                _ => placeholder,
            };

    private static string Program(Plan plan)
    {
        if (plan.Memory is not { } program)
        {
            return $"-- There is no memory program, because the query uses {plan.Cause}.\n";
        }

        var lines = NodeWriter.Outline(ProgramNodes.Of(program)).Split('\n');
        return "-- The memory program: builds an answer's circuit from the loaded rows. Inputs and their columns count from 0.\n"
            + string.Concat(lines.Select(line => $"-- {line}\n"));
    }
}
