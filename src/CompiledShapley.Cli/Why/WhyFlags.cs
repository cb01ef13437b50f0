using System.CommandLine;
using CompiledShapley.Cli.Arguments;
using CompiledShapley.Why.Model;

namespace CompiledShapley.Cli.Why;

/// <summary>The options that say which settings to compare, which are read against the query's names.</summary>
internal sealed class WhyFlags(Command command)
{
    private readonly Option<string[]> parameters = command.Values(
        "--param",
        "NAME=VALUE",
        "A parameter's value; repeatable. NULL is written NULL, and a list a,b,c."
    );
    private readonly Option<string[]> answer = command.Values(
        "--answer",
        "COLUMN=VALUE",
        "Explain only the answers with this value in a key column; repeatable."
    );
    private readonly Option<string[]> versus = command.Values(
        "--versus",
        "NAME=VALUE",
        "Explain the change from this earlier value of a parameter, or of a key column that --answer names; repeatable."
    );

    public WhyRequest Read(ParseResult parsed, IReadOnlyList<ColumnShape> declared, IReadOnlyList<ColumnShape> key)
    {
        var later = RequestFlags.Complete(
            parameters,
            RequestFlags.Assignments(parsed, parameters, "parameter", declared),
            declared
        );
        var given = RequestFlags.Assignments(parsed, answer, "key column", key);

        // Where a parameter and a key column share a name, @name is the parameter, and so is the bare name unless --answer has it.
        bool IsKey(string name) =>
            given.Keys.Any(i => key[i].Name == name) || !declared.Any(parameter => parameter.Name == name);
        List<ColumnShape> names =
        [
            .. declared.Select(column =>
                key.Any(other => other.Name == column.Name) && IsKey(column.Name)
                    ? column with
                    {
                        Name = "@" + column.Name,
                    }
                    : column
            ),
            .. key.Select(column =>
                IsKey(column.Name) ? column : column with { Name = $"{answer.Name} {column.Name}" }
            ),
        ];
        var hasNamesake = names.Exists(column => column.Name.StartsWith('@'));
        var earlier = RequestFlags.Assignments(
            parsed,
            versus,
            key.Count == 0 || (!hasNamesake && (parsed.GetValue(versus) ?? []).Any(text => text.StartsWith('@')))
                ? "parameter"
                : "parameter or key column",
            names
        );
        var earlierKey = earlier
            .Where(pair => pair.Key >= declared.Count)
            .ToDictionary(pair => pair.Key - declared.Count, pair => (string?)pair.Value);
        if (earlierKey.Keys.Except(given.Keys).Select(i => key[i].Name).FirstOrDefault() is { } unpaired)
        {
            throw UsageErrors.Error(
                $"{versus.Name} gives the earlier {unpaired}. Add the later one: {answer.Name} {unpaired}=VALUE"
            );
        }

        return new WhyRequest(later)
        {
            EarlierParameters =
                earlier.Count > earlierKey.Count
                    ? [.. later.Select((value, i) => earlier.GetValueOrDefault(i, value))]
                    : null,
            Key = given.ToDictionary(pair => pair.Key, pair => (string?)pair.Value),
            EarlierKey = earlierKey,
        };
    }
}
