namespace CompiledShapley.Queries;

/// <summary>A player as a caller names it: a table's position and the id's values as text, null for NULL.</summary>
internal sealed record PlayerName(int Table, IReadOnlyList<string?> Id);

/// <summary>What to explain. Values are text in PostgreSQL's input syntax, which the database converts and checks.</summary>
/// <param name="Parameters">One per parameter of the query: null, a <c>string</c>, or a <c>string?[]</c> for a list.</param>
internal sealed record QueryRequest(IReadOnlyList<object?> Parameters)
{
    /// <summary>The one answer to explain, which need not be in the result; null for all.</summary>
    public IReadOnlyList<string?>? Key { get; init; }

    /// <summary>The one player to compute; null for all.</summary>
    public PlayerName? Target { get; init; }

    /// <summary>A second setting of the parameters. The game is then the value under the first less the value under this one.</summary>
    public IReadOnlyList<object?>? Versus { get; init; }

    /// <summary>The key of another answer to compare with, which only <c>why</c> can.</summary>
    public IReadOnlyList<string?>? VersusKey { get; init; }

    /// <summary>Whether the answers of two settings come by the size of their change, and not in the order of the result.</summary>
    public bool LargestChangeFirst { get; init; }

    /// <summary>Whether a sampled answer is also reported while its estimates improve, as <see cref="StopReason.Running"/>.</summary>
    public bool StreamEstimates { get; init; }

    /// <summary>The parameters, and their second setting if there is one.</summary>
    public IReadOnlyList<object?>[] Settings => Versus is null ? [Parameters] : [Parameters, Versus];
}
