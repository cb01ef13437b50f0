using CompiledShapley.Compiler.Binding;
using CompiledShapley.Compiler.Binding.Queries;
using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Sql;
using CompiledShapley.Compiler.Sql.DuckDb;
using CompiledShapley.Compiler.Syntax;
using CompiledShapley.Compiler.Text;

namespace CompiledShapley.DuckDb.Folders;

/// <summary>A query of <c>schema.sql</c> that computes what no file holds: a materialized view's rows, or a generated column's values.</summary>
internal sealed class DerivedSql
{
    private readonly Query query;
    private readonly string refusal;

    private DerivedSql(StoredSql sql, Viewpoint viewpoint, Schema schema, string refusal)
    {
        this.refusal = refusal;
        var context = new BindContext(schema, new ParameterTable(sql.File, []));
        try
        {
            query = QueryBinder.Bind(sql.Open().Statement(), new Compiler.Binding.Scope(context, viewpoint));
        }
        catch (DiagnosticException error)
        {
            throw Refuse(error.Diagnostic.Message);
        }

        if (context.Diagnostics.FirstOrDefault(found => found.Kind.Severity == Severity.Error) is { } fault)
        {
            throw Refuse(fault.Message);
        }
    }

    public IEnumerable<SqlType> Types => query.Columns.Select(column => column.Type);

    /// <summary>The tables that it reads, also through views.</summary>
    public IEnumerable<Table> Reads => TreeWalk.All(query).OfType<TableFrom>().Select(from => from.Table).Distinct();

    public static DerivedSql OfView(Table view, Schema schema) =>
        new(
            view.Query!.Sql,
            view.Query.Viewpoint,
            schema,
            $"The materialized view {view} has no file, and its query cannot be run"
        );

    /// <summary>The query that gives the column's value for each row of its table.</summary>
    public static DerivedSql OfColumn(Table table, Column column, Schema schema)
    {
        var value = column.Generated!.Sql.Text;
        var isBare = column.Type is { Kind: TypeKind.Numeric, Precision: null };
        var text =
            $"SELECT CAST({value}\n AS {(isBare ? "numeric" : Dialect.Postgres.TypeName(column.Type))}) "
            + $"FROM {Dialect.Postgres.Identifier(table.Schema ?? "public")}.{Dialect.Postgres.Identifier(table.Name)}";
        return new DerivedSql(
            new StoredSql(new SourceFile(column.Generated.Sql.File.Path, text), new Lexer(text).ReadAll()),
            column.Generated.Viewpoint,
            schema,
            $"The file of {table} lacks the generated column {column.Name}, and its expression cannot be run"
        );
    }

    /// <summary>The query for DuckDB, with its columns named and converted to the types that they are stored in.</summary>
    public string Print(IReadOnlyList<Column> columns)
    {
        try
        {
            var sql = SqlPrinter.PrintRunnable(query, Dialect.DuckDb);
            var outputs = columns
                .Zip(Types)
                .Select(
                    (pair, i) =>
                    {
                        // A quotient is held as a double, whose digits are those that it prints as.
                        var value =
                            pair.Second.IsRounded && Numbers.IsExact(pair.First.Type)
                                ? $"CAST(c{i} AS VARCHAR)"
                                : $"c{i}";
                        return $"CAST({value} AS {Dialect.DuckDb.TypeName(pair.First.Type)}) AS {Files.DuckDbName.Of(pair.First)}";
                    }
                );
            return $"SELECT {string.Join(", ", outputs)} FROM ({sql}) AS derived ({string.Join(", ", columns.Select((_, i) => $"c{i}"))})";
        }
        catch (UnsupportedSqlException error)
        {
            throw Refuse(error.Message);
        }
    }

    private ShapleyException Refuse(string cause) =>
        new(
            ShapleyError.Data,
            $"{refusal}. {cause} Or export it with COPY (SELECT * FROM …) TO, which writes every column."
        );
}
