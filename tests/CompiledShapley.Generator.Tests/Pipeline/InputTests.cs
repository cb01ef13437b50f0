using System.Text;
using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Text;
using CompiledShapley.Generator.Inputs;

namespace CompiledShapley.Generator.Tests.Pipeline;

public sealed class InputTests : IDisposable
{
    private const string Schema = "CREATE TABLE sale (id int PRIMARY KEY, city text NOT NULL);";
    private const string Query = "-- Verkäufe\r\nSELECT count(*) FROM sale WHERE city = 'Zürich – €'";
    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory("shapley-input-");

    public void Dispose() => folder.Delete(recursive: true);

    [Theory]
    [InlineData("utf-8", true)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16BE", true)]
    [InlineData("utf-16BE", false)]
    [InlineData("utf-32", true)]
    [InlineData("windows-1252", false)]
    public void Every_encoding_gives_the_clean_files_class(string name, bool marked)
    {
        var encoding = CodePagesEncodingProvider.Instance.GetEncoding(name) ?? Encoding.GetEncoding(name);
        var source = Saved([.. marked ? encoding.GetPreamble() : [], .. encoding.GetBytes(Query)])
            .Source("App.Sales.g.cs");

        Assert.Contains("Zürich – €", source, StringComparison.Ordinal);
        Assert.Equal(
            new TestProject().With("schema.sql", Schema).With("Sales.sql", Query).Source("App.Sales.g.cs"),
            source
        );
    }

    [Fact]
    public void A_guessed_code_page_is_a_warning_only_where_it_can_change_the_meaning()
    {
        Assert.Empty(Saved(Encoding.Latin1.GetBytes("-- Verkäufe\nSELECT count(*) FROM sale")).Run().Diagnostics);

        var warning = Assert.Single(
            Saved(Encoding.Latin1.GetBytes("-- Verkäufe\nSELECT count(*) FROM sale WHERE city = 'Zürich'"))
                .Run()
                .Diagnostics
        );
        Assert.Contains(
            $"Sales.sql(2,42): warning {DiagnosticKinds.AssumedEncoding.Id}",
            warning.ToString(),
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void A_broken_or_missing_file_is_an_error()
    {
        var result = Saved([0xEF, 0xBB, 0xBF, .. "SELECT '"u8, 0xFC, .. "'"u8])
            .WithFile(Path.Combine(folder.FullName, "Gone.sql"))
            .Run();

        Assert.Equal(
            [DiagnosticKinds.UnreadableFile.Id, DiagnosticKinds.UnreadableFile.Id],
            result.Diagnostics.Select(error => error.Id)
        );
    }

    [Theory]
    [InlineData("a.sql", "select 1", true)]
    [InlineData("a.sql", "/* CREATE */ WITH t AS (SELECT '; CREATE') SELECT * FROM t;", true)]
    [InlineData("a.sql", "SELECT E'\\'; DROP', $x$; ALTER $x$, \"; DO\"", true)]
    [InlineData("a.sql", "SELCT 1", true)]
    [InlineData("a.sql", "-- @name A\nUPDATE t SET a = 1", true)]
    [InlineData("a.sql", "-- @name A\nCREATE TABLE t (); SELECT 1", true)]
    [InlineData("/app/Migrations/a.sql", "-- @players t\nSELECT 1", true)]
    [InlineData("/migrations/app/Queries/a.sql", "SELECT 1", true)]
    [InlineData("a.sql", "", false)]
    [InlineData("a.sql", "-- Nothing yet.", false)]
    [InlineData("a.sql", "create table t ()", false)]
    [InlineData(
        "a.sql",
        "\\restrict abc\nSET a = 1; SELECT pg_catalog.set_config('search_path', '', false); CREATE TABLE t ();",
        false
    )]
    [InlineData("a.sql", "START TRANSACTION; DO $EF$ BEGIN CREATE TABLE t (); END $EF$; COMMIT;", false)]
    [InlineData("a.sql", "-- @name f\nCREATE FUNCTION f() RETURNS int AS $$ BEGIN; SELECT 1; END $$", false)]
    [InlineData("a.sql", "INSERT INTO t VALUES (1); SELECT setval('s', 1);", false)]
    [InlineData("/app/migrations/7_shard/up.sql", "SELECT create_distributed_table('t', 'id')", false)]
    public void Queries_are_told_from_schemas_and_scripts(string path, string text, bool isQuery) =>
        Assert.Equal(isQuery ? SqlKind.Query : SqlKind.Schema, SqlContent.KindOf(new SourceFile(path, text)));

    [Fact]
    public void Metadata_chooses_the_kind_the_database_the_namespace_and_the_visibility()
    {
        var project = new TestProject()
            .With("live.sql", Schema)
            .With("old.sql", "CREATE TABLE sale (code uuid PRIMARY KEY);", "Database=archive")
            .With("report.sql", "SELECT nonsense", "Kind=Schema")
            .With("foreign.sql", "SELECT nonsense", "IsShapleySql=")
            .With("Sales.sql", "SELECT count(*) FROM sale")
            .With(
                "archive/Sales.sql",
                "SELECT count(*) FROM sale",
                "Database=archive",
                "Namespace=Old.Reports",
                "Visibility=internal"
            );

        Assert.Empty(
            project.Build(
                "_ = (new App.Sales.SalePlayer(Id: 1), new Old.Reports.Sales.SalePlayer(Code: System.Guid.Empty));"
            )
        );
        Assert.Contains(
            "internal sealed partial class Sales",
            project.Source("Old.Reports.Sales.g.cs"),
            StringComparison.Ordinal
        );
    }

    private TestProject Saved(byte[] query)
    {
        var path = Path.Combine(folder.FullName, "Sales.sql");
        File.WriteAllBytes(path, query);
        return new TestProject().With("schema.sql", Schema).WithFile(path);
    }
}
