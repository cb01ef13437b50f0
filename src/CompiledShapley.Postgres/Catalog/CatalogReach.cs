using System.Globalization;
using CompiledShapley.Engines;

namespace CompiledShapley.Postgres.Catalog;

/// <summary>A relation or a function as the catalog lists it.</summary>
/// <param name="Oid">Its object id.</param>
/// <param name="Schema">Its schema's name.</param>
/// <param name="Name">Its own name.</param>
/// <param name="IsOnSearchPath">Whether its name alone may mean it.</param>
/// <param name="IsView">Whether it is a view, whose definition cannot be read without locking it and its tables.</param>
internal sealed record CatalogEntry(long Oid, string Schema, string Name, bool IsOnSearchPath, bool IsView);

/// <summary>
/// Finds the relations and functions that a query reaches: those that it names, and from there whatever views and functions
/// use, the tables that foreign keys point to, and parents, children and partitions. It takes no lock on any of them.
/// </summary>
internal sealed class CatalogReach
{
    private const string RelationNames = $"""
        SELECT c.oid, n.nspname, c.relname, n.nspname = ANY (CAST($1 AS name[])), c.relkind = 'v'
        FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
        WHERE c.relkind IN ('r', 'p', 'f', 'm', 'v') AND {CatalogSql.IsUserSchema}
        """;

    private const string FunctionNames = $"""
        SELECT p.oid, n.nspname, p.proname, n.nspname = ANY (CAST($1 AS name[])), false
        FROM pg_proc p JOIN pg_namespace n ON n.oid = p.pronamespace
        WHERE {CatalogSql.IsCallableUserFunction}
        """;

    // Each object is a pair of its catalog and its id. Operators and casts have no name to look for, so all are started from.
    // The third column is the body of a function that the server keeps as text, and so knows no dependencies of.
    private const string Dependencies = $"""
        WITH RECURSIVE reached (catalog, id) AS (
            SELECT 'pg_class'::regclass::oid, unnest(CAST($1 AS oid[]))
            UNION SELECT 'pg_proc'::regclass::oid, unnest(CAST($2 AS oid[]))
            UNION SELECT tableoid, oid FROM pg_operator WHERE oid >= {CatalogSql.FirstUserOid}
            UNION SELECT tableoid, oid FROM pg_cast WHERE oid >= {CatalogSql.FirstUserOid}
            UNION
            SELECT next.catalog, next.id FROM reached r CROSS JOIN LATERAL (
                SELECT d.refclassid, d.refobjid FROM pg_depend d WHERE d.classid = r.catalog AND d.objid = r.id
                UNION ALL
                SELECT w.tableoid, w.oid FROM pg_rewrite w JOIN pg_class v ON v.oid = w.ev_class
                WHERE r.catalog = 'pg_class'::regclass AND w.ev_class = r.id AND w.rulename = '_RETURN' AND v.relkind = 'v'
                UNION ALL
                SELECT r.catalog, k.confrelid FROM pg_constraint k
                WHERE r.catalog = 'pg_class'::regclass AND k.conrelid = r.id AND k.contype = 'f'
                UNION ALL
                SELECT r.catalog, i.inhrelid FROM pg_inherits i WHERE r.catalog = 'pg_class'::regclass AND i.inhparent = r.id
                UNION ALL
                SELECT 'pg_class'::regclass::oid, t.typrelid FROM pg_type t
                WHERE r.catalog = 'pg_type'::regclass AND t.oid = r.id AND t.typrelid <> 0
            ) AS next (catalog, id))
        SELECT r.catalog = 'pg_class'::regclass, r.id,
            (SELECT p.prosrc FROM pg_proc p JOIN pg_language l ON l.oid = p.prolang
             WHERE r.catalog = 'pg_proc'::regclass AND p.oid = r.id AND l.lanname IN ('sql', 'plpgsql'))
        FROM reached r WHERE r.catalog IN ('pg_class'::regclass, 'pg_proc'::regclass)
        """;

