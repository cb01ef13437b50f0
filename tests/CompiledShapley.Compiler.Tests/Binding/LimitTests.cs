using CompiledShapley.Compiler.Binding;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Syntax;
using CompiledShapley.Compiler.Text;

namespace CompiledShapley.Compiler.Tests.Binding;

/// <summary>Large queries, on a stack as small as a compiler's thread may have.</summary>
public sealed class LimitTests
{
    private const int Stack = 1 << 20;

    private static readonly Dictionary<string, Func<int, string>> Deep = new()
    {
        ["parentheses"] = n => Value(Nest("(", "id", ")", n)),
        ["sum"] = n => Value(Repeat(_ => "id", " + ", n)),
        ["concatenation"] = n => Value($"length({Repeat(_ => "id::text", " || ", n)})"),
        ["signs"] = n => Value(Nest("- ", "id", "", n)),
        ["casts"] = n => Value(Nest("", "id", "::int::bigint", n)),
        ["calls"] = n => Value(Nest("abs(", "id", ")", n)),
        ["case"] = n => Value(Nest("CASE WHEN id > 0 THEN ", "id", " END", n)),
        ["arrays"] = n => Value($"cardinality(ARRAY{Nest("[", "id", "]", n)})"),
        ["logic"] = n => Value($"({Nest("id > 0 AND (id < 9 OR (", "true", "))", n)})::int"),
        ["scalar subqueries"] = n => Value(Nest("(SELECT ", "id", ")", n)),
        ["exists"] = n => "SELECT 1 FROM orders WHERE " + Nest("EXISTS (SELECT FROM orders WHERE ", "true", ")", n),
        ["derived tables"] = n => Nest("SELECT id FROM (", "TABLE orders", ") t", n),
        ["joins"] = n => "SELECT 1 FROM orders o " + Repeat(i => $"LEFT JOIN orders o{i} ON o{i}.id = o.id", " ", n),
        ["full joins"] = n => "SELECT id FROM orders " + Repeat(i => $"FULL JOIN orders o{i} USING (id)", " ", n),
        ["mixed set operations"] = n => Repeat(_ => "TABLE orders UNION TABLE orders", " EXCEPT ", n),
        ["chained CTEs"] = n =>
            $"WITH c0 AS (TABLE orders), {Repeat(i => $"c{i + 1} AS (TABLE c{i})", ", ", n)} TABLE c{n}",
        ["row comparison"] = n =>
            Value($"(({Repeat(_ => "id", ", ", n)}) < ({Repeat(_ => "customer_id", ", ", n)}))::int"),
    };

    private static readonly Dictionary<string, string> Exponential = new()
    {
        ["CTEs"] =
            $"WITH c0 AS (TABLE orders), {Repeat(i => $"c{i + 1} AS (TABLE c{i} UNION ALL TABLE c{i})", ", ", 40)} TABLE c40",
        ["between"] = Value($"{Nest("(", "true", " BETWEEN false AND true)", 40)}::int"),
        ["simple case"] = Value(Nest("CASE ", "id", " WHEN 1 THEN 2 WHEN 2 THEN 3 END", 40)),
        ["functions"] = Value(Nest("squared(", "id", ")", 40)),
        ["views"] = "TABLE v40",
    };

    private static readonly Dictionary<string, string> Long = new()
    {
        ["or"] = "SELECT count(*) FROM orders WHERE " + Repeat(i => $"id = {i}", " OR ", 5_000),
        ["in"] = $"SELECT count(*) FROM orders WHERE id IN ({Repeat(i => $"{i}", ", ", 20_000)})",
        ["case"] = Value($"CASE id {Repeat(i => $"WHEN {i} THEN {i}", " ", 2_000)} END"),
        ["union"] = Repeat(i => $"SELECT {i} FROM orders", " UNION ALL ", 1_000),
        ["values"] = $"SELECT count(*) FROM orders, (VALUES {Repeat(i => $"({i}, 'x')", ", ", 5_000)}) v",
    };

    public static TheoryData<string> DeepShapes => [.. Deep.Keys];

    public static TheoryData<string> ExponentialShapes => [.. Exponential.Keys];

    public static TheoryData<string> LongShapes => [.. Long.Keys];

    [Theory]
    [MemberData(nameof(DeepShapes))]
    public void Nesting_is_taken_well_above_real_use_and_refused_before_the_stack_ends(string shape) =>
        OnSmallStack(() =>
        {
            var taken = Deepest(shape);
            Assert.InRange(
                TreeWalk.Levels(Front.Bind(Deep[shape](taken)).Select).Max(level => level.Depth),
                1,
                Limits.Depth
            );
            Assert.All(new[] { taken + 1, 5_000 }, n =>
                Assert.Contains(
                    Assert.Single(Front.Run(Deep[shape](n)).Diagnostics).Kind,
                    new[] { DiagnosticKinds.TooDeep, DiagnosticKinds.TooLarge }
                )
            );
        });

