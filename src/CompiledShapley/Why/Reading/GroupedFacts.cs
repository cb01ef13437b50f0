using CompiledShapley.Engines;

namespace CompiledShapley.Why.Reading;

/// <summary>
/// The database as a plan's games see it: the call's own session, with the two tables of <see cref="WhyNames"/> defined at the
/// head of every statement. So a game needs no right to create anything, and shares the call's snapshot.
/// </summary>
/// <param name="answer">The call's session.</param>
/// <param name="attributes">The attributes that the games need.</param>
/// <param name="group">Writes the number of a fact row's group.</param>
/// <param name="groupCount">How many groups there are.</param>
internal sealed class GroupedFacts(
    AnswerSession answer,
    IReadOnlyList<int> attributes,
    Func<WhyStatement, string> group,
    int groupCount
) : ShapleyDatabase
{
    internal override Engine Engine => answer.Engine;

    internal override ValueTask<DatabaseSession> OpenAsync(bool write, CancellationToken cancellationToken) =>
        new(new LentSession(answer.Session, WithTables));

    internal override Task<string> DescribeSchemaAsync(string? mentions, CancellationToken cancellationToken) =>
        throw new NotSupportedException("Plans are compiled against the database itself.");

    private Statement WithTables(Statement statement)
    {
        var writer = answer.NewStatement(statement.Arguments);
        var numbers = FormattableString.Invariant($"{WhyNames.SettingGroup}, {groupCount - 1}");
        var tables = $"""
            {WhyNames.FactsTable} AS NOT MATERIALIZED (SELECT facts.*, {group(
                writer
            )} AS {WhyNames.Group} FROM {writer.Facts(attributes)}),
            {WhyNames.GroupsTable} AS (SELECT CAST(n AS integer) AS {WhyNames.Group} FROM generate_series({numbers}) AS numbers (n))
            """;
        var opening = Array.Find(["WITH RECURSIVE ", "WITH "], words =>
            statement.Sql.StartsWith(words, StringComparison.Ordinal)
        );
        var sql = opening is null
            ? $"WITH {tables}\n{statement.Sql}"
            : $"{opening}{tables},\n{statement.Sql[opening.Length..]}";
        return writer.With(sql) with { Repeats = statement.Repeats };
    }

    /// <summary>A session that its borrower does not end.</summary>
    private sealed class LentSession(DatabaseSession session, Func<Statement, Statement> extend) : DatabaseSession
    {
        public override ValueTask<RowReader> QueryAsync(Statement statement, CancellationToken cancellationToken) =>
            session.QueryAsync(extend(statement), cancellationToken);

        public override ValueTask ExecuteAsync(Statement statement, CancellationToken cancellationToken) =>
            session.ExecuteAsync(statement, cancellationToken);

        public override ValueTask CommitAsync(CancellationToken cancellationToken) => ValueTask.CompletedTask;

        public override ValueTask DisposeAsync() => ValueTask.CompletedTask;
    }
}
