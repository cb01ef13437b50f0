using System.Globalization;
using CompiledShapley.CodeGeneration;
using CompiledShapley.Queries;

namespace CompiledShapley;

/// <summary>One player's part in an answer.</summary>
public abstract class Contribution
{
    private protected Contribution(TableShape table, PlayerResult result) => (Table, Result) = (table, result);

    /// <summary>The player as the command line names it, as in <c>orders:23417</c>.</summary>
    public string Label => $"{Table.Name}:{string.Join(',', Result.Id.ToArray())}";

    /// <summary>The player's value.</summary>
    public double Value => Result.Estimate.Value;

    /// <summary>The value's standard error; 0 when it is exact.</summary>
    public double StdError => Result.Estimate.StdError;

    /// <summary>The lower end of the value's confidence interval.</summary>
    public double Low => Result.Estimate.Low;

    /// <summary>The upper end of the value's confidence interval.</summary>
    public double High => Result.Estimate.High;

    internal PlayerResult Result { get; }

    private protected TableShape Table { get; }

    /// <summary>The player, its value, and its interval if it is an estimate.</summary>
    public override string ToString() =>
        Low == High
            ? string.Create(CultureInfo.InvariantCulture, $"{Label} {Value:G10}")
            : string.Create(CultureInfo.InvariantCulture, $"{Label} {Value:G6} [{Low:G6}, {High:G6}]");
}

/// <summary>One player's part in an answer, with its typed id.</summary>
/// <typeparam name="TPlayer">The id of a player in its table.</typeparam>
public class Contribution<TPlayer> : Contribution
{
    private readonly Func<ValueReader, TPlayer> readPlayer;

    internal Contribution(TableShape table, PlayerResult result, Func<ValueReader, TPlayer> readPlayer)
        : base(table, result) => this.readPlayer = readPlayer;

    /// <summary>Which player this is.</summary>
    /// <exception cref="ShapleyException">An id column holds a value that its .NET type cannot. <see cref="Contribution.Label"/> has it as text.</exception>
    public TPlayer Player => readPlayer(ValueReader.OfId(Table, Result.Id));
}

/// <summary>One player's part in an answer, with its typed id and the columns that <c>@show</c> names.</summary>
/// <typeparam name="TPlayer">The id of a player in its table.</typeparam>
/// <typeparam name="TShown">The shown columns.</typeparam>
public sealed class Contribution<TPlayer, TShown> : Contribution<TPlayer>
{
    private readonly Func<ValueReader, TShown> readShown;

    internal Contribution(
        TableShape table,
        PlayerResult result,
        Func<ValueReader, TPlayer> readPlayer,
        Func<ValueReader, TShown> readShown
    )
        : base(table, result, readPlayer) => this.readShown = readShown;

    /// <summary>The shown columns. Where a player is a group of rows, a column on which they disagree is null.</summary>
    /// <exception cref="ShapleyException">A column holds a value that its .NET type cannot.</exception>
    public TShown Shown => readShown(ValueReader.OfShown(Table, Result.Id, Result.Shown));
}
