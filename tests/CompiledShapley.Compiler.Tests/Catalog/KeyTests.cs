using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Text;

namespace CompiledShapley.Compiler.Tests.Catalog;

public sealed class KeyTests
{
    private const string Parent = "CREATE TABLE p (id int PRIMARY KEY, a int, b int, UNIQUE (a, b));";

    [Theory]
    [InlineData("CREATE TABLE t (x int NOT NULL REFERENCES p ON DELETE SET NULL)", "x>p.id")]
    [InlineData("CREATE TABLE t (FOREIGN KEY (y, x) REFERENCES public.p (a, b), x int, y int)", "y,x>p.a,b")]
    [InlineData("CREATE TABLE t (id int PRIMARY KEY, boss int REFERENCES t)", "boss>t.id")]
    [InlineData("CREATE TABLE t (x int REFERENCES later (k)); CREATE TABLE later (k int UNIQUE)", "x>later.k")]
    [InlineData(
        "CREATE TABLE t (); ALTER TABLE t ADD x int REFERENCES p, ADD y int, ADD FOREIGN KEY (y) REFERENCES p NOT VALID",
        "x>p.id y>p.id"
    )]
    [InlineData(
        "CREATE TABLE t (x int REFERENCES p (id)); ALTER TABLE p RENAME id TO k; ALTER TABLE p RENAME TO q; ALTER TABLE t RENAME x TO z",
        "z>q.k"
    )]
    [InlineData(
        "CREATE TABLE w (x int REFERENCES p) PARTITION BY HASH (x); CREATE TABLE t PARTITION OF w DEFAULT",
        "x>p.id"
    )]
    [InlineData(
        "CREATE TABLE t (x int REFERENCES p, y int REFERENCES p); ALTER TABLE t DROP CONSTRAINT t_x_fkey",
        "y>p.id"
    )]
    [InlineData(
        "CREATE TABLE t (x int CONSTRAINT f REFERENCES p); ALTER TABLE t RENAME CONSTRAINT f TO g; ALTER TABLE t DROP CONSTRAINT g",
        ""
    )]
    [InlineData("CREATE TABLE t (x int REFERENCES p); ALTER TABLE t DROP x; ALTER TABLE t ADD x int", "")]
    [InlineData("CREATE TABLE t (x int REFERENCES p); DROP TABLE p CASCADE; CREATE TABLE p (id int PRIMARY KEY)", "")]
    [InlineData("CREATE TABLE t (x int REFERENCES nowhere, FOREIGN KEY (nothing) REFERENCES p)", "")]
    [InlineData(
        "CREATE TABLE t (a_column_whose_name_is_so_long_that_the_default_name_is_cut int REFERENCES p);"
            + "ALTER TABLE t DROP CONSTRAINT t_a_column_whose_name_is_so_long_that_the_default_name_is__fkey",
        ""
    )]
    public void ForeignKeysFollowTheDdl(string ddl, string expected)
    {
        var table = Read(ddl);
        var keys = table.ForeignKeys.Select(key =>
            $"{Names(table, key.Columns)}>{key.Parent.Name}.{Names(key.Parent, key.ParentColumns)}"
        );
        Assert.Equal(expected, string.Join(' ', keys));
    }

    [Theory]
    [InlineData("CREATE TABLE t (x int UNIQUE, y int, UNIQUE NULLS NOT DISTINCT (y, x))", "x y,x")]
    [InlineData("CREATE TABLE t (x int UNIQUE, y int UNIQUE); ALTER TABLE t DROP CONSTRAINT t_x_key", "y")]
    [InlineData(
        "CREATE TABLE t (x int, y int); CREATE UNIQUE INDEX ON t (x); CREATE UNIQUE INDEX i ON t (y DESC); DROP INDEX t_x_idx",
        "y"
    )]
    [InlineData(
        "CREATE TABLE t (x text); CREATE UNIQUE INDEX ON t (lower(x)); CREATE UNIQUE INDEX ON t (x) WHERE x > 'a'",
        ""
    )]
    [InlineData("CREATE TABLE t (LIKE p INCLUDING ALL)", "a,b")]
    public void UniqueKeysFollowTheDdl(string ddl, string expected)
    {
        var table = Read(ddl);
        Assert.Equal(expected, string.Join(' ', table.UniqueKeys.Select(key => Names(table, key))));
    }

    [Fact]
    public void TablesKeepTheirKindAndWhatComputesThem()
    {
        var view = Read("CREATE MATERIALIZED VIEW t AS SELECT a FROM p WITH NO DATA");
        var generated = Read(
            "CREATE TABLE t (x int GENERATED ALWAYS AS IDENTITY, y int GENERATED ALWAYS AS (x * (2)) STORED)"
        );

        Assert.Equal((TableKind.MaterializedView, "SELECT a FROM p"), (view.Kind, view.Query?.Sql.Text));
        Assert.Equal([null, "(x * (2))"], generated.Columns.Select(column => column.Generated?.Sql.Text));
        Assert.Equal(TableKind.Foreign, Read("CREATE FOREIGN TABLE t (x int) SERVER s").Kind);
        Assert.Equal(TableKind.Plain, Read("CREATE TABLE t AS SELECT a FROM p").Kind);
    }

    private static string Names(Table table, IEnumerable<int> columns) =>
        string.Join(',', columns.Select(i => table.Columns[i].Name));

    private static Table Read(string ddl)
    {
        List<SqlDiagnostic> diagnostics = [];
        var schema = Schema.Read([new SourceFile("schema.sql", Parent + ddl)], diagnostics);
        Assert.Empty(diagnostics);
        return schema.Tables.Single(table => table.Name == "t");
    }
}
