using CompiledShapley.Queries;
using CompiledShapley.Testing;

namespace CompiledShapley.Database.Tests.Queries;

/// <summary>Compiled libraries hold their plans, so the file that these tests read is never renewed.</summary>
public sealed class PlanVersionTests(Shop shop) : IClassFixture<Shop>
{
    [Theory]
    [MemberData(nameof(ScratchDatabase.Engines), MemberType = typeof(ScratchDatabase))]
    public async Task A_plan_of_version_1_runs_on_both_evaluators(string engine)
    {
        var runner = QueryRunner.Load(
            await File.ReadAllTextAsync(
                Path.Combine(
                    Repository.Root,
                    "tests",
                    "CompiledShapley.Database.Tests",
                    "Queries",
                    "plan-version-1.json"
                )
            )
        );
        foreach (var evaluator in new[] { EvaluatorKind.Memory, EvaluatorKind.Database })
        {
            Assert.Equal(
                ["Birch = 0 from 0: complaint102 -10 client2 5 sale12 5"],
                await Shop.ExplainAsync(
                    shop[engine],
                    runner,
                    new QueryRequest(["2024-02-01"]) { Key = ["Birch"] },
                    new() { Evaluator = evaluator }
                )
            );
        }
    }
}
