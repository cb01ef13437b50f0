using System.ComponentModel;
using CompiledShapley.Queries;

namespace CompiledShapley.CodeGeneration;

/// <summary>For generated code: how one player table's values become typed ids and shown columns, and back.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class PlayerMapping
{
    private PlayerMapping(
        Func<ValueReader, object> read,
        Func<object, object?[]?> write,
        Func<TableShape, PlayerResult, Contribution> contribute
    ) => (Read, Write, Contribute) = (read, write, contribute);

    internal Func<ValueReader, object> Read { get; }

    /// <summary>The values of a player's id; null for a player of another table.</summary>
    internal Func<object, object?[]?> Write { get; }

    internal Func<TableShape, PlayerResult, Contribution> Contribute { get; }

    /// <summary>Maps a table without shown columns.</summary>
    /// <typeparam name="TPlayer">The id of a player.</typeparam>
    /// <param name="read">Makes an id from its columns.</param>
    /// <param name="write">Takes an id apart.</param>
    public static PlayerMapping Of<TPlayer>(Func<ValueReader, TPlayer> read, Func<TPlayer, object?[]> write)
        where TPlayer : struct =>
        Create(read, write, (table, result) => new Contribution<TPlayer>(table, result, read));

    /// <summary>Maps a table with shown columns.</summary>
    /// <typeparam name="TPlayer">The id of a player.</typeparam>
    /// <typeparam name="TShown">The shown columns.</typeparam>
    /// <param name="read">Makes an id from its columns.</param>
    /// <param name="write">Takes an id apart.</param>
    /// <param name="readShown">Reads the shown columns.</param>
    public static PlayerMapping Of<TPlayer, TShown>(
        Func<ValueReader, TPlayer> read,
        Func<TPlayer, object?[]> write,
        Func<ValueReader, TShown> readShown
    )
        where TPlayer : struct =>
        Create(read, write, (table, result) => new Contribution<TPlayer, TShown>(table, result, read, readShown));

    private static PlayerMapping Create<TPlayer>(
        Func<ValueReader, TPlayer> read,
        Func<TPlayer, object?[]> write,
        Func<TableShape, PlayerResult, Contribution> contribute
    )
        where TPlayer : struct =>
        new(row => read(row), player => player is TPlayer typed ? write(typed) : null, contribute);
}
