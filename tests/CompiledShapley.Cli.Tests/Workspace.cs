namespace CompiledShapley.Cli.Tests;

/// <summary>A temporary folder with a query and a folder of data.</summary>
internal sealed class Workspace : IDisposable
{
    private readonly DirectoryInfo root = Directory.CreateTempSubdirectory("shapley-cli-");

    public Workspace() => root.CreateSubdirectory("data");

    public string this[string name] => Path.Combine(root.FullName, name);

    public string[] Files => [.. root.GetFiles().Select(file => file.Name).Order(StringComparer.Ordinal)];

    public string[] Explain => ["explain", this["query.sql"], "--db", this["data"]];

    /// <summary>Sales 1 to <paramref name="count"/>, each of its id's amount, dealt out to the shops in turn.</summary>
    public static Workspace Sales(int count, int shops = 1, string value = "sum(amount)")
    {
        var workspace = new Workspace();
        workspace.Write(
            "data/schema.sql",
            "CREATE TABLE sale (id integer PRIMARY KEY, shop integer NOT NULL, amount integer NOT NULL);"
        );
        workspace.Write(
            "data/sale.csv",
            "id,shop,amount\n" + string.Concat(Enumerable.Range(1, count).Select(id => $"{id},{id % shops},{id}\n"))
        );
        workspace.Write("query.sql", $"SELECT shop, {value} AS total FROM sale GROUP BY shop ORDER BY shop");
        return workspace;
    }

    public string Write(string name, string text)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(this[name]));
        File.WriteAllText(this[name], text);
        return this[name];
    }

    public void Dispose() => root.Delete(recursive: true);
}
