using System.Runtime.CompilerServices;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Tests.Binding;
using CompiledShapley.Compiler.Text;

namespace CompiledShapley.Compiler.Tests.Diagnostics;

/// <summary>A test named after each diagnostic. Every query in it raises that one alone, and the snapshot holds the places and the words.</summary>
public sealed class DiagnosticTests
{
    private const string Count = "SELECT count(*) FROM orders";
    private const string Opaque = "SELECT bit_or(id) FROM orders";

    [Fact]
    public Task SyntaxError() =>
        Check([
            "SELECT id FORM orders",
            "SELECT id, FROM orders",
            "SELECT id FROM orders WHERE (id = 1",
            "SELECT 'open FROM orders",
            "SELECT id FROM order",
            "SELECT id FROM orders WHERE state = ‘open’",
            "SELECT id\u00A0FROM orders",
            "SELECT id FROM orders WHERE id = $1",
            "SELECT id FROM orders WHERE id = :id",
            "SELECT placed + interval 3 day FROM orders",
            "SELECT id FROM customer WHERE name = 'Jos\uFFFD'",
            "SELECT 1x FROM orders",
        ]);

    [Fact]
    public Task UnsupportedSyntax() =>
        Check([
            "SELECT ctid FROM orders",
            "SELECT o FROM orders o",
            "SELECT xmlelement(name a) FROM orders",
            "SELECT 1 FROM orders, ROWS FROM (unnest(ARRAY[1]), unnest(ARRAY[2])) r",
            "WITH RECURSIVE r AS (TABLE orders) CYCLE id SET seen USING path TABLE r",
        ]);

    [Fact]
    public Task TooDeep() => Check([$"SELECT {string.Join('+', Enumerable.Repeat("id", 300))} FROM orders"]);

    [Fact]
    public Task TooLarge() =>
        Check([
            $"SELECT 1 FROM orders GROUP BY CUBE ({string.Join(", ", Enumerable.Range(1, 13).Select(i => $"id + {i}"))})",
        ]);

    [Fact]
    public Task NoQuery() => Check(["-- nothing yet", "-- @name Empty\n-- @players orders"]);

    [Fact]
    public Task UnknownTable() =>
        Check([
            "SELECT id, sum(total) FROM ordrs GROUP BY 1",
            "SELECT * FROM LineItem",
            "SELECT * FROM trail",
            "-- @players custmer\n" + Count,
        ]);

    [Fact]
    public Task UnknownColumn() =>
        Check([
            "SELECT totl, o.plced FROM orders o",
            "SELECT orderid FROM \"LineItem\"",
            "SELECT o.name FROM orders o, customer c",
            "SELECT id FROM orders WHERE state = \"open\"",
            "SELECT sum(total) AS revenue FROM orders HAVING revenue > 0",
            "-- @players orders(plced)\n" + Count,
            "SELECT * FROM stale",
        ]);

    [Fact]
    public Task AmbiguousColumn() =>
        Check(["SELECT id FROM orders o, customer c", "-- @value sum\nSELECT sum(id), sum(total) FROM orders"]);

    [Fact]
    public Task UnknownAlias() =>
        Check([
            "SELECT orders.id FROM orders o",
            "SELECT ordes.id FROM orders",
            "SELECT 1 FROM orders o, (SELECT o.id) x",
        ]);

    [Fact]
    public Task DuplicateAlias() =>
        Check(["SELECT 1 FROM orders, orders", "WITH a AS (TABLE orders), a AS (TABLE orders) TABLE a"]);

    [Fact]
    public Task UnknownFunction() =>
        Check([
            "SELECT summ(total) FROM orders",
            "SELECT ifnull(customer_id, 0) FROM orders",
            "SELECT median(total) FROM orders",
            "SELECT order_cont(id) FROM customer",
        ]);

    [Fact]
    public Task UndeclaredFunction() =>
        Check([
            "SELECT count(*) FROM customer WHERE similarity(name, 'Acme') > 0.5",
            "SELECT sum(jarowinkler(name, 'Acme'))::int FROM customer",
        ]);

