using System.Text.RegularExpressions;
using CompiledShapley.Queries.Plans.Reading;
using CompiledShapley.Testing;

namespace CompiledShapley.Database.Tests.Release;

/// <summary>A library that was built with version 0.1.0 runs with this runtime.</summary>
public sealed partial class ReleasedClassTests
{
    private const string OperatorsOfVersion1 = """
        Null Number Column Argument Joined Aggregate GroupKey Key Scalar Case Coalesce Greatest Least Add Negate Abs Sign
        Multiply Divide DivideWhole Modulo Round Truncate Floor ToFloat ToExact Power Sqrt Ln Exp Snap SnapOnDuckDb Player
        Exists And Or Not Equal Less Same IsNull IsTrue Count Sum Average Min Max Every Some Union Intersect Except
        """;

    private const string StatementsOfVersion1 = """
        body value answers totals key batch definition1 narrowed1 filtered1 masked1 players0 numbered_players0 id0 find0
        candidates0 load stream closed_form closed_form_of_one create
        """;

    private static string ReleasedJson =>
        string.Concat(
            Directory
                .GetFiles(ReleasedQueries.PathOf("Classes"))
                .SelectMany(file => PackedPlan().Matches(File.ReadAllText(file)))
                .Select(plan => PlanSections.Of(plan.Groups[1].Value).Json)
        );

    [Fact]
    public void The_fixtures_use_every_operator_and_statement()
    {
        var json = ReleasedJson;
        var names = $"{OperatorsOfVersion1} {StatementsOfVersion1}".Split(
            [' ', '\n'],
            StringSplitOptions.RemoveEmptyEntries
        );

        Assert.All(names, name => Assert.Contains($"\"{name}\"", json, StringComparison.Ordinal));
    }

    [Theory]
    [MemberData(nameof(ScratchDatabase.Engines), MemberType = typeof(ScratchDatabase))]
    public async Task Every_plan_gives_the_values_that_it_gave(string engine)
    {
        await using var scratch = await ScratchDatabase.CreateAsync(engine, ReleasedQueries.Script);
        ExplainOptions[] ways =
        [
            new(),
            new() { Top = 20 },
            new() { FirstAnswers = 20 },
            new() { Evaluator = EvaluatorKind.Database },
        ];
        foreach (var query in ReleasedQueries.Values.Keys)
        {
            await ReleasedQueries.AssertReleasedValuesAsync(ReleasedQueries.Recompiled(query), scratch.Database, new());
            foreach (var options in ways)
            {
                await ReleasedQueries.AssertReleasedValuesAsync(
                    ReleasedQueries.AsReleased(query),
                    scratch.Database,
                    options
                );
            }
        }
    }

    [Theory]
    [MemberData(nameof(ScratchDatabase.Engines), MemberType = typeof(ScratchDatabase))]
    public async Task Its_typed_members_work(string engine)
    {
        await using var scratch = await ScratchDatabase.CreateAsync(engine, ReleasedQueries.Script);
        var question = new Version1.Harvest(scratch.Database).Ask(new DateOnly(2025, 9, 10)).For(new("Kent"));

        var answer = await question.Target(new Version1.Harvest.GrowerPlayer(2)).ExplainAsync();
        var without = await question.WhatIfAsync([new Version1.Harvest.CratePlayer(12)]);

        Assert.Equal(("Brook", 13.5, 1), (answer.Grower[0].Shown.Name, answer.Grower[0].Value, answer.ResultRows));
        Assert.Equal((34, 14, 1), (without.Value, without.ValueWithout, without.ResultRows));
    }

    [Theory]
    [InlineData("\"Player\"", "\"Umpire\"", "unknown Operator 'Umpire'")]
    [InlineData("\"distinct\"", "\"sorted\"", "unknown field 'sorted'")]
    [InlineData("\"totals\"", "\"subtotals\"", "unknown statement 'subtotals'")]
    public void What_a_plan_cannot_hold_is_an_error(string known, string unknown, string expected)
    {
        var packed = PackedPlan().Match(ReleasedQueries.Read("Classes/Version1.Crates.g.cs")).Groups[1].Value;
        var json = PlanSections.Of(packed).Json.Replace(known, unknown, StringComparison.Ordinal);

        Assert.Contains(
            expected,
            Assert.Throws<ShapleyException>(() => PlanReader.Read(json)).Message,
            StringComparison.Ordinal
        );
    }

    [GeneratedRegex("Plan => \"([^\"]*)\"u8")]
    private static partial Regex PackedPlan();
}
