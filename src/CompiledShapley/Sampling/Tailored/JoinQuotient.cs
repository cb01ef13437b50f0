using CompiledShapley.Circuits;
using CompiledShapley.Exact;
using CompiledShapley.Exact.Quotients;

namespace CompiledShapley.Sampling.Tailored;

/// <summary>
/// A quotient of sums over a join that is no hierarchy, such as a market share. Only the <em>shared</em> players, which are in
/// several rows, are drawn. The rows are then independent, and the <em>private</em> players of each are averaged over exactly.
/// </summary>
internal sealed class JoinQuotient : TailoredGame
{
    private const int NanosecondsPerRow = 30;
    private const int NanosecondsPerPlayer = 2;

    private JoinQuotient(Quotient quotient, RowPaths paths, int playerCount)
    {
        var uses = new int[playerCount];
        for (var row = 0; row < paths.Count; row++)
        {
            paths[row].Sort();
            foreach (var player in paths[row])
            {
                uses[player]++;
            }
        }

        // Without a fixed dividend, a player that is in every row has a veto.
        var vetoUses = quotient.FixedDividend == 0 && paths.Count > 1 ? paths.Count : int.MaxValue;
        Vetoes = [.. Enumerable.Range(0, playerCount).Where(player => uses[player] == vetoUses)];
        Shared = [.. Enumerable.Range(0, playerCount).Where(player => uses[player] > 1 && uses[player] != vetoUses)];

        var wholeDivisor = quotient.FixedDivisor + quotient.Rows.Sum(row => row.Divisor);
        Center = (quotient.FixedDividend + quotient.Rows.Sum(row => row.Dividend)) / wholeDivisor;
        FixedDividend = quotient.FixedDividend - (Center * quotient.FixedDivisor);
        FixedDivisor = quotient.FixedDivisor;
        MeanDivisor = wholeDivisor / paths.Count;
        Rows = new JoinRow[paths.Count];
        for (var row = 0; row < Rows.Length; row++)
        {
            var (players, (_, dividend, divisor)) = (paths[row].ToArray(), quotient.Rows[row]);
            Rows[row] = new(
                Array.FindAll(players, player => uses[player] == 1),
                [.. players.Select(player => Array.BinarySearch(Shared, player)).Where(place => place >= 0)],
                dividend - (Center * divisor),
                divisor
            );
        }

        NanosecondsPerSample = ((long)NanosecondsPerRow * Rows.Length) + ((long)NanosecondsPerPlayer * playerCount);
    }

    public override string Description => "drawing only the rows that several rows of the join share";

    public override long NanosecondsPerSample { get; }

    public override int CoalitionsPerSample => 1;

    public override bool IsSmooth => true;

    public JoinRow[] Rows { get; }

    public int[] Shared { get; }

    public int[] Vetoes { get; }

    /// <summary>
    /// The quotient of the whole database. The game is this wherever the divisor has a row, plus a quotient of dividends that have
    /// the center's part taken out. So the integral's error is in proportion to the rows' differences, not to what they have in common.
    /// </summary>
    public double Center { get; }

    public double FixedDividend { get; }

    public double FixedDivisor { get; }

    /// <summary>The divisor's amount for each row.</summary>
    public double MeanDivisor { get; }

    public static JoinQuotient? TryRead(Circuit circuit, SolveRequest request)
    {
        if (ReadQuotient(circuit, request) is not { Rows: [_, ..] rows } quotient)
        {
            return null;
        }

        // The integral for A / C does not end where C is 0 and A is not.
        var isBounded =
            quotient.FixedDivisor > 0 || (quotient.FixedDividend == 0 && rows.TrueForAll(row => row.Divisor > 0));
        var paths = new RowPaths(circuit);
        for (var row = 0; row < rows.Count; row++)
        {
            var isOnePath = rows[row].Divisor < Quotient.Forbidden && paths.TryAdd(rows[row]) && paths.Count == row + 1;
            if (!isBounded || !isOnePath)
            {
                return null;
            }
        }

        // Without private players there is nothing to average over.
        var game = new JoinQuotient(quotient, paths, circuit.PlayerCount);
        return 2 * game.Rows.Count(row => row.Private.Length > 0) > rows.Count ? game : null;
    }

    public override TailoredSampler CreateSampler() => new JoinQuotientSampler(this);

    private static Quotient? ReadQuotient(Circuit circuit, SolveRequest request)
    {
        try
        {
            var budget = new Budget(request, circuit.Count, CancellationToken.None);
            return QuotientReader.TryRead(circuit, budget) is ([var only], true) ? only : null;
        }
        catch (GaveUpException)
        {
            return null;
        }
    }
}

/// <summary>A row of a <see cref="JoinQuotient"/>.</summary>
/// <param name="Private">The players that are in no other row.</param>
/// <param name="Shared">Its other players but the veto players, as positions in <see cref="JoinQuotient.Shared"/>.</param>
/// <param name="Dividend">Its amount above the line, less the center's part.</param>
/// <param name="Divisor">Its amount below the line.</param>
internal readonly record struct JoinRow(int[] Private, int[] Shared, double Dividend, double Divisor);
