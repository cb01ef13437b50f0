using System.Text;
using CompiledShapley.Engines;

namespace CompiledShapley.Postgres.Catalog;

/// <summary>Writes what a query can name as DDL. It reads only catalogs that every role may read, with one statement per kind of object.</summary>
internal static class PostgresCatalog
{
    private const string SearchPath = """
        SELECT 'SET search_path = ' || coalesce(string_agg(quote_ident(name), ', ' ORDER BY place), '''''')
        FROM unnest(current_schemas(false)) WITH ORDINALITY AS path (name, place)
        """;

    // With no search path, the server qualifies every name that it prints.
    private const string QualifyNames = "SET LOCAL search_path = ''";

    private const string UserSchema = "n.nspname !~ '^pg_' AND n.nspname <> 'information_schema'";

    private const string Types = $"""
        SELECT CASE t.typtype
            WHEN 'e' THEN format('CREATE TYPE %I.%I AS ENUM (%s)', n.nspname, t.typname,
                (SELECT string_agg(quote_literal(e.enumlabel), ', ' ORDER BY e.enumsortorder) FROM pg_enum e WHERE e.enumtypid = t.oid))
            WHEN 'c' THEN format('CREATE TYPE %I.%I AS (%s)', n.nspname, t.typname,
                (SELECT string_agg(format('%I %s', a.attname, format_type(a.atttypid, a.atttypmod)), ', ' ORDER BY a.attnum)
                 FROM pg_attribute a WHERE a.attrelid = t.typrelid AND NOT a.attisdropped))
            ELSE format('CREATE DOMAIN %I.%I AS %s', n.nspname, t.typname, format_type(t.typbasetype, t.typtypmod)) END
        FROM pg_type t JOIN pg_namespace n ON n.oid = t.typnamespace LEFT JOIN pg_class c ON c.oid = t.typrelid
        WHERE (t.typtype IN ('e', 'd') OR c.relkind = 'c') AND {UserSchema}
        ORDER BY t.oid
        """;

    // A NOT NULL constraint that is NOT VALID (PostgreSQL 18) sets attnotnull although older rows may hold NULL.
    private const string Tables = $"""
        SELECT format('CREATE TABLE %I.%I (%s)%s', n.nspname, c.relname,
            concat_ws(', ',
                (SELECT string_agg(format('%I %s%s%s', a.attname, format_type(a.atttypid, a.atttypmod),
                        CASE WHEN a.attcollation <> 0 AND a.attcollation <> 100 THEN
                            (SELECT format(' COLLATE %s.%I', o.collnamespace::regnamespace, o.collname) FROM pg_collation o WHERE o.oid = a.attcollation) END,
                        CASE WHEN a.attnotnull AND NOT EXISTS (
                            SELECT FROM pg_constraint k WHERE k.conrelid = c.oid AND k.contype = 'n' AND NOT k.convalidated AND a.attnum = ANY (k.conkey))
                        THEN ' NOT NULL' END), ', ' ORDER BY a.attnum)
                 FROM pg_attribute a WHERE a.attrelid = c.oid AND a.attnum > 0 AND NOT a.attisdropped),
                (SELECT 'PRIMARY KEY (' || string_agg(quote_ident(a.attname), ', ' ORDER BY part.place) || ')'
                 FROM pg_constraint k CROSS JOIN unnest(k.conkey) WITH ORDINALITY AS part (attnum, place)
                 JOIN pg_attribute a ON a.attrelid = k.conrelid AND a.attnum = part.attnum
                 WHERE k.conrelid = c.oid AND k.contype = 'p')),
            (SELECT ' INHERITS (' || string_agg(i.inhparent::regclass::text, ', ' ORDER BY i.inhseqno) || ')'
             FROM pg_inherits i WHERE i.inhrelid = c.oid AND NOT c.relispartition))
        FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
        WHERE c.relkind IN ('r', 'p', 'f', 'm') AND {UserSchema}
        ORDER BY c.oid
        """;

    private const string Partitions = $"""
        SELECT format('ALTER TABLE %s ATTACH PARTITION %s %s', i.inhparent::regclass, c.oid::regclass, pg_get_expr(c.relpartbound, 0))
        FROM pg_inherits i JOIN pg_class c ON c.oid = i.inhrelid JOIN pg_namespace n ON n.oid = c.relnamespace
        WHERE c.relispartition AND c.relkind IN ('r', 'p', 'f') AND {UserSchema}
        ORDER BY c.oid
        """;

    // Functions that take or return pseudo-types such as trigger or internal cannot be called from a query.
    private const string Functions = $"""
        SELECT CASE p.prokind
            WHEN 'a' THEN format('CREATE AGGREGATE %I.%I(%s) (SFUNC = %s, STYPE = %s%s)', n.nspname, p.proname,
                coalesce(nullif(pg_get_function_arguments(p.oid), ''), '*'), g.aggtransfn, format_type(g.aggtranstype, NULL),
                CASE WHEN g.aggfinalfn::oid <> 0 THEN ', FINALFUNC = ' || g.aggfinalfn::text END)
            ELSE pg_get_functiondef(p.oid) END
        FROM pg_proc p JOIN pg_namespace n ON n.oid = p.pronamespace LEFT JOIN pg_aggregate g ON g.aggfnoid = p.oid
        WHERE p.prokind IN ('f', 'a', 'w') AND {UserSchema}
          AND p.prorettype NOT IN ('trigger'::regtype, 'event_trigger'::regtype, 'internal'::regtype, 'cstring'::regtype)
          AND 'internal'::regtype <> ALL (p.proargtypes)
        ORDER BY p.oid
        """;

    private const string Views = $"""
        SELECT format('CREATE VIEW %I.%I (%s) AS %s', n.nspname, c.relname,
            (SELECT string_agg(quote_ident(a.attname), ', ' ORDER BY a.attnum) FROM pg_attribute a WHERE a.attrelid = c.oid AND a.attnum > 0),
            rtrim(pg_get_viewdef(c.oid), ';'))
        FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
        WHERE c.relkind = 'v' AND c.relnatts > 0 AND {UserSchema}
          AND NOT EXISTS (SELECT FROM pg_depend d WHERE d.classid = 'pg_class'::regclass AND d.objid = c.oid AND d.deptype = 'e')
        ORDER BY c.oid
        """;

    public static async Task<string> DescribeAsync(DatabaseSession session, CancellationToken cancellationToken)
    {
        var ddl = new StringBuilder();
        foreach (var sql in (string[])[SearchPath, QualifyNames, Types, Tables, Partitions, Functions, Views])
        {
            foreach (
                var row in await session.ReadAllAsync(new Statement(sql, []), cancellationToken).ConfigureAwait(false)
            )
            {
                // An object that is dropped while this runs has no definition any more.
                if (!row[0].IsNull)
                {
                    ddl.Append(row[0].Text).Append(";\n");
                }
            }
        }

        return ddl.ToString();
    }
}
