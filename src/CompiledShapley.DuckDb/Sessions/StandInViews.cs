using CompiledShapley.Compiler.Syntax;
using CompiledShapley.DuckDb.Catalog;
using CompiledShapley.DuckDb.Connections;

namespace CompiledShapley.DuckDb.Sessions;

/// <summary>
/// Temporary views that hide a DuckDB file's relations from one connection, to give them the columns that compiled SQL expects:
/// a <c>rowid</c> for a view over files, and long names cut to the 63 bytes that PostgreSQL keeps.
/// </summary>
internal static class StandInViews
{
    /// <summary>Creates those that a statement needs. Returns whether there are any.</summary>
    public static bool Create(Connection connection, string sql, CancellationToken cancellationToken)
    {
        var mentions = new Mentions(sql);
        var created = false;

        // A temporary view can hide only what is named without a schema.
        foreach (
            var relation in DuckDbRelation.ReadAll(connection, cancellationToken).Where(entry => entry.Schema == "main")
        )
        {
            var (isView, hasOwnRowId) = (relation.IsView, relation.HasColumn("rowid"));
            var columns = relation.Columns.ConvertAll(column => column.Name);
            var needsRowId = isView && !hasOwnRowId && mentions.Contains("rowid");
            var hasLongName = columns.Append(relation.Name).Any(name => NameLength.Cut(name) != name);
            if (!mentions.Reads("main", relation.Name) || !(needsRowId || hasLongName))
            {
                continue;
            }

            // Two names that are cut to one are both left out, so that neither is read for the other.
            var outputs = columns
                .GroupBy(column => Mentions.Fold(NameLength.Cut(column)))
                .Where(namesakes => namesakes.Count() == 1)
                .Select(only => $"{Connection.Name(only.First())} AS {Connection.Name(NameLength.Cut(only.First()))}")
                .ToList();
            if (needsRowId)
            {
                // A view's rows come in no fixed order, so they are numbered by their values.
                var order = columns.Select(column => $"encode(CAST({Connection.Name(column)} AS VARCHAR))");
                outputs.Add($"row_number() OVER (ORDER BY {string.Join(", ", order)}) - 1 AS rowid");
            }
            else if (!isView && !hasOwnRowId)
            {
                outputs.Add("rowid");
            }

            connection.Run(
                $"CREATE OR REPLACE TEMPORARY VIEW {Connection.Name(NameLength.Cut(relation.Name))} AS "
                    + $"SELECT {string.Join(", ", outputs)} FROM {relation.FullName}",
                cancellationToken
            );
            created = true;
        }

        return created;
    }
}
