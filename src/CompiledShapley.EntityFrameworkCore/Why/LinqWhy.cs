using CompiledShapley.Compiler.Syntax;
using CompiledShapley.Compiler.Why;
using CompiledShapley.Data;
using CompiledShapley.EntityFrameworkCore.Connections;
using CompiledShapley.EntityFrameworkCore.Mapping;
using CompiledShapley.EntityFrameworkCore.Running;
using CompiledShapley.EntityFrameworkCore.Translation;
using CompiledShapley.Queries;
using CompiledShapley.Sql.Compiling;
using CompiledShapley.Why;
using CompiledShapley.Why.Model;
using Microsoft.EntityFrameworkCore;
using Npgsql;

namespace CompiledShapley.EntityFrameworkCore.Why;

/// <summary>One question of <c>WhyAsync</c> about a LINQ query.</summary>
/// <param name="Query">The query in the later or the only setting.</param>
/// <param name="Earlier">The same query with other values in its variables.</param>
/// <param name="Facts">The facts' type and the dimensions; null to find both.</param>
/// <param name="Drills">Whether to read what lies below each segment.</param>
/// <param name="Options">The limits.</param>
internal sealed record LinqWhy(
    AnswerQuery Query,
    AnswerQuery? Earlier,
    EntityChoice? Facts,
    bool Drills,
    ExplainOptions? Options
)
{
    /// <summary>The keys of two answers to compare; null to explain each answer on its own.</summary>
    public (object? Earlier, object? Later)? Between { get; init; }

    public async Task<List<WhyExplanation<TKey, FactSegment>>> RunAsync<TKey>(CancellationToken cancellationToken)
    {
        var database = new ContextDatabase(Query.Context);
        var open = await ContextConnection.OpenAsync(Query.Context, cancellationToken).ConfigureAwait(false);
        await using (open.ConfigureAwait(false))
        {
            var later = await LinqCommand.OfAsync(Query, open.Connection, cancellationToken).ConfigureAwait(false);
            var earlier = await EarlierAsync(later, open.Connection, cancellationToken).ConfigureAwait(false);
            var key = new PlanKey(
                later.Shape,
                later.Declare(earlier),
                Facts is null ? [] : [Facts with { Members = null }],
                []
            );
            var bound = await new LinqPlanner(Query.Context, key, cancellationToken)
                .BindForWhyAsync()
                .ConfigureAwait(false);

            var parameters = bound.Binding.Query.Parameters;
            var asked = new QueryRequest(later.ValuesOf(parameters)) { Versus = earlier?.ValuesOf(parameters) };
            if (Between is var (earlierKey, laterKey))
            {
                asked = asked with
                {
                    Key = await KeyTextAsync(bound, laterKey, open.Connection, cancellationToken).ConfigureAwait(false),
                    VersusKey = await KeyTextAsync(bound, earlierKey, open.Connection, cancellationToken)
                        .ConfigureAwait(false),
                };
            }

            var request = WhyQuestion.Of(asked) with { Drills = Drills };
            var plan = await PlanAsync(bound, request, new EntitySql(Query, open.Connection, cancellationToken))
                .ConfigureAwait(false);
            var result = await WhyCall
                .RunAsync(plan, database, request, Options, cancellationToken)
                .ConfigureAwait(false);

            List<ReadOnlyMemory<Datum>> keys =
            [
                .. result.Answers.Select(answer => new ReadOnlyMemory<Datum>(answer.Key)),
            ];
            var values = await PropertyValues
                .ReadAsync(bound.Key, keys, open.Connection, cancellationToken)
                .ConfigureAwait(false);
            return
            [
                .. result.Answers.Zip(values.Select(bound.BuildKey), (answer, typed) =>
                    new WhyExplanation<TKey, FactSegment>(
                        result,
                        answer,
                        _ => (TKey)typed!,
                        source => new FactSegment(source)
                    )
                ),
            ];
        }
    }

    /// <summary>A key's values as the database writes them, after their value converters.</summary>
    private static async Task<List<string?>> KeyTextAsync(
        BoundForWhy bound,
        object? key,
        NpgsqlConnection connection,
        CancellationToken cancellationToken
    )
    {
        using var command = connection.CreateCommand();
        var texts = new List<string?>();
        foreach (var (column, value) in bound.Key.Zip(bound.KeyParts.Of(key)))
        {
            var parameter = (NpgsqlParameter)column.Mapping!.CreateParameter(command, "key", value, nullable: true);
            texts.Add(await CommandArgument.TextAsync(parameter, connection, cancellationToken).ConfigureAwait(false));
        }

        return texts;
    }

    /// <summary>The earlier command with the later one's names, since its variables may be others.</summary>
    private async Task<LinqCommand?> EarlierAsync(
        LinqCommand later,
        NpgsqlConnection connection,
        CancellationToken cancellationToken
    )
    {
        if (Earlier is null)
        {
            return null;
        }

        if (Earlier.Context != Query.Context)
        {
            throw new ShapleyException(
                ShapleyError.Usage,
                "The two queries belong to different contexts. Build both on one."
            );
        }

        var earlier = await LinqCommand.OfAsync(Earlier, connection, cancellationToken).ConfigureAwait(false);
        return earlier.Sql.Outline == later.Sql.Outline
            ? earlier with
            {
                Arguments =
                [
                    .. earlier.Arguments.Zip(later.Arguments, (argument, named) => argument with { Name = named.Name }),
                ],
            }
            : throw new ShapleyException(
                ShapleyError.Usage,
                "The two queries may differ only in the values of their variables. Build both with one method that takes what differs as arguments, "
                    + $"and let none be null in only one of them. Their SQL is:\n{later.Sql.Text}\n\nand:\n{earlier.Sql.Text}"
            );
    }

    private async Task<WhyPlan> PlanAsync(BoundForWhy bound, WhyRequest request, EntitySql entities)
    {
        var dimensions = Facts is { Members: { } by }
            ? await LambdaDimension
                .ReadAsync((Facts with { Members = null }).Resolve(Query.Context.Model).Entity, by, entities)
                .ConfigureAwait(false)
            : [];
        var filters = await FiltersAsync(bound.Lookups, entities).ConfigureAwait(false);
        string[] variant =
        [
            request.Compares ? string.Join(',', WhyBinding.ChangingParameters(request)) : "one setting",
            string.Join(',', request.EarlierKey.Keys),
            .. dimensions.Select(dimension => $"{dimension.Name} {dimension.Sql}"),
            .. filters.Values,
        ];
        WhyTask Describe() =>
            new()
            {
                Dimensions = WhyBinding.Spans(
                    "dimension",
                    dimensions.Select(dimension => dimension.Over(bound.Lookups))
                ),
                LookupFilters = filters.ToDictionary(
                    filter => filter.Key,
                    filter => WhyBinding.Spans("query filter", [filter.Value])[0]
                ),
            };

        return await ModelPlans
            .Of(Query.Context)
            .GetOrAddAsync((bound, string.Join('\0', variant)), () =>
                Task.FromResult(bound.Binding.Plan(request, Describe()))
            )
            .ConfigureAwait(false);
    }

    /// <summary>
    /// Dimensions and labels read tables that the query does not, so EF Core has not filtered them. These conditions, by the
    /// lookups' names, make a parent that a query filter hides a missing one.
    /// </summary>
    private async Task<OrderedDictionary<string, string>> FiltersAsync(LookupTree lookups, EntitySql entities)
    {
        var filters = new OrderedDictionary<string, string>();
        foreach (var lookup in lookups.All.Skip(1))
        {
            if (
                EntityTables.Find(Query.Context.Model, lookup.Table) is { } table
                && EntityTables.PrincipalOf(table) is var entity
                && entity.GetRootType().GetDeclaredQueryFilters().Count > 0
                && entity.FindPrimaryKey() is { Properties: var key }
            )
            {
                var columns = key.Select(property => Keywords.Quote(lookup.Name, table.FindColumn(property)!.Name));
                var visible = await entities.WriteAsync(entities.Visible(entity, key)).ConfigureAwait(false);
                filters[lookup.Name] = $"({string.Join(", ", columns)}) IN ({visible})";
            }
        }

        return filters;
    }
}
