using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Diagnostics;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Query;
using Microsoft.EntityFrameworkCore.Query.SqlExpressions;
using Microsoft.EntityFrameworkCore.Storage;
using Microsoft.EntityFrameworkCore.Storage.ValueConversion;

namespace CompiledShapley.EntityFrameworkCore.Translation;

/// <summary>The outputs of EF Core's SQL that are a query's value and its key, and how EF Core would build the key from them.</summary>
/// <param name="Value">The value's output.</param>
/// <param name="Key">The key's outputs.</param>
/// <param name="BuildKey">Makes the caller's key from their values.</param>
/// <param name="KeyParts">Does the reverse.</param>
/// <param name="Names">A name for each output. EF Core's own may be missing, repeated, or those of a union's first operand.</param>
internal sealed record QueryOutputs(
    string Value,
    IReadOnlyList<(string Name, RelationalTypeMapping Mapping)> Key,
    Func<object?[], object?> BuildKey,
    KeyParts KeyParts,
    IReadOnlyList<string> Names
)
{
    /// <param name="shape">A parameterized query of <see cref="AnswerRow{TKey, TValue}"/>.</param>
    /// <param name="context">Its context.</param>
    public static QueryOutputs Of(Expression shape, DbContext context)
    {
        var (select, shaper) = Translate(shape, context);
        var members = ((MemberInitExpression)shaper)
            .Bindings.Cast<MemberAssignment>()
            .ToDictionary(member => member.Member.Name, member => member.Expression);
        var value = ValueOutput(select, members[nameof(AnswerRow<,>.Value)]);
        var reader = new KeyReader(select);
        var keyShaper = members.GetValueOrDefault(nameof(AnswerRow<,>.Key), Expression.Constant(null));
        var key = reader.Visit(keyShaper);
        var taken = new HashSet<string>([""], StringComparer.OrdinalIgnoreCase);
        var names = select
            .Projection.Select((output, i) => taken.Add(output.Alias) ? output.Alias : $"Output{i + 1}")
            .ToList();
        string NameOf(ProjectionExpression output) => names[select.Projection.ToList().IndexOf(output)];
        return new QueryOutputs(
            NameOf(value),
            [.. reader.Outputs.Select(output => (NameOf(output), output.Expression.TypeMapping!))],
            Expression
                .Lambda<Func<object?[], object?>>(Expression.Convert(key, typeof(object)), reader.Values)
                .Compile(),
            new KeyParts(select, keyShaper, reader.Outputs),
            names
        );
    }

    /// <summary>The steps by which EF Core turns LINQ into a SELECT, and into code that makes objects from its rows.</summary>
    public static (SelectExpression Select, Expression Shaper) Translate(Expression shape, DbContext context)
    {
        var compilation = context.GetService<IQueryCompilationContextFactory>().Create(async: false);
        var query = compilation.Logger.QueryCompilationStarting(context, new ExpressionPrinter(), shape).Query;
        query = context.GetService<IQueryTranslationPreprocessorFactory>().Create(compilation).Process(query);
        query = context
            .GetService<IQueryableMethodTranslatingExpressionVisitorFactory>()
            .Create(compilation)
            .Translate(query);
        var shaped = (ShapedQueryExpression)
            context.GetService<IQueryTranslationPostprocessorFactory>().Create(compilation).Process(query);
        return ((SelectExpression)shaped.QueryExpression, shaped.ShaperExpression);
    }

    /// <summary>The output that is all of a member; null where .NET code would do some of the work.</summary>
    public static ProjectionExpression? WholeOutput(SelectExpression select, Expression shaper) =>
        shaper switch
        {
            ProjectionBindingExpression binding
                when select.GetProjection(binding) is ConstantExpression { Value: int index } => select.Projection[
                index
            ],
            UnaryExpression { NodeType: ExpressionType.Convert } cast
                when Underlying(cast.Type) == Underlying(cast.Operand.Type) => WholeOutput(select, cast.Operand),
            _ => null,
        };

    private static ProjectionExpression ValueOutput(SelectExpression select, Expression shaper)
    {
        var output = WholeOutput(select, shaper)
            ?? throw Wrong(
                "The value is not all computed in the database: EF Core has no SQL for a part of it, and would run that in .NET. "
                    + "Explain the part that it translates, such as g.Sum(o => o.Total)."
            );

        // A number that is stored as another, as an amount may be in cents, would be explained in the wrong unit.
        return output.Expression.TypeMapping?.Converter is { } converter && ChangesNumbers(converter)
            ? throw Wrong(
                $"The value passes through a value converter from {converter.ProviderClrType.Name} to {converter.ModelClrType.Name}, so the database has another number than the application. "
                    + "Cast the property to another type of number, as in g.Sum(o => (double)o.Total), to explain the stored numbers."
            )
            : output;
    }

    private static bool ChangesNumbers(ValueConverter converter) =>
        Underlying(converter.ModelClrType) is { IsEnum: false } type
        && (Type.GetTypeCode(type) is >= TypeCode.SByte and <= TypeCode.Decimal || type == typeof(TimeSpan))
        && !(
            converter.GetType() is { IsGenericType: true } kind
            && kind.GetGenericTypeDefinition() == typeof(CastingConverter<,>)
        );

    private static Type Underlying(Type type) => Nullable.GetUnderlyingType(type) ?? type;

    private static ShapleyException Wrong(string message) => new(ShapleyError.Usage, message);

    /// <summary>Rewrites EF Core's code for the key so that it reads an array in place of a row.</summary>
    private sealed class KeyReader(SelectExpression select) : ExpressionVisitor
    {
        public ParameterExpression Values { get; } = Expression.Parameter(typeof(object[]), "values");

        public List<ProjectionExpression> Outputs { get; } = [];

        protected override Expression VisitExtension(Expression node)
        {
            if (WholeOutput(select, node) is not { } output)
            {
                throw Wrong(
                    "The key holds an entity, an owned type, a collection or a captured variable. Build it from properties, as in c => c.Id or c => new { c.Id, c.Name }."
                );
            }

            if (!Outputs.Contains(output))
            {
                Outputs.Add(output);
            }

            var value = Expression.ArrayIndex(Values, Expression.Constant(Outputs.IndexOf(output)));
            var type = output.Expression.TypeMapping!.ClrType;
            return Expression.Condition(
                Expression.ReferenceEqual(value, Expression.Constant(null)),
                Expression.Default(node.Type),
                Expression.Convert(Expression.Convert(value, type), node.Type)
            );
        }
    }
}
