using System.Globalization;
using System.Text.RegularExpressions;
using CompiledShapley.Data;
using CompiledShapley.Engines;
using CompiledShapley.Queries.Dialects;
using CompiledShapley.Why.Model;

namespace CompiledShapley.Why.Reading;

/// <summary>Collects the arguments of one statement while its SQL is put together. Values only ever become arguments, never SQL.</summary>
/// <param name="plan">The plan.</param>
/// <param name="engine">The engine.</param>
/// <param name="settings">The values of the parameters and the key in the later setting, and then in the earlier.</param>
/// <param name="taken">The arguments of a statement that this one extends.</param>
internal sealed partial class WhyStatement(
    WhyPlan plan,
    Engine engine,
    IReadOnlyList<object?> settings,
    IEnumerable<object?>? taken = null
)
{
    private readonly WhySql sql = plan.For(engine);
    private readonly List<object?> arguments = [.. taken ?? []];
    private readonly Dictionary<string, string> filled = [];

    /// <summary>A number of our own, as both engines read it.</summary>
    public static string Number(double value) =>
        $"CAST('{value.ToString("R", CultureInfo.InvariantCulture)}' AS double precision)";

    public static string Columns(IEnumerable<int> attributes) =>
        string.Join(", ", attributes.Select(WhyNames.Attribute));

    public Statement With(string text) => new(text, arguments);

    /// <summary><see cref="WhySql.Rows"/> as a FROM item, with only some attributes.</summary>
    public string Rows(IEnumerable<int> attributes) =>
        $"(\n{Fill(sql.Rows, attributes.Select(WhyNames.Uses))}\n) AS facts";

    /// <summary><see cref="WhySql.Facts"/> as a FROM item, with only some attributes.</summary>
    public string Facts(IEnumerable<int> attributes) =>
        $"(\n{Fill(sql.Facts, attributes.Select(WhyNames.Uses))}\n) AS facts";

    public string Fill(string template, IEnumerable<string> switchesOn)
    {
        var on = switchesOn.ToHashSet();
        return Braces()
            .Replace(template, match => match.Groups[1].Value switch
                {
                    "lb" => "{",
                    "rb" => "}",
                    ['@', .. var name] => filled.TryGetValue(name, out var known)
                        ? known
                        : filled[name] = Parameter(name),
                    var name => on.Contains(name) ? "TRUE" : "FALSE",
                });
    }

    /// <summary>The position of the first segment that a row lies in, or else the number of segments.</summary>
    public string Group(IReadOnlyList<Segment> segments) =>
        segments.Count == 0
            ? "CAST(0 AS integer)"
            : $"CASE {string.Concat(segments.Select((segment, i) => $"WHEN {Test(segment)} THEN {i} "))}ELSE {segments.Count} END";

    public string Test(Segment segment) =>
        string.Join(" AND ", segment.Conditions.SelectMany(Tests).DefaultIfEmpty("TRUE"));

    [GeneratedRegex(@"\{([^{}]*)\}")]
    private static partial Regex Braces();

    private IEnumerable<string> Tests(SegmentCondition condition)
    {
        var (column, shape) = (WhyNames.Attribute(condition.Attribute), plan.Attributes[condition.Attribute].Column);
        string Compare(string symbol, Datum value) =>
            $"{column} {symbol} {Argument(value.ToText(), sql.AttributeTypes[condition.Attribute], shape)}";
        return condition switch
        {
            ValueCondition { Value: var value } => [value.IsNull ? $"{column} IS NULL" : Compare("=", value)],
            RangeCondition { From: var from, To: var to } =>
            [
                from.IsNull ? $"{column} IS NOT NULL" : Compare(">=", from),
                .. to.IsNull ? (string[])[] : [Compare("<", to)],
            ],
            _ => throw new ArgumentOutOfRangeException(nameof(condition)),
        };
    }

    private string Parameter(string name)
    {
        List<string> later =
        [
            .. plan.Parameters.Select(parameter => parameter.Name),
            .. plan.Key.Select((_, i) => WhyNames.KeyArgument(i)),
        ];
        var position = later.Concat(later.Select(WhyNames.EarlierArgument)).ToList().IndexOf(name);
        var column = position % later.Count;
        return Argument(
            settings[position],
            sql.ArgumentTypes[column],
            plan.Parameters.Concat(plan.Key).ElementAt(column)
        );
    }

    private string Argument(object? value, string type, ColumnShape column)
    {
        var dialect = StatementDialect.Of(engine);
        arguments.Add(dialect.Argument(value, type, column));
        return $"CAST(${arguments.Count} AS {dialect.ArgumentType(value, type)}{(column.IsArray ? "[]" : "")})";
    }
}
