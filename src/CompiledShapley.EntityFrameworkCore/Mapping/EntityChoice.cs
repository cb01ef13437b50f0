using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Query;

namespace CompiledShapley.EntityFrameworkCore.Mapping;

/// <summary>An entity type as a caller names it, perhaps with a lambda that names some of its properties or one collection.</summary>
internal sealed record EntityChoice(Type Type, LambdaExpression? Members)
{
    public bool Equals(EntityChoice? other) =>
        other is not null && Type == other.Type && ExpressionEqualityComparer.Instance.Equals(Members, other.Members);

    public override int GetHashCode() =>
        HashCode.Combine(Type, Members is null ? 0 : ExpressionEqualityComparer.Instance.GetHashCode(Members));

    /// <summary>The entity type that is meant, and the properties that were named.</summary>
    public (IEntityType Entity, List<IProperty> Properties) Resolve(IModel model)
    {
        var entity = model.FindEntityTypes(Type).ToList() switch
        {
            [var only] => only,
            [] => throw Wrong($"{Type.Name} is not an entity type of the context's model."),
            _ => throw Wrong(
                $"Several entity types share the class {Type.Name}. Name the collection that holds the rows, as in Of<Post>(p => p.Tags)."
            ),
        };
        List<Expression> paths =
            Members is null ? []
            : Unwrap(Members.Body) is NewExpression several ? [.. several.Arguments]
            : [Members.Body];
        return paths.ConvertAll(path => Member(entity, path)) switch
        {
            [ISkipNavigation links] => (links.JoinEntityType, []),
            [INavigation { IsCollection: true } items] when items.TargetEntityType.IsOwned() => (
                items.TargetEntityType,
                []
            ),
            var members => (entity, members.ConvertAll(member => member as IProperty ?? throw NoProperty())),
        };
    }

    public static Expression Unwrap(Expression expression) =>
        expression is UnaryExpression { NodeType: ExpressionType.Convert or ExpressionType.TypeAs } cast
            ? Unwrap(cast.Operand)
            : expression;

    private static ShapleyException Wrong(string message) => new(ShapleyError.Usage, message);

    private static IPropertyBase? Find(ITypeBase type, string name) =>
        type.FindMembersInHierarchy(name).FirstOrDefault() ?? (type as IEntityType)?.FindSkipNavigation(name);

    private IPropertyBase Member(IEntityType entity, Expression path)
    {
        var (holder, name) = Unwrap(path) switch
        {
            MemberExpression { Expression: { } inner } member => (inner, member.Member.Name),
            MethodCallExpression
            {
                Method.Name: nameof(EF.Property),
                Arguments: [var inner, ConstantExpression { Value: string shadow }]
            } => (inner, shadow),
            _ => throw NoProperty(),
        };
        ITypeBase declaring =
            Unwrap(holder) is ParameterExpression
                ? entity
                : Member(entity, holder) switch
                {
                    IComplexProperty complex => complex.ComplexType,
                    INavigation { IsCollection: false, TargetEntityType: var target } when target.IsOwned() => target,
                    _ => throw NoProperty(),
                };
        return Find(declaring, name) ?? throw NoProperty();
    }

    private ShapleyException NoProperty() =>
        Wrong(
            $"{Members} does not name mapped properties of {Type.Name} itself. Write one, as in x => x.State, or several, as in x => new {{ x.State, x.Address.City }}."
        );
}