    [Fact]
    public Task UnknownType() =>
        Check([
            "SELECT total::intger FROM orders",
            "SELECT total::double FROM orders",
            "-- @param n h3index\n" + Count + " WHERE id = @n",
        ]);

    [Fact]
    public Task UnknownWindow() => Check(["SELECT rank() OVER lates FROM orders WINDOW latest AS (ORDER BY placed)"]);

    [Fact]
    public Task TypeMismatch() =>
        Check([
            Count + " WHERE placed > 2024",
            Count + " WHERE total",
            "SELECT coalesce(placed, total) FROM orders",
            "SELECT placed::integer FROM orders",
            Count + " WHERE id = @x AND placed = @x",
        ]);

    [Fact]
    public Task WrongArguments() =>
        Check([
            "SELECT sum(placed) FROM orders",
            "SELECT round(total::float, 2) FROM orders",
            "SELECT extract(yaer FROM placed) FROM orders",
            "SELECT rank() FROM orders",
            "SELECT percentile_cont(0.5) FROM orders",
        ]);

    [Fact]
    public Task InvalidLiteral() =>
        Check([
            Count + " WHERE placed = '2023-02-29'",
            Count + " WHERE state = 'Paid'",
            Count + " WHERE id = 'seven'",
            Count + " WHERE placed > now() - interval '1.5' day",
        ]);

    [Fact]
    public Task CastNeeded() =>
        Check([
            "SELECT sum(jarowinkler(name, 'Acme')) AS far FROM customer",
            "SELECT dmetaphone(name), count(*) FROM customer GROUP BY 1",
            "SELECT ARRAY[] FROM orders",
        ]);

    [Fact]
    public Task ColumnCount() =>
        Check([
            Count + " WHERE id IN (SELECT id, name FROM customer)",
            "SELECT id FROM orders UNION SELECT id, name FROM customer",
            "SELECT * FROM visit v (a, b, c)",
        ]);

    [Fact]
    public Task UngroupedColumn() =>
        Check([
            "SELECT c.name, placed, sum(total) FROM customer c JOIN orders o ON c.id = customer_id GROUP BY c.id",
            "SELECT order_count(id) FROM customer GROUP BY region",
        ]);

    [Fact]
    public Task MisplacedCall() =>
        Check([
            Count + " WHERE sum(total) > 0",
            "SELECT max(sum(total)) FROM orders",
            Count + " WHERE rank() OVER () = 1",
        ]);

    [Fact]
    public Task InvalidOrdering() =>
        Check([
            Count + " ORDER BY 2",
            "SELECT DISTINCT state FROM orders ORDER BY id",
            "SELECT DISTINCT ON (state) id FROM orders ORDER BY placed",
        ]);

    [Fact]
    public Task InvalidRecursion() =>
        Check([
            "WITH RECURSIVE r AS (SELECT id FROM r) TABLE r",
            "WITH RECURSIVE r AS (SELECT id FROM customer UNION SELECT id / 2.0 FROM r) TABLE r",
        ]);

    [Fact]
    public Task VolatileFunction() =>
        Check([
            Count + " WHERE random() < 0.5",
            Count + " TABLESAMPLE bernoulli (1)",
            "SELECT sum(tax(total)) FROM orders",
            "SELECT sum(jitter(total)) FROM orders",
            "SELECT count(*) FROM lucky",
        ]);

    [Fact]
    public Task NotAQuery() =>
        Check([
            "UPDATE orders SET total = 0",
            "WITH gone AS (DELETE FROM orders RETURNING *) TABLE gone",
            "SELECT id INTO copy FROM orders",
            "TABLE orders FOR UPDATE",
        ]);

    [Fact]
    public Task HiddenRead() =>
        Check([
            "SELECT sum(spent_by(customer_id)) FROM orders",
            "SELECT sum(size_of(name)) FROM customer",
            "SELECT sum(score(name)) FROM customer",
        ]);

    [Fact]
    public Task NoIdentity() =>
        Check(["SELECT count(*) FROM remote_visit", "-- @players customer(profile)\nSELECT count(*) FROM customer"]);

