using System.Linq.Expressions;
using CompiledShapley.EntityFrameworkCore.Translation;
using Microsoft.EntityFrameworkCore;
using Npgsql;

namespace CompiledShapley.EntityFrameworkCore.Running;

/// <summary>What EF Core would send for a query now, with its query filters and the present values of its variables.</summary>
/// <param name="Shape">The parameterized LINQ.</param>
/// <param name="Sql">The statement.</param>
/// <param name="Arguments">Its parameters, in the order of their first appearance.</param>
internal sealed record LinqCommand(Expression Shape, TranslatedSql Sql, IReadOnlyList<CommandArgument> Arguments)
{
    public static async Task<LinqCommand> OfAsync(
        AnswerQuery query,
        NpgsqlConnection connection,
        CancellationToken cancellationToken
    )
    {
        using var command = query.Rows.CreateDbCommand();
        var sql = TranslatedSql.Of(command.CommandText);
        var parameters = command
            .Parameters.Cast<NpgsqlParameter>()
            .ToLookup(parameter => parameter.ParameterName.TrimStart('@'), StringComparer.OrdinalIgnoreCase);
        var arguments = new List<CommandArgument>();
        foreach (var name in sql.Parameters)
        {
            var parameter = parameters[name].ToList() is [var only]
                ? only
                : throw new ShapleyException(
                    ShapleyError.Usage,
                    $"The query needs exactly one parameter named {name}, in whatever case. Rename a variable, or pass it to the raw SQL."
                );
            arguments.Add(
                await CommandArgument.ReadAsync(parameter, connection, cancellationToken).ConfigureAwait(false) with
                {
                    Name = name,
                }
            );
        }

        return new LinqCommand(EfInternals.Parameterize(query.Rows.Expression, query.Context), sql, arguments);
    }

    /// <summary>The values in the order that a plan has its parameters in.</summary>
    public object?[] ValuesOf(IEnumerable<ColumnShape> parameters) =>
        [.. parameters.Select(parameter => Arguments.First(argument => argument.Name == parameter.Name).Value)];

    /// <summary>
    /// The statement, and after it a <c>@param</c> for each argument. What a plan is compiled from starts with the statement,
    /// so that the positions of errors are positions in that.
    /// </summary>
    /// <param name="earlier">The same statement with other values, which the plan must take too.</param>
    public string Declare(LinqCommand? earlier = null)
    {
        var declarations = Arguments.Zip((earlier ?? this).Arguments, (one, other) =>
            (one.Type ?? other.Type) is { } type
                ? $"-- @param @{one.Name} {type}{(one.Value is null || other.Value is null ? " null" : "")}\n"
                : ""
        );
        return $"{Sql.Text};\n{string.Concat(declarations)}";
    }
}
