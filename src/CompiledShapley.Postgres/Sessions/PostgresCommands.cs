using System.Text;
using CompiledShapley.Engines;
using Npgsql;
using NpgsqlTypes;

namespace CompiledShapley.Postgres.Sessions;

/// <summary>Makes one session's commands, and keeps those that repeat prepared.</summary>
internal sealed class PostgresCommands(NpgsqlConnection connection)
{
    private readonly Dictionary<string, (NpgsqlCommand Command, Placeholders Placeholders)> prepared = [];
    private bool canPrepare = true;

    public async ValueTask<NpgsqlCommand> GetAsync(Statement statement, CancellationToken cancellationToken)
    {
        var known = prepared.TryGetValue(statement.Sql, out var entry);
        if (!known)
        {
            var placeholders = Placeholders.Of(statement);
            entry = (new NpgsqlCommand(placeholders.Sql, connection) { CommandTimeout = 0 }, placeholders);
            foreach (var _ in placeholders.Sources)
            {
                // The server reads an untyped argument as the type of the cast around it, and so plans with a constant.
                entry.Command.Parameters.Add(new NpgsqlParameter<string?> { NpgsqlDbType = NpgsqlDbType.Unknown });
            }
        }

        for (var i = 0; i < entry.Placeholders.Sources.Count; i++)
        {
            var argument = statement.Arguments[entry.Placeholders.Sources[i]];
            ((NpgsqlParameter<string?>)entry.Command.Parameters[i]).TypedValue = argument is null
                ? null
                : Placeholders.Checked(argument as string ?? ArrayLiteral((string?[])argument));
        }

        if (!known && statement.Repeats && canPrepare)
        {
            try
            {
                await entry.Command.PrepareAsync(cancellationToken).ConfigureAwait(false);
                prepared.Add(statement.Sql, entry);
            }
            catch (NotSupportedException)
            {
                // Npgsql prepares nothing on a multiplexing connection. The statement is then parsed each time.
                canPrepare = false;
            }
        }

        return entry.Command;
    }

    public async ValueTask UnprepareAsync()
    {
        foreach (var (command, _) in prepared.Values)
        {
            await command.UnprepareAsync().ConfigureAwait(false);
            await command.DisposeAsync().ConfigureAwait(false);
        }

        prepared.Clear();
    }

    private static string ArrayLiteral(string?[] elements)
    {
        var text = new StringBuilder("{");
        foreach (var element in elements)
        {
            text.Append(text.Length > 1 ? "," : "");
            if (element is null)
            {
                text.Append("NULL");
            }
            else
            {
                text.Append('"')
                    .Append(
                        element
                            .Replace("\\", "\\\\", StringComparison.Ordinal)
                            .Replace("\"", "\\\"", StringComparison.Ordinal)
                    )
                    .Append('"');
            }
        }

        return text.Append('}').ToString();
    }
}
