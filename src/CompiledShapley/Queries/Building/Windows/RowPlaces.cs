using CompiledShapley.Circuits;
using static CompiledShapley.Circuits.CircuitBuilder;

namespace CompiledShapley.Queries.Building;

/// <summary>
/// Counts the rows before each row of a partition, given that the row itself exists. The earlier runs are a prefix whose
/// count all later rows share, so only an order that varies costs a comparison for each pair of rows.
/// </summary>
internal sealed class RowPlaces(Partition partition)
{
    // Up to here, comparing all pairs takes fewer nodes than finding the row that makes the cut.
    private const int MaxComparedInPairs = 4;

    private readonly CircuitBuilder circuit = partition.Algebra.Circuit;
    private int[]? prefixCounts;
    private int[]? prefixGroups;
    private int?[]? rowsBefore;
    private int?[]? groupsBefore;
    private int?[]? leadsPeers;
    private int? total;
    private Dictionary<(long, bool), int[]>? firstRows;

    /// <summary>The number of rows in a row's partition.</summary>
    public int Total(int position) =>
        partition.HasVaryingKeys
            ? CountWhere(position, 0, partition.Count, _ => True)
            : total ??= CountWhere(position, 0, partition.Count, _ => True);

    /// <summary><c>row_number() - 1</c>.</summary>
    public int RowsBefore(int position) =>
        partition.IsOrderFixed
            ? Prefix(position)
            : (rowsBefore ??= new int?[partition.Count])[position] ??= CountEarlier(position, other =>
                partition.IsBefore(other, position, breakTies: true)
            );

    /// <summary><c>rank() - 1</c>.</summary>
    public int RowsBeforePeers(int position) =>
        partition.IsOrderFixed
            ? Prefix(partition.RunStart(position))
            : CountEarlier(position, other => partition.IsBefore(other, position, breakTies: false));

    public int RowsThroughPeers(int position) =>
        partition.IsOrderFixed
            ? Prefix(partition.RunEnd(position))
            : CountEarlier(position, other => circuit.Not(partition.IsBefore(position, other, breakTies: false)));

    /// <summary><c>dense_rank() - 1</c>.</summary>
    public int GroupsBefore(int position) =>
        partition.IsOrderFixed
            ? (prefixGroups ??= CountGroups())[position]
            : (groupsBefore ??= new int?[partition.Count])[position] ??= CountWhere(
                position,
                0,
                partition.RunEnd(position),
                other => circuit.And(partition.IsBefore(other, position, breakTies: false), LeadsPeers(other))
            );

    /// <summary>The condition that a row's number, or with ties its rank, is at most a limit.</summary>
    public int IsAmongFirst(int position, long limit, bool withTies)
    {
        if (!partition.IsOrderFixed && (partition.HasVaryingKeys || partition.Count <= MaxComparedInPairs))
        {
            var before = withTies ? RowsBeforePeers(position) : RowsBefore(position);
            return limit >= partition.Count ? True : circuit.Less(before, circuit.Constant(limit));
        }

        firstRows ??= [];
        if (!firstRows.TryGetValue((limit, withTies), out var conditions))
        {
            firstRows[(limit, withTies)] = conditions = partition.IsOrderFixed
                ? FirstInOrder(limit, withTies)
                : TopRows.Conditions(partition, limit, withTies);
        }

        return conditions[position];
    }

    private int[] FirstInOrder(long limit, bool withTies)
    {
        var (earlier, conditions) = (new RowCounter(circuit), new int[partition.Count]);
        for (var i = 0; i < conditions.Length; i++)
        {
            partition.Select.Pass.Allowance.Count();
            conditions[i] = withTies && partition.RunStart(i) < i ? conditions[i - 1] : earlier.FewerThan(limit);
            earlier.Add(partition[i].Condition);
        }

        return conditions;
    }

    /// <summary>The number of rows that exist before a position.</summary>
    private int Prefix(int position)
    {
        if (prefixCounts is null)
        {
            var earlier = new RowCounter(circuit);
            prefixCounts = new int[partition.Count + 1];
            for (var i = 0; i <= partition.Count; i++)
            {
                prefixCounts[i] = earlier.Count;
                earlier.Add(i < partition.Count ? partition[i].Condition : False);
            }
        }

        return prefixCounts[position];
    }

    private int[] CountGroups()
    {
        var (earlier, counts) = (new RowCounter(circuit), new int[partition.Count]);
        for (var start = 0; start < counts.Length; start = partition.RunEnd(start))
        {
            var peers = Enumerable.Range(start, partition.RunEnd(start) - start);
            counts.AsSpan(start..partition.RunEnd(start)).Fill(earlier.Count);
            earlier.Add(circuit.Or([.. peers.Select(peer => partition[peer].Condition)]));
        }

        return counts;
    }

    /// <summary>The condition that none of a row's peers stands before it, so that it counts for their group.</summary>
    private int LeadsPeers(int position)
    {
        var start = partition.RunStart(position);
        var peers = Enumerable
            .Range(start, position - start)
            .Select(other => circuit.And(partition.IsBeside(other, position), partition.ArePeers(other, position)));
        return (leadsPeers ??= new int?[partition.Count])[position] ??= circuit.Not(circuit.Or([.. peers]));
    }

    /// <summary>The number of rows in earlier runs, and of those in the row's own run that meet a condition.</summary>
    private int CountEarlier(int position, Func<int, int> counts)
    {
        var start = partition.HasVaryingKeys ? 0 : partition.RunStart(position);
        var within = CountWhere(position, start, partition.RunEnd(position), counts);
        return start == 0 ? within : circuit.Add(Prefix(start), within);
    }

    private int CountWhere(int position, int start, int end, Func<int, int> counts)
    {
        var terms = new Term[end - start];
        for (var other = start; other < end; other++)
        {
            terms[other - start] = new Term(circuit.And(partition.IsBeside(other, position), counts(other)), One);
        }

        return circuit.Sum(terms);
    }
}
