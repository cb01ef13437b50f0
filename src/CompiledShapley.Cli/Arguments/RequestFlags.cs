using System.CommandLine;
using CompiledShapley.Data;
using CompiledShapley.Queries;

namespace CompiledShapley.Cli.Arguments;

/// <summary>The options that say what to explain, which are read against the compiled query's names.</summary>
internal sealed class RequestFlags(Command command)
{
    private readonly Option<string[]> parameters = command.Values(
        "--param",
        "NAME=VALUE",
        "A parameter's value; repeatable. NULL is written NULL, and a list a,b,c."
    );
    private readonly Option<string[]> versus = command.Values(
        "--versus",
        "NAME=VALUE",
        "Explain the change from this other setting of a parameter; repeatable."
    );
    private readonly Option<string[]> answer = command.Values(
        "--answer",
        "COLUMN=VALUE",
        "The one answer to explain, once per key column. It need not be in the result."
    );
    private readonly Option<string> target = command.Value("--target", "TABLE:ID[,ID]", "Compute one player only.");

    public QueryRequest Read(ParseResult parsed, QueryShape shape)
    {
        var values = Assignments(parsed, parameters, "parameter", shape.Parameters);
        var key = Assignments(parsed, answer, "key column", shape.Key);
        var other = Assignments(parsed, versus, "parameter", shape.Parameters);
        return new QueryRequest(Complete(parameters, values, shape.Parameters))
        {
            Key = key.Count == 0 ? null : [.. Complete(answer, key, shape.Key).Cast<string?>()],
            Versus =
                other.Count == 0 ? null : [.. shape.Parameters.Select((_, i) => other.GetValueOrDefault(i, values[i]))],
            Target = parsed.GetValue(target) is { } player ? Player(target, player, shape) : null,
        };
    }

    public static PlayerName Player(Option option, string text, QueryShape shape)
    {
        var (position, rest) = Split(option, text, ':', "player table", [.. shape.Tables.Select(table => table.Name)]);
        var (name, columns, _) = shape.Tables[position];
        var id = ValueSyntax.Id(rest, columns);
        if (id.Length < columns.Count && id.Length >= columns.Count - shape.Tables[position].TieBreakers)
        {
            Array.Resize(ref id, columns.Count);
        }

        if (
            id.Length != columns.Count
            || (columns is [{ Kind: not DatumKind.Text }] && rest.Contains(',', StringComparison.Ordinal))
        )
        {
            var repeat = option is Option<string[]> ? $" Repeat {option.Name} for each player." : "";
            throw UsageErrors.Error(
                $"{option.Name}: a player of {name} is written {name}:{string.Join(',', columns.Select(column => column.Name.ToUpperInvariant()))}, which '{text}' is not.{repeat}"
            );
        }

        return new PlayerName(position, id);
    }

    public static Dictionary<int, object?> Assignments(
        ParseResult parsed,
        Option<string[]> option,
        string noun,
        IReadOnlyList<ColumnShape> columns
    )
    {
        var values = new Dictionary<int, object?>();
        foreach (var text in parsed.GetValue(option) ?? [])
        {
            var (position, rest) = Split(
                option,
                noun == "parameter" ? text.TrimStart('@') : text,
                '=',
                noun,
                [.. columns.Select(column => column.Name)]
            );
            var column = columns[position];
            if (
                !values.TryAdd(
                    position,
                    column.IsArray ? ValueSyntax.List(rest, column) : ValueSyntax.Single(rest, column)
                )
            )
            {
                throw UsageErrors.Error(
                    $"{option.Name}: {column.Name} is given twice.{(column.IsArray ? $" Write a list as {column.Name}=a,b,c." : " Give it once.")}"
                );
            }
        }

        return values;
    }

    public static object?[] Complete(Option option, Dictionary<int, object?> values, IReadOnlyList<ColumnShape> columns)
    {
        var missing = columns.Where((_, i) => !values.ContainsKey(i)).ToList();
        return missing.Count == 0
            ? [.. columns.Select((_, i) => values[i])]
            : throw UsageErrors.Error(
                $"No value for {string.Join(", ", missing.Select(column => $"{column.Name} ({column.Type}{(column.IsArray ? "[]" : "")})"))}. Add {string.Join(' ', missing.Select(column => $"{option.Name} {column.Name}=VALUE"))}"
            );
    }

    /// <summary>Cuts after the longest known name, so that both a name and a value may hold the separator.</summary>
    private static (int Position, string Value) Split(
        Option option,
        string text,
        char separator,
        string noun,
        IReadOnlyList<string> names
    )
    {
        var cut = names
            .Where(name => text.StartsWith(name + separator, StringComparison.Ordinal))
            .MaxBy(name => name.Length)
            ?.Length
            ?? text.IndexOf(separator, StringComparison.Ordinal);
        return cut > 0
            ? (
                UsageErrors.Find(
                    option.Name,
                    noun,
                    text[..cut].Trim().Trim('"') is var bare && !names.Contains(text[..cut]) ? bare : text[..cut],
                    names
                ),
                text[(cut + 1)..]
            )
            : throw Flag.Wrong(option, text, option.HelpName!);
    }
}
