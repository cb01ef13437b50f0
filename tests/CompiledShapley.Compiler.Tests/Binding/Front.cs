using CompiledShapley.Compiler.Binding;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Text;

namespace CompiledShapley.Compiler.Tests.Binding;

/// <summary>Runs the front end over a small schema.</summary>
internal static class Front
{
    public const string Ddl = """
        CREATE TYPE state AS ENUM ('open', 'paid');
        CREATE TABLE customer (id integer PRIMARY KEY, name varchar(40) NOT NULL, region char(5), profile json);
        CREATE TABLE orders (id bigint PRIMARY KEY, customer_id integer, placed date NOT NULL, state state NOT NULL, total numeric(8, 2) NOT NULL);
        CREATE TABLE "LineItem" ("OrderId" bigint, line smallint, qty integer NOT NULL, PRIMARY KEY ("OrderId", line));
        CREATE TABLE visit (token uuid UNIQUE, customer_id integer);
        CREATE FOREIGN TABLE remote_visit (token uuid, customer_id integer) SERVER elsewhere;
        CREATE TABLE audit.orders (id bigint PRIMARY KEY, note text);
        CREATE TABLE audit.trail (id bigint PRIMARY KEY);
        CREATE TABLE reading (id integer PRIMARY KEY) PARTITION BY HASH (id);
        CREATE TABLE reading_0 PARTITION OF reading FOR VALUES WITH (MODULUS 2, REMAINDER 0);
        CREATE TABLE reading_1 PARTITION OF reading FOR VALUES WITH (MODULUS 2, REMAINDER 1);
        CREATE VIEW spend AS SELECT customer_id, sum(total) AS spent FROM orders GROUP BY 1;
        CREATE VIEW lucky AS SELECT * FROM orders WHERE random() < 0.5;
        CREATE VIEW stale AS SELECT totl FROM orders;
        CREATE FUNCTION order_count(who integer) RETURNS bigint LANGUAGE sql AS 'SELECT count(*) FROM orders WHERE customer_id = who';
        CREATE FUNCTION spent_by(who integer) RETURNS numeric STABLE LANGUAGE plpgsql AS $$ BEGIN RETURN (SELECT spent FROM spend WHERE customer_id = who); END $$;
        CREATE FUNCTION size_of(t text) RETURNS bigint STABLE LANGUAGE plpgsql AS $$ DECLARE n bigint; BEGIN EXECUTE 'SELECT count(*) FROM ' || t INTO n; RETURN n; END $$;
        CREATE FUNCTION tax(amount numeric) RETURNS numeric LANGUAGE plpgsql AS $$ BEGIN RETURN amount * 0.2; END $$;
        CREATE FUNCTION jitter(amount numeric) RETURNS numeric STABLE LANGUAGE sql AS 'SELECT amount * random()';
        CREATE FUNCTION score(t text) RETURNS integer STABLE LANGUAGE plpython3u AS $$ return len(t) $$;
        """;

    public static Schema Schema { get; } = Read(Ddl);

    /// <summary>The checkout that the tests were built in.</summary>
    public static string Root { get; } = FindRoot(AppContext.BaseDirectory);

    public static Schema Read(string ddl) => Read([new SourceFile("schema.sql", ddl)]);

    public static Schema Read(IReadOnlyList<SourceFile> files)
    {
        var diagnostics = new List<SqlDiagnostic>();
        var schema = Schema.Read(files, diagnostics);
        Assert.Equal("", string.Join('\n', diagnostics));
        return schema;
    }

    public static (IReadOnlyList<BoundQuery> Queries, List<SqlDiagnostic> Diagnostics) Run(
        string sql,
        Schema schema = null,
        AnnotationOverrides overrides = null,
        string path = "query.sql"
    )
    {
        var diagnostics = new List<SqlDiagnostic>();
        return (Binder.Bind(new SourceFile(path, sql), schema ?? Schema, overrides, diagnostics), diagnostics);
    }

    public static BoundQuery Bind(string sql, Schema schema = null, AnnotationOverrides overrides = null)
    {
        var (queries, diagnostics) = Run(sql, schema, overrides);
        Assert.Equal(
            "",
            string.Join('\n', diagnostics.Where(diagnostic => diagnostic.Kind.Severity == Severity.Error))
        );
        return Assert.Single(queries);
    }

    /// <summary>The name, then the type with its digits, then ? if it is nullable.</summary>
    public static string Describe(Column column) =>
        $"{column.Name} {BuiltInTypes.Describe(column.Type)}"
        + (
            column.Type is { Precision: null, Scale: null }
                ? ""
                : $"({column.Type.Precision},{column.Type.Scale})".Replace(",)", ")")
        )
        + (column.Type.IsRounded ? "~" : "")
        + (column.Nullable ? "?" : "");

    public static string Describe(IEnumerable<Column> columns) => string.Join(", ", columns.Select(Describe));

    private static string FindRoot(string folder) =>
        File.Exists(Path.Combine(folder, "CompiledShapley.sln")) ? folder : FindRoot(Path.GetDirectoryName(folder));
}
