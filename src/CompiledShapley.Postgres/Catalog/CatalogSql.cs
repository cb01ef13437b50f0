namespace CompiledShapley.Postgres.Catalog;

/// <summary>
/// Queries on the system catalogs whose rows are DDL statements. In each, <c>$1</c> is the ids of the relations to describe
/// and <c>$2</c> those of the functions. Only <see cref="Views"/> and <see cref="Functions"/> lock any relation.
/// </summary>
internal static class CatalogSql
{
    /// <summary>The objects that initdb creates have lower ids.</summary>
    public const string FirstUserOid = "16384";

    /// <summary>A condition on the schema <c>n</c>.</summary>
    public const string IsUserSchema = "n.nspname !~ '^pg_' AND n.nspname <> 'information_schema'";

    /// <summary>A condition on the function <c>p</c> in the schema <c>n</c>. No query can call one that takes or returns a pseudo-type such as trigger.</summary>
    public const string IsCallableUserFunction = $"""
        p.prokind IN ('f', 'a', 'w') AND {IsUserSchema}
        AND p.prorettype NOT IN ('trigger'::regtype, 'event_trigger'::regtype, 'internal'::regtype, 'cstring'::regtype)
        AND 'internal'::regtype <> ALL (p.proargtypes)
        """;

    private const string IsDescribed = "c.oid IN (SELECT unnest(CAST($1 AS oid[])))";
    private const string DefaultCollationOid = "100";

    // The attribute "a" as a column or a field is declared.
    private const string Attribute = $"""
        format('%I %s%s', a.attname, format_type(a.atttypid, a.atttypmod),
            (SELECT format(' COLLATE %s.%I', o.collnamespace::regnamespace, o.collname)
             FROM pg_collation o WHERE o.oid = a.attcollation AND o.oid <> {DefaultCollationOid}))
        """;

    // A view that belongs to an extension reports on the server, and is no user's data.
    private const string IsUserView = """
        c.relkind = 'v' AND c.relnatts > 0
        AND NOT EXISTS (SELECT FROM pg_depend d WHERE d.classid = 'pg_class'::regclass AND d.objid = c.oid AND d.deptype = 'e')
        """;

    private const string Extensions = $"""
        SELECT format('CREATE EXTENSION %I WITH SCHEMA %s', extname, extnamespace::regnamespace)
        FROM pg_extension WHERE oid >= {FirstUserOid} ORDER BY oid
        """;

    // The locale's column has had three names, so the row is read as JSON.
    private const string Collations = $"""
        SELECT format('CREATE COLLATION %I.%I (provider = %s, locale = %L, deterministic = %s)', n.nspname, o.collname,
            CASE o.collprovider WHEN 'i' THEN 'icu' WHEN 'b' THEN 'builtin' ELSE 'libc' END,
            coalesce(fields ->> 'colllocale', fields ->> 'colliculocale', fields ->> 'collcollate', ''),
            coalesce(fields ->> 'collisdeterministic', 'true'))
        FROM pg_collation o JOIN pg_namespace n ON n.oid = o.collnamespace CROSS JOIN to_jsonb(o) AS fields
        WHERE o.oid >= {FirstUserOid} AND n.nspname !~ '^pg_temp'
        ORDER BY o.oid
        """;

    // A base type, as extensions define them, is only named. Array types count as base types, but have no array of their own.
    private const string Types = $"""
        SELECT CASE t.typtype
            WHEN 'b' THEN format('CREATE TYPE %I.%I', n.nspname, t.typname)
            WHEN 'e' THEN format('CREATE TYPE %I.%I AS ENUM (%s)', n.nspname, t.typname,
                (SELECT string_agg(quote_literal(e.enumlabel), ', ' ORDER BY e.enumsortorder) FROM pg_enum e WHERE e.enumtypid = t.oid))
            WHEN 'c' THEN format('CREATE TYPE %I.%I AS (%s)', n.nspname, t.typname,
                (SELECT string_agg({Attribute}, ', ' ORDER BY a.attnum)
                 FROM pg_attribute a WHERE a.attrelid = t.typrelid AND NOT a.attisdropped))
            WHEN 'r' THEN format('CREATE TYPE %I.%I AS RANGE (SUBTYPE = %s)', n.nspname, t.typname,
                (SELECT format_type(r.rngsubtype, NULL) FROM pg_range r WHERE r.rngtypid = t.oid))
            ELSE format('CREATE DOMAIN %I.%I AS %s%s', n.nspname, t.typname, format_type(t.typbasetype, t.typtypmod),
                (SELECT format(' COLLATE %s.%I', o.collnamespace::regnamespace, o.collname)
                 FROM pg_collation o WHERE o.oid = t.typcollation AND o.oid <> {DefaultCollationOid})) END
        FROM pg_type t JOIN pg_namespace n ON n.oid = t.typnamespace LEFT JOIN pg_class c ON c.oid = t.typrelid
        WHERE (t.typtype IN ('e', 'd', 'r') OR c.relkind = 'c' OR (t.typtype = 'b' AND t.typarray <> 0)) AND {IsUserSchema}
        ORDER BY t.oid
        """;

