using CompiledShapley.Compiler.Diagnostics;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Text;

namespace CompiledShapley.Generator.Tests.Pipeline;

public sealed class DiagnosticTests
{
    private const string Total = "SELECT sum(amount) FROM sale";
    private readonly TestProject project = new TestProject().With(
        "schema.sql",
        "CREATE TABLE sale (id int PRIMARY KEY, amount numeric NOT NULL);"
    );

    [Theory]
    [InlineData("\n")]
    [InlineData("\r\n")]
    public void An_error_is_at_its_line_and_column_in_the_sql_file(string newline)
    {
        var error = Assert.Single(
            project.With("Total.sql", $"-- The total.{newline}SELECT sum(amuont){newline}FROM sale").Run().Diagnostics
        );

        Assert.Equal((DiagnosticKinds.UnknownColumn.Id, DiagnosticSeverity.Error), (error.Id, error.Severity));
        Assert.Equal(
            new FileLinePositionSpan("Total.sql", new LinePosition(1, 11), new LinePosition(1, 17)),
            error.Location.GetLineSpan()
        );
    }

    [Fact]
    public Task One_run_reports_every_file_and_still_writes_the_good_ones()
    {
        project
            .With("Good.sql", Total)
            .With("Table.sql", "SELECT sum(amount) FROM sales")
            .With("Column.sql", "SELECT sum(\"{0}\") FROM sale")
            .With("Syntax.sql", "SELEC sum(amount) FROM sale")
            .With("Annotation.sql", "-- @player sale\n" + Total)
            .With("Writes.sql", "-- @name Writes\nDELETE FROM sale")
            .With("General.sql", "SELECT bit_or(id) FROM sale")
            .With("Twice.sql", Total)
            .With("other/twice.sql", "\n-- @name TWICE\n" + Total)
            .With("ShapleyQueries.sql", Total)
            .With("Elsewhere.sql", Total, "Database=archive")
            .With("Kind.sql", Total, "Kind=View")
            .With("Visibility.sql", Total, "Visibility=private");
        var result = project.Run();

        Assert.Equal(
            ["App.General.g.cs", "App.Good.g.cs", "App.ShapleyQueries.g.cs"],
            result.GeneratedSources.Select(source => source.HintName).Order()
        );
        return Verify(
            string.Join('\n', result.Diagnostics.Select(found => found.ToString()).Order(StringComparer.Ordinal))
        );
    }

    [Fact]
    public void A_project_without_a_schema_is_told_to_add_one()
    {
        var error = Assert.Single(new TestProject().With("Total.sql", Total).Build());

        Assert.StartsWith($"Total.sql(1,1): error {DiagnosticKinds.NoSchema.Id}", error, StringComparison.Ordinal);
        Assert.Contains("CREATE TABLE", error, StringComparison.Ordinal);
    }

    [Fact]
    public void An_exception_becomes_a_diagnostic_on_its_file()
    {
        var result = project
            .With(new TestProject.SqlFile("Bad.sql", () => throw new InvalidOperationException("Out of order."), []))
            .With("Total.sql", Total)
            .Run();

        var error = Assert.Single(result.Diagnostics);
        Assert.Equal((DiagnosticKinds.InternalError.Id, "Bad.sql"), (error.Id, error.Location.GetLineSpan().Path));
        Assert.Contains(result.GeneratedSources, source => source.HintName == "App.Total.g.cs");
    }
}
