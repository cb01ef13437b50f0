using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Syntax;
using CompiledShapley.Compiler.Text;

namespace CompiledShapley.Compiler.Binding.Annotations;

/// <summary>Finds the value and the key among the outputs, from <c>@value</c> and <c>@key</c> or by default.</summary>
internal sealed class AnswerBinder(AnnotationSet annotations, Select select, BindContext context, SourceSpan statement)
{
    private static readonly HashSet<string> Incomparable = Keywords.Set(
        "json xml point line lseg box path polygon circle jsonpath void"
    );
    private static readonly HashSet<string> Rankings = Keywords.Set(
        "row_number rank dense_rank percent_rank cume_dist ntile lag lead first_value last_value nth_value"
    );

    private readonly Dictionary<(Source, int), bool> aggregated = [];
    private readonly Dictionary<Level, HashSet<Expr>> groupKeys = [];

    public static bool IsComparable(SqlType type) => !Incomparable.Contains(BuiltInTypes.NameOf(type.Element ?? type));

    /// <summary>Where the query had errors, its types and aggregates are in doubt, and only the names are checked.</summary>
    public (Select Select, IReadOnlyList<int> Key, int? Value) Bind(bool hadErrors)
    {
        var checkpoint = context.Checkpoint;
        var valueName = annotations
            .Read("value", parser => parser.Accept("exists") ? [] : new List<Identifier> { parser.Label() })
            ?.FirstOrDefault();
        var keyNames = annotations.Read("key", parser => parser.AtEnd ? [] : parser.List(parser.Label));
        var value = valueName is null ? null : Find(valueName);
        var key = keyNames?.Select(name => (Index: Find(name) ?? -1, name.Span)).ToList();
        if (hadErrors || context.HasErrorsSince(checkpoint))
        {
            return (select, [], null);
        }

        var all = Enumerable.Range(0, select.Outputs.Count).ToList();
        var aggregates = all.FindAll(i => Holds(select, i));
        if (annotations["value"] is null)
        {
            var choices = aggregates.FindAll(i => key?.Exists(column => column.Index == i) != true);
            value = choices.Count switch
            {
                0 => null,
                1 => choices[0],
                _ => ChooseAmong(choices),
            };
        }

        if (value is { } explained)
        {
            CheckValue(explained, valueName?.Span ?? SpanOf(explained));
        }

        key ??= [.. all.Except(aggregates).Where(i => i != value).Select(i => (i, SpanOf(i)))];
        key.ForEach(column => CheckKey(column.Index, column.Span));
        List<int> indexes = [.. key.Select(column => column.Index).Distinct()];
        var named = WithDistinctNames(indexes);
        if (
            value is { } position
            && named.Outputs[position] is var output
            && ExplainedValue.AsNumber(output.Expr) is var number
            && number != output.Expr
        )
        {
            // The output itself stays, since DISTINCT and ORDER BY may go by it.
            return (
                named with
                {
                    Outputs = named.Outputs.Append(output with { Expr = number }).ToSeq(),
                },
                indexes,
                named.Outputs.Count
            );
        }

        return (named, indexes, value);
    }

    /// <summary>The aggregate that the result is sorted by is what the query is about. Failing that, people put it last.</summary>
    private int? ChooseAmong(List<int> aggregates)
    {
        // Nobody reads a build's notes, so there the query must say.
        if (context.Advice != Advice.OnCommandLine)
        {
            context.Report(
                DiagnosticKinds.AmbiguousValue,
                SpanOf(aggregates[1]),
                $"Several outputs hold an aggregate. Choose one with {context.Advice.Mention("value")}: {string.Join(", ", aggregates.Select(NameOf))} or exists."
            );
            return null;
        }

        var usable = aggregates.FindAll(i => ExplainedValue.CanBe(select.Outputs[i].Expr.Type));
        var sorted = ExplainedValue.FirstSortedBy(select, usable);
        var chosen = sorted ?? (usable.Count > 0 ? usable : aggregates).Last();
        var why = sorted is null ? "the last that is a number" : "the first that ORDER BY uses";
        var others = string.Join(", ", usable.Where(i => i != chosen).Select(NameOf).Append("exists"));
        context.Report(
            DiagnosticKinds.ValueChosen,
            SpanOf(chosen),
            $"Of several aggregates, {NameOf(chosen)} is explained, {why}. Choose another with --value: {others}."
        );
        return chosen;
    }