    // A materialized view is declared by its columns, since its rows are stored and its query does not matter.
    // A NOT NULL constraint that is NOT VALID (PostgreSQL 18) sets attnotnull although older rows may hold NULL.
    private const string Tables = $"""
        SELECT format('CREATE %s %I.%I (%s)%s%s',
            CASE c.relkind WHEN 'f' THEN 'FOREIGN TABLE' WHEN 'm' THEN 'MATERIALIZED VIEW' ELSE 'TABLE' END, n.nspname, c.relname,
            concat_ws(', ',
                (SELECT string_agg(concat({Attribute},
                        CASE WHEN a.attnotnull AND NOT EXISTS (
                            SELECT FROM pg_constraint k WHERE k.conrelid = c.oid AND k.contype = 'n' AND NOT k.convalidated AND a.attnum = ANY (k.conkey))
                        THEN ' NOT NULL' END), ', ' ORDER BY a.attnum)
                 FROM pg_attribute a WHERE a.attrelid = c.oid AND a.attnum > 0 AND NOT a.attisdropped),
                (SELECT 'PRIMARY KEY (' || string_agg(quote_ident(a.attname), ', ' ORDER BY part.place) || ')'
                 FROM pg_constraint k CROSS JOIN unnest(k.conkey) WITH ORDINALITY AS part (attnum, place)
                 JOIN pg_attribute a ON a.attrelid = k.conrelid AND a.attnum = part.attnum
                 WHERE k.conrelid = c.oid AND k.contype = 'p')),
            (SELECT ' INHERITS (' || string_agg(i.inhparent::regclass::text, ', ' ORDER BY i.inhseqno) || ')'
             FROM pg_inherits i WHERE i.inhrelid = c.oid AND NOT c.relispartition),
            (SELECT format(' SERVER %I', s.srvname)
             FROM pg_foreign_table f JOIN pg_foreign_server s ON s.oid = f.ftserver WHERE f.ftrelid = c.oid))
        FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
        WHERE c.relkind IN ('r', 'p', 'f', 'm') AND {IsUserSchema} AND {IsDescribed}
        ORDER BY c.oid
        """;

    private const string Partitions = $"""
        SELECT format('ALTER TABLE %s ATTACH PARTITION %s %s', i.inhparent::regclass, c.oid::regclass, pg_get_expr(c.relpartbound, 0))
        FROM pg_inherits i JOIN pg_class c ON c.oid = i.inhrelid JOIN pg_namespace n ON n.oid = c.relnamespace
        WHERE c.relispartition AND c.relkind IN ('r', 'p', 'f') AND {IsUserSchema} AND {IsDescribed}
        ORDER BY c.oid
        """;

    // Every unique constraint has an index. One counts if it covers all rows and compares whole columns as they compare themselves.
    private const string UniqueKeys = $"""
        SELECT format('ALTER TABLE %s ADD UNIQUE (%s)', c.oid::regclass, string_agg(quote_ident(a.attname), ', ' ORDER BY place))
        FROM pg_index i JOIN pg_class c ON c.oid = i.indrelid JOIN pg_namespace n ON n.oid = c.relnamespace
        CROSS JOIN generate_series(0, i.indnkeyatts - 1) AS place
        JOIN pg_attribute a ON a.attrelid = c.oid AND a.attnum = i.indkey[place]
        JOIN pg_opclass o ON o.oid = i.indclass[place]
        WHERE i.indisunique AND i.indisvalid AND NOT (i.indisprimary OR i.indisexclusion) AND i.indpred IS NULL AND i.indexprs IS NULL
          AND {IsUserSchema} AND {IsDescribed}
        GROUP BY c.oid, i.indexrelid
        HAVING bool_and(i.indcollation[place] = a.attcollation AND o.opcdefault)
        ORDER BY c.oid, i.indexrelid
        """;

    // A key that points to a partitioned table has a copy for each partition, which says nothing true by itself.
    // A temporal key (PostgreSQL 18) matches by overlap, so that a row may have several parents.
    private const string ForeignKeys = $"""
        SELECT format('ALTER TABLE %s ADD FOREIGN KEY (%s) REFERENCES %s (%s)%s',
            c.oid::regclass, string_agg(quote_ident(own.attname), ', ' ORDER BY part.place),
            k.confrelid::regclass, string_agg(quote_ident(referenced.attname), ', ' ORDER BY part.place),
            CASE WHEN NOT k.convalidated THEN ' NOT VALID' END)
        FROM pg_constraint k JOIN pg_class c ON c.oid = k.conrelid JOIN pg_namespace n ON n.oid = c.relnamespace
        CROSS JOIN unnest(k.conkey, k.confkey) WITH ORDINALITY AS part (own, referenced, place)
        JOIN pg_attribute own ON own.attrelid = k.conrelid AND own.attnum = part.own
        JOIN pg_attribute referenced ON referenced.attrelid = k.confrelid AND referenced.attnum = part.referenced
        WHERE k.contype = 'f' AND {IsUserSchema} AND {IsDescribed}
          AND NOT EXISTS (SELECT FROM pg_constraint whole WHERE whole.oid = k.conparentid AND whole.conrelid = k.conrelid)
          AND NOT EXISTS (SELECT FROM pg_index i WHERE i.indexrelid = k.conindid AND i.indisexclusion)
        GROUP BY c.oid, k.oid, k.confrelid, k.convalidated
        ORDER BY k.oid
        """;

