using System.Data;
using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Sql;
using Npgsql;

namespace CompiledShapley.Database.Tests.Binding;

/// <summary>Holds the binder against PostgreSQL itself, query by query.</summary>
public sealed class MeaningTests(BoundDatabase database) : IClassFixture<BoundDatabase>
{
    public static TheoryData<string> Valid => [.. BoundDatabase.Queries("valid.sql")];

    public static TheoryData<string> Invalid => [.. BoundDatabase.Queries("invalid.sql")];

    [Theory]
    [MemberData(nameof(Valid))]
    public async Task A_bound_query_has_the_names_types_and_rows_of_its_text(string sql)
    {
        var (query, errors) = BoundDatabase.Bind(sql, database.Schema);
        Assert.True(query is not null, errors);
        var (columns, rows) = await RunAsync(sql);
        Assert.Equal(
            string.Join(", ", columns),
            string.Join(", ", query.Columns.Select(column => $"{column.Name} {BuiltInTypes.NameOf(column.Type)}"))
        );
        Assert.Equal(Sorted(rows), Sorted((await RunAsync(Print(query))).Rows));
        foreach (var (column, value) in rows.SelectMany(row => query.Columns.Zip(row)))
        {
            Assert.True(value is not null || column.Nullable, $"{column} is NULL.");
            Assert.True(
                value?.Split('.') is not [_, var digits]
                    || column.Type is not { Kind: TypeKind.Numeric, Scale: { } scale }
                    || digits.Length <= scale,
                $"{column} is {value}."
            );
        }
    }

    [Theory]
    [MemberData(nameof(Invalid))]
    public async Task What_PostgreSQL_rejects_is_an_error(string sql)
    {
        await Assert.ThrowsAsync<PostgresException>(() => RunAsync(sql));
        Assert.Null(BoundDatabase.Bind(sql, database.Schema).Query);
    }

    /// <summary>A dump, and a live catalog, give a view in PostgreSQL's own words rather than its author's.</summary>
    [Theory]
    [MemberData(nameof(Valid))]
    public async Task A_query_means_the_same_as_PostgreSQL_writes_it_back(string sql)
    {
        var (columns, rows) = await RunAsync(sql);
        var names = string.Join(", ", columns.Select((_, i) => $"c{i}"));
        await database.ExecuteAsync($"DROP VIEW IF EXISTS probe; CREATE VIEW probe ({names}) AS {sql}");
        var written = (await RunAsync("SELECT pg_get_viewdef('probe')")).Rows[0][0].TrimEnd(';');
        var (query, errors) = BoundDatabase.Bind(written, database.Schema);
        Assert.True(query is not null, $"{errors}\n{written}");
        Assert.Equal(Sorted(rows), Sorted((await RunAsync(Print(query))).Rows));
    }

    private static string Print(Query query) =>
        System.Text.RegularExpressions.Regex.Replace(
            SqlPrinter.Print(query, new PostgresDialect()),
            "{([lr])b}",
            brace => brace.Groups[1].Value == "l" ? "{" : "}"
        );

    private static string Sorted(List<string[]> rows) =>
        string.Join(
            '\n',
            rows.Select(row => string.Join(" | ", row.Select(value => value ?? "NULL"))).Order(StringComparer.Ordinal)
        );

    private async Task<(List<string> Columns, List<string[]> Rows)> RunAsync(string sql)
    {
        await using var connection = await database.Source.OpenConnectionAsync();
        await using var command = new NpgsqlCommand(sql, connection) { AllResultTypesAreUnknown = true };
        var (fields, rows) = (new List<(string Name, uint Type)>(), new List<string[]>());
        await using (var reader = await command.ExecuteReaderAsync(CommandBehavior.SingleResult))
        {
            fields.AddRange(
                Enumerable.Range(0, reader.FieldCount).Select(i => (reader.GetName(i), reader.GetDataTypeOID(i)))
            );
            while (await reader.ReadAsync())
            {
                rows.Add([.. fields.Select((_, i) => reader.IsDBNull(i) ? null : reader.GetString(i))]);
            }
        }

        await using var lookup = new NpgsqlCommand(
            $"SELECT array_agg(regexp_replace(typname, '^_(.*)', '\\1[]') ORDER BY n) FROM unnest('{{{string.Join(',', fields.Select(f => f.Type))}}}'::oid[]) WITH ORDINALITY f(oid, n) JOIN pg_type USING (oid)",
            connection
        );
        return (
            [.. fields.Zip((string[])await lookup.ExecuteScalarAsync(), (field, type) => $"{field.Name} {type}")],
            rows
        );
    }
}
