using System.Text.RegularExpressions;
using CompiledShapley.Compiler.Binding.Types;
using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Syntax;
using CompiledShapley.Compiler.Text;

namespace CompiledShapley.Compiler.Binding.Annotations;

/// <summary>A query's annotations, with overrides in place of the file's. Each is parsed when it is asked for.</summary>
internal sealed class AnnotationSet
{
    private static readonly Regex ClassName = new(@"^[\p{L}_][\p{L}\p{Nd}_]*\z");

    private readonly Dictionary<string, Annotation> single = [];
    private readonly List<Annotation> declarations = [];
    private readonly BindContext context;

    public AnnotationSet(QueryText text, AnnotationOverrides? overrides, BindContext context)
    {
        this.context = context;
        foreach (var annotation in text.Annotations)
        {
            var mayBeSql =
                annotation.Span.Start > text.Span.Start
                && (context.Parameters.Has(annotation.Word) || !QueryText.Words.Contains(annotation.Word));
            if (!mayBeSql || !QueryText.IsAboutParameter(annotation))
            {
                Add(annotation);
            }
        }

        foreach (
            var (word, argument) in new[]
            {
                ("players", overrides?.Players),
                ("key", overrides?.Key),
                ("value", overrides?.Value),
                ("scope", overrides?.Scope),
                ("show", overrides?.Show),
            }
        )
        {
            if (argument is not null)
            {
                var span = new SourceSpan(new SourceFile($"--{word}", argument), 0, argument.Length);
                single[word] = new Annotation(word, span, span);
            }
        }
    }

    public Annotation? this[string word] => single.TryGetValue(word, out var annotation) ? annotation : null;

    /// <summary>The one of <paramref name="names"/> that an annotation means. Its case matters only where two differ in nothing else.</summary>
    public static List<int> Match(Identifier name, IReadOnlyList<string> names)
    {
        List<int> Where(StringComparison comparison) =>
            [.. Enumerable.Range(0, names.Count).Where(i => names[i].Equals(name.Text, comparison))];
        return Where(StringComparison.Ordinal) is { Count: > 0 } exact
            ? exact
            : Where(StringComparison.OrdinalIgnoreCase);
    }

    /// <summary>Parses an annotation's argument; null if it is absent or wrong.</summary>
    public T? Read<T>(string word, Func<Parser, T> read)
        where T : class => this[word] is { } annotation ? Read(annotation, read) : null;

    /// <summary>The annotated name, or the file's name in Pascal case.</summary>
    public string Name(SourceFile file)
    {
        var name = Read("name", parser =>
        {
            var span =
                parser.Current.Kind == TokenKind.Word ? parser.Label().Span : throw parser.Expected("a class name");
            return ClassName.IsMatch(span.Text)
                ? span.Text
                : throw new DiagnosticException(
                    DiagnosticKinds.InvalidAnnotation,
                    span,
                    "A class name has only letters, digits and _."
                );
        });
        var stem = Regex.Replace(file.Path, @"^.*[/\\]|\.[^./\\]*$", "");
        var words = string.Concat(
            Regex
                .Split(stem, @"[^\p{L}\p{Nd}]+")
                .Where(word => word.Length > 0)
                .Select(word => char.ToUpperInvariant(word[0]) + word.Substring(1))
        );
        return name ?? (ClassName.IsMatch(words) ? words : "Query" + words);
    }

    public bool IsLineage() => Read("scope", parser => parser.ExpectAny("all", "lineage")) == "lineage";

    public void DeclareParameters(Scope scope)
    {
        var declared = new HashSet<string>(StringComparer.OrdinalIgnoreCase);
        foreach (var annotation in declarations)
        {
            Read(annotation, parser =>
            {
                var span = parser.Here;
                var name =
                    parser.Current.Kind == TokenKind.Parameter ? parser.Advance().Text
                    : parser.Current.Kind == TokenKind.Word ? parser.Label().Span.Text
                    : parser.Label().Text;
                var type = scope.Resolve(parser.AtEnd ? throw parser.Expected("a type") : parser.Type());
                bool? nullable =
                    parser.Accept("not", "null") ? false
                    : parser.Accept("null") ? true
                    : null;
                if (!context.Parameters.Has(name))
                {
                    context.Report(
                        DiagnosticKinds.UnusedParameter,
                        span,
                        $"The query has no parameter @{name}.{Spelling.Suggest(name, context.Parameters.Names, near => "@" + near)}"
                    );
                }
                else if (!declared.Add(name))
                {
                    context.Report(DiagnosticKinds.DuplicateAnnotation, span, $"@{name} is declared already.");
                }
                else
                {
                    context.Parameters.Declare(name, type, nullable);
                }

                return name;
            });
        }
    }

    private static string Usage(string word, Advice advice) =>
        word switch
        {
            "name" => "@name CustomerRevenue",
            "players" => advice.Usage(word, "orders, customer(region)"),
            "value" => $"{advice.Usage(word, "revenue")}, or {advice.Usage(word, "exists")}",
            "key" => advice.Usage(word, "name, year"),
            "param" => "@param since date, with null or not null after the type if you wish",
            "scope" => $"{advice.Usage(word, "all")}, or {advice.Usage(word, "lineage")}",
            _ => advice.Usage(word, "customer.name, orders.placed"),
        };

    private void Add(Annotation annotation)
    {
        var word = annotation.Word;

        // Where the query has a parameter @by, a comment that begins so is about that.
        var known = QueryText.Words.Contains(word) && !(word == "by" && context.Parameters.Has(word));
        if (word == "param")
        {
            declarations.Add(annotation);
        }
        else if (known && single.ContainsKey(word))
        {
            context.Report(
                DiagnosticKinds.DuplicateAnnotation,
                annotation.Span,
                $"The query has @{word} already.{(word is "players" or "key" or "show" or "by" ? " List all on one line." : "")}"
            );
        }
        else if (known)
        {
            single[word] = annotation;
        }
        else if (!context.Parameters.Has(word))
        {
            var advice = Spelling.Suggest(word, QueryText.Words, near => "@" + near);
            context.Report(
                DiagnosticKinds.UnknownAnnotation,
                annotation.Span,
                $"There is no annotation {annotation.Span.Text}.{(advice.Length > 0 ? advice : $" There are @{string.Join(", @", QueryText.Words)}. A plain comment does not begin with @.")}"
            );
        }
    }

    private T? Read<T>(Annotation annotation, Func<Parser, T> read)
        where T : class
    {
        try
        {
            var parser = annotation.Open();
            var result = read(parser);
            parser.ExpectEnd("the end of the annotation");
            return result;
        }
        catch (DiagnosticException error) when (error.Diagnostic.Kind != DiagnosticKinds.TooLarge)
        {
            // A fault is shown as it was written: in the file, or in the flag that an override's source is named after.
            var advice = annotation.Span.File.Path == $"--{annotation.Word}" ? Advice.OnCommandLine : Advice.InFile;
            context.Report(
                DiagnosticKinds.InvalidAnnotation,
                error.Diagnostic.Span,
                $"{error.Message} For example: {Usage(annotation.Word, advice)}."
            );
            return null;
        }
    }
}
