using System.Linq.Expressions;
using CompiledShapley.Compiler.Syntax;
using CompiledShapley.Compiler.Why;
using CompiledShapley.EntityFrameworkCore.Mapping;
using CompiledShapley.EntityFrameworkCore.Translation;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Query.SqlExpressions;
using Microsoft.EntityFrameworkCore.Storage;

namespace CompiledShapley.EntityFrameworkCore.Why;

/// <summary>A dimension that was written as a lambda over the facts, and EF Core's SQL for its value in each of them.</summary>
/// <param name="Name">Its name in results.</param>
/// <param name="Query">The query of its values.</param>
/// <param name="Sql">That query's SQL, without parameters.</param>
internal sealed record LambdaDimension(string Name, AnswerQuery Query, string Sql)
{
    public static async Task<List<LambdaDimension>> ReadAsync(
        IEntityType facts,
        LambdaExpression by,
        EntitySql entities
    )
    {
        var body = EntityChoice.Unwrap(by.Body);
        var parts = body is NewExpression { Members: { } members } several
            ? members.Zip(several.Arguments, (member, value) => (member.Name, Value: value))
            : [((body as MemberExpression)?.Member.Name ?? "Dimension", body)];
        var dimensions = new List<LambdaDimension>();
        foreach (var (name, value) in parts)
        {
            var query = entities.ValueOf(facts, by.Parameters[0], value);
            dimensions.Add(new LambdaDimension(name, query, await entities.WriteAsync(query).ConfigureAwait(false)));
        }

        return dimensions;
    }

    /// <summary>
    /// The dimension as <c>--by</c> takes it. <c>SELECT c."Region" FROM "Orders" AS o JOIN "Customers" AS c ON …</c> becomes
    /// <c>"Customers"."Region" AS "Region"</c>, where each alias gives way to the name of the lookup that its join leads to.
    /// </summary>
    public string Over(LookupTree lookups)
    {
        var (select, shaper) = QueryOutputs.Translate(
            EfInternals.Parameterize(Query.Rows.Expression, Query.Context),
            Query.Context
        );
        var output = QueryOutputs.WholeOutput(
            select,
            ((MemberAssignment)((MemberInitExpression)shaper).Bindings[0]).Expression
        )
            ?? throw Wrong(
                "is not one value that the database computes. Write a property, or an expression that EF Core translates"
            );
        var aliases = Aliases(select, lookups);
        var tokens = new Lexer(Sql).ReadAll();
        var (sql, last) = (Sql, TranslatedSql.EndOfOutput(tokens, 0).Expression);
        sql = sql[..tokens[last].End];
        for (var i = last - 1; i > 0; i--)
        {
            if (tokens[i].IsName && tokens[i + 1].Is(".") && aliases.TryGetValue(tokens[i].Text, out var lookup))
            {
                sql = sql[..tokens[i].Start] + Keywords.Quote(lookup.Name) + sql[tokens[i].End..];
            }
        }

        return $"{WithEnumNames(sql[tokens[1].Start..], output.Expression.TypeMapping!)} AS {Keywords.Quote(Name)}";
    }

    /// <summary>An enum that is stored as a number would be shown as one, and cut into ranges.</summary>
    private static string WithEnumNames(string value, RelationalTypeMapping mapping)
    {
        if (!mapping.ClrType.IsEnum || mapping.Converter?.ProviderClrType.IsPrimitive != true)
        {
            return value;
        }

        var names = Enum.GetValues(mapping.ClrType)
            .Cast<object>()
            .Select(member => $"WHEN {mapping.GenerateSqlLiteral(member)} THEN {EntitySql.Literal(member.ToString())}");
        return $"CASE {value} {string.Join(' ', names)} ELSE CAST({value} AS text) END";
    }

    private static IEnumerable<SqlBinaryExpression> Equalities(SqlExpression predicate) =>
        predicate switch
        {
            SqlBinaryExpression { OperatorType: ExpressionType.Equal } equality => [equality],
            SqlBinaryExpression { OperatorType: ExpressionType.AndAlso } both => Equalities(both.Left)
                .Concat(Equalities(both.Right)),
            _ => [],
        };

    private Dictionary<string, Lookup> Aliases(SelectExpression select, LookupTree lookups)
    {
        var aliases = new Dictionary<string, Lookup>();
        foreach (var source in select.Tables)
        {
            var (table, lookup) = source switch
            {
                TableExpression first when first.Name == lookups.Facts.Table.Name && aliases.Count == 0 => (
                    first,
                    lookups.Facts
                ),
                PredicateJoinExpressionBase { Table: TableExpression joined } join => (
                    joined,
                    Follow(joined, join.JoinPredicate)
                ),
                _ => default,
            };
            aliases[table?.Alias ?? ""] = lookup
                ?? throw Wrong(
                    "reads a table that no foreign key leads to from the facts. Follow reference navigations only, from the entity that has the foreign key"
                );
        }

        return aliases;

        Lookup? Follow(TableExpression parent, SqlExpression predicate)
        {
            var from = Equalities(predicate)
                .SelectMany(equality => new[] { equality.Left, equality.Right })
                .OfType<ColumnExpression>()
                .Where(column => column.TableAlias != parent.Alias)
                .ToList();
            return lookups.All.Find(lookup =>
                lookup is { Child: { } child, Key: { } key }
                && lookup.Table.Name == parent.Name
                && from.TrueForAll(column => aliases.GetValueOrDefault(column.TableAlias) == child)
                && key.Columns.Select(i => child.Table.Columns[i].Name)
                    .ToHashSet()
                    .SetEquals(from.Select(column => column.Name))
            );
        }
    }

    private ShapleyException Wrong(string problem) => new(ShapleyError.Usage, $"The dimension {Name} {problem}.");
}