    [Theory]
    [MemberData(nameof(DeepShapes))]
    public void The_deepest_query_that_is_taken_goes_through_every_later_stage(string shape) =>
        OnSmallStack(() =>
            Assert.DoesNotContain(
                QueryCompiler
                    .Compile(new SourceFile("query.sql", Deep[shape](Deepest(shape))), Front.Schema)
                    .Diagnostics,
                diagnostic => diagnostic.Kind == DiagnosticKinds.InternalError
            )
        );

    [Theory]
    [MemberData(nameof(ExponentialShapes))]
    public void A_short_query_that_would_double_forty_times_is_refused(string shape) =>
        OnSmallStack(() =>
        {
            var schema = Front.Read(
                $"""
                {Front.Ddl}
                CREATE FUNCTION squared(x bigint) RETURNS bigint RETURN x * x;
                CREATE VIEW v0 AS TABLE orders;
                {Repeat(i => $"CREATE VIEW v{i + 1} AS TABLE v{i} UNION ALL TABLE v{i};", "\n", 40)}
                """
            );
            Assert.Equal(
                DiagnosticKinds.TooLarge,
                Assert.Single(Front.Run(Exponential[shape], schema).Diagnostics).Kind
            );
        });

    [Theory]
    [MemberData(nameof(LongShapes))]
    public void A_long_list_is_one_flat_node(string shape) =>
        OnSmallStack(() =>
            Assert.InRange(TreeWalk.Levels(Front.Bind(Long[shape]).Select).Max(level => level.Depth), 1, 6)
        );

    [Fact]
    public void Endless_mistakes_are_cut_short() =>
        Assert.Equal(
            Limits.Errors,
            Front.Run("TABLE orders ORDER BY " + Repeat(i => $"missing{i}", ", ", 500)).Diagnostics.Count
        );

    [Theory]
    [InlineData("nullif(", ", 1)")]
    [InlineData("(", " IN (1, 2))::int")]
    public void A_formula_that_would_double_forty_times_is_left_to_the_database(string open, string close) =>
        Assert.Equal(
            QueryClass.General,
            Assert.Single(Compile($"SELECT {Nest(open, "count(*)", close, 40)} FROM orders").Queries).Class
        );

    [Fact]
    public void A_thousand_tables_and_keys_are_within_the_limit_on_work()
    {
        var tables = $"SELECT count(*) FROM {Repeat(i => $"orders o{i}", ", ", 1_000)}";
        string[] queries =
        [
            tables,
            $"{tables} WHERE {Repeat(i => $"o{i}.id = o{i + 1}.id", " AND ", 999)}",
            $"SELECT {Repeat(i => $"id + {i} AS k{i}", ", ", 1_500)}, count(*) FROM orders GROUP BY {Repeat(i => $"{i + 1}", ", ", 1_500)}",
        ];

        Assert.All(queries, sql => Assert.Single(Compile(sql).Queries));
    }

    [Fact]
    public void Work_ends_at_its_limit()
    {
        using var work = Work.Cancellable(default);
        var joined =
            $"SELECT count(*) FROM {Repeat(i => $"orders o{i}", ", ", 1_900)} WHERE {Repeat(i => $"o{i}.id = o{i + 1}.id", " AND ", 1_899)}";

        Assert.Equal(DiagnosticKinds.PlanTooLarge, Compile(joined).Diagnostics[^1].Kind);
        Assert.InRange(work.Steps, Work.MaxSteps, 2 * Work.MaxSteps);
    }

    [Fact]
    public void Compiling_a_query_and_reading_a_schema_can_be_cancelled()
    {
        var cancelled = new CancellationToken(canceled: true);

        Assert.Throws<OperationCanceledException>(() =>
            QueryCompiler.Compile(new SourceFile("query.sql", "TABLE orders"), Front.Schema, null, cancelled)
        );
        Assert.Throws<OperationCanceledException>(() =>
            Schema.ReadCancellably([new SourceFile("schema.sql", Front.Ddl)], [], cancelled)
        );
    }

    private static CompiledFile Compile(string sql) =>
        QueryCompiler.Compile(new SourceFile("query.sql", sql), Front.Schema);

    private static int Deepest(string shape)
    {
        var (taken, refused) = (30, 256);
        while (refused - taken > 1)
        {
            var middle = (taken + refused) / 2;
            (taken, refused) = Front.Run(Deep[shape](middle)).Queries.Count == 1 ? (middle, refused) : (taken, middle);
        }

        return taken;
    }

    private static string Value(string expression) => $"SELECT sum({expression}) FROM orders";

    private static string Repeat(Func<int, string> item, string separator, int count) =>
        string.Join(separator, Enumerable.Range(0, count).Select(item));

    private static string Nest(string open, string core, string close, int depth) =>
        Repeat(_ => open, "", depth) + core + Repeat(_ => close, "", depth);

    private static void OnSmallStack(Action test)
    {
        var task = new Task(test);
        var thread = new Thread(() => task.RunSynchronously(TaskScheduler.Default), Stack);
        thread.Start();
        thread.Join();
        task.GetAwaiter().GetResult();
    }
}
