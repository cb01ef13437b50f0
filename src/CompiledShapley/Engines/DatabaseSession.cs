using CompiledShapley.Data;

namespace CompiledShapley.Engines;

/// <summary>SQL with its arguments <c>$1</c>, <c>$2</c>, …, each of which the SQL casts to its type.</summary>
/// <param name="Sql">One statement.</param>
/// <param name="Arguments">Each is null, a <c>string</c> in the type's input syntax, or a <c>string?[]</c> for an array.</param>
/// <param name="Repeats">Whether the session will run the same SQL many times, so that preparing it pays.</param>
internal sealed record Statement(string Sql, IReadOnlyList<object?> Arguments, bool Repeats = false);

/// <summary>
/// One transaction, running one statement at a time. Failures are <see cref="ShapleyException"/>s, and cancellation stops
/// the statement in the database. Disposing without <see cref="CommitAsync"/> leaves nothing behind.
/// </summary>
internal abstract class DatabaseSession : IAsyncDisposable
{
    public abstract ValueTask<RowReader> QueryAsync(Statement statement, CancellationToken cancellationToken);

    public abstract ValueTask ExecuteAsync(Statement statement, CancellationToken cancellationToken);

    public abstract ValueTask CommitAsync(CancellationToken cancellationToken);

    public abstract ValueTask DisposeAsync();

    /// <summary>The whole of a small result.</summary>
    public async ValueTask<List<Datum[]>> ReadAllAsync(Statement statement, CancellationToken cancellationToken)
    {
        var reader = await QueryAsync(statement, cancellationToken).ConfigureAwait(false);
        await using (reader.ConfigureAwait(false))
        {
            List<Datum[]> rows = [];
            var width = reader.Width;
            var buffer = new Datum[64 * width];
            while (await reader.ReadAsync(buffer, cancellationToken).ConfigureAwait(false) is > 0 and var count)
            {
                for (var row = 0; row < count; row++)
                {
                    rows.Add(buffer.AsSpan(row * width, width).ToArray());
                }
            }

            return rows;
        }
    }
}

/// <summary>
/// Streams a result whose columns are Booleans, numbers, text, dates and timestamps; the SQL casts all else to text.
/// Disposing it early stops the statement.
/// </summary>
internal abstract class RowReader : IAsyncDisposable
{
    public abstract int Width { get; }

    /// <summary>Reads whole rows, one after another, until the buffer is full or the result ends. Returns how many; 0 at the end.</summary>
    public abstract ValueTask<int> ReadAsync(Memory<Datum> rows, CancellationToken cancellationToken);

    public abstract ValueTask DisposeAsync();
}
