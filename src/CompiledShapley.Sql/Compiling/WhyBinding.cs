using System.Collections;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Text;
using CompiledShapley.Compiler.Why;
using CompiledShapley.Engines;
using CompiledShapley.Why.Model;

namespace CompiledShapley.Sql.Compiling;

/// <summary>A query that is ready to be planned for <c>why</c>.</summary>
/// <param name="Query">The query.</param>
/// <param name="Schema">The schema, with all tables that the query's foreign keys reach.</param>
/// <param name="ObservedKeys">The join columns that are unique though no constraint says so.</param>
internal sealed record WhyBinding(WhyQuery Query, Schema Schema, IReadOnlyList<ObservedKey> ObservedKeys)
{
    /// <summary>Data files are read only as far as a text names their columns, and any column may be a dimension.</summary>
    public const string AllColumns = ";SELECT *";

    /// <summary>Binds a query against an open database, which it may ask what the schema does not tell.</summary>
    /// <param name="bind">Binds the query against a schema.</param>
    /// <param name="catalog">The database's schema, as far as the query and its dimensions name it.</param>
    /// <param name="cancellationToken">Cancels the work.</param>
    public static async Task<WhyBinding> BindAsync(
        Func<Schema, WhyQuery> bind,
        LiveCatalog catalog,
        CancellationToken cancellationToken
    )
    {
        var (schema, query) = (catalog.Schema, bind(catalog.Schema));

        // A catalog describes in full only what was asked for, so the foreign keys are followed until no new table turns up.
        var described = new HashSet<string>(query.Tables.Select(table => table.ToString()));
        for (
            var tables = Reached(query);
            tables.Exists(table => !described.Contains(table.ToString()));
            tables = Reached(query)
        )
        {
            described.UnionWith(tables.Select(table => table.ToString()));
            schema = await catalog.SchemaWithAsync(tables, cancellationToken).ConfigureAwait(false);
            query = bind(schema);
        }

        return new WhyBinding(
            query,
            schema,
            await ObserveKeysAsync(query, catalog.Database, cancellationToken).ConfigureAwait(false)
        );
    }

    /// <summary>Texts from outside the query, under the name by which errors point at them.</summary>
    public static List<SourceSpan> Spans(string source, IEnumerable<string> texts) =>
        [.. texts.Select(text => new SourceSpan(new SourceFile(source, text), 0, text.Length))];

    /// <param name="request">What will be asked.</param>
    /// <param name="task">The dimensions and the labels. Without dimensions, those of <c>@by</c> are taken, if any.</param>
    public WhyPlan Plan(WhyRequest request, WhyTask task)
    {
        task = task with
        {
            Dimensions =
                task.Dimensions.Count == 0 && Query.Bound.Dimensions is { } annotated ? [annotated] : task.Dimensions,
            Compares = request.Compares,
            ChangingParameters = ChangingParameters(request),
            ComparedKeys = [.. request.EarlierKey.Keys],
            ObservedKeys = ObservedKeys,
        };
        try
        {
            return WhyPlanner.Plan(Query, Schema, task);
        }
        catch (DiagnosticException error)
        {
            throw new SqlCompilationException([error.Diagnostic]);
        }
    }

    /// <summary>The positions of the parameters whose two settings differ. A plan serves all requests that agree in these.</summary>
    public static List<int> ChangingParameters(WhyRequest request) =>
        [
            .. Enumerable
                .Range(0, request.Parameters.Count)
                .Where(i =>
                    request.EarlierParameters is { } earlier
                    && !StructuralComparisons.StructuralEqualityComparer.Equals(earlier[i], request.Parameters[i])
                ),
        ];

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
            var session = await database.OpenAsync(write: false, cancellationToken).ConfigureAwait(false);
            await using (session.ConfigureAwait(false))
            {
                foreach (var key in candidates)
                {
                    var duplicates = new Statement(WhyQuery.DuplicateSql(key, database.Engine), []);
                    keys.AddRange(
                        await session.ReadAllAsync(duplicates, cancellationToken).ConfigureAwait(false) is []
                            ? [key]
                            : []
                    );
                }
            }
        }

        return keys;
    }
}