    private const string Functions = $"""
        SELECT CASE p.prokind
            WHEN 'a' THEN format('CREATE AGGREGATE %I.%I(%s) (SFUNC = %s, STYPE = %s%s)', n.nspname, p.proname,
                coalesce(nullif(pg_get_function_arguments(p.oid), ''), '*'), g.aggtransfn, format_type(g.aggtranstype, NULL),
                CASE WHEN g.aggfinalfn::oid <> 0 THEN ', FINALFUNC = ' || g.aggfinalfn::text END)
            ELSE pg_get_functiondef(p.oid) END
        FROM pg_proc p JOIN pg_namespace n ON n.oid = p.pronamespace LEFT JOIN pg_aggregate g ON g.aggfnoid = p.oid
        WHERE {IsCallableUserFunction} AND p.oid IN (SELECT unnest(CAST($2 AS oid[])))
        ORDER BY p.oid
        """;

    private const string Operators = $"""
        SELECT format('CREATE OPERATOR %I.%s (%sRIGHTARG = %s, FUNCTION = %s.%I)', n.nspname, o.oprname,
            CASE WHEN o.oprleft <> 0 THEN format('LEFTARG = %s, ', format_type(o.oprleft, NULL)) END,
            format_type(o.oprright, NULL), p.pronamespace::regnamespace, p.proname)
        FROM pg_operator o JOIN pg_namespace n ON n.oid = o.oprnamespace JOIN pg_proc p ON p.oid = o.oprcode
        WHERE o.oprright <> 0 AND 'internal'::regtype <> ALL (p.proargtypes) AND {IsUserSchema}
        ORDER BY o.oid
        """;

    // A range type comes with a cast to its multirange, which nobody declares.
    private const string Casts = $"""
        SELECT format('CREATE CAST (%s AS %s) %s%s', format_type(k.castsource, NULL), format_type(k.casttarget, NULL),
            CASE k.castmethod WHEN 'b' THEN 'WITHOUT FUNCTION' WHEN 'i' THEN 'WITH INOUT' ELSE 'WITH FUNCTION ' || k.castfunc::regprocedure END,
            CASE k.castcontext WHEN 'i' THEN ' AS IMPLICIT' WHEN 'a' THEN ' AS ASSIGNMENT' END)
        FROM pg_cast k
        WHERE k.oid >= {FirstUserOid}
          AND NOT EXISTS (SELECT FROM pg_depend d WHERE d.classid = k.tableoid AND d.objid = k.oid AND d.deptype = 'i')
        ORDER BY k.oid
        """;

    // A view that is dropped while this runs has no definition any more, and gives NULL.
    private const string Views = $"""
        SELECT format('CREATE VIEW %I.%I (%s) AS ', n.nspname, c.relname,
            (SELECT string_agg(quote_ident(a.attname), ', ' ORDER BY a.attnum) FROM pg_attribute a WHERE a.attrelid = c.oid AND a.attnum > 0))
            || rtrim(pg_get_viewdef(c.oid), ';')
        FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
        WHERE {IsUserView} AND {IsUserSchema} AND {IsDescribed}
        ORDER BY c.oid
        """;

    // What the query does not reach is declared by its name alone, so that an error can say which names exist.
    private const string OtherRelations = $"""
        SELECT format('CREATE TABLE %I.%I ()', n.nspname, c.relname)
        FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
        WHERE (c.relkind IN ('r', 'p', 'f', 'm') OR {IsUserView}) AND {IsUserSchema} AND NOT {IsDescribed}
        ORDER BY c.oid
        """;

    // A name that a built-in or a described function has is left out, lest a call resolve to the stand-in.
    private const string OtherFunctions = $"""
        SELECT DISTINCT format('CREATE FUNCTION %I.%I() RETURNS void LANGUAGE internal IMMUTABLE', n.nspname, p.proname)
        FROM pg_proc p JOIN pg_namespace n ON n.oid = p.pronamespace
        WHERE {IsCallableUserFunction} AND p.proname NOT IN (
            SELECT proname FROM pg_proc WHERE pronamespace = 'pg_catalog'::regnamespace OR oid IN (SELECT unnest(CAST($2 AS oid[]))))
        ORDER BY 1
        """;

    /// <summary>All of them, in an order in which each statement follows what it names.</summary>
    public static IReadOnlyList<string> Definitions { get; } =
    [
        Extensions,
        Collations,
        Types,
        Tables,
        Partitions,
        UniqueKeys,
        ForeignKeys,
        Functions,
        Operators,
        Casts,
        Views,
        OtherRelations,
        OtherFunctions,
    ];
}
