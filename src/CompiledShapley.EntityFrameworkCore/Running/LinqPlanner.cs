using CompiledShapley.Compiler;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Syntax;
using CompiledShapley.Compiler.Text;
using CompiledShapley.Compiler.Why;
using CompiledShapley.EntityFrameworkCore.Connections;
using CompiledShapley.EntityFrameworkCore.Mapping;
using CompiledShapley.EntityFrameworkCore.Translation;
using CompiledShapley.Queries;
using CompiledShapley.Sql;
using CompiledShapley.Sql.Compiling;
using Microsoft.EntityFrameworkCore;

namespace CompiledShapley.EntityFrameworkCore.Running;

/// <summary>A LINQ query's plan, and what turns its results into the caller's types.</summary>
internal sealed record LinqPlan(
    QueryRunner Runner,
    IReadOnlyList<MappedColumn> Key,
    Func<object?[], object?> BuildKey,
    PlayerModel Players
);

/// <summary>A LINQ query that is ready to be planned for <c>why</c>, with the tables that its dimensions may read.</summary>
internal sealed record BoundForWhy(
    WhyBinding Binding,
    LookupTree Lookups,
    IReadOnlyList<MappedColumn> Key,
    Func<object?[], object?> BuildKey,
    KeyParts KeyParts
);

/// <summary>
/// Compiles EF Core's SQL against the model. Where the SQL names what the model does not define, such as a view, a function
/// or a table that is excluded from migrations, the database's catalog takes the model's place.
/// </summary>
internal sealed class LinqPlanner(DbContext context, PlanKey key, CancellationToken cancellationToken)
{
    private const string FileName = "linq";

    private readonly ModelPlans plans = ModelPlans.Of(context);

    private QueryOutputs Outputs => field ??= QueryOutputs.Of(key.Shape, context);

    /// <summary>The statement with its value and its key. Every table that it reads is a player.</summary>
    private string Annotated =>
        $"{TranslatedSql.Rename(key.Sql, Outputs.Names)}-- @value \"{Outputs.Value}\"\n-- @key {string.Join(", ", Outputs.Key.Select(output => Keywords.Quote(output.Name)))}\n";

    public Task<LinqPlan> PlanAsync() =>
        CachedAsync(nameof(PlanAsync), (schema, open, _) => Task.FromResult(Plan(schema, open)));

    public Task<BoundForWhy> BindForWhyAsync() => CachedAsync(nameof(BindForWhyAsync), async (schema, open, catalog) =>
        {
            var sql = WithPlayers(open);
            WhyQuery Bind(Schema against) => new(Compile(sql, against).Query);
            var binding = catalog is null
                ? new WhyBinding(Bind(schema), schema, [])
                : await WhyBinding.BindAsync(Bind, catalog, cancellationToken).ConfigureAwait(false);

            // What is unique today need not be when the plan is used again.
            var query = binding.Query;
            var manyToOne = EquiJoins.ManyToOne(query.Joins, []);
            var lookups = new LookupTree(query.Facts(manyToOne), query.Origins, manyToOne);
            return new BoundForWhy(
                binding with
                {
                    ObservedKeys = [],
                },
                lookups,
                KeyColumns(query.Key),
                Outputs.BuildKey,
                Outputs.KeyParts
            );
        });

    private List<MappedColumn> KeyColumns(IEnumerable<ColumnShape> columns) =>
        [.. columns.Select((column, i) => new MappedColumn(i, column, column.Name, Outputs.Key[i].Mapping))];

    /// <param name="purpose">What else than the query the result depends on.</param>
    /// <param name="build">Makes the result from a schema, the query as compiled with all its tables, and the catalog that the schema is from, if any.</param>
    private async Task<T> CachedAsync<T>(object purpose, Func<Schema, CompiledPlan, LiveCatalog?, Task<T>> build)
        where T : class
    {
        async Task<T?> FromModelAsync()
        {
            var (queries, diagnostics) = QueryCompiler.Compile(
                new SourceFile(FileName, Annotated),
                plans.Schema,
                overrides: null,
                cancellationToken
            );
            var isDefined =
                queries.Count == 1 && diagnostics.All(found => found.Kind != DiagnosticKinds.UndeclaredFunction);
            return isDefined ? await build(plans.Schema, queries[0], null).ConfigureAwait(false) : null;
        }

        async Task<T> FromCatalogAsync()
        {
            var catalog = await LiveCatalog
                .ReadAsync(new ContextDatabase(context), key.Sql, cancellationToken)
                .ConfigureAwait(false);
            return await build(catalog.Schema, Compile(Annotated, catalog.Schema), catalog).ConfigureAwait(false);
        }

        // Contexts with one model may have a database each, whose views differ.
        return await plans.GetOrAddAsync((key, purpose), FromModelAsync).ConfigureAwait(false)
            ?? await plans
                .GetOrAddAsync((key, purpose, context.Database.GetDbConnection().ConnectionString), FromCatalogAsync)
                .ConfigureAwait(false);
    }

    private string WithPlayers(CompiledPlan open) =>
        Annotated
        + new PlayerAnnotations(context.Model, open.Query.Players.Select(player => player.Table)).Write(
            key.Chosen,
            key.Shown
        );

    private LinqPlan Plan(Schema schema, CompiledPlan open)
    {
        var compiled = Compile(WithPlayers(open), schema);
        return new LinqPlan(
            QueryRunner.Load(compiled.Plan),
            KeyColumns(compiled.Plan.Shape.Key),
            Outputs.BuildKey,
            new PlayerModel(context.Model, compiled)
        );
    }

    private CompiledPlan Compile(string sql, Schema schema)
    {
        try
        {
            return RunTimeCompiler.CompileOne(new SourceFile(FileName, sql), schema, cancellationToken);
        }
        catch (SqlCompilationException errors)
        {
            throw new SqlCompilationException(
                errors.Diagnostics,
                $"\nThe positions are in this SQL, which EF Core wrote for the query:\n{sql.TrimEnd()}"
            );
        }
    }
}
