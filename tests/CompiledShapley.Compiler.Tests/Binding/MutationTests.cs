using System.Globalization;
using System.Text.RegularExpressions;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Text;
using CsCheck;

namespace CompiledShapley.Compiler.Tests.Binding;

/// <summary>Damaged SQL and DDL gives a plan or a diagnostic, never an exception. SHAPLEY_MUTATIONS sets the number of cases, for long runs.</summary>
public sealed partial class MutationTests
{
    private static readonly int Cases = int.Parse(
        Environment.GetEnvironmentVariable("SHAPLEY_MUTATIONS") ?? "1500",
        CultureInfo.InvariantCulture
    );

    private static readonly string[] Oddities =
    [
        "(",
        ")",
        "[",
        "]",
        ",",
        ";",
        ".",
        "*",
        "'",
        "\"",
        "$$",
        "$1",
        "@p",
        "@q::int[]",
        "::",
        "--",
        "/*",
        "\\",
        "\0",
        "\uD800",
        "é",
        "1e999",
        "99999999999999999999",
        "0",
        "-1",
        "NULL",
        "''",
        "()",
        "\n-- @name N\n",
        "\n-- @players team(city)\n",
        "\n-- @value exists\n",
        "\n-- @key id\n",
        "\n-- @scope lineage\n",
        "\n-- @param p date\n",
        "\n-- @show team.name\n",
    ];

    private static readonly Gen<(int Kind, int At, int Pick)[]> Edits = Gen.Select(
        Gen.Int[0, 9],
        Gen.Int[0, 1 << 20],
        Gen.Int[0, 1 << 20]
    ).Array[1, 2];

    [Fact]
    public void A_damaged_query_gives_a_plan_or_an_error()
    {
        var schema = Front.Read(Fixture("schema.sql"));
        string[] queries =
        [
            .. (Fixture("valid.sql") + Fixture("invalid.sql"))
                .Split('\n')
                .Where(line => line.Length > 0 && line[0] != '-'),
        ];
        var words = Pieces(string.Join(' ', queries));

        // Many of the queries have several aggregates, and reach the planner only inside one that has a single value.
        var texts = Gen.Select(Gen.OneOfConst(queries), Edits, Gen.Bool, (sql, edits, wrap) =>
            wrap
                ? $"SELECT count(*) FROM (SELECT DISTINCT * FROM ({Mutate(sql, edits, words)}) q) r"
                : Mutate(sql, edits, words)
        );
        var plans = Run(Cases, texts, sql => Compile(sql, schema));
        Assert.InRange(plans, Cases / 20, Cases);
    }

    [Fact]
    public void Damaged_DDL_gives_a_schema_that_queries_can_be_held_against()
    {
        string[] scripts =
        [
            Fixture("schema.sql"),
            Fixture("history.sql"),
            File.ReadAllText(Catalog.MigrationTests.EfScript),
        ];
        var words = Pieces(string.Join(' ', scripts));
        const string Queries = """
            SELECT count(*) FROM best;
            -- @name B
            SELECT sum(net(total, headcount(id))), best_paid(1), label(2) FROM payroll, below, members(id), staff(1) s (a, b);
            -- @name C
            SELECT count(*) FROM "Customer", shop."Orders", archive, log.rekeyed, click;
            -- @name D
            SELECT max((p).a + twice(i)) FROM kinds WHERE m = 'sad'
            """;
        var plans = Run(
            Cases / 5,
            Gen.Select(Gen.OneOfConst(scripts), Edits, (ddl, edits) => Mutate(ddl, edits, words)),
            ddl => Compile(Queries, Schema.Read([new SourceFile("schema.sql", ddl)], []))
        );
        Assert.InRange(plans, Cases / 20, Cases);
    }

    private static string Fixture(string name) =>
        File.ReadAllText(Path.Combine(Front.Root, "tests", "CompiledShapley.Database.Tests", "Binding", name));

    /// <summary>The number of plans made. Each case has a seed of its own, so that every run tries the same texts.</summary>
    private static int Run(int cases, Gen<string> texts, Func<string, int> compile)
    {
        var (plans, faults) = (0, new Dictionary<string, string>());
        for (var seed = 0u; seed < cases; seed++)
        {
            var text = texts.Generate(new PCG(1, seed), null, out _);
            try
            {
                plans += compile(text);
            }
            catch (Exception fault)
            {
                faults.TryAdd(
                    fault.Message,
                    $"case {seed}: {fault.Message}\n{(text.Length < 1000 ? text : fault.StackTrace)}"
                );
            }
        }

        Assert.True(faults.Count == 0, string.Join("\n\n", faults.Values.Take(20)));
        return plans;
    }

    private static int Compile(string sql, Schema schema)
    {
        var compiled = QueryCompiler.Compile(new SourceFile("query.sql", sql), schema);
        Assert.All(compiled.Diagnostics, d => Assert.InRange(d.Span.Start + d.Span.Length, d.Span.Start, sql.Length));
        return compiled.Diagnostics.FirstOrDefault(d => d.Kind == DiagnosticKinds.InternalError) is { } fault
                ? throw new InvalidOperationException(fault.Message)
            : compiled.Queries.Count > 0 || compiled.Diagnostics.Any(d => d.Kind.Severity == Severity.Error)
                ? compiled.Queries.Count
            : throw new InvalidOperationException("There is neither a plan nor an error.");
    }

    private static string Mutate(string text, (int Kind, int At, int Pick)[] edits, List<string> words)
    {
        var pieces = Pieces(text);
        foreach (var (kind, at, pick) in edits.TakeWhile(_ => pieces.Count > 0))
        {
            var (i, j) = (at % pieces.Count, pick % pieces.Count);
            pieces[i] = kind switch
            {
                0 => "",
                1 => $"{Oddities[pick % Oddities.Length]} {pieces[i]}",
                2 => $"{Oddities[pick % Oddities.Length]} ",
                3 => $"{words[pick % words.Count]} {pieces[i]}",
                4 => string.Concat(pieces.Skip(j).Take(1 + (at % 8))),
                5 => pieces[i][..(pick % (pieces[i].Length + 1))],

                // A word for a word, or a sign for a sign, often leaves SQL that reaches the planner.
                _ => (kind < 8 ? pieces : words)
                    .Skip(pick % (kind < 8 ? pieces : words).Count)
                    .FirstOrDefault(other => Class(other) == Class(pieces[i]), ""),
            };
        }

        return string.Concat(pieces);

        static int Class(string piece) =>
            piece is [var c, ..]
                ? char.IsLower(c)
                    ? 1
                    : char.IsUpper(c)
                        ? 2
                        : char.IsDigit(c) || c == '\''
                            ? 3
                            : "(),".Contains(c)
                                ? 4
                                : 5
                : 0;
    }

    private static List<string> Pieces(string text) => [.. Piece().Matches(text).Select(match => match.Value)];

    [GeneratedRegex(@"('[^']*'|\w+|[-+*/<>=~|]+|\S)\s*")]
    private static partial Regex Piece();
}
