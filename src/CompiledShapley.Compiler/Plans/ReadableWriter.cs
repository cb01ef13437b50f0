using System.Text;
using System.Text.RegularExpressions;
using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Planning;
using CompiledShapley.Compiler.Sql;
using CompiledShapley.Compiler.Trees;

namespace CompiledShapley.Compiler.Plans;

/// <summary>SQL for people to read, in one dialect.</summary>
/// <param name="Views">The statements that create V_Q and its indexes.</param>
/// <param name="Filtered">Q', over V_Q.</param>
internal sealed record ReadableSql(string Views, string Filtered);

/// <summary>Writes V_Q and Q' for people, with <c>@names</c> where the runtime puts the parameters, the key and the coalition's ids.</summary>
internal sealed class ReadableWriter(QueryPlan plan, Dialect dialect)
{
    private readonly Statements statements = new(plan, dialect);

    public ReadableSql Write(string stem)
    {
        var views = statements
            .Views.SelectMany((view, i) => view.Create(StoredViewNames.Name(stem, i + 1)))
            .Select(sql => sql + ";");
        var rows = statements
            .Views.Select(
                (view, i) => $"rows{i + 1} AS {Layout.Block(view.Readable(StoredViewNames.Name(stem, i + 1), plan))}"
            )
            .ToList();
        var value = Statements.Value(plan, new DerivedFrom(new Source("answer", plan.Body.Columns), Named(plan.Body)));
        return new ReadableSql(
            Fill(string.Join("\n\n", views)),
            Fill((rows.Count == 0 ? "" : $"WITH {string.Join(", ", rows)}\n") + SqlPrinter.Print(value, dialect) + ";")
        );
    }

    private static Query Named(Query query) =>
        query.MapQueries(Named) switch
        {
            Select select => select.MapLeaves(leaf =>
                leaf is PlaceholderFrom placeholder ? new NamedFrom(placeholder.Source, placeholder.Name) : leaf
            ),
            var other => other,
        };

    private static string Word(string name) => Regex.Replace(name, @"\W", "_");

    /// <summary>Fills the placeholders from the inside out.</summary>
    private string Fill(string template)
    {
        var open = new Stack<StringBuilder>([new StringBuilder()]);
        foreach (var c in template)
        {
            if (c == '{')
            {
                open.Push(new StringBuilder());
            }
            else if (c == '}' && open.Pop().ToString().Split([':'], 2) is var placeholder)
            {
                open.Peek().Append(Placeholder(placeholder[0], placeholder.Length > 1 ? placeholder[1] : ""));
            }
            else
            {
                open.Peek().Append(c);
            }
        }

        return open.Pop().ToString();
    }

    private string Placeholder(string name, string argument)
    {
        var kind = name.TrimEnd("0123456789_".ToCharArray());
        var numbers =
            name[0] == '@'
                ? []
                : name.Substring(kind.Length)
                    .Split(['_'], StringSplitOptions.RemoveEmptyEntries)
                    .Select(int.Parse)
                    .ToList();
        return kind switch
        {
            "lb" => "{",
            "rb" => "}",
            "key" when plan.Body.Outputs[plan.Key[numbers[0]]] is var key =>
                $"{argument} {(key.Expr.Nullable ? "IS NOT DISTINCT FROM" : "=")} @key_{Word(key.Name)}",
            "ids" when plan.Query.Players[numbers[0]] is var player =>
                $"@{Word(player.Name)}_{Word(player.Columns[player.Id[numbers[1]]].Name)}",
            "players" => $"({Fill(statements.Players(numbers[0]))})",
            _ => name,
        };
    }
}
