using CompiledShapley.Compiler.Binding;
using CompiledShapley.Compiler.Binding.Annotations;
using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Planning;
using CompiledShapley.Compiler.Sql;
using CompiledShapley.Compiler.Syntax;
using CompiledShapley.Compiler.Text;
using CompiledShapley.Compiler.Trees;

namespace CompiledShapley.Compiler.Why;

/// <summary>A query with the value and the key that <c>why</c> explains, before its facts and dimensions are settled.</summary>
internal sealed class WhyQuery
{
    /// <param name="query">The query, with the value and the key to explain.</param>
    public WhyQuery(BoundQuery query)
    {
        Bound = query;
        Normal = (Select)Normalizer.Normalize(query.Select);
        Origins = new ColumnOrigins(Normal);
        Joins = EquiJoins.Of(Origins);
    }

    public BoundQuery Bound { get; }

    /// <summary>The query in normal form.</summary>
    public Select Normal { get; }

    public ColumnOrigins Origins { get; }

    public List<EquiJoin> Joins { get; }

    public IEnumerable<Table> Tables =>
        Usage.Of(Normal).Relations.OfType<TableFrom>().Select(read => read.Table).Distinct();

    public List<ColumnShape> Key =>
        [.. Bound.Key.Select(i => Bound.Select.Columns[i]).Select(column => Shape(column.Name, column.Type))];

    public List<ColumnShape> Parameters => [.. Bound.Parameters.Select(column => Shape(column.Name, column.Type))];

    public static ColumnShape Shape(string name, SqlType type) =>
        type.Element is { } element
            ? Shape(name, element) with
            {
                IsArray = true,
            }
            : new ColumnShape(name, Dialect.Postgres.TypeName(type.Unlimited()), type.MemoryKind());

    /// <summary>Binds a file's queries. Where neither an annotation nor an override names the value or the key, it is chosen.</summary>
    public static List<WhyQuery> Bind(
        SourceFile file,
        Schema schema,
        AnnotationOverrides overrides,
        ICollection<SqlDiagnostic> diagnostics
    )
    {
        var texts = QueryText.Split(file, new List<SqlDiagnostic>());
        var queries = new List<WhyQuery>();
        foreach (var open in Binder.Bind(file, schema, overrides with { Value = "exists", Key = "" }, diagnostics))
        {
            var annotations = texts.First(text => text.Span.Start == open.Span.Start).Annotations;
            bool Names(string word, string? given) =>
                given is not null || annotations.Exists(annotation => annotation.Word == word);
            BoundQuery? Rebind(AnnotationOverrides chosen)
            {
                var found = new List<SqlDiagnostic>();
                var query = Binder
                    .Bind(file, schema, chosen, found)
                    .FirstOrDefault(query => query.Span.Start == open.Span.Start);
                found.FindAll(error => query is null && !diagnostics.Contains(error)).ForEach(diagnostics.Add);
                return query;
            }

            var (namesValue, namesKey) = (Names("value", overrides.Value), Names("key", overrides.Key));
            var annotated = overrides with
            {
                Value = namesValue ? overrides.Value : "exists",
                Key = namesKey ? overrides.Key : "",
            };
            if ((namesValue || namesKey ? Rebind(annotated) : open) is not { } query)
            {
                continue;
            }

            var normal = (Select)Normalizer.Normalize(query.Select);
            var choices = new NaturalChoices(normal, new ColumnOrigins(normal));
            var value = namesValue ? query.Value : choices.Value(namesKey ? query.Key : null);

            // The binder turns an interval or an amount of money into a number.
            var needsConversion =
                value is { } column && !namesValue && !query.Select.Outputs[column].Expr.Type.IsNumber;
            var converted = needsConversion
                ? Rebind(annotated with { Value = Keywords.Quote(query.Select.Outputs[value!.Value].Name) })
                : query;
            if (converted is not null)
            {
                var key = namesKey ? query.Key : choices.Key(value);
                queries.Add(new WhyQuery(WithDistinctNames(converted with { Value = value, Key = key })));
            }
        }

        return queries;
    }

    /// <summary>A statement that gives a row if some columns are not unique.</summary>
    public static string DuplicateSql(ObservedKey key, Engine engine)
    {
        var table = new TableFrom(new Source(key.Table.Name, key.Table.Columns), key.Table);
        var columns = key.Columns.Select(i => (Expr)table.Source[i]).ToSeq();
        var groups = FromClause
            .Project([Types.Integer(1)], table)
            .AndWhere(columns.Select(column => Operators.Not(Operators.Test(Op.IsNull, column))));
        var count = new AggregateCall(groups.Level, "count", default, SqlType.BigInt, false);
        return SqlPrinter.PrintRunnable(
            groups with
            {
                IsGrouped = true,
                GroupBy = columns,
                Having = Operators.Test(Op.Greater, count, Types.Integer(1)),
                Limit = Types.Integer(1),
            },
            Dialect.Of(engine)
        );
    }

    /// <summary>The only player table, or else the many end of the joins.</summary>
    public Table Facts(IReadOnlyList<EquiJoin> manyToOne) =>
        (Bound.Players.Count == 1 ? null : new NaturalChoices(Normal, Origins).Facts(Bound.Value, manyToOne))
        ?? Bound.Players[0].Table;

    /// <summary>Answers are addressed by their key's names, so a second <c>name</c> in it becomes <c>name_2</c>.</summary>
    private static BoundQuery WithDistinctNames(BoundQuery query)
    {
        var taken = new HashSet<string>();
        string Free(string name) =>
            Enumerable.Range(2, query.Key.Count).Select(n => $"{name}_{n}").Prepend(name).First(taken.Add);
        var outputs = query.Select.Outputs.Select(
            (output, i) => query.Key.Contains(i) ? output with { Name = Free(output.Name) } : output
        );
        return query with { Select = query.Select with { Outputs = outputs.ToSeq() } };
    }
}
