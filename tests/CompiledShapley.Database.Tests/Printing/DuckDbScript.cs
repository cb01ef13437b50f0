using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Sql;

namespace CompiledShapley.Database.Tests.Printing;

/// <summary>Ports a script whose tables have types or collations that DuckDB lacks. Each statement is one line.</summary>
internal static class DuckDbScript
{
    public static string Of(Schema schema, string script) =>
        string.Join(
            '\n',
            script
                .Split('\n')
                .Select(line =>
                    line.Split(' ') switch
                    {
                        ["INSERT", ..] or ["CREATE", "TYPE", ..] => line,
                        ["CREATE", "TABLE", ..] => Create(
                            schema.Tables.Single(table =>
                                line.StartsWith(
                                    $"CREATE TABLE {Dialect.Postgres.Identifier(table.Name)} (",
                                    StringComparison.Ordinal
                                )
                            )
                        ),
                        _ => "",
                    }
                )
        );

    /// <summary>Loaded from a file, a numeric without a scale gets 38 digits and the scale of its values.</summary>
    private static string Create(Table table)
    {
        var columns = table.Columns.Select(column =>
            $"{Dialect.DuckDb.Identifier(column.Name)} {Dialect.DuckDb.TypeName(column.Type == SqlType.Numeric ? column.Type with { Scale = 2 } : column.Type)}"
        );
        return $"CREATE TABLE {Dialect.DuckDb.Identifier(table.Name)} ({string.Join(", ", columns)});";
    }
}