    /// <summary>Answers are addressed by their key's names, so a second <c>name</c> in it becomes <c>name_2</c>.</summary>
    private Select WithDistinctNames(List<int> key)
    {
        var (outputs, seen) = (select.Outputs.ToArray(), new HashSet<string>());
        var taken = new HashSet<string>(outputs.Select(output => output.Name));
        foreach (var i in key.Where(i => !seen.Add(outputs[i].Name)))
        {
            outputs[i] = outputs[i] with
            {
                Name = Enumerable.Range(2, outputs.Length).Select(n => $"{outputs[i].Name}_{n}").First(taken.Add),
            };
        }

        return select with
        {
            Outputs = outputs,
        };
    }

    private string NameOf(int output) => Keywords.Quote(select.Outputs[output].Name);

    private SourceSpan SpanOf(int output) =>
        context.OutputSpans.TryGetValue(select.Level, out var spans) ? spans[output] : statement;

    private int? Find(Identifier name)
    {
        List<string> names = [.. select.Outputs.Select(output => output.Name)];
        var matches = AnnotationSet.Match(name, names);
        if (matches.Count > 0 && matches.TrueForAll(i => select.Outputs[i].Expr == select.Outputs[matches[0]].Expr))
        {
            return matches[0];
        }

        var advice = Spelling.Suggest(name.Text, names, Keywords.Quote);
        context.Report(
            matches.Count > 1 ? DiagnosticKinds.AmbiguousColumn : DiagnosticKinds.UnknownOutput,
            name.Span,
            matches.Count > 1
                ? $"More than one output is named {name}. Give them different names."
                : $"The query has no output {name}.{(advice.Length > 0 ? advice : $" Its outputs are {string.Join(", ", names.Select(Keywords.Quote))}.")}"
        );
        return null;
    }

    private void CheckValue(int output, SourceSpan span)
    {
        var type = select.Outputs[output].Expr.Type;
        if (type.Kind == TypeKind.Unknown)
        {
            context.Report(
                DiagnosticKinds.CastNeeded,
                SpanOf(output),
                $"The type of the value {NameOf(output)} is not known. Cast it, as in (…)::numeric."
            );
        }
        else if (!ExplainedValue.CanBe(type))
        {
            var example = type.Kind is TypeKind.Date or TypeKind.Timestamp or TypeKind.TimestampTz
                ? "extract(epoch FROM …)"
                : "(…)::numeric";
            context.Report(
                DiagnosticKinds.InvalidValue,
                span,
                $"The value {NameOf(output)} is {BuiltInTypes.Describe(type)}, not a number, a boolean, an interval or money. Convert it, as in {example}, or choose another with {context.Advice.Mention("value")}."
            );
        }
    }

    private void CheckKey(int output, SourceSpan span)
    {
        var type = select.Outputs[output].Expr.Type;
        if ((type.Element ?? type).Kind == TypeKind.Unknown)
        {
            context.Report(
                DiagnosticKinds.CastNeeded,
                SpanOf(output),
                $"The type of the key column {NameOf(output)} is not known. Cast it, as in (…)::text, or list the key with {context.Advice.Mention("key")}."
            );
        }
        else if (!IsComparable(type) || type.Kind == TypeKind.Record)
        {
            context.Report(
                DiagnosticKinds.InvalidKey,
                span,
                $"{NameOf(output)} is {BuiltInTypes.Describe(type)}, which cannot identify an answer. Cast it to text, or list the key with {context.Advice.Mention("key")}."
            );
        }
    }

    /// <summary>Whether an output holds an aggregate, itself or through subqueries. What a query groups by holds none.</summary>
    private bool Holds(Query query, int column) =>
        query switch
        {
            Select inner => Holds(inner.Outputs[column].Expr, inner),
            SetOperation set => set.Operands.Any(operand => Holds(operand, column)),
            _ => false,
        };

    private bool Holds(Expr expr, Select owner)
    {
        if (!groupKeys.TryGetValue(owner.Level, out var keys))
        {
            groupKeys[owner.Level] = keys = [.. owner.GroupBy];
        }

        bool IsKey(object node) => keys.Count > 0 && node is Expr part && keys.Contains(part);

        return TreeWalk
            .All(expr, node => node is Expr && !IsKey(node))
            .Where(node => !IsKey(node))
            .Any(node =>
                node switch
                {
                    AggregateCall => true,
                    WindowCall window => !Rankings.Contains(window.Name),
                    Subquery { Kind: SubqueryKind.Scalar } scalar => Holds(scalar.Query, 0),
                    ColumnRef column when context.Sources[column.Source].From is DerivedFrom derived =>
                        aggregated.TryGetValue((column.Source, column.Index), out var known)
                            ? known
                            : aggregated[(column.Source, column.Index)] = Holds(derived.Query, column.Index),
                    _ => false,
                }
            );
    }
}