    [Fact]
    public Task OverlappingTables() =>
        Check([
            "-- @players reading\nSELECT count(*) FROM reading, reading_0",
            "-- @players reading_0\nSELECT count(*) FROM reading, reading_0",
        ]);

    [Fact]
    public Task NoPlayers() => Check(["SELECT 1"]);

    [Fact]
    public Task UnknownAnnotation() => Check(["-- @player orders\n" + Count, "-- @author Ada\n" + Count]);

    [Fact]
    public Task InvalidAnnotation() =>
        Check([
            "-- @scope some\n" + Count,
            "-- @players orders customer\n" + Count,
            "-- @players\n" + Count,
            "-- @name Two Words\n" + Count,
            "-- @players orders, orders(state)\n" + Count,
            "/* @players orders */\n" + Count,
            "-- @show total\n" + Count,
        ]);

    [Fact]
    public Task DuplicateAnnotation() =>
        Check([
            "-- @players orders\n-- @players customer\n" + Count,
            "-- @param n int\n-- @param n bigint\n" + Count + " WHERE id = @n",
        ]);

    [Fact]
    public Task MissingName() => Check([$"{Count};\n{Count};"]);

    [Fact]
    public Task DuplicateName() => Check([$"-- @name Orders\n{Count};\n-- @name Orders\n{Count};"]);

    [Fact]
    public Task NotAPlayer() =>
        Check([
            "-- @players customer\n" + Count,
            $"-- @players o\n{Count} o",
            "-- @players spend\nSELECT max(spent) FROM spend",
            $"-- @players orders\n-- @show customer.name\n{Count}, customer",
        ]);

    [Fact]
    public Task UnknownOutput() =>
        Check([
            "-- @value revenu\nSELECT sum(total) AS revenue FROM orders",
            "-- @key placed\nSELECT state, count(*) FROM orders GROUP BY 1",
        ]);

    [Fact]
    public Task AmbiguousValue() => Check(["SELECT state, count(*), sum(total) AS revenue FROM orders GROUP BY 1"]);

    [Fact]
    public Task InvalidValue() =>
        Check(["SELECT max(placed) FROM orders", "-- @value name\nSELECT id, name FROM customer"]);

    [Fact]
    public Task InvalidKey() => Check(["SELECT id, profile FROM customer"]);

    [Fact]
    public Task UntypedParameter() => Check([Count + " WHERE @flag IS NULL", "SELECT @label, count(*) FROM orders"]);

    [Fact]
    public Task UnusedParameter() => Check(["-- @param sinse date\n" + Count + " WHERE placed > @since"]);

    [Fact]
    public Task SkippedDefinition()
    {
        var diagnostics = new List<SqlDiagnostic>();
        const string Ddl =
            "ALTER TABLE nowhere ADD x int;\nCREATE TABLE a (id intger);\nCRAETE TABLE b (id int);\nCREATE TABLE c (id int)\nCREATE TABLE d (id int);\nCOMMENT ON TABLE a IS 'open";
        Schema.Read([new SourceFile("schema.sql", Ddl)], diagnostics);
        Assert.All(diagnostics, diagnostic => Assert.Equal(DiagnosticKinds.SkippedDefinition, diagnostic.Kind));
        return Verify(string.Join('\n', diagnostics)).UseDirectory("Snapshots");
    }

    [Fact]
    public Task BrokenDefinition() =>
        Check(
            ["TABLE a", "TABLE b", "TABLE loop"],
            Schema.Read(
                [
                    new SourceFile(
                        "schema.sql",
                        "CREATE TABLE a (id int name text);\nCREATE TABLE b (id int, PRIMARY KEY (ud));\nCREATE VIEW loop AS TABLE loop;"
                    ),
                ],
                []
            )
        );

    [Fact]
    public void GeneralClass() => Assert.Equal([DiagnosticKinds.GeneralClass], Compile(Opaque));

    [Fact]
    public void LineageNeedsNested() =>
        Assert.Equal([DiagnosticKinds.LineageNeedsNested], Compile("-- @scope lineage\n" + Opaque));

