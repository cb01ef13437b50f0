using System.Runtime.InteropServices;
using static CompiledShapley.Exact.Ordered.PlayerLiterals;

namespace CompiledShapley.Exact.Ordered;

/// <summary>
/// Adds up the players' values in games that pay an amount where some players are present, some absent, and fewer than k of a
/// prefix are present. A player of the prefix loses the amount where exactly k − 1 of the others are present. That is the same
/// for all of them, so it is noted once at the prefix's end and handed out by one pass over the sequence.
/// </summary>
internal sealed class PrefixShares(ExactProblem problem, WorkMeter work)
{
    // Writing a long prefix out for each of many rows would be quadratic, and it is better to find that out early.
    private const int ShortPrefix = 32;
    private const int MaxTimesSpelledOut = 16;

    private readonly Semivalue semivalue = problem.Semivalue;
    private readonly CountChances chances = new(problem.Semivalue, work);
    private readonly CompensatedSum[] totals = new CompensatedSum[problem.Circuit.PlayerCount];
    private readonly List<RowSequence> sequences = [];
    private readonly List<int> literals = [];
    private readonly List<RowLimit> limits = [];

    // Only Owen values tell the tables apart. For the other indices all players count as one table.
    private readonly Tables tables = new(
        problem.Index.Kind == IndexKind.Owen ? problem.Circuit.TableSizes : [problem.Circuit.PlayerCount]
    );
    private readonly TableDemand[] demands = new TableDemand[
        problem.Index.Kind == IndexKind.Owen ? problem.Circuit.TableSizes.Count : 1
    ];

    /// <summary>Adds the game that pays where all the literals and limits hold. False if the limits do not come down to one.</summary>
    public bool TryAdd(double amount, ReadOnlySpan<int> allLiterals, ReadOnlySpan<RowLimit> allLimits)
    {
        literals.Clear();
        literals.AddRange(allLiterals);
        limits.Clear();
        foreach (var limit in allLimits)
        {
            // From here on, a limit's length counts players.
            limits.Add(limit with { Length = limit.Sequence.PlayersAmong(limit.Length) });
        }

        while (work.TrySpend(1 + ((long)literals.Count * (1 + limits.Count))))
        {
            if (!Tidy(literals) || !TidyLimits())
            {
                // The game never pays.
                return true;
            }

            if (limits.Count <= 1)
            {
                return TryShare(amount, limits.Count == 0 ? null : limits[0]);
            }

            if (!TrySpellOutOneLimit())
            {
                break;
            }
        }

        return false;
    }

    public double[] Finish()
    {
        foreach (var sequence in sequences)
        {
            var share = default(CompensatedSum);
            for (var place = sequence.Players.Count - 1; place >= 0; place--)
            {
                share.Add(sequence.Shares![place].Value);
                totals[sequence.Players[place]].Add(share.Value);
            }
        }

        return CompensatedSum.Values(totals);
    }

    private static bool Covers(RowLimit limit, int player) => (uint)limit.Sequence.PlaceOf(player) < (uint)limit.Length;

    /// <summary>Drops the limits that follow from the literals. False if the literals break one.</summary>
    private bool TidyLimits()
    {
        for (var i = limits.Count - 1; i >= 0; i--)
        {
            var (open, allowed) = Remaining(limits[i]);
            if (allowed <= 0)
            {
                return false;
            }

            if (open < allowed)
            {
                limits.RemoveAt(i);
            }
        }

        return true;
    }

    /// <summary>How many players of a prefix the literals leave open, and the limit on those.</summary>
    private (int Open, int Allowed) Remaining(RowLimit limit)
    {
        var (open, allowed) = (limit.Length, limit.Limit);
        foreach (var literal in literals)
        {
            if (Covers(limit, PlayerOf(literal)))
            {
                open--;
                allowed -= literal >= 0 ? 1 : 0;
            }
        }

        return (open, allowed);
    }

