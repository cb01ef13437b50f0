using System.Globalization;
using System.Text;
using CompiledShapley.Engines;
using CompiledShapley.Queries.Dialects;

namespace CompiledShapley.Queries.Plans;

/// <summary>Which of a view's rows a statement reads.</summary>
internal enum ViewRows
{
    All,

    /// <summary>Those whose players are all listed.</summary>
    Listed,

    /// <summary>Those of whose players none is listed.</summary>
    Unlisted,

    /// <summary>Those whose players are all in the coalition of a batch's row.</summary>
    Masked,
}

/// <summary>What a template's placeholders are filled with.</summary>
/// <param name="Parameters">The query's parameters.</param>
internal sealed record Filling(IReadOnlyList<object?> Parameters)
{
    /// <summary>The keys whose rows are needed; null for all. With several, the rows of some other keys may come too.</summary>
    public IReadOnlyList<IReadOnlyList<string?>>? Keys { get; init; }

    public ViewRows Rows { get; init; }

    /// <summary>Whether the statement is only printed. It is then indented throughout, and its values are not looked at.</summary>
    public bool IsForReading { get; init; }

    /// <summary>The value of any other placeholder that is an argument, by its name.</summary>
    public Func<string, object?> Argument { get; init; } = _ => null;
}

/// <summary>A statement, and for each of its arguments the name of the placeholder that it fills and how the engine wants its value.</summary>
internal sealed record FilledStatement(
    Statement Statement,
    IReadOnlyList<(string Name, Func<object?, object?> Spell)> Placeholders
)
{
    /// <summary>The same SQL, to be run many times, with new values for some placeholders.</summary>
    public Statement With(Func<string, object?> argument) =>
        new(
            Statement.Sql,
            [
                .. Placeholders.Select(
                    (placeholder, i) =>
                        argument(placeholder.Name) is { } value ? placeholder.Spell(value) : Statement.Arguments[i]
                ),
            ],
            Repeats: true
        );
}

/// <summary>Makes statements of a plan's templates. Values only ever become arguments, never SQL.</summary>
internal sealed class StatementWriter(Plan plan, Engine engine, bool stored)
{
    private readonly StatementDialect dialect = StatementDialect.Of(engine);
    private readonly EngineSql sql = plan.For(engine) is { Refusal: { } refusal }
        ? throw new ShapleyException(ShapleyError.Usage, refusal)
        : plan.For(engine);

    public bool IsStored => stored;

    public bool Has(TemplateName template) => sql.Templates.ContainsKey(template);

    public Statement Write(TemplateName template, Filling filling) => Fill(sql.Templates[template], filling).Statement;

    public FilledStatement Prepare(TemplateName template, Filling filling) => Fill(sql.Templates[template], filling);

    public IEnumerable<Statement> Create() =>
        sql
            .Templates.Keys.Where(name => name.Kind == TemplateKind.Create)
            .OrderBy(name => name.Number)
            .Select(name => Write(name, new Filling([])));

    /// <summary>Takes a placeholder's name apart: <c>ids0_1</c> is of the kind <c>ids</c>, with the numbers 0 and 1.</summary>
    public static (string Kind, int[] Numbers) Split(string placeholder)
    {
        var kind = placeholder.AsSpan().TrimEnd("0123456789_").ToString();
        return (
            kind,
            Array.ConvertAll(placeholder[kind.Length..].Split('_', StringSplitOptions.RemoveEmptyEntries), int.Parse)
        );
    }

    /// <summary>Indents all lines of some SQL but its first as the last line of the text before it is.</summary>
    private static string Indented(string sql, StringBuilder before)
    {
        var text = before.ToString();
        var line = text.AsSpan(text.LastIndexOf('\n') + 1);
        return sql.Replace(
            "\n",
            "\n" + new string(' ', line.Length - line.TrimStart(' ').Length),
            StringComparison.Ordinal
        );
    }

