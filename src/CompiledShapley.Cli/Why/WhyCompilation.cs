using CompiledShapley.Cli.Arguments;
using CompiledShapley.Cli.Hosting;
using CompiledShapley.Compiler.Binding;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Text;
using CompiledShapley.Compiler.Why;
using CompiledShapley.Engines;
using CompiledShapley.Why.Model;

namespace CompiledShapley.Cli.Why;

/// <summary>Compiles a query for <c>why</c> against an open database, which it may ask what the schema does not tell.</summary>
/// <param name="Query">The query.</param>
/// <param name="Schema">The schema, with all tables that the query's foreign keys reach.</param>
/// <param name="ObservedKeys">The join columns that are unique though no constraint says so.</param>
internal sealed record WhyCompilation(WhyQuery Query, Schema Schema, IReadOnlyList<ObservedKey> ObservedKeys)
{
    /// <param name="file">The file with the query.</param>
    /// <param name="overrides">The flags that replace its annotations.</param>
    /// <param name="name">Which query of the file; null for its only one.</param>
    /// <param name="source">The database.</param>
    /// <param name="cancellationToken">Cancels the work.</param>
    public static async Task<WhyCompilation> BindAsync(
        SourceFile file,
        AnnotationOverrides overrides,
        string? name,
        DataSource source,
        CancellationToken cancellationToken
    )
    {
        var (schema, query) = (source.Schema, Bind(file, source.Schema, overrides, name));

        // A catalog describes in full only what was asked for, so the foreign keys are followed until no new table turns up.
        var described = new HashSet<string>(Names(query.Tables));
        for (var tables = Reached(query); !described.IsSupersetOf(Names(tables)); tables = Reached(query))
        {
            described.UnionWith(Names(tables));
            schema = await source.SchemaWithAsync(tables, cancellationToken);
            query = Bind(file, schema, overrides, name);
        }

        return new WhyCompilation(query, schema, await ObserveKeysAsync(query, source.Database, cancellationToken));
    }

    /// <param name="request">What will be asked.</param>
    /// <param name="facts">The text of <c>--facts</c>.</param>
    /// <param name="dimensions">The texts of <c>--by</c>.</param>
    /// <param name="labels">The texts of <c>--show</c>.</param>
    public WhyPlan Plan(WhyRequest request, string? facts, IEnumerable<string> dimensions, IEnumerable<string> labels)
    {
        static List<SourceSpan> Spans(string flag, IEnumerable<string> texts) =>
            [.. texts.Select(text => new SourceSpan(new SourceFile(flag, text), 0, text.Length))];
        bool Changes(int parameter) =>
            request.EarlierParameters is { } earlier && !Equals(earlier[parameter], request.Parameters[parameter]);
        var task = new WhyTask
        {
            Facts = facts is null ? null : FindFacts(facts),
            Dimensions =
                dimensions.Any() || Query.Bound.Dimensions is not { } annotated
                    ? Spans("--by", dimensions)
                    : [annotated],
            Labels = Spans("--show", labels),
            Compares = request.Compares,
            ChangingParameters = [.. Enumerable.Range(0, request.Parameters.Count).Where(Changes)],
            ComparedKeys = [.. request.EarlierKey.Keys],
            ObservedKeys = ObservedKeys,
        };
        try
        {
            return WhyPlanner.Plan(Query, Schema, task);
        }
        catch (DiagnosticException error)
        {
            throw new QueryErrorsException([error.Diagnostic]);
        }
    }

    private static WhyQuery Bind(SourceFile file, Schema schema, AnnotationOverrides overrides, string? name)
    {
        var diagnostics = new List<SqlDiagnostic>();
        var queries = WhyQuery.Bind(file, schema, overrides, diagnostics);
        List<string> names = [.. queries.Select(query => query.Bound.Name)];
        if (
            !names.Contains(name, StringComparer.OrdinalIgnoreCase)
            && diagnostics.Exists(found => found.Kind.Severity == Severity.Error)
        )
        {
            throw new QueryErrorsException(diagnostics.Where(found => found.Kind.Severity >= Severity.Warning));
        }

        return name is not null ? queries[UsageErrors.Find("--query", "query", name, names)]
            : queries is [var only] ? only
            : throw UsageErrors.Error(
                $"{file.Path} holds {queries.Count} queries. Choose one with --query: {string.Join(", ", names)}."
            );
    }

    private Table FindFacts(string name)
    {
        List<Table> tables = [.. Query.Tables];
        var bare = name.Replace("\"", "", StringComparison.Ordinal).Trim();
        string Spell(Table table) =>
            bare.Contains('.', StringComparison.Ordinal) || tables.Count(other => other.Name == table.Name) > 1
                ? $"{table.Schema ?? "public"}.{table.Name}"
                : table.Name;
        return tables[UsageErrors.Find("--facts", "table in the query named", bare, tables.ConvertAll(Spell))];
    }

    private static IEnumerable<string> Names(IEnumerable<Table> tables) => tables.Select(table => table.ToString());

    private static List<Table> Reached(WhyQuery query)
    {
        List<Table> tables = [.. query.Tables];
        for (var next = 0; next < tables.Count; next++)
        {
            tables.AddRange([.. tables[next].ForeignKeys.Select(key => key.Parent).Except(tables)]);
        }

        return tables;
    }

    /// <summary>Asks the data which side of a join is the one end, where no key tells, as in files without a schema.</summary>
    private static async Task<List<ObservedKey>> ObserveKeysAsync(
        WhyQuery query,
        ShapleyDatabase database,
        CancellationToken cancellationToken
    )
    {
        var keys = new List<ObservedKey>();
        if (EquiJoins.Undeclared(query.Joins) is [_, ..] candidates)
        {
            await using var session = await database.OpenAsync(write: false, cancellationToken);
            foreach (var key in candidates)
            {
                var sql = WhyQuery.DuplicateSql(key, database.Engine);
                keys.AddRange(await session.ReadAllAsync(new Statement(sql, []), cancellationToken) is [] ? [key] : []);
            }
        }

        return keys;
    }
}
