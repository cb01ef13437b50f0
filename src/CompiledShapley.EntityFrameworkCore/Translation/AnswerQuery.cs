using System.Linq.Expressions;
using System.Reflection;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Query;

namespace CompiledShapley.EntityFrameworkCore.Translation;

/// <summary>A row of the query that is handed to EF Core. It is only translated, never read.</summary>
internal sealed class AnswerRow<TKey, TValue>
{
    public TKey? Key { get; init; }

    public TValue? Value { get; init; }
}

/// <summary>A caller's query, projected to its key and its value.</summary>
/// <param name="Context">The context that it belongs to.</param>
/// <param name="Rows">A query of <see cref="AnswerRow{TKey, TValue}"/>.</param>
internal sealed record AnswerQuery(DbContext Context, IQueryable Rows)
{
    /// <summary>EF Core runs a scalar query at once, so it is translated as a subquery in the one row of this.</summary>
    public const string OneRow = "SELECT 1 AS \"Value\"";

    public static AnswerQuery Of<TRow, TKey, TValue>(
        IQueryable<TRow> source,
        Expression<Func<TRow, TKey>> key,
        Expression<Func<TRow, TValue>> value
    )
    {
        var row = key.Parameters[0];
        var valueOfRow = ReplacingExpressionVisitor.Replace(value.Parameters[0], row, value.Body);
        return Project<TRow, TKey, TValue>(
            EfInternals.ContextOf(source),
            RawNumbers.Mend(source),
            row,
            key.Body,
            valueOfRow
        );
    }

    public static AnswerQuery OfScalar<TRow, TValue>(
        IQueryable<TRow> source,
        Expression<Func<IQueryable<TRow>, TValue>> value
    )
    {
        var context = EfInternals.ContextOf(source);
        var subquery = ReplacingExpressionVisitor.Replace(
            value.Parameters[0],
            RawNumbers.Mend(source).Expression,
            value.Body
        );
        return Project<int, object, TValue>(
            context,
            context.Database.SqlQueryRaw<int>(OneRow),
            Expression.Parameter(typeof(int), "one"),
            key: null,
            subquery
        );
    }

    private static AnswerQuery Project<TRow, TKey, TValue>(
        DbContext context,
        IQueryable<TRow> source,
        ParameterExpression row,
        Expression? key,
        Expression value
    )
    {
        var type = typeof(AnswerRow<TKey, TValue>);
        MemberBinding Bind(string name, Expression to) => Expression.Bind(type.GetProperty(name)!, to);
        List<MemberBinding> members = key is null ? [] : [Bind(nameof(AnswerRow<,>.Key), key)];
        members.Add(Bind(nameof(AnswerRow<,>.Value), value));
        var rows = source.Select(
            Expression.Lambda<Func<TRow, AnswerRow<TKey, TValue>>>(
                Expression.MemberInit(Expression.New(type), members),
                row
            )
        );
        return new AnswerQuery(
            context,
            rows.Provider.CreateQuery<AnswerRow<TKey, TValue>>(new RecordMembers().Visit(rows.Expression))
        );
    }

    /// <summary>
    /// Says which property each argument of a positional record becomes. EF Core sees through <c>new { … }.Revenue</c>
    /// but not through <c>new Line(…).Revenue</c>, and a query that ends in such a record is now read further.
    /// </summary>
    private sealed class RecordMembers : ExpressionVisitor
    {
        protected override Expression VisitNew(NewExpression node)
        {
            var visited = (NewExpression)base.VisitNew(node);
            if (node is not { Members: null, Constructor: { } constructor, Arguments.Count: > 0 })
            {
                return visited;
            }

            var properties = Array.ConvertAll(constructor.GetParameters(), parameter =>
                PropertyOf(node.Type, parameter)
            );
            var isPositional =
                node.Type.GetMethods().Any(method => method.Name == "Deconstruct") && !properties.Contains(null);
            return isPositional ? Expression.New(constructor, visited.Arguments, properties!) : visited;
        }

        private static PropertyInfo? PropertyOf(Type type, ParameterInfo parameter) =>
            Array.Find(type.GetProperties(), property =>
                property.Name == parameter.Name && property.PropertyType == parameter.ParameterType
            );
    }
}
