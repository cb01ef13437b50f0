using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Tests.Binding;
using CompiledShapley.Compiler.Text;

namespace CompiledShapley.Compiler.Tests.Catalog;

public sealed class MigrationTests
{
    internal static string EfScript =>
        Path.Combine(Front.Root, "tests", "CompiledShapley.Compiler.Tests", "Catalog", "Fixtures", "ef-idempotent.sql");

    [Fact]
    public void An_idempotent_EF_Core_script_is_read_through_its_DO_blocks()
    {
        var table = Front.Read(File.ReadAllText(EfScript)).Tables[1];
        Assert.Equal("shop.Orders", table.ToString());
        Assert.Equal(
            "Id integer, Total numeric(18,2), Status shop.status, Placed timestamptz, Tenant uuid",
            Front.Describe(table.Columns)
        );
        Assert.Equal([4, 0], table.PrimaryKey);
    }

    /// <summary>Each file renames the column that the one before it made, so any other order fails.</summary>
    [Theory]
    [InlineData("1_a.sql", "2_b.sql", "10_c.sql")]
    [InlineData("schema.sql", "migrations/001.sql", "migrations/002.sql")]
    [InlineData("V1__a.sql", "V1.1__b.sql", "V1_2__c.sql", "V1.10__d.sql", "V2__e.sql", "R__1_views.sql")]
    [InlineData(@"db\20240101_init\migration.sql", @"db\20240102_more\migration.sql")]
    [InlineData("2024-01-09-000000_a/up.sql", "2024-01-10-000000_b/up.sql")]
    [InlineData("v9/2.sql", "v10/1.sql")]
    [InlineData("step2.sql", "step10_add_drill_down.sql")]
    public void Files_are_applied_in_numeric_order(params string[] paths)
    {
        var files = paths.Select(
            (path, i) =>
                new SourceFile(
                    path,
                    i == 0
                        ? "CREATE TABLE t (c0 int)"
                        : $"ALTER TABLE t RENAME c{i - 1} TO c{i}; ALTER TABLE t ADD c{i - 1}_done int"
                )
        );
        Assert.Equal($"c{paths.Length - 1}", Front.Read([.. files.Reverse()]).Tables[0].Columns[0].Name);
    }

    [Theory]
    [InlineData("1_t.up.sql", "1_t.down.sql")]
    [InlineData("1_t_up.sql", "1_t_down.sql")]
    [InlineData("1_t/up.sql", "1_t/down.sql")]
    [InlineData("V1__t.sql", "U1__t.sql")]
    [InlineData("deploy/t.sql", "revert/t.sql")]
    [InlineData("001.do.t.sql", "001.undo.t.sql")]
    public void A_file_that_undoes_a_migration_is_left_out(string up, string down) =>
        Assert.Equal(
            "t",
            Assert
                .Single(
                    Front
                        .Read([
                            new SourceFile(up, "CREATE TABLE t (id int)"),
                            new SourceFile(down, "DROP TABLE t; CREATE TABLE undone ()"),
                        ])
                        .Tables
                )
                .Name
        );

    [Theory]
    [InlineData("-- +goose Up", "-- +goose Down")]
    [InlineData("-- +migrate Up", "-- +migrate Down notransaction")]
    [InlineData("-- migrate:up", "-- migrate:down")]
    [InlineData("-- Up Migration", "-- Down Migration")]
    [InlineData("-- Up", "-- Down")]
    [InlineData("-- !Ups", "-- !Downs")]
    [InlineData("", "-- //@UNDO")]
    [InlineData("", "---- create above / drop below ----")]
    public void A_down_section_is_left_out(string up, string down) =>
        Assert.Equal(
            2,
            Assert
                .Single(
                    Front.Read($"{up}\r\nCREATE TABLE t (a int, -- down\r\n b int);\r\n{down}\r\nDROP TABLE t;").Tables
                )
                .Columns.Count
        );

    [Fact]
    public void Unnumbered_files_may_come_in_any_order()
    {
        var schema = Front.Read([
            new SourceFile(
                "views.sql",
                "CREATE VIEW v AS SELECT * FROM child; CREATE MATERIALIZED VIEW m AS TABLE v; ALTER TABLE m ADD PRIMARY KEY (id)"
            ),
            new SourceFile(
                "children.sql",
                "ALTER TABLE child ADD PRIMARY KEY (id); CREATE TABLE child (own text) INHERITS (parent)"
            ),
            new SourceFile("tables.sql", "CREATE TABLE parent (id code)"),
            new SourceFile("types.sql", "CREATE DOMAIN code AS varchar(3)"),
        ]);
        Assert.Equal("id varchar(3), own text?", Front.Describe(Front.Bind("TABLE v", schema).Select.Columns));
        Assert.Equal("id varchar(3), own text?", Front.Describe(Front.Bind("TABLE m", schema).Select.Columns));
        Assert.True(schema.Tables.Single(table => table.Name == "parent").HasHeirs);
    }

