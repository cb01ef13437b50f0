using CompiledShapley.Generator.Models;
using CompiledShapley.Generator.Writing;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace CompiledShapley.Generator.Tests.Pipeline;

public sealed class NamingTests
{
    private static readonly string[] Awkward =
    [
        "class",
        "value",
        "key",
        "answer",
        "rows",
        "report",
        "to_string",
        "equals",
        "clone",
        "deconstruct",
        "get_type",
        "answer_key",
        "order_id",
        "OrderId",
        "order id",
        "1st",
        "?",
        "!",
        "größe",
        "名前",
        "🙂",
        "a\u200Db",
        "ab",
        "</summary>",
        "&",
        "*/",
        "x\ny",
        "x\u2028y",
        "\"\"\"",
        "\"; System.Environment.Exit(1); //",
        "{0}",
        "\\",
        "\u001b[31m",
        "#if",
        "t",
        "t_player",
        "t_shown",
    ];

    [Theory]
    [InlineData("order_id", "OrderId")]
    [InlineData("ORDER_ID", "OrderId")]
    [InlineData("orderId", "OrderId")]
    [InlineData("Order ID", "OrderID")]
    [InlineData("sales.order", "SalesOrder")]
    [InlineData("2024_total", "_2024Total")]
    [InlineData("?column?", "Column")]
    [InlineData("%", "Unnamed")]
    [InlineData("größe", "Größe")]
    public void Sql_names_become_Pascal_case(string sql, string expected) =>
        Assert.Equal(expected, Identifiers.Pascal(sql));

    [Fact]
    public void Any_name_of_a_column_or_a_table_gives_code_that_compiles()
    {
        var names = Awkward.Select(name => $"\"{name.Replace("\"", "\"\"", StringComparison.Ordinal)}\"").ToList();
        var columns = string.Join(", ", names);
        var project = new TestProject()
            .With(
                "wide.sql",
                $"CREATE TABLE wide ({string.Join(", ", names.Select(name => name + " int"))}, wide_player int, wide_shown int);"
            )
            .With("tables.sql", string.Concat(names.Select(name => $"CREATE TABLE {name} ({name} int PRIMARY KEY);")))
            .With(
                "Columns.sql",
                $"-- @name Columns\n-- @players wide(wide_player, class, key)\n-- @show wide.wide_shown\nSELECT {columns} FROM wide"
            )
            .With("Tables.sql", $"SELECT count(*) FROM {columns}");

        Assert.Empty(
            project.Build(
                """
                static class Use
                {
                    static object Key(App.Columns.AnswerKey key) => (key.Class, key.OrderId, key.OrderId_, key.OrderId__, key.ToString_, key.AnswerKey_, key._1st, key.名前);
                    static object Answer(App.Tables.Answer answer) => (answer.Value_[0].Player.Value, answer.Rows_.Total, answer.TPlayer[0].Player.TPlayer);
                }
                """
            )
        );
    }

    [Theory]
    [InlineData("Answer")]
    [InlineData("AnswerKey")]
    [InlineData("Ask")]
    [InlineData("Plan")]
    [InlineData("Definition")]
    [InlineData("Database")]
    [InlineData("Question")]
    [InlineData("System")]
    [InlineData("Sale")]
    [InlineData("SalePlayer")]
    [InlineData("revenue")]
    [InlineData("class")]
    [InlineData("record")]
    public void Any_name_of_a_query_gives_code_that_compiles(string name)
    {
        var project = new TestProject()
            .With("schema.sql", "CREATE TABLE sale (id int PRIMARY KEY, day date);")
            .With(
                "query.sql",
                $"-- @name {name}\nSELECT day, count(*) FROM sale WHERE id IN (@class, @from, @database, @row, @a_b, @aB) GROUP BY day"
            );

        Assert.Empty(
            project.Build($"object Make(CompiledShapley.ShapleyDatabase db) => new App.@{name}(db); _ = Make(null!);")
        );
    }

    [Theory]
    [InlineData("", "Sales")]
    [InlineData("my-app.1", "my_app._1.Sales")]
    [InlineData("Acme.namespace", "Acme.@namespace.Sales")]
    public void Any_root_namespace_gives_code_that_compiles(string rootNamespace, string fullName) =>
        Assert.Empty(
            new TestProject(rootNamespace)
                .With("schema.sql", "CREATE TABLE sale (id int PRIMARY KEY);")
                .With("Sales.sql", "SELECT count(*) FROM sale")
                .Build($"_ = {fullName}.ViewSql;")
        );

    [Fact]
    public void Any_text_survives_as_a_literal() =>
        Assert.All(Awkward.Concat(["", "a\r\nb", "\n  a\n\n \n", "\"", "a\"\"\"\"", "\t", "\u0085"]), text =>
        {
            var code = new CodeWriter(new ClassName("", "C", IsPublic: false));
            code.Block("class C", () => code.Literal("const string Text =", text));
            var tree = CSharpSyntaxTree.ParseText(code.Finish().Text);

            Assert.Empty(tree.GetDiagnostics());
            Assert.Equal(
                text,
                tree.GetRoot().DescendantNodes().OfType<LiteralExpressionSyntax>().Single().Token.ValueText
            );
        });

    [Theory]
    [InlineData("query.Ask(\"7\")", "CS1503")]
    [InlineData("query.Ask(7).For(new(7))", "CS1503")]
    [InlineData("query.Ask(7).Target(new App.Stock.SalePlayer(1))", "CS1503")]
    [InlineData("query.Ask(7).Versus(new App.Stock(null!).Ask())", "CS1503")]
    public void Mixing_up_types_or_queries_does_not_compile(string use, string error)
    {
        var project = new TestProject()
            .With("schema.sql", "CREATE TABLE sale (id int PRIMARY KEY, city text NOT NULL);")
            .With("Sales.sql", "SELECT city, count(*) FROM sale WHERE id > @least GROUP BY city")
            .With("Stock.sql", "SELECT count(*) FROM sale");

        Assert.Contains(
            error,
            Assert.Single(project.Build($"var query = new App.Sales(null!); _ = {use};")),
            StringComparison.Ordinal
        );
    }
}
