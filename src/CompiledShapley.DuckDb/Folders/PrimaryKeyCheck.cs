using CompiledShapley.Compiler.Catalog;
using CompiledShapley.DuckDb.Connections;
using CompiledShapley.DuckDb.Files;

namespace CompiledShapley.DuckDb.Folders;

/// <summary>Refuses a table that repeats its primary key, since rows with one key would be taken for one player.</summary>
internal static class PrimaryKeyCheck
{
    /// <param name="table">The loaded table.</param>
    /// <param name="file">The file in which to point out the rows, if one holds the whole key.</param>
    /// <param name="key">The key's columns.</param>
    /// <param name="connection">The connection that loaded it.</param>
    /// <param name="cancellationToken">Stops the check.</param>
    public static void Run(
        DuckDbName table,
        DataFile? file,
        List<Column> key,
        Connection connection,
        CancellationToken cancellationToken
    )
    {
        var names = key.ConvertAll(DuckDbName.Of);
        var list = string.Join(", ", names);
        var texts = string.Join(", ", names.Select(name => $"CAST({name} AS VARCHAR)"));
        var sql = $"SELECT {texts} FROM {table} GROUP BY {list} HAVING count(*) > 1 ORDER BY {list} LIMIT 1";
        if (connection.Read(sql, cancellationToken) is not [var values])
        {
            return;
        }

        var repeated =
            $"the primary key ({string.Join(", ", key.Select(column => column.Name))}) = ({string.Join(", ", values.Select(value => DataFile.Quote(value.ToString())))})";
        var condition = string.Join(
            " AND ",
            names.Zip(values, (name, value) => $"{name} = {Connection.Literal(value.ToString())}")
        );
        throw file?.Locate(table, key, condition, connection, cancellationToken) is [var first, var second]
            ? file.Fault(
                second,
                $"{repeated} is also that of {first}. Remove one of the rows, or change the key in schema.sql."
            )
            : new ShapleyException(
                ShapleyError.Data,
                $"{file?.Path ?? $"The table {table.Name}"} has {repeated} more than once. Remove one of the rows."
            );
    }
}
