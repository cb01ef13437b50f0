using System.Collections;
using CompiledShapley.CodeGeneration;
using Npgsql;

namespace CompiledShapley.EntityFrameworkCore.Running;

/// <summary>A parameter of EF Core's command, as a plan takes it.</summary>
/// <param name="Name">Its name, without the <c>@</c>.</param>
/// <param name="Type">Its type in SQL; null for a NULL that has none.</param>
/// <param name="Value">Null, a <c>string</c>, or a <c>string?[]</c> for a list.</param>
internal sealed record CommandArgument(string Name, string? Type, object? Value)
{
    /// <summary>The types whose text is written here, each with the .NET type that Npgsql sends as it is.</summary>
    private static readonly Dictionary<string, Type> PlainTypes = new()
    {
        ["boolean"] = typeof(bool),
        ["smallint"] = typeof(short),
        ["integer"] = typeof(int),
        ["bigint"] = typeof(long),
        ["numeric"] = typeof(decimal),
        ["double precision"] = typeof(double),
        ["text"] = typeof(string),
        ["character varying"] = typeof(string),
        ["uuid"] = typeof(Guid),
        ["date"] = typeof(DateOnly),
        ["timestamp without time zone"] = typeof(DateTime),
        ["timestamp with time zone"] = typeof(DateTimeOffset),
    };

    /// <param name="parameter">The parameter, whose value has been through its value converter.</param>
    /// <param name="connection">An open connection.</param>
    /// <param name="cancellationToken">Cancels the work.</param>
    public static async ValueTask<CommandArgument> ReadAsync(
        NpgsqlParameter parameter,
        NpgsqlConnection connection,
        CancellationToken cancellationToken
    )
    {
        var (name, type) = (parameter.ParameterName.TrimStart('@'), parameter.DataTypeName);
        var isList = type?.EndsWith("[]", StringComparison.Ordinal) == true;
        var plain = type is null ? null : PlainTypes.GetValueOrDefault(isList ? type[..^2] : type);
        if (parameter.Value is null or DBNull)
        {
            return new CommandArgument(name, plain is null ? null : type, null);
        }

        var items = isList && parameter.Value is IEnumerable list ? list.Cast<object?>() : [parameter.Value];
        List<object?> values =
        [
            .. items.Select(item =>
                item is DateTime { Kind: DateTimeKind.Utc } moment ? new DateTimeOffset(moment) : item
            ),
        ];
        return
            plain is not null
            && values.TrueForAll(value => value is null || (value.GetType() == plain && !IsInfinity(value)))
            ? new CommandArgument(name, type, isList ? ValueWriter.ToArgument(values) : ValueWriter.ToText(values[0]))
            : await AskServerAsync(name, parameter, isList, connection, cancellationToken).ConfigureAwait(false);
    }

    /// <summary>A parameter's value as one text, also where it is an array.</summary>
    public static async Task<string?> TextAsync(
        NpgsqlParameter parameter,
        NpgsqlConnection connection,
        CancellationToken cancellationToken
    )
    {
        var argument = await ReadAsync(parameter, connection, cancellationToken).ConfigureAwait(false);
        if (argument.Value is string?[])
        {
            argument = await AskServerAsync(argument.Name, parameter, isList: false, connection, cancellationToken)
                .ConfigureAwait(false);
        }

        return (string?)argument.Value;
    }

    /// <summary>Npgsql sends the first and the last date as infinities, unless the application has told it not to.</summary>
    private static bool IsInfinity(object value) =>
        value is DateOnly { Year: 1 or 9999 } or DateTime { Year: 1 or 9999 } or DateTimeOffset { Year: 1 or 9999 };

    /// <summary>Enums, ranges and the types of plug-ins: Npgsql knows how to send them, and the server how they are written.</summary>
    private static async Task<CommandArgument> AskServerAsync(
        string name,
        NpgsqlParameter parameter,
        bool isList,
        NpgsqlConnection connection,
        CancellationToken cancellationToken
    )
    {
        var positional = parameter.Clone();
        positional.ParameterName = "";
        using var command = new NpgsqlCommand(
            $"SELECT format_type(pg_typeof($1), -1), CAST($1 AS {(isList ? "text[]" : "text")})",
            connection
        );
        command.Parameters.Add(positional);
        var reader = await command.ExecuteReaderAsync(cancellationToken).ConfigureAwait(false);
        await using (reader.ConfigureAwait(false))
        {
            await reader.ReadAsync(cancellationToken).ConfigureAwait(false);
            return new CommandArgument(
                name,
                reader.GetString(0),
                isList ? reader.GetFieldValue<string?[]>(1) : reader.GetString(1)
            );
        }
    }
}