    /// <summary>Replaces the shortest limit that allows no further player by a literal for each of them.</summary>
    private bool TrySpellOutOneLimit()
    {
        var shortest = -1;
        for (var i = 0; i < limits.Count; i++)
        {
            if (Remaining(limits[i]).Allowed == 1 && (shortest < 0 || limits[i].Length < limits[shortest].Length))
            {
                shortest = i;
            }
        }

        if (shortest < 0)
        {
            return false;
        }

        if (limits[shortest].Length > ShortPrefix && ++limits[shortest].Sequence.TimesSpelledOut > MaxTimesSpelledOut)
        {
            return false;
        }

        var known = literals.Count;
        foreach (var player in CollectionsMarshal.AsSpan(limits[shortest].Sequence.Players)[..limits[shortest].Length])
        {
            if (CollectionsMarshal.AsSpan(literals)[..known].BinarySearch(player) < 0)
            {
                literals.Add(~player);
            }
        }

        limits.RemoveAt(shortest);
        return true;
    }

    private bool TryShare(double amount, RowLimit? limit)
    {
        Array.Clear(demands);
        foreach (var literal in literals)
        {
            ref var demand = ref demands[tables.Of(PlayerOf(literal))];
            (literal < 0 ? ref demand.Absent : ref demand.Present)++;
        }

        var limitTable = -1;
        if (limit is { Sequence: var sequence })
        {
            if (sequence.Shares is null && !TryRegister(sequence))
            {
                return false;
            }

            limitTable = tables.Of(sequence.Players[0]);
            (demands[limitTable].Open, demands[limitTable].Allowed) = Remaining(limit.Value);
        }

        for (var table = 0; table < demands.Length; table++)
        {
            Price(table, amount);
        }

        var ofPrefix = limit is null ? 0 : demands[limitTable].OfPrefix;
        limit?.Sequence.Shares![limit.Value.Length - 1].Add(ofPrefix);
        foreach (var literal in literals)
        {
            var player = PlayerOf(literal);
            ref readonly var demand = ref demands[tables.Of(player)];
            totals[player].Add(literal < 0 ? demand.OfAbsent : demand.OfPresent);
            if (limit is not null && Covers(limit.Value, player))
            {
                totals[player].Add(-ofPrefix);
            }
        }

        return true;
    }

    private bool TryRegister(RowSequence sequence)
    {
        var table = tables.Of(sequence.Players[0]);
        foreach (var player in sequence.Players)
        {
            if (tables.Of(player) != table)
            {
                return false;
            }
        }

        sequence.Shares = new CompensatedSum[sequence.Players.Count];
        sequences.Add(sequence);
        return true;
    }

    /// <summary>Finds what each of a table's players gets. To them each other table is whole or absent, like one player.</summary>
    private void Price(int table, double amount)
    {
        var (wholeTables, absentTables) = (0, 0);
        for (var other = 0; other < demands.Length; other++)
        {
            var needsWhole = other != table && demands[other].Present > 0;
            var needsAbsent = other != table && demands[other].Absent + demands[other].Open > 0;
            if (needsWhole && needsAbsent)
            {
                return;
            }

            wholeTables += needsWhole ? 1 : 0;
            absentTables += needsAbsent ? 1 : 0;
        }

        amount *= semivalue.Chance(wholeTables, absentTables);
        ref var own = ref demands[table];
        var allowed = Math.Max(own.Allowed, 1);
        if (own.Present > 0)
        {
            own.OfPresent = amount * chances.FewerThan(own.Present - 1, own.Absent, allowed, own.Open);
        }

        if (own.Absent > 0)
        {
            own.OfAbsent = -amount * chances.FewerThan(own.Present, own.Absent - 1, allowed, own.Open);
        }

        if (own.Open > 0)
        {
            own.OfPrefix = -amount * chances.Exactly(own.Present, own.Absent, allowed - 1, own.Open - 1);
        }
    }

    /// <summary>What one game asks of a table's players, and what each of them gets for it.</summary>
    private struct TableDemand
    {
        public int Present;
        public int Absent;
        public int Open;
        public int Allowed;
        public double OfPresent;
        public double OfAbsent;
        public double OfPrefix;
    }
}