    [Fact]
    public void A_view_keeps_its_meaning_when_names_are_swapped_under_it()
    {
        var schema = Front.Read(
            """
            CREATE TABLE t (id int PRIMARY KEY, a int, b text);
            CREATE VIEW v AS SELECT * FROM t;
            ALTER TABLE t RENAME a TO c; ALTER TABLE t RENAME b TO a; ALTER TABLE t ADD b date;
            ALTER TABLE t RENAME TO old; CREATE TABLE t (other int PRIMARY KEY);
            ALTER VIEW v RENAME COLUMN id TO key;
            """
        );
        var query = Front.Bind("TABLE v", schema);
        Assert.Equal("key integer, a integer?, b text?", Front.Describe(query.Select.Columns));
        Assert.Equal("old", Assert.Single(query.Players).Name);
    }

    [Fact]
    public void An_enum_can_be_replaced_by_way_of_a_rename()
    {
        var schema = Front.Read(
            """
            CREATE TYPE s AS ENUM ('a'); CREATE TABLE t (x s);
            ALTER TYPE s RENAME TO s_old;
            DO $$ BEGIN CREATE TYPE s AS ENUM ('b'); EXCEPTION WHEN duplicate_object THEN NULL; END $$;
            ALTER TABLE t ALTER x TYPE s USING x::text::s; DROP TYPE s_old;
            ALTER TYPE s ADD VALUE IF NOT EXISTS 'c' AFTER 'b'; ALTER TYPE s RENAME VALUE 'b' TO 'B';
            """
        );
        Assert.Equal(["B", "c"], schema.Enums[schema.Tables[0].Columns[0].Type.Name]);
    }

    [Fact]
    public void A_table_that_could_not_be_read_does_not_return_after_it_is_replaced()
    {
        var schema = Schema.Read(
            [
                new SourceFile(
                    "schema.sql",
                    "CREATE TABLE t AS TABLE pg_class; DROP TABLE t; CREATE TABLE t (id int PRIMARY KEY)"
                ),
            ],
            new List<SqlDiagnostic>()
        );
        Assert.Equal("id integer", Front.Describe(Front.Bind("TABLE t", schema).Select.Columns));
    }

    [Theory]
    [InlineData("SET search_path TO app, public; CREATE TABLE t (id int PRIMARY KEY);", "", "app.t")]
    [InlineData("SET search_path TO app; CREATE TABLE t (id int PRIMARY KEY); RESET search_path;", "", "public.t")]
    [InlineData("SET LOCAL search_path = 'app'; CREATE TABLE t (id int PRIMARY KEY);", "", "public.t")]
    [InlineData("SET search_path TO app; CREATE TABLE t (id int PRIMARY KEY);", "SELECT 1", "public.t")]
    [InlineData("ALTER DATABASE shop SET search_path = app, public;", "CREATE TABLE t (id int PRIMARY KEY);", "app.t")]
    [InlineData(
        "SELECT pg_catalog.set_config('search_path', 'app', false); CREATE TABLE t (id int PRIMARY KEY);",
        "",
        "app.t"
    )]
    public void Queries_follow_the_search_path_that_the_DDL_leaves(string first, string second, string table)
    {
        List<SourceFile> files =
        [
            new("1.sql", "CREATE TABLE t (id int PRIMARY KEY);" + first),
            .. second.Length > 0 ? [new SourceFile("2.sql", second)] : Array.Empty<SourceFile>(),
        ];
        Assert.Equal(table, Front.Bind("TABLE t", Front.Read(files)).Players[0].Table.ToString());
    }

    [Fact]
    public void A_hidden_column_is_left_out_of_star_and_natural_joins()
    {
        var schema = Front.Read(
            """
            CREATE TABLE a (row_number bigint PRIMARY KEY, x int); COMMENT ON COLUMN a.row_number IS 'shapley:hidden';
            CREATE TABLE b (row_number bigint PRIMARY KEY, x int); COMMENT ON COLUMN public.b.row_number IS 'shapley:hidden';
            """
        );
        var select = Front.Bind("SELECT *, a.row_number FROM a NATURAL JOIN b", schema).Select;
        Assert.Equal("x integer?, row_number bigint", Front.Describe(select.Columns));
        Assert.Equal(Op.Equal, Assert.IsType<Operation>(Assert.IsType<Join>(select.From[0]).On).Op);
    }
}
