using System.Linq.Expressions;
using System.Reflection;
using Microsoft.EntityFrameworkCore.Query.SqlExpressions;

namespace CompiledShapley.EntityFrameworkCore.Translation;

/// <summary>Takes a caller's key apart into the values of the outputs from which EF Core would build it.</summary>
/// <param name="select">The query's SELECT.</param>
/// <param name="shaper">EF Core's code that builds the key.</param>
/// <param name="outputs">The key's outputs.</param>
internal sealed class KeyParts(SelectExpression select, Expression shaper, IReadOnlyList<ProjectionExpression> outputs)
{
    public object?[] Of(object? key)
    {
        var parts = Split(shaper, key).ToList();
        return [.. outputs.Select(output => parts.Find(part => part.Output == output).Value)];
    }

    private static object? Read(MemberInfo member, object? owner) =>
        owner is null ? null
        : member is PropertyInfo property ? property.GetValue(owner)
        : ((FieldInfo)member).GetValue(owner);

    private IEnumerable<(ProjectionExpression Output, object? Value)> Split(Expression node, object? value) =>
        node switch
        {
            _ when QueryOutputs.WholeOutput(select, node) is { } output => [(output, value)],
            ConstantExpression or NewExpression { Arguments.Count: 0 } => [],
            NewExpression { Members: { } members } created => created
                .Arguments.Zip(members, (argument, member) => Split(argument, Read(member, value)))
                .SelectMany(parts => parts),
            MemberInitExpression initialized => initialized
                .Bindings.OfType<MemberAssignment>()
                .SelectMany(assignment => Split(assignment.Expression, Read(assignment.Member, value)))
                .Concat(Split(initialized.NewExpression, value)),
            _ => throw new ShapleyException(
                ShapleyError.Usage,
                "A part of the key is computed in .NET, so the database cannot tell which answer a key names. Build it from what the query groups by, as in g => g.Key."
            ),
        };
}
