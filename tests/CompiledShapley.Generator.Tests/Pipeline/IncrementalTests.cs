using System.Reflection;
using CompiledShapley.Generator.Writing;
using Microsoft.CodeAnalysis;

namespace CompiledShapley.Generator.Tests.Pipeline;

public sealed class IncrementalTests
{
    private const string Schema =
        "CREATE TABLE sale (id int PRIMARY KEY, amount numeric NOT NULL); CREATE TABLE stock (id int PRIMARY KEY);";
    private const string Pair =
        "-- @name Least\nSELECT min(amount) FROM sale;\n-- @name Most\nSELECT max(amount) FROM sale;";

    private readonly TestProject project = new TestProject()
        .With("schema.sql", Schema)
        .With("Total.sql", "SELECT sum(amount) FROM sale")
        .With("Stocked.sql", "SELECT count(*) FROM stock")
        .With("pair.sql", Pair);

    public IncrementalTests() =>
        Assert.Equal(["App.Least", "App.Most", "App.Stocked", "App.Total"], Rewritten(project.Run()));

    [Fact]
    public void Editing_one_query_compiles_and_writes_only_that_one()
    {
        var result = project.With("Total.sql", "SELECT sum(2 * amount) FROM sale").Run();

        Assert.Empty(Reruns(result, ShapleyGenerator.SchemaStep));
        Assert.Single(Reruns(result, ShapleyGenerator.CompileStep));
        Assert.Equal(["App.Total"], Rewritten(result));
        Assert.Single(
            result.TrackedOutputSteps.Values.SelectMany(steps => steps).SelectMany(step => step.Outputs),
            output => output.Reason != IncrementalStepRunReason.Cached
        );
    }

    [Fact]
    public void Editing_a_query_leaves_its_neighbour_in_the_file_alone() =>
        Assert.Equal(
            ["App.Least"],
            Rewritten(
                project
                    .With("pair.sql", Pair.Replace("min(amount)", "min(amount + 100)", StringComparison.Ordinal))
                    .Run()
            )
        );

    [Fact]
    public void Adding_a_query_compiles_only_that_one()
    {
        var result = project.With("Mean.sql", "SELECT avg(amount) FROM sale").Run();

        Assert.Single(Reruns(result, ShapleyGenerator.CompileStep));
        Assert.Equal(["App.Mean"], Rewritten(result));
    }

    [Fact]
    public void Editing_CSharp_reruns_nothing()
    {
        var result = project.Run("class Unrelated;");

        Assert.Empty(Reruns(result, ShapleyGenerator.CompileStep));
        Assert.Empty(Rewritten(result));
    }

    [Fact]
    public void Editing_the_schema_writes_only_the_queries_that_it_changes() =>
        Assert.Equal(
            ["App.Stocked"],
            Rewritten(
                project
                    .With("schema.sql", Schema.Replace("stock (id int", "stock (id bigint", StringComparison.Ordinal))
                    .Run()
            )
        );

    [Fact]
    public void Cached_models_hold_no_Roslyn_types()
    {
        var result = project.With("Broken.sql", "SELECT nothing FROM sale").Run();
        var seen = new HashSet<object>(ReferenceEqualityComparer.Instance);
        var open = new Stack<object>(
            new[] { ShapleyGenerator.SchemaStep, ShapleyGenerator.CompileStep, ShapleyGenerator.WriteStep }
                .SelectMany(name => result.TrackedSteps[name])
                .SelectMany(step => step.Outputs)
                .Select(output => output.Value)
        );
        while (open.TryPop(out var value))
        {
            if (value is null or string or Delegate || value.GetType().IsPrimitive || !seen.Add(value))
            {
                continue;
            }

            Assert.DoesNotContain("Microsoft.CodeAnalysis", value.GetType().FullName, StringComparison.Ordinal);
            var parts = value is Array array
                ? array.Cast<object>()
                : value
                    .GetType()
                    .GetFields(BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic)
                    .Select(field => field.GetValue(value));
            parts.ToList().ForEach(open.Push);
        }

        Assert.Contains(seen, value => value is Compiler.Diagnostics.SqlDiagnostic);
    }

    private static IEnumerable<object> Reruns(GeneratorRunResult result, string step) =>
        result
            .TrackedSteps[step]
            .SelectMany(run => run.Outputs)
            .Where(output => output.Reason != IncrementalStepRunReason.Cached)
            .Select(output => output.Value);

    private static IEnumerable<string> Rewritten(GeneratorRunResult result) =>
        Reruns(result, ShapleyGenerator.WriteStep)
            .Select(source => ((GeneratedSource)source).FileName[..^".g.cs".Length])
            .Order(StringComparer.Ordinal);
}
