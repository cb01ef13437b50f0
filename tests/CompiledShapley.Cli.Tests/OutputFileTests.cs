using System.Diagnostics;
using CompiledShapley.DuckDb;

namespace CompiledShapley.Cli.Tests;

/// <summary>A result never costs a file that the command reads, however that is reached.</summary>
public sealed class OutputFileTests
{
    [Theory]
    [InlineData("-s")]
    [InlineData("-P")]
    public async Task A_link_to_a_data_file_is_refused(string kind)
    {
        using var workspace = Workspace.Sales(3);
        using (var link = Process.Start("ln", [kind, workspace["data/sale.csv"], workspace["out.csv"]]))
        {
            await link.WaitForExitAsync();
        }

        await AssertKeptAsync(workspace["out.csv"], new Shell(), workspace.Explain);
    }

    [Fact]
    public async Task A_file_behind_a_view_a_link_or_a_folder_of_parts_is_refused()
    {
        using var workspace = Workspace.Sales(3);
        workspace.Write(
            "data/schema.sql",
            "CREATE TABLE sale (id int PRIMARY KEY, amount int); CREATE TABLE part (n int); CREATE VIEW v AS SELECT * FROM sale, part"
        );
        workspace.Write("query.sql", "-- @players sale\nSELECT sum(amount * n) FROM v");
        File.Move(workspace["data/sale.csv"], workspace["original.csv"]);
        File.CreateSymbolicLink(workspace["data/sale.csv"], workspace["original.csv"]);
        var part = workspace.Write("data/part/k=1/0.csv", "n\n1\n");

        await AssertKeptAsync(workspace["original.csv"], new Shell(), workspace.Explain);
        await AssertKeptAsync(part, new Shell(), workspace.Explain);
    }

    [Fact]
    public async Task A_database_from_the_environment_and_its_views_files_are_refused()
    {
        using var workspace = Workspace.Sales(3);
        using (var database = new DuckDbDatabase(workspace["shop.duckdb"]) { Writable = true })
        {
            await database.ExecuteAsync(
                $"CREATE VIEW raw AS FROM '{workspace["data"]}/*.csv'; CREATE VIEW sale AS FROM raw"
            );
        }

        var shell = new Shell { Database = workspace["shop.duckdb"] };
        string[] command = ["explain", workspace["query.sql"]];

        await AssertKeptAsync(workspace["shop.duckdb"], shell, command);
        await AssertKeptAsync(workspace["data/sale.csv"], shell, command);
        Assert.Equal(6, (await shell.RunAsync(command, "--format json")).Answers[0].Values().Values.Sum());
    }

    [Fact]
    public async Task A_replaced_file_keeps_its_mode_whatever_the_umask()
    {
        using var workspace = Workspace.Sales(3);
        const UnixFileMode Mode =
            UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.GroupWrite | UnixFileMode.OtherWrite;
        var file = new FileInfo(workspace.Write("out.json", "earlier"));
        using (var chmod = Process.Start("chmod", ["622", file.FullName]))
        {
            await chmod.WaitForExitAsync();
        }

        Assert.Empty((await Shell.Run([.. workspace.Explain, "--output", file.FullName])).Text);

        Assert.Equal(Mode, file.UnixFileMode);
        Assert.StartsWith("{", File.ReadAllText(file.FullName), StringComparison.Ordinal);
    }

    private static async Task AssertKeptAsync(string path, Shell shell, string[] command)
    {
        var before = File.ReadAllBytes(path);

        (await shell.RunAsync([.. command, "--output", path])).AssertRefused(2, "Choose another name");

        Assert.Equal(before, File.ReadAllBytes(path));
    }
}