    private FilledStatement Fill(string template, Filling filling)
    {
        var (placeholders, arguments) = (new List<(string Name, Func<object?, object?> Spell)>(), new List<object?>());
        var text = Expand(template);
        return new FilledStatement(new Statement(text, arguments), placeholders);

        // From the inside out, since a placeholder's argument may hold placeholders.
        string Expand(string source)
        {
            var open = new Stack<StringBuilder>([new StringBuilder()]);
            for (var rest = source.AsSpan(); !rest.IsEmpty; )
            {
                var brace = rest.IndexOfAny('{', '}');
                open.Peek().Append(brace < 0 ? rest : rest[..brace]);
                if (brace >= 0 && rest[brace] == '{')
                {
                    open.Push(new StringBuilder());
                }
                else if (brace >= 0 && open.Pop().ToString().Split(':', 2) is var placeholder)
                {
                    var filled = placeholder[0] is ['@', .. var parameter]
                        ? Parameter(parameter)
                        : Placeholder(placeholder[0], placeholder.Length > 1 ? placeholder[1] : null);
                    open.Peek().Append(filling.IsForReading ? Indented(filled, open.Peek()) : filled);
                }

                rest = brace < 0 ? [] : rest[(brace + 1)..];
            }

            return open.Pop().ToString();
        }

        string Subquery(string select) =>
            filling.IsForReading
                ? $"(\n    {select.Replace("\n", "\n    ", StringComparison.Ordinal)}\n)"
                : $"({select})";

        string Parameter(string name)
        {
            var i = plan.Shape.Parameters.Index().First(parameter => parameter.Item.Name == name).Index;
            return Argument(
                "@" + name,
                filling.Parameters[i],
                sql.ParameterTypes[i],
                plan.Shape.Parameters[i],
                plan.Shape.Parameters[i].IsArray
            );
        }

        string Placeholder(string name, string? operand)
        {
            var (kind, at) = Split(name);
            return kind switch
            {
                "lb" => "{",
                "rb" => "}",
                "keytext" => KeyText(at[0], operand!),
                "key" => operand is null ? Key(at[0]) : KeyTest(at[0], operand),
                "view" => stored
                    ? plan.Views[at[0] - 1]
                    : Subquery(Expand(sql.Templates[new(TemplateKind.Definition, at[0])])),
                "rows" => Expand(
                    sql.Templates[
                        new(
                            filling.Rows switch
                            {
                                ViewRows.All => TemplateKind.Narrowed,
                                ViewRows.Masked => TemplateKind.Masked,
                                _ => TemplateKind.Filtered,
                            },
                            at[0]
                        )
                    ]
                ),
                "present" => filling.Rows == ViewRows.Listed ? operand! : dialect.IsUnlisted(operand!),
                "id" or "ids" => Argument(
                    name,
                    filling.Argument(name),
                    sql.IdTypes[at[0]][at[1]],
                    plan.Shape.Tables[at[0]].Id[at[1]],
                    kind is "ids"
                ),
                "numbers" or "places" => Argument(name, filling.Argument(name), "integer", null, true),
                "coalitions" => Argument(name, filling.Argument(name), dialect.BitsType, null, true),
                "top" => Argument(name, filling.Argument(name), "bigint", null, false),
                _ => Expand(sql.Templates[TemplateName.Parse(name)!.Value]),
            };
        }

        string Key(int column) =>
            Argument($"key{column}", filling.Keys![0][column], sql.KeyTypes[column], plan.Shape.Key[column], false);

        string KeyText(int column, string otherwise) =>
            filling.Keys is [var only] ? Argument($"keytext{column}", only[column], "text", null, false) : otherwise;

        string KeyTest(int column, string value)
        {
            var wanted = filling.Keys?.Select(key => key[column]).Distinct().ToList();
            var hasNull = wanted?.Remove(null) ?? false;
            var test = wanted switch
            {
                null => "TRUE",
                [] => "FALSE",
                [var one] =>
                    $"{value} {dialect.Equality(sql.KeyTypes[column])} {Argument($"key{column}", one, sql.KeyTypes[column], plan.Shape.Key[column], false)}",
                _ when sql.KeyTypes[column].EndsWith(']') => "TRUE",
                _ => dialect.AnyOf(
                    value,
                    sql.KeyTypes[column],
                    Argument($"keys{column}", wanted.ToArray(), sql.KeyTypes[column], plan.Shape.Key[column], true)
                ),
            };
            return hasNull ? $"({test} OR {value} IS NULL)" : $"({test})";
        }

        string Argument(string placeholder, object? value, string type, ColumnShape? column, bool isArray)
        {
            object? Spell(object? given) =>
                column is null || filling.IsForReading ? given : dialect.Argument(given, type, column);
            if (!placeholders.Exists(known => known.Name == placeholder))
            {
                placeholders.Add((placeholder, Spell));
                arguments.Add(Spell(value));
            }

            var cast = dialect.ArgumentType(value, type);
            return string.Create(
                CultureInfo.InvariantCulture,
                $"CAST(${placeholders.FindIndex(known => known.Name == placeholder) + 1} AS {cast}{(isArray ? "[]" : "")})"
            );
        }
    }
}
