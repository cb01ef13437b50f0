using Npgsql;

namespace CompiledShapley.Testing.Tpch;

/// <summary>Seeded data shaped like TPC-H's: the specification's sizes, keys and distributions, but not its official rows.</summary>
public static class TpchData
{
    private const string Indexes = """
        CREATE INDEX ON lineitem (l_partkey, l_suppkey);
        CREATE INDEX ON lineitem (l_suppkey);
        CREATE INDEX ON orders (o_custkey);
        CREATE INDEX ON partsupp (ps_suppkey);
        """;

    /// <summary>The DDL of the eight tables.</summary>
    public static string Schema => File.ReadAllText(TpchQueries.SchemaPath);

    /// <summary>Writes a data folder: <c>schema.sql</c> and a <c>.tbl</c> file per table.</summary>
    public static void WriteFolder(string folder, double scale, int seed = 1)
    {
        Directory.CreateDirectory(folder);
        File.WriteAllText(Path.Combine(folder, "schema.sql"), Schema);
        foreach (var (name, write) in new TpchTables(scale, seed).All)
        {
            using var file = File.Create(Path.Combine(folder, name + ".tbl"));
            RowWriter.Fill(file, trailingBar: true, write);
        }
    }

    /// <summary>Creates, fills, indexes and analyzes the tables. An interrupted load leaves no table behind.</summary>
    public static async Task LoadAsync(NpgsqlDataSource dataSource, double scale, int seed = 1)
    {
        await using var connection = await dataSource.OpenConnectionAsync();
        await using (var transaction = await connection.BeginTransactionAsync())
        {
            await ExecuteAsync(connection, Schema);
            foreach (var (name, write) in new TpchTables(scale, seed).All)
            {
                await using var copy = await connection.BeginTextImportAsync(
                    $"COPY {name} FROM STDIN (DELIMITER '|', FREEZE)"
                );
                copy.Timeout = 0;
                RowWriter.Fill(copy.BaseStream, trailingBar: false, write);
            }

            await ExecuteAsync(connection, "SET LOCAL maintenance_work_mem = '256MB';" + Indexes);
            await transaction.CommitAsync();
        }

        await ExecuteAsync(
            connection,
            "VACUUM ANALYZE region, nation, part, supplier, partsupp, customer, orders, lineitem"
        );
    }

    private static async Task ExecuteAsync(NpgsqlConnection connection, string sql)
    {
        await using var command = new NpgsqlCommand(sql, connection) { CommandTimeout = 0 };
        await command.ExecuteNonQueryAsync();
    }
}
