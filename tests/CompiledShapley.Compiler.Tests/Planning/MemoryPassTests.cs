using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Planning;
using CompiledShapley.Compiler.Planning.Memory;
using CompiledShapley.Compiler.Planning.Memory.Analysis;
using CompiledShapley.Compiler.Planning.Memory.Passes;
using CompiledShapley.Compiler.Sql;
using CompiledShapley.Compiler.Text;
using CompiledShapley.Compiler.Trees;

namespace CompiledShapley.Compiler.Tests.Planning;

/// <summary>The memory planner's rewrites, before and after. <c>{rowsN}</c> stands for a view's rows.</summary>
public sealed class MemoryPassTests
{
    private static readonly Schema Tables = Schema.Read(
        [
            new SourceFile(
                "schema.sql",
                """
                CREATE TABLE client (id integer PRIMARY KEY, name text NOT NULL, town text);
                CREATE TABLE sale (id integer PRIMARY KEY, client integer, day date NOT NULL, amount integer NOT NULL, wait interval);
                """
            ),
        ],
        []
    );

    [Theory]
    [InlineData(nameof(FullJoinExpansion), "SELECT count(*) FROM client c FULL JOIN sale s ON s.client = c.id")]
    [InlineData(
        nameof(ExtremeToFirstRow),
        """
            SELECT count(*) FROM sale s JOIN (SELECT client, min(day) AS first FROM sale GROUP BY client) f USING (client)
            WHERE extract(month FROM age(s.day, f.first)) = 1
            """
    )]
    [InlineData(
        nameof(SelectStaging),
        "-- @key day\nSELECT day, sum(sum(amount)) OVER (ORDER BY day) FROM sale GROUP BY day"
    )]
    [InlineData(
        nameof(GroupingSetExpansion),
        "SELECT client, day, sum(amount) FROM sale GROUP BY ROLLUP (client, day)"
    )]
    [InlineData(
        nameof(FunctionPushdown),
        "SELECT extract(year FROM first), count(*) FROM (SELECT min(day) AS first FROM sale GROUP BY client) t GROUP BY 1"
    )]
    [InlineData(
        nameof(TextOrderToRank),
        "SELECT sum(n) FROM (SELECT n FROM (SELECT max(name) AS label, count(*) AS n FROM client GROUP BY town) t ORDER BY label LIMIT 2) u"
    )]
    public Task A_pass_rewrites_its_example(string name, string sql)
    {
        var plan = Plan(sql);
        var pass = MemoryPlanner.Passes.Single(candidate => candidate.Method.DeclaringType.Name == name);
        return BeforeAndAfter(name, plan.Body, pass(plan.Body, Dependence.Outermost(plan.Views)));
    }

    [Theory]
    [InlineData(
        nameof(ChoicePushdown),
        "SELECT length(CASE WHEN count(*) > 1 THEN max(name) ELSE 'one' END) FROM client"
    )]
    [InlineData(nameof(IntervalMonths), "SELECT extract(epoch FROM sum(wait)) FROM sale")]
    [InlineData(
        nameof(RankFilter),
        "SELECT count(*) FROM (SELECT rank() OVER (ORDER BY amount) AS place FROM sale) t WHERE place <= 3"
    )]
    public Task A_function_moves_to_where_it_can_be_computed(string name, string sql)
    {
        var plan = Plan(sql);
        return BeforeAndAfter(name, plan.Body, FunctionPushdown.Apply(plan.Body, Dependence.Outermost(plan.Views)));
    }

    [Fact]
    public Task Not_in_becomes_exists()
    {
        var plan = Plan("SELECT count(*) FROM client WHERE id NOT IN (SELECT client FROM sale)");
        var scope = Dependence.Outermost(plan.Views).Within(plan.Body);
        var after = plan.Body.Replace(node =>
            node is Subquery test ? QuantifierExpansion.AsExists(test, asked: false, scope) : null
        );
        return BeforeAndAfter(nameof(QuantifierExpansion), plan.Body, after);
    }

    [Fact]
    public Task A_left_join_has_each_row_padded_too()
    {
        var plan = Plan("SELECT count(*) FROM client c LEFT JOIN sale s ON s.client = c.id");
        var split = FromWhere.Of(plan.Body, Dependence.Outermost(plan.Views).Within(plan.Body));
        var after = plan
            .Body.WithSteps(split.Steps)
            .AndWhere([.. split.Filters, .. split.Conditions])
            .Replace(node =>
                node is Present player ? new FunctionCall("present", player.Columns, SqlType.Boolean, false) : null
            );
        return BeforeAndAfter(nameof(LeftJoinPadding), plan.Body, after);
    }

    [Fact]
    public void A_pass_leaves_alone_what_has_no_players()
    {
        var plan = Plan(
            """
            -- @players client
            SELECT count(*) FROM client
            WHERE id > (SELECT max(place) FROM (SELECT row_number() OVER (ORDER BY sum(amount)) AS place FROM sale WHERE day > @since GROUP BY ROLLUP (day)) t)
            """
        );
        Assert.All(MemoryPlanner.Passes, pass =>
            Assert.Equal(Print(plan.Body), Print(pass(plan.Body, Dependence.Outermost(plan.Views))))
        );
    }

    [Fact]
    public void Dependence_is_the_same_whatever_was_asked_before()
    {
        var plan = Plan("SELECT max(total) FROM (SELECT sum(amount) AS total FROM sale GROUP BY day) t");
        var (outermost, total) = (Dependence.Outermost(plan.Views), plan.Body.Leaves()[0].Source[0]);
        Assert.True(outermost.Within(plan.Body).Varies(total));
        Assert.False(outermost.Varies(total));
    }

    private static string Print(Query query) => SqlPrinter.Print(query, Dialect.Postgres);

    private static async Task BeforeAndAfter(string name, Query before, Query after)
    {
        Assert.NotEqual(Print(before), Print(after));
        await Verify($"-- before\n{Print(before)}\n-- after\n{Print(after)}")
            .UseDirectory("MemorySnapshots")
            .UseFileName(name);
    }

    private static QueryPlan Plan(string sql)
    {
        var compiled = QueryCompiler.Compile(new SourceFile("query.sql", sql), Tables);
        Assert.Empty(compiled.Diagnostics);
        return compiled.Queries[0].Planned;
    }
}
