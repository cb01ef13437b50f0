using System.Text.Json;
using CompiledShapley.Engines;

namespace CompiledShapley.Database.Tests.Proof;

/// <summary>A database that remembers its last query, so that a failure can show it.</summary>
internal sealed class Recorder(ShapleyDatabase inner) : ShapleyDatabase
{
    private Statement last = new("", []);

    public string LastQuery => $"{last.Sql}\nwith {JsonSerializer.Serialize(last.Arguments)}";

    internal override Engine Engine => inner.Engine;

    internal override async ValueTask<DatabaseSession> OpenAsync(bool write, CancellationToken cancellationToken) =>
        new Session(this, await inner.OpenAsync(write, cancellationToken));

    internal override Task<string> DescribeSchemaAsync(string mentions, CancellationToken cancellationToken) =>
        inner.DescribeSchemaAsync(mentions, cancellationToken);

    private sealed class Session(Recorder recorder, DatabaseSession inner) : DatabaseSession
    {
        public override ValueTask<RowReader> QueryAsync(Statement statement, CancellationToken cancellationToken) =>
            inner.QueryAsync(recorder.last = statement, cancellationToken);

        public override ValueTask ExecuteAsync(Statement statement, CancellationToken cancellationToken) =>
            inner.ExecuteAsync(statement, cancellationToken);

        public override ValueTask CommitAsync(CancellationToken cancellationToken) =>
            inner.CommitAsync(cancellationToken);

        public override ValueTask DisposeAsync() => inner.DisposeAsync();
    }
}