    [Fact]
    public void NotOnDuckDb() =>
        Assert.Equal(
            [DiagnosticKinds.NotOnDuckDb],
            Compile("SELECT count(*) FROM customer WHERE to_tsvector(name) @@ to_tsquery('acme')")
        );

    [Fact]
    public Task All_errors_come_in_one_run()
    {
        var (queries, diagnostics) = Front.Run(
            """
            -- @name First
            -- @players ordrs
            -- @value revenu
            SELECT c.nam, sum(totl) AS revenue FROM orders JOIN customer c ON c.id = customer_id WHERE placed > 1 GROUP BY 1;

            -- @name Second
            SELECT FROM WHERE;

            -- @name Third
            SELECT count(*) FROM orders;
            """
        );
        Assert.Equal("Third", Assert.Single(queries).Name);
        return Verify(string.Join('\n', diagnostics)).UseDirectory("Snapshots");
    }

    [Fact]
    public void The_manual_lists_every_id_and_no_other()
    {
        var manual = File.ReadAllLines(Path.Combine(Front.Root, "docs", "diagnostics.md"));
        Assert.Equal(
            DiagnosticKinds.All.Select(kind => $"{kind.Id} {kind.Severity.ToString().ToLowerInvariant()}"),
            manual
                .Where(line => line.StartsWith("| SHAP", StringComparison.Ordinal))
                .Select(line => string.Join(' ', line.Split('|', StringSplitOptions.TrimEntries)[1..3]))
        );
    }

    [Fact]
    public void A_help_link_leads_to_the_section_that_lists_the_id() => Assert.All(DiagnosticKinds.All, kind =>
        {
            var link = kind.HelpLink.Split('#');
            var heading = File.ReadLines(Path.Combine(Front.Root, link[0]))
                .TakeWhile(line => !line.StartsWith($"| {kind.Id}", StringComparison.Ordinal))
                .Last(line => line.StartsWith("## ", StringComparison.Ordinal));
            Assert.Equal(heading[3..].ToLowerInvariant().Replace(' ', '-'), link[1]);
        });

    [Fact]
    public void Advice_names_the_flag_on_the_command_line_and_the_annotation_in_a_build()
    {
        var file = new SourceFile(
            "query.sql",
            "-- @scope lineage\nSELECT count(*) FROM (SELECT string_agg(name, '') AS s FROM customer) t WHERE s > ''"
        );

        Assert.EndsWith("Use -- @scope all.", QueryCompiler.Compile(file, Front.Schema).Diagnostics.Single().Message);
        Assert.EndsWith(
            "Use --scope all.",
            QueryCompiler.Compile(file, Front.Schema, new()).Diagnostics.Single().Message
        );
        Assert.Equal("--players 'visit(token)'", Advice.OnCommandLine.Example("players", "visit(token)"));
        Assert.Equal("-- @param n integer", Advice.OnCommandLine.Example("param", "n integer"));
    }

    private static IEnumerable<DiagnosticKind> Compile(string sql) =>
        QueryCompiler
            .Compile(new SourceFile("query.sql", sql), Front.Schema)
            .Diagnostics.Select(diagnostic => diagnostic.Kind);

    private static Task Check(string[] queries, Schema schema = null, [CallerMemberName] string name = "")
    {
        var kind = (DiagnosticKind)typeof(DiagnosticKinds).GetField(name).GetValue(null);
        var reports = queries.Select(sql =>
        {
            var found = Front
                .Run(sql, schema)
                .Diagnostics.FindAll(diagnostic =>
                    diagnostic.Kind == kind || diagnostic.Kind.Severity == Severity.Error
                );
            Assert.True(
                found.Count > 0 && found.TrueForAll(diagnostic => diagnostic.Kind == kind),
                $"{sql}\n{string.Join('\n', found)}"
            );
            return $"{(sql.Length > 140 ? sql[..60] + "…" : sql)}\n{string.Join('\n', found.Select(diagnostic => $"  {diagnostic}"))}";
        });
        return Verify(string.Join("\n\n", reports)).UseDirectory("Snapshots");
    }
}
