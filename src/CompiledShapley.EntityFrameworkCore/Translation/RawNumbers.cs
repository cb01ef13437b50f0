using System.Globalization;
using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore.Query;

namespace CompiledShapley.EntityFrameworkCore.Translation;

/// <summary>
/// EF Core 10 gives the column of a <c>SqlQuery&lt;decimal&gt;</c> the type of the whole query, and then finds no Sum or Average for
/// it. An addition has the type of its left side, so each such query becomes <c>query.Select(value => 0 + value)</c>.
/// </summary>
internal sealed class RawNumbers : ExpressionVisitor
{
    private static readonly Type[] Summable =
    [
        typeof(int),
        typeof(long),
        typeof(float),
        typeof(double),
        typeof(decimal),
    ];

    public static IQueryable<TRow> Mend<TRow>(IQueryable<TRow> query) =>
        query.Provider.CreateQuery<TRow>(new RawNumbers().Visit(query.Expression));

    protected override Expression VisitExtension(Expression node)
    {
        if (node is not QueryRootExpression { ElementType: var element })
        {
            return base.VisitExtension(node);
        }

        var number = Nullable.GetUnderlyingType(element) ?? element;
        if (!Summable.Contains(number))
        {
            return node;
        }

        var value = Expression.Parameter(element, "value");
        var zero = Expression.Constant(Convert.ChangeType(0, number, CultureInfo.InvariantCulture), element);
        var selector = Expression.Lambda(Expression.Add(zero, value), value);
        return Expression.Call(
            QueryableMethods.Select.MakeGenericMethod(element, element),
            node,
            Expression.Quote(selector)
        );
    }
}
