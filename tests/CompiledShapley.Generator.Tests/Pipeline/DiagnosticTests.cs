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

    [Fact]
    public void A_file_for_another_database_is_told_how_to_stay_out()
    {
        var errors = project
            .With("Reports/Legacy.sql", "SELECT TOP 5 [amount] FROM [sale]")
            .With("Own.sql", "-- @name Own\nSELECT sum(amuont) FROM sale")
            .Run()
            .Diagnostics;

        Assert.Equal(
            [("Own.sql", false), ("Reports/Legacy.sql", true)],
            errors
                .Select(error =>
                    (
                        error.Location.GetLineSpan().Path,
                        error.ToString().Contains("<ShapleySql Remove=\"**/Legacy.sql\" />", StringComparison.Ordinal)
                            || error.ToString().Contains("Remove=\"**/Own", StringComparison.Ordinal)
                    )
                )
                .Order()
        );
    }

    [Theory]
    [InlineData("namespace App; public class Customer;", true)]
    [InlineData("namespace App { public partial record Customer; }", true)]
    [InlineData("namespace App; public partial class Customer;", false)]
    [InlineData("namespace App.Models; public class Customer;", false)]
    public void A_query_that_is_named_like_a_type_of_the_project_is_told_what_to_do(string code, bool collides)
    {
        var errors = project
            .With("Customer.sql", Total)
            .Run(code)
            .Diagnostics.Select(error => error.ToString())
            .ToList();

        Assert.Equal(collides ? 1 : 0, errors.Count);
        Assert.All(errors, error =>
            Assert.Matches("a type of the project.*@name Customer2.*<ShapleySql Remove", error)
        );
    }

    [Theory]
    [InlineData("public partial class Customer { public int Id { get; set; } }", true)]
    [InlineData("public sealed partial class Customer { public int Timeout { get; set; } }", false)]
    [InlineData("public partial class Customer { public string Title => \"Total\"; }", false)]
    public void A_query_that_merges_with_a_scaffolded_entity_is_warned(string code, bool warns)
    {
        var found = project.With("Customer.sql", Total).Run("namespace App; " + code).Diagnostics.ToList();

        Assert.Equal(warns ? 1 : 0, found.Count);
        Assert.All(found, warning =>
            Assert.Matches("warning SHAP0702.*@name CustomerQuery.*sealed", warning.ToString())
        );
    }

    [Fact]
    public void The_header_of_a_query_from_EF_Core_is_a_comment() =>
        Assert.Empty(
            project
                .With(
                    "Large.sql",
                    "-- @name='Bob'\n-- @value='5' (DbType = Int32)\n-- @unused={ '1', '2' }\nSELECT sum(amount) FROM sale WHERE amount > @value"
                )
                .Build("class Use { App.Large? Query => null; }")
        );

    [Fact]
    public void A_misspelt_value_of_an_enum_fails_the_build()
    {
        project
            .With(
                "types.sql",
                "CREATE TYPE bill_state AS ENUM ('paid', 'on hold'); CREATE TABLE bill (id int PRIMARY KEY, state bill_state);"
            )
            .With("Bills.sql", "SELECT count(*) FROM bill WHERE state = @state");

        Assert.Empty(
            project.Build("class Use { object Ask(App.Bills bills) => bills.Ask(App.Bills.BillStateValues.OnHold); }")
        );
        Assert.Contains("OnHold = \"on hold\"", project.Source("App.Bills.g.cs"), StringComparison.Ordinal);
        Assert.Contains(
            "CS0117",
            Assert.Single(project.Build("class Use { string State => App.Bills.BillStateValues.Payed; }")),
            StringComparison.Ordinal
        );
    }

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
