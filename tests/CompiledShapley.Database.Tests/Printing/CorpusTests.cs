using System.Globalization;
using CompiledShapley.Compiler.Binding;
using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Sql;
using CompiledShapley.Compiler.Text;
using CompiledShapley.Data;
using CompiledShapley.Engines;
using Npgsql;

namespace CompiledShapley.Database.Tests.Printing;

/// <summary>
/// Each line of the corpus gives the same rows as it stands on PostgreSQL, as printed for PostgreSQL, and as printed for DuckDB.
/// A line takes the place of <c>#</c> in the last <c>-- each:</c> above it. One that starts with <c>!</c> must be refused for DuckDB.
/// </summary>
public sealed class CorpusTests(CorpusDatabases databases) : IClassFixture<CorpusDatabases>
{
    private const string Each = "-- each: ";

    /// <summary>A quotient has 15 digits on DuckDB, and each step that follows may lose the last.</summary>
    private const double Tolerance = 1e-13;

    [Theory]
    [InlineData("numbers")]
    [InlineData("strings")]
    [InlineData("dates")]
    [InlineData("collections")]
    [InlineData("aggregates")]
    [InlineData("queries")]
    [InlineData("types")]
    public async Task Both_prints_give_the_rows_of_the_original(string file)
    {
        var failures = new List<string>();
        var frame = "#";
        foreach (var line in await File.ReadAllLinesAsync(Path.Combine(CorpusDatabases.Folder, file + ".sql")))
        {
            if (line.StartsWith(Each, StringComparison.Ordinal))
            {
                frame = line[Each.Length..];
            }
            else if (
                line.Length > 0
                && frame.Replace("#", line.TrimStart('!'), StringComparison.Ordinal) is var sql
                && await CheckAsync(sql, line[0] == '!') is { } failure
            )
            {
                failures.Add($"{sql}\n    {failure}");
            }
        }

        Assert.True(failures.Count == 0, string.Join("\n\n", failures));
    }

    private static bool Travels(SqlType type) =>
        type.IsNumber
        || type.Kind
            is TypeKind.Boolean
                or TypeKind.Text
                or TypeKind.VarChar
                or TypeKind.Date
                or TypeKind.Timestamp
                or TypeKind.TimestampTz;

    /// <summary>The query with its other columns cast to text, as the engines' readers ask.</summary>
    private static Select Readable(Select select)
    {
        var rows = new Source("result", select.Columns);
        var outputs = select.Columns.Select(
            (column, i) =>
                new Output(
                    column.Name,
                    Travels(column.Type) ? rows[i] : new Operation(Op.Cast, Seq.Of<Expr>(rows[i]), SqlType.Text, true)
                )
        );
        return select.Columns.All(column => Travels(column.Type))
            ? select
            : new Select(new Level(), outputs.ToSeq(), Seq.Of<From>(new DerivedFrom(rows, select)));
    }

    private static async Task<List<Datum[]>> RunAsync(ShapleyDatabase database, string template)
    {
        await using var session = await database.OpenAsync(write: false, CancellationToken.None);
        var sql = string.Join(
            "{",
            template.Split("{lb}").Select(part => part.Replace("{rb}", "}", StringComparison.Ordinal))
        );
        return await session.ReadAllAsync(new Statement(sql, []), CancellationToken.None);
    }

    private static bool Same(string expected, Datum actual, SqlType type) =>
        actual.Kind switch
        {
            _ when expected is null || actual.IsNull => expected is null && actual.IsNull,
            DatumKind.Boolean => expected == (actual.Boolean ? "t" : "f"),
            DatumKind.Exact or DatumKind.Double when type.IsFloat || type.IsRounded => double.Parse(
                expected,
                CultureInfo.InvariantCulture
            )
                is var number
                && Math.Abs(number - actual.Double)
                    <= (type.Kind == TypeKind.Real ? 1e-7 : Tolerance) * Math.Abs(number),
            DatumKind.Exact or DatumKind.Double => Trimmed(expected) == Trimmed(actual.ToText()),
            DatumKind.Timestamp or DatumKind.TimestampTz => expected
                .Replace(' ', 'T')
                .Replace("+00", "Z", StringComparison.Ordinal) == actual.ToText(),
            _ => (type.Kind == TypeKind.Char ? expected.TrimEnd(' ') : expected) == actual.ToText(),
        };

    private static string Trimmed(string number) =>
        number.Contains('.', StringComparison.Ordinal) ? number.TrimEnd('0').TrimEnd('.') : number;

    /// <summary>Pairs each expected row with an actual one, the next where the order counts, and describes the first without a partner.</summary>
    private static string Difference(List<string[]> expected, List<Datum[]> actual, Select select)
    {
        var columns = select.Columns;
        foreach (var row in expected)
        {
            var nearest = actual
                .Take(select.OrderBy.Count > 0 ? 1 : actual.Count)
                .MinBy(other => (Same(row[0], other[0], columns[0].Type) ? 0 : row.Length) + Wrong(other).Count());
            if (nearest is null || Wrong(nearest).Any())
            {
                return $"row {row[0]}: "
                    + (
                        nearest is null
                            ? "missing"
                            : string.Join(
                                "; ",
                                Wrong(nearest).Select(i => $"column {i + 1} is {nearest[i]}, not {row[i] ?? "NULL"}")
                            )
                    );
            }

            actual.Remove(nearest);

            IEnumerable<int> Wrong(Datum[] other) =>
                Enumerable.Range(0, row.Length).Where(i => !Same(row[i], other[i], columns[i].Type));
        }

        return actual.Count > 0 ? $"{actual.Count} rows too many" : null;
    }

    private async Task<string> CheckAsync(string sql, bool refused)
    {
        var diagnostics = new List<SqlDiagnostic>();
        var text = $"-- @players a\n-- @value exists\nSELECT 1 AS one FROM a, ({sql}) AS line";
        if (
            Binder.Bind(new SourceFile("corpus.sql", text), databases.Schema, null, diagnostics)
            is not [{ Select.From: [.., var last] }]
        )
        {
            return string.Join("; ", diagnostics);
        }

        var query = ((DerivedFrom)((last as Join)?.Right ?? last)).Query;
        var rows = new Source("operation", query.Columns);
        var select =
            query as Select
            ?? new Select(
                new Level(),
                rows.Columns.Select((column, i) => new Output(column.Name, rows[i])).ToSeq(),
                Seq.Of<From>(new DerivedFrom(rows, query))
            );
        var stage = "original";
        try
        {
            var expected = (await ReferenceSession.ReadAsync(databases.Reference, sql))[0];
            foreach (
                var (engine, dialect) in new (ShapleyDatabase, Dialect)[]
                {
                    (databases.Postgres, Dialect.Postgres),
                    (databases.DuckDb, Dialect.DuckDb),
                }
            )
            {
                stage = engine.Engine.ToString();
                if (
                    Difference(expected, await RunAsync(engine, SqlPrinter.Print(Readable(select), dialect)), select) is
                    { } difference
                )
                {
                    return $"{stage}: {difference}";
                }
            }

            return refused ? "DuckDB ran it." : null;
        }
        catch (Exception e) when (e is UnsupportedSqlException or ShapleyException or PostgresException)
        {
            // What depends on the rows is refused while the query runs.
            return refused && e.Message.Contains("with PostgreSQL's meaning", StringComparison.Ordinal)
                ? null
                : $"{stage}: {e.Message}";
        }
    }
}
