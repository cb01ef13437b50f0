using System.Linq.Expressions;
using CompiledShapley.EntityFrameworkCore.Mapping;
using Microsoft.EntityFrameworkCore.Query;

namespace CompiledShapley.EntityFrameworkCore.Running;

/// <summary>All that a plan depends on besides the model. It holds no value of a variable.</summary>
/// <param name="Shape">The parameterized LINQ.</param>
/// <param name="Sql">Its SQL with the parameters' types. One shape has several, as where a variable is null.</param>
/// <param name="Chosen">The players.</param>
/// <param name="Shown">Their shown properties.</param>
internal sealed record PlanKey(
    Expression Shape,
    string Sql,
    IReadOnlyList<EntityChoice> Chosen,
    IReadOnlyList<EntityChoice> Shown
)
{
    public bool Equals(PlanKey? other) =>
        other is not null
        && Sql == other.Sql
        && Chosen.SequenceEqual(other.Chosen)
        && Shown.SequenceEqual(other.Shown)
        && ExpressionEqualityComparer.Instance.Equals(Shape, other.Shape);

    public override int GetHashCode() => HashCode.Combine(Sql, Chosen.Count, Shown.Count);
}
