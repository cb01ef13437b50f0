using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Text;
using CompiledShapley.Compiler.Why;
using CompiledShapley.Queries;
using CompiledShapley.Sql.Compiling;
using CompiledShapley.Sql.Values;

namespace CompiledShapley.Sql;

/// <summary>
/// A query that was compiled at run time. It is immutable and holds no connection, so keep it and share it between threads.
/// It runs on any database that has the schema that it was compiled for.
/// </summary>
public sealed class SqlQuery
{
    private const string FileName = "query";

    private readonly SourceFile file;

    /// <summary>Null where the schema is a database's own.</summary>
    private readonly Schema? declared;

    private SqlQuery(SourceFile file, Schema schema, bool isDeclared, CancellationToken cancellationToken)
    {
        (this.file, declared) = (file, isDeclared ? schema : null);
        var compiled = RunTimeCompiler.CompileOne(file, schema, cancellationToken);
        Runner = QueryRunner.Load(compiled.Plan);
        Parameters =
        [
            .. compiled.Query.Parameters.Zip(Runner.Shape.Parameters, (column, shape) =>
                new QueryParameter(shape, column.Nullable)
            ),
        ];
    }

    /// <summary>The output that is explained; null where that is the presence of each answer.</summary>
    public string? ValueColumn => Runner.Shape.Value;

    /// <summary>The outputs that identify an answer.</summary>
    public IReadOnlyList<string> KeyColumns => [.. Runner.Shape.Key.Select(column => column.Name)];

    /// <summary>The tables whose rows are players.</summary>
    public IReadOnlyList<string> PlayerTables => [.. Runner.Shape.Tables.Select(table => table.Name)];

    /// <summary>The parameters, in the order of their first appearance.</summary>
    public IReadOnlyList<QueryParameter> Parameters { get; }

    internal QueryRunner Runner { get; }

    /// <summary>Compiles a query against a database's catalog.</summary>
    /// <param name="sql">One SELECT in PostgreSQL's syntax, with parameters written <c>@name</c> and any annotations.</param>
    /// <param name="database">The database whose tables, views, types and functions the query names.</param>
    /// <param name="cancellationToken">Cancels the work.</param>
    /// <exception cref="SqlCompilationException">The query has errors.</exception>
    /// <exception cref="ShapleyException">The catalog could not be read.</exception>
    public static async Task<SqlQuery> CompileAsync(
        string sql,
        ShapleyDatabase database,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(sql);
        ArgumentNullException.ThrowIfNull(database);
        var catalog = await LiveCatalog.ReadAsync(database, sql, cancellationToken).ConfigureAwait(false);
        return new SqlQuery(new SourceFile(FileName, sql), catalog.Schema, isDeclared: false, cancellationToken);
    }

    /// <summary>Compiles a query against DDL, without a database.</summary>
    /// <param name="sql">One SELECT in PostgreSQL's syntax, with parameters written <c>@name</c> and any annotations.</param>
    /// <param name="schema">DDL, such as the output of <c>pg_dump --schema-only</c> or a migration script.</param>
    /// <param name="cancellationToken">Cancels the work.</param>
    /// <exception cref="SqlCompilationException">The query has errors, or the DDL that it needs has.</exception>
    public static SqlQuery Compile(string sql, string schema, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(sql);
        ArgumentNullException.ThrowIfNull(schema);
        var declared = SchemaText.Read(new SourceFile("schema", schema), cancellationToken);
        return new SqlQuery(new SourceFile(FileName, sql), declared, isDeclared: true, cancellationToken);
    }

    /// <summary>Starts a question by setting the parameters. It reads nothing until it is explained.</summary>
    /// <param name="database">Where the query runs.</param>
    /// <param name="parameters">
    /// The values by name, in any case and with or without the <c>@</c>. Each is a .NET value, text in PostgreSQL's
    /// syntax or a <see cref="System.Text.Json.JsonElement"/>, or a list of those. Optional parameters that are left out are NULL.
    /// </param>
    /// <exception cref="ShapleyException">A parameter is missing or unknown, or cannot take its value.</exception>
    public SqlQuestion Ask(ShapleyDatabase database, IReadOnlyDictionary<string, object?>? parameters = null)
    {
        ArgumentNullException.ThrowIfNull(database);
        return new SqlQuestion(this, database, new QueryRequest(NamedArguments.OfParameters(Parameters, parameters)));
    }

    /// <summary>Dimensions may lie in tables that the query does not name, so a database's catalog is read anew.</summary>
    internal async Task<WhyBinding> BindForWhyAsync(
        ShapleyDatabase database,
        IEnumerable<string> dimensions,
        CancellationToken cancellationToken
    )
    {
        WhyQuery Bind(Schema schema) => new(RunTimeCompiler.CompileOne(file, schema, cancellationToken).Query);
        if (declared is not null)
        {
            return new WhyBinding(Bind(declared), declared, []);
        }

        var mentions = string.Join('\n', [file.Text, .. dimensions, WhyBinding.AllColumns]);
        var catalog = await LiveCatalog.ReadAsync(database, mentions, cancellationToken).ConfigureAwait(false);
        return await WhyBinding.BindAsync(Bind, catalog, cancellationToken).ConfigureAwait(false);
    }
}
