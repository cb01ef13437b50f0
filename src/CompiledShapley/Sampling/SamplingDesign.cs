using CompiledShapley.Circuits;
using CompiledShapley.Sampling.Pruning;
using CompiledShapley.Sampling.Statistics;
using CompiledShapley.Sampling.Strata;
using CompiledShapley.Sampling.Tailored;

namespace CompiledShapley.Sampling;

/// <summary>Decides which players are estimated, alone or together, and over which coalitions.</summary>
internal sealed class SamplingDesign
{
    // Up to here, pruning and adapting for each target gains more than sharing coalitions saves.
    private const int MaxTargetsAlone = 64;
    private const int MaxTargetsAloneWithoutCircuit = 20;
    private const int MaxPlayersOverAllTargets = 1 << 22;

    // More sets of symmetric players than this have more coalitions than any budget.
    private const int MaxSetsToList = 50;

    private readonly Circuit? circuit;
    private readonly ExplainOptions options;
    private readonly MethodTraits traits;
    private readonly int[] tableStarts;

    public SamplingDesign(Game game, SolveRequest request)
    {
        (circuit, options, traits) = (game.Structure, request.Options, MethodTraits.Of(request.Options.Method));
        tableStarts = new int[game.TableSizes.Count + 1];
        for (var table = 0; table < game.TableSizes.Count; table++)
        {
            tableStarts[table + 1] = tableStarts[table] + game.TableSizes[table];
        }

        FirstTwins = circuit is null
            ? [.. Enumerable.Range(0, game.PlayerCount)]
            : SymmetricPlayers.FirstTwins(circuit, traits.IsRelational);
        Players =
        [
            .. Enumerable.Range(0, game.PlayerCount).Where(player => FirstTwins[player] != SymmetricPlayers.Dummy),
        ];
        Vetoes = [];
        Targets = request.Target is { } target
            ? FirstTwins[target] == SymmetricPlayers.Dummy
                ? []
                : [FirstTwins[target]]
            : Array.FindAll(Players, player => FirstTwins[player] == player);
        IsShared =
            Targets.Length > 1
            && (
                Targets.Length > (circuit is null ? MaxTargetsAloneWithoutCircuit : MaxTargetsAlone)
                || (long)Targets.Length * Players.Length > MaxPlayersOverAllTargets
            );
        if (IsShared && options.Method == ExplainMethod.Auto && !IsOwen && game is CircuitGame inMemory)
        {
            Tailored = options.Bins is null ? TailoredGame.Recognise(inMemory.Circuit, request) : null;

            // Veto players can swap places, whatever their tables.
            var vetoes = Tailored is null ? TargetReach.VetoPlayers(inMemory.Circuit) : [];
            var haveNoOtherTwin = Players.Count(player => vetoes.Contains(FirstTwins[player])) == vetoes.Length;
            Vetoes = haveNoOtherTwin && vetoes.Length < Players.Length ? vetoes : [];
            Array.ForEach(Vetoes, veto => FirstTwins[veto] = Vetoes[0]);
        }
    }

    /// <summary>For each player, the first of those that must have the same value, or <see cref="SymmetricPlayers.Dummy"/>.</summary>
    public int[] FirstTwins { get; }

    /// <summary>The players that may matter.</summary>
    public int[] Players { get; }

    /// <summary>The wanted players, with one for each set of twins.</summary>
    public int[] Targets { get; }

    /// <summary>The players that all shared coalitions hold, since the others contribute nothing without them. They are estimated apart.</summary>
    public int[] Vetoes { get; }

    /// <summary>The game as its own sampler knows it, if it has one.</summary>
    public TailoredGame? Tailored { get; }

    /// <summary>Whether each drawn coalition serves all targets.</summary>
    public bool IsShared { get; }

    /// <summary>How many different distributions of coalitions the players need.</summary>
    public int Distributions => IsOwen ? ByTable(Players).Count() : 1;

    /// <summary>Whether the index hands out exactly value − baseline.</summary>
    public bool AddsUp => IsOwen || options.Index is { Kind: not IndexKind.Banzhaf, Alpha: 1, BetaWeight: 1 };

    private int ReplicateWidth => Replicates.WidthFor(FirstTwins.Length);

    private bool IsOwen => options.Index.Kind == IndexKind.Owen;