    private readonly List<CatalogEntry> allRelations;
    private readonly List<CatalogEntry> allFunctions;
    private readonly HashSet<long> relations = [];
    private readonly HashSet<long> functions = [];

    private CatalogReach(List<CatalogEntry> allRelations, List<CatalogEntry> allFunctions) =>
        (this.allRelations, this.allFunctions) = (allRelations, allFunctions);

    /// <summary>The reached relations' ids, as a statement takes an array.</summary>
    public string[] Relations => Texts(relations);

    /// <summary>The reached functions' ids, as a statement takes an array.</summary>
    public string[] Functions => Texts(functions);

    /// <param name="session">The session to read in.</param>
    /// <param name="searchPath">The schemas in which the query's unqualified names are looked up.</param>
    /// <param name="query">Text that holds every name that the query uses; null to reach everything.</param>
    /// <param name="cancellationToken">Stops the reading.</param>
    public static async Task<CatalogReach> FindAsync(
        DatabaseSession session,
        string[] searchPath,
        string? query,
        CancellationToken cancellationToken
    )
    {
        var reach = new CatalogReach(
            await ListAsync(RelationNames).ConfigureAwait(false),
            await ListAsync(FunctionNames).ConfigureAwait(false)
        );
        if (query is null)
        {
            reach.Add(_ => true, _ => true);
            return reach;
        }

        reach.AddNamedBy(new NamesInSql(query));
        await reach.AddDependenciesAsync(session, cancellationToken).ConfigureAwait(false);
        return reach;

        async Task<List<CatalogEntry>> ListAsync(string sql)
        {
            var rows = await session
                .ReadAllAsync(new Statement(sql, [searchPath]), cancellationToken)
                .ConfigureAwait(false);
            return rows.ConvertAll(row => new CatalogEntry(
                row[0].Integer,
                row[1].Text,
                row[2].Text,
                row[3].Boolean,
                row[4].Boolean
            ));
        }
    }

    private static string[] Texts(HashSet<long> oids) =>
        [.. oids.Select(oid => oid.ToString(CultureInfo.InvariantCulture))];

    /// <summary>A column or an alias is often called as some view is, so a view must stand where a relation can.</summary>
    private void AddNamedBy(NamesInSql query)
    {
        Add(
            relation =>
                IsVisible(relation) && (relation.IsView ? query.Reads(relation.Name) : query.Contains(relation.Name)),
            function => IsVisible(function) && query.Contains(function.Name)
        );

        bool IsVisible(CatalogEntry entry) => entry.IsOnSearchPath || query.Contains(entry.Schema);
    }

    private async Task AddDependenciesAsync(DatabaseSession session, CancellationToken cancellationToken)
    {
        HashSet<long> scanned = [];
        for (var hasGrown = true; hasGrown; )
        {
            var rows = await session
                .ReadAllAsync(new Statement(Dependencies, [Relations, Functions]), cancellationToken)
                .ConfigureAwait(false);
            rows.ForEach(row => (row[0].Boolean ? relations : functions).Add(row[1].Integer));

            // A function may run under any search path, and the compiler must see every table that it might read.
            var before = relations.Count + functions.Count;
            foreach (var row in rows.Where(row => !row[2].IsNull && scanned.Add(row[1].Integer)))
            {
                var body = new NamesInSql(row[2].Text);
                Add(relation => body.Contains(relation.Name), function => body.Contains(function.Name));
            }

            hasGrown = relations.Count + functions.Count > before;
        }
    }

    private void Add(Func<CatalogEntry, bool> isRelationReached, Func<CatalogEntry, bool> isFunctionReached)
    {
        relations.UnionWith(allRelations.Where(isRelationReached).Select(entry => entry.Oid));
        functions.UnionWith(allFunctions.Where(isFunctionReached).Select(entry => entry.Oid));
    }
}
