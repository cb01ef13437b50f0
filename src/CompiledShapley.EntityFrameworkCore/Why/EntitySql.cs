using System.Linq.Expressions;
using CompiledShapley.Compiler.Syntax;
using CompiledShapley.EntityFrameworkCore.Running;
using CompiledShapley.EntityFrameworkCore.Translation;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Query;
using Npgsql;

namespace CompiledShapley.EntityFrameworkCore.Why;

/// <summary>Has EF Core write small queries over one entity type, whose SQL becomes a dimension or a filter.</summary>
/// <param name="asked">The caller's query, whose context is used.</param>
/// <param name="connection">That context's open connection.</param>
/// <param name="cancellationToken">Cancels the work.</param>
internal sealed class EntitySql(AnswerQuery asked, NpgsqlConnection connection, CancellationToken cancellationToken)
{
    private const string IgnoreQueryFilters = nameof(EntityFrameworkQueryableExtensions.IgnoreQueryFilters);

    /// <summary>A value of each entity, whatever the query filters say.</summary>
    public AnswerQuery ValueOf(IEntityType entity, ParameterExpression row, Expression value)
    {
        var type = typeof(AnswerRow<,>).MakeGenericType(typeof(object), value.Type);
        var answer = Expression.MemberInit(
            Expression.New(type),
            Expression.Bind(type.GetProperty(nameof(AnswerRow<,>.Value))!, value)
        );
        return Select(
            Expression.Call(
                typeof(EntityFrameworkQueryableExtensions),
                IgnoreQueryFilters,
                [entity.ClrType],
                Root(entity)
            ),
            row,
            answer
        );
    }

    /// <summary>Some properties of the entities that the caller's query is allowed to see.</summary>
    public AnswerQuery Visible(IEntityType entity, IEnumerable<IProperty> properties)
    {
        var row = Expression.Parameter(entity.ClrType, "entity");
        var values = properties.Select(property =>
            Expression.Convert(
                Expression.Call(
                    typeof(EF),
                    nameof(EF.Property),
                    [property.ClrType],
                    row,
                    Expression.Constant(property.Name)
                ),
                typeof(object)
            )
        );
        var exemptions = new FilterExemptions();
        exemptions.Visit(asked.Rows.Expression);
        var source = exemptions.Calls.Aggregate((Expression)Root(entity), (inner, call) =>
            Expression.Call(
                call.Method.GetGenericMethodDefinition().MakeGenericMethod(entity.ClrType),
                [inner, .. call.Arguments.Skip(1)]
            )
        );
        return Select(source, row, Expression.NewArrayInit(typeof(object), values));
    }

    /// <summary>The SQL with constants for its parameters, since a row must lie in the same segment under both settings.</summary>
    public async Task<string> WriteAsync(AnswerQuery query)
    {
        var command = await LinqCommand.OfAsync(query, connection, cancellationToken).ConfigureAwait(false);
        var sql = command.Sql.Text;
        foreach (var token in new Lexer(sql).ReadAll().Where(token => token.Kind == TokenKind.Parameter).Reverse())
        {
            var argument = command.Arguments.First(argument => argument.Name == token.Text);
            var constant = argument.Value is string?[] list
                ? $"ARRAY[{string.Join(", ", list.Select(Literal))}]"
                : Literal((string?)argument.Value);
            sql =
                sql[..token.Start]
                + (argument.Type is null ? constant : $"CAST({constant} AS {argument.Type})")
                + sql[token.End..];
        }

        return sql;
    }

    /// <summary>The text is read by our compiler, to which a backslash is always an ordinary character.</summary>
    public static string Literal(string? text) =>
        text is null ? "NULL" : $"'{text.Replace("'", "''", StringComparison.Ordinal)}'";

    private EntityQueryRootExpression Root(IEntityType entity) => new((IAsyncQueryProvider)asked.Rows.Provider, entity);

    private AnswerQuery Select(Expression source, ParameterExpression row, Expression projection)
    {
        var select = Expression.Call(
            typeof(Queryable),
            nameof(Queryable.Select),
            [row.Type, projection.Type],
            source,
            Expression.Quote(Expression.Lambda(projection, row))
        );
        return asked with { Rows = asked.Rows.Provider.CreateQuery(select) };
    }

    private sealed class FilterExemptions : ExpressionVisitor
    {
        public List<MethodCallExpression> Calls { get; } = [];

        protected override Expression VisitMethodCall(MethodCallExpression node)
        {
            if (
                node.Method.DeclaringType == typeof(EntityFrameworkQueryableExtensions)
                && node.Method.Name == IgnoreQueryFilters
            )
            {
                Calls.Add(node);
            }

            return base.VisitMethodCall(node);
        }
    }
}
