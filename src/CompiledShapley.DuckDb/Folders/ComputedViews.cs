using CompiledShapley.Compiler.Catalog;
using CompiledShapley.DuckDb.Connections;
using CompiledShapley.DuckDb.Files;

namespace CompiledShapley.DuckDb.Folders;

/// <summary>How a materialized view is filled.</summary>
/// <param name="Reads">The tables that must be loaded first.</param>
/// <param name="Query">Its rows, as DuckDB's SQL.</param>
/// <param name="Scales">DDL that gives its bare numerics their scales.</param>
/// <param name="Numbering">What numbers its rows.</param>
internal sealed record ViewComputation(List<FolderTable> Reads, string Query, string Scales, RowNumbering Numbering);

/// <summary>Computes the materialized views that have no file, as REFRESH would. One caller uses it at a time.</summary>
internal sealed class ComputedViews(FolderContents contents)
{
    private readonly Dictionary<FolderTable, ViewComputation?> plans = [];

    public static void Fill(FolderTable view, ViewComputation plan, LoadContext context)
    {
        // A query's rows come in no fixed order. Sorted, they have the same numbers in every run.
        var sorted = $"SELECT * FROM ({plan.Query}) ORDER BY ALL";
        var number = plan.Numbering.IsBuiltIn
            ? ""
            : $", row_number() OVER () - 1 AS {Connection.Name(plan.Numbering.Name)}";
        context.Connection.Run(
            $"{Connection.Settings}; CREATE TABLE {view.Name} AS SELECT *{number} FROM ({sorted})",
            context.CancellationToken
        );
    }

    public ViewComputation Plan(FolderTable view, LoadContext context)
    {
        if (plans.TryGetValue(view, out var known))
        {
            return known
                ?? throw new ShapleyException(
                    ShapleyError.Data,
                    $"The materialized view {view.Declared} reads itself. Correct schema.sql."
                );
        }

        plans[view] = null;
        try
        {
            return plans[view] = Compile(view.Declared!, context);
        }
        catch
        {
            plans.Remove(view);
            throw;
        }
    }

    private ViewComputation Compile(Table view, LoadContext context)
    {
        // The query is bound twice: to learn what it reads, and then with the scales that those tables' numerics turn out to have.
        var tables = DerivedSql.OfView(view, contents.Schema).Reads.ToHashSet();
        var reads = contents.Tables.FindAll(table => table.Declared is { } declared && tables.Contains(declared));
        var scales = reads.Select(table =>
            table.IsComputed ? Plan(table, context).Scales : table.Describe(mentions: null, context)
        );
        var sql = DerivedSql.OfView(view, context.SchemaWith(string.Concat(scales)));
        var columns = view
            .Columns.Zip(sql.Types, (column, type) =>
                column.Type.IsRounded ? column : StoredTypes.Of(column, () => StoredTypes.ScaleOf(type))
            )
            .ToList();
        var retyped = columns.Where((column, i) => DataFile.IsBare(view.Columns[i].Type) && !column.Type.IsRounded);
        return new ViewComputation(
            reads,
            sql.Print(columns),
            string.Concat(retyped.Select(column => FolderTable.Retype(view, column))),
            RowNumbering.RowId(columns)
        );
    }
}