    public Estimator[] CreateEstimators(long budget, bool sweepsCircuit, CancellationToken cancellationToken)
    {
        if (!IsShared)
        {
            return [.. Targets.Select(target => Alone(target, budget, cancellationToken))];
        }

        if (Tailored is not null)
        {
            var space = new CoalitionSpace(options.Index, [Players], [], [], 0) { LeavesPlayersUndrawn = true };
            return [new(space, Players, null, options, budget, ReplicateWidth)];
        }

        // A sweep gives every twin's contribution at no further cost.
        var targets = sweepsCircuit ? Players : Targets;
        if (Vetoes is [var veto, ..])
        {
            int[] others = [.. Players.Where(player => !Vetoes.Contains(player))];
            return
            [
                new(Space(others[0], new(others, Vetoes, []), budget), others, null, options, budget, ReplicateWidth),
                new(Space(veto, new(others, Vetoes[1..], []), budget), [veto], null, options, budget, ReplicateWidth),
            ];
        }

        return
        [
            .. (IsOwen ? ByTable(targets) : [targets]).Select(group =>
                group is [var only]
                    ? Alone(only, budget, cancellationToken)
                    : new Estimator(
                        Space(group[0], new(Players, [], []), budget),
                        group,
                        null,
                        options,
                        budget,
                        ReplicateWidth
                    )
            ),
        ];
    }

    public int TableOf(int player)
    {
        var table = 0;
        while (tableStarts[table + 1] <= player)
        {
            table++;
        }

        return table;
    }

    private Estimator Alone(int target, long budget, CancellationToken cancellationToken)
    {
        cancellationToken.ThrowIfCancellationRequested();
        var reach =
            circuit is not null && traits.IsRelational
                ? TargetReach.Of(circuit, target)
                : new(Array.FindAll(Players, player => player != target), [], []);
        var space = Space(target, reach, budget);
        var mayList =
            (traits.IsRelational || space.Tables.Length == 0)
            && space.Players.Select(player => FirstTwins[player]).Distinct().Take(MaxSetsToList + 1).Count()
                <= MaxSetsToList;
        int[][]? twins = mayList
            ? [.. space.Players.GroupBy(player => FirstTwins[player]).Select(set => set.ToArray())]
            : null;
        return new(space, [target], twins, options, budget, ReplicateWidth);
    }

    /// <summary>Leaving out a player that the contribution does not depend on changes no index: the others' odds stay as they are.</summary>
    private CoalitionSpace Space(int target, TargetReach reach, long budget)
    {
        var (drawn, present, absent) = reach;
        var own = TableOf(target);
        bool IsAlone(int player) => !IsOwen || (player >= tableStarts[own] && player < tableStarts[own + 1]);
        int[][] blocks = IsOwen
            ? [.. ByTable([.. drawn.Concat(present).Concat(absent).Where(player => !IsAlone(player)).Order()])]
            : [];
        drawn = IsOwen ? Array.FindAll(drawn, IsAlone) : drawn;
        var tables =
            !traits.IsRelational ? [drawn]
            : options.Bins is null ? Resolvable([.. ByTable(drawn)], budget)
            : ByTable(drawn);
        return new(options.Index, tables, blocks, Array.FindAll(present, IsAlone), absent.Count(IsAlone))
        {
            Bins = traits.IsStratified ? options.Bins : null,
        };
    }

    /// <summary>
    /// The small tables whose likely counts the budget can tell apart, and all others as one. A count that is left to chance
    /// does more harm in a table of its own than in a common one, where the balanced draw evens it out.
    /// </summary>
    private static IEnumerable<int[]> Resolvable(int[][] tables, long budget)
    {
        var (ascending, strata, kept) = (
            tables.OrderBy(table => table.Length).ToArray(),
            tables.Sum(table => table.Length) + 1.0,
            0
        );
        while (kept < tables.Length - 1 && (strata *= Math.Sqrt(ascending[kept].Length) + 1) <= budget / 2.0)
        {
            kept++;
        }

        return [.. ascending[..kept], [.. ascending[kept..].SelectMany(table => table)]];
    }

    /// <summary>Splits players that are in order by their tables.</summary>
    private IEnumerable<int[]> ByTable(int[] players)
    {
        for (var start = 0; start < players.Length; )
        {
            var end = Array.BinarySearch(players, tableStarts[TableOf(players[start]) + 1]);
            end = end < 0 ? ~end : end;
            yield return players[start..end];
            start = end;
        }
    }
}
