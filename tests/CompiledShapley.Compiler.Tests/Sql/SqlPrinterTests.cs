using CompiledShapley.Compiler.Binding;
using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Sql;
using CompiledShapley.Compiler.Text;
using CompiledShapley.Compiler.Trees;

namespace CompiledShapley.Compiler.Tests.Sql;

/// <summary>The form of the printed text. What it means is checked on the engines, in the database tests.</summary>
public sealed class SqlPrinterTests
{
    private static readonly Schema Shop = Schema.Read(
        [
            new SourceFile(
                "schema.sql",
                "CREATE TABLE item (id integer PRIMARY KEY, parent integer, qty integer, price numeric(8, 2), note text, map integer);"
            ),
        ],
        []
    );

    [Fact]
    public void Clauses_and_subqueries_stand_on_lines_of_their_own() =>
        Assert.Equal(
            """
            SELECT i.note, sum(i.qty / NULLIF(i.parent, 0)) AS total
            FROM item AS i
            WHERE i.price > {@least}
              AND NOT EXISTS (
                  SELECT 1
                  FROM item AS child
                  WHERE child.parent = i.id
              )
            GROUP BY i.note
            ORDER BY i.note DESC
            """,
            Print(
                "select note, sum(qty/parent) total from item i where price>@least and not exists(select 1 from item child where child.parent=i.id) group by 1 order by 1 desc",
                Dialect.Postgres
            )
        );

    [Fact]
    public void DuckDb_gets_its_own_division_order_and_quotes() =>
        Assert.Equal(
            """
            SELECT item."map" // 2 AS half
            FROM item
            ORDER BY item.id DESC NULLS FIRST
            """,
            Print("SELECT map / 2 AS half FROM item ORDER BY id DESC", Dialect.DuckDb)
        );

    [Fact]
    public void Braces_are_escaped_and_a_line_break_in_a_string_is_not_indented() =>
        Assert.Contains(
            "'{lb}@x{rb}\ny'",
            Print("SELECT id FROM item WHERE id IN (SELECT id FROM item WHERE note = '{@x}\ny')", Dialect.Postgres),
            StringComparison.Ordinal
        );

    [Fact]
    public void Placeholders_keep_their_names_and_arguments()
    {
        var rows = new Source("v", [new Column("id", SqlType.Integer, false)]);
        var listed = new Operation(
            Op.AnyElement,
            Seq.Of<Expr>(rows[0], new Placeholder("ids", null, new SqlType(TypeKind.Array, Element: SqlType.Integer))),
            SqlType.Boolean,
            true
        )
        {
            Symbol = "=",
        };
        var query = FromClause
            .Project([rows[0]], new PlaceholderFrom(rows, "rows1"))
            .AndWhere(new Placeholder("key0", rows[0], SqlType.Boolean), listed);

        Assert.Equal(
            "SELECT v.id\nFROM {rows1} AS v (id)\nWHERE {key0:v.id}\n  AND v.id = ANY ({ids})",
            SqlPrinter.Print(query, Dialect.Postgres)
        );
        Assert.EndsWith(
            "AND v.id IN (SELECT unnest({ids}))",
            SqlPrinter.Print(query, Dialect.DuckDb),
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void A_recursive_CTE_that_is_read_twice_is_defined_once()
    {
        var sql = Print(
            "WITH RECURSIVE up AS (SELECT id FROM item UNION SELECT parent FROM item JOIN up USING (id)) SELECT a.id FROM up a, up b",
            Dialect.Postgres
        );

        Assert.StartsWith("WITH RECURSIVE recursive_up (id) AS (", sql, StringComparison.Ordinal);
        Assert.Equal(2, sql.Split("UNION").Length);
    }

    [Fact]
    public void A_refusal_names_its_cause_and_the_way_out()
    {
        var refusal = Assert.Throws<UnsupportedSqlException>(() =>
            Print("SELECT quote_literal(note) FROM item", Dialect.DuckDb)
        );

        Assert.Contains("quote_literal(text)", refusal.Message, StringComparison.Ordinal);
        Assert.Contains("Use a PostgreSQL database", refusal.Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("(# / price + 1)")]
    [InlineData("round(# / 3, 2)")]
    [InlineData("nullif(# / 1.5, qty)")]
    [InlineData("coalesce(#, price * price, 0)")]
    [InlineData("length(substring(note, CAST(# AS integer), 2))")]
    [InlineData("length(split_part(CAST(CAST(# AS integer) AS text), '1', 1))")]
    public void Nesting_does_not_make_the_text_grow_exponentially(string wrapper)
    {
        var value = Enumerable
            .Range(0, 12)
            .Aggregate("price", (inner, _) => wrapper.Replace("#", inner, StringComparison.Ordinal));

        Assert.InRange(Print($"SELECT {value} FROM item", Dialect.DuckDb).Length, 1, 10_000);
    }

    [Fact]
    public void A_long_chain_of_outer_joins_on_subqueries_is_refused_for_DuckDb()
    {
        var joins = string.Concat(
            Enumerable
                .Range(1, 30)
                .Select(i => $" LEFT JOIN item i{i} ON i{i}.id = (SELECT max(id) FROM item WHERE parent = i{i - 1}.id)")
        );

        Assert.Throws<UnsupportedSqlException>(() => Print($"SELECT i0.id FROM item i0{joins}", Dialect.DuckDb));
    }

    private static string Print(string sql, Dialect dialect)
    {
        var diagnostics = new List<SqlDiagnostic>();
        var queries = Binder.Bind(new SourceFile("Query.sql", sql), Shop, null, diagnostics);
        Assert.Empty(diagnostics);
        return SqlPrinter.Print(Assert.Single(queries).Select, dialect);
    }
}
