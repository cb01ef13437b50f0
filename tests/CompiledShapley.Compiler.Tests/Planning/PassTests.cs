using CompiledShapley.Compiler.Binding;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Planning;
using CompiledShapley.Compiler.Planning.Views;
using CompiledShapley.Compiler.Plans;
using CompiledShapley.Compiler.Sql;
using CompiledShapley.Compiler.Text;

namespace CompiledShapley.Compiler.Tests.Planning;

/// <summary>Each of the planner's passes, before and after. The pass's own comment shows the same example.</summary>
public sealed class PassTests
{
    private static readonly Schema Tables = Schema.Read(
        [
            new SourceFile(
                "schema.sql",
                """
                CREATE TABLE client (id integer PRIMARY KEY, name text NOT NULL, town text NOT NULL);
                CREATE TABLE sale (id integer PRIMARY KEY, client integer NOT NULL, day date NOT NULL, amount integer NOT NULL);
                """
            ),
        ],
        []
    );

    private static readonly Dictionary<string, string> Examples = new()
    {
        ["join normalization"] =
            "SELECT sum(net) FROM client c JOIN (SELECT client, amount - 1 AS net FROM sale) s ON s.client = c.id",
        ["column pruning"] =
            "SELECT max(total) FROM (SELECT sum(amount) AS total, stddev(amount) AS spread FROM sale GROUP BY day) t",
        ["key filters"] = "SELECT day, sum(amount) FROM sale GROUP BY day",
        ["predicate pushdown"] = "SELECT day, total FROM (SELECT day, sum(amount) AS total FROM sale GROUP BY day) t",
        ["view extraction"] = "SELECT sum(amount * 2) FROM client c, sale s WHERE s.client = c.id AND s.day = @day",
        ["tie breaking"] = "-- @value previous\nSELECT lag(amount) OVER (ORDER BY day) AS previous FROM sale",
        ["grouping reduction"] = "SELECT id, count(*) FROM client GROUP BY id, name",
    };

    public static TheoryData<string> Names => [.. Planner.Passes.Select(pass => pass.Name)];

    [Theory]
    [MemberData(nameof(Names))]
    public async Task A_pass_rewrites_the_example_in_its_comment(string name)
    {
        var query = Assert.Single(Binder.Bind(new SourceFile("query.sql", Examples[name]), Tables, null, []));
        var pass = Planner.Passes.Single(candidate => candidate.Name == name);
        var before = Planner
            .Passes.TakeWhile(earlier => earlier != pass)
            .Aggregate(PlanDraft.Of(query), (draft, earlier) => earlier.Run(draft));
        var after = pass.Run(before);
        var example = $"-- before\n{Print(before)}\n-- after\n{Print(after)}";

        await Verify(example).UseDirectory("Snapshots").UseFileName(name.Replace(' ', '-'));
        Assert.NotEqual(Print(before), Print(after));
        Assert.Contains(
            string.Concat(example.Split('\n').Select(line => $"/// {line}\n")),
            SourceOf(pass),
            StringComparison.Ordinal
        );
    }

    private static string Print(PlanDraft draft) =>
        string.Concat(draft.Views.Select(Print)) + SqlPrinter.Print(draft.Root, Dialect.Postgres);

    private static string Print(View view)
    {
        var sql = new ViewSql(view, Dialect.Postgres);
        return $"view{view.Number} AS {Layout.Block(sql.Definition)}\nrows{view.Number} AS {sql.Narrowed}\n";
    }

    private static string SourceOf(PlannerPass pass)
    {
        var folder = Path.Combine(
            VerifyTests.AttributeReader.GetProjectDirectory(),
            "../../src/CompiledShapley.Compiler/Planning"
        );
        return File.ReadAllText(
            Directory.GetFiles(folder, pass.Run.Method.DeclaringType.Name + ".cs", SearchOption.AllDirectories).Single()
        );
    }
}
