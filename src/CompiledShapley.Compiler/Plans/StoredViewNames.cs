using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using System.Text.RegularExpressions;
using CompiledShapley.Compiler.Binding;
using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Planning;
using CompiledShapley.Compiler.Planning.Views;
using CompiledShapley.Compiler.Sql;
using CompiledShapley.Compiler.Trees;

namespace CompiledShapley.Compiler.Plans;

/// <summary>The names under which V_Q is stored. They carry a hash of its definition, so a changed query never reads an old view.</summary>
internal static class StoredViewNames
{
    private const int MaxNameLength = 28;

    /// <summary>The name that the views' own names begin with, and that of the one-row view which holds the time of their last refresh.</summary>
    public static string Stem(string query, IEnumerable<View> views)
    {
        var definitions = views.Select(view => SqlPrinter.Print(Unqualified(view.Definition), Dialect.Postgres));
        using var sha = SHA256.Create();
        var hash = sha.ComputeHash(Encoding.UTF8.GetBytes(string.Join(";\n", definitions)));
        var words = Regex.Replace(
            Regex.Replace(query, "(?<=[a-z0-9])(?=[A-Z])", "_").ToLowerInvariant(),
            "[^a-z0-9]+",
            "_"
        );
        return $"shapley_{words.Substring(0, Math.Min(words.Length, MaxNameLength)).Trim('_')}_{string.Concat(hash.Take(6).Select(b => b.ToString("x2", CultureInfo.InvariantCulture)))}";
    }

    public static string Name(string stem, int number) => $"{stem}_{number}";

    /// <summary>
    /// The stem and views under which version 0.1 stored a query whose players it could mistake: rows of inheriting tables by their
    /// primary key alone, and groups by the spelling of their id.
    /// </summary>
    public static IReadOnlyList<string> Outdated(BoundQuery query)
    {
        static PlayerTable AsStoredThen(PlayerTable player) =>
            player with
            {
                Id = player.TieBreakers == 0 ? player.Id : player.Table.PrimaryKey,
                KeepsSpellings = true,
            };

        static bool HasOtherId(PlayerTable player)
        {
            var rows = new Source(player.Name, player.Columns);
            return player.TieBreakers > 0
                || player.Id.Any(i =>
                    ViewSplitter.IdColumn(player, rows, i) != ViewSplitter.IdColumn(AsStoredThen(player), rows, i)
                );
        }

        if (!query.Players.Any(HasOtherId))
        {
            return [];
        }

        var views = Planner.Plan(query with { Players = [.. query.Players.Select(AsStoredThen)] }).Views;
        var stem = Stem(query.Name, views);
        return [stem, .. views.Select(view => Name(stem, view.Number))];
    }

    /// <summary>A database's catalog names the schema public where DDL files leave it out, and both must lead to the same views.</summary>
    private static Query Unqualified(Query query) =>
        query.MapQueries(Unqualified) switch
        {
            Select select => select.MapLeaves(leaf =>
                leaf is TableFrom { Table: { Schema: "public" } table } named
                    ? named with
                    {
                        Table = new Table(null, table.Name, table.Columns, table.PrimaryKey),
                    }
                    : leaf
            ),
            var other => other,
        };
}
