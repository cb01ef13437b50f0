using System.Globalization;
using CompiledShapley.Data;
using CompiledShapley.Queries.Building;
using CompiledShapley.Queries.Plans;
using CompiledShapley.Queries.Rows;

namespace CompiledShapley.Queries.Running;

/// <summary>Makes an answer's result of a game's, and holds it against what the database says.</summary>
internal static class Results
{
    // Without a top, the sum of the other rows is printed after at most this many.
    private const int MaxLeadersWithRemainder = 100;

    // A heap of the leading ranks beats sorting all of them when they are fewer than one in this many.
    private const int RanksPerLeaderForHeap = 8;

    // How far the value may be from the database's. A general query's batches may add up floats in another order.
    private const double Precision = 1e-7;
    private const double PrecisionOfGeneralQuery = 1e-4;

    public static AnswerResult Of(Datum[] key, BuiltAnswer built, GameResult result, int? top, RunReport report)
    {
        var (estimates, totals) = (result.Players, new double[built.Players.Sizes.Length]);

        // Adding 0 turns -0 into 0.
        var (value, baseline) = (result.Value + 0.0, result.Baseline + 0.0);
        if (report is { IsExact: false, Samples: 0 })
        {
            return new AnswerResult(key, value, baseline, [], totals, report);
        }

        if (built.Target is { } target)
        {
            var only = built.Players.Describe(target, estimates[0]);
            totals[only.Table] = only.Estimate.Value;
            return new AnswerResult(key, value, baseline, [only], totals, report)
            {
                EstimatedTotals = report.IsExact
                    ? null
                    : [.. totals.Select((_, table) => table == only.Table ? only.Estimate : default)],
            };
        }

        var (ranks, count, player) = (new Rank[estimates.Count], 0, 0);
        for (var table = 0; table < totals.Length; table++)
        {
            for (var end = player + built.Players.Sizes[table]; player < end; player++)
            {
                var estimate = estimates[player];
                totals[table] += estimate.Value;
                if (estimate is not { Value: 0, StdError: 0, Low: 0, High: 0 })
                {
                    ranks[count++] = new Rank(estimate.Value, player);
                }
            }
        }

        var rows = new PlayerResult[Math.Min(count, top ?? count)];
        Sort(ranks.AsSpan(0, count), rows.Length);
        for (var i = 0; i < rows.Length; i++)
        {
            rows[i] = built.Players.Describe(ranks[i].Player, estimates[ranks[i].Player]);
        }

        var answer = new AnswerResult(key, value, baseline, rows, totals, report);
        if (report.IsExact || estimates is not CorrelatedEstimates correlated)
        {
            return answer;
        }

        var leaders = ranks.Take(Math.Min(rows.Length, top ?? MaxLeadersWithRemainder));
        return answer with
        {
            EstimatedTotals =
            [
                .. built.Players.Sizes.Select(
                    (size, table) => correlated.Sum(Enumerable.Range(built.Players.Sizes.Take(table).Sum(), size))
                ),
            ],
            EstimatedRemainders = correlated.Remainders([.. leaders.Select(rank => rank.Player)]),
        };
    }

    /// <summary>Refuses a result that is no number, or whose value is not the one that the database gives the query itself.</summary>
    /// <param name="plan">The query.</param>
    /// <param name="answer">The answer, as the database lists it.</param>
    /// <param name="result">Its explanation.</param>
    /// <param name="wholeValue">In the scope lineage, the value with the rows outside it too.</param>
    public static void Verify(Plan plan, Answer answer, AnswerResult result, double? wholeValue)
    {
        var size =
            result.TableTotals.Sum(Math.Abs) + (result.Rows.Count == 0 ? 0 : Math.Abs(result.Rows[0].Estimate.Value));
        if (!double.IsFinite(size + result.Value + result.Baseline))
        {
            throw NotANumber(plan, answer, result);
        }

        // A sum of floats, and so a comparison with one, depends on the order of its terms.
        var value = wholeValue ?? result.Value;
        var precision = plan.Memory is null ? PrecisionOfGeneralQuery : Precision;
        if (
            answer.Expected is { } expected
            && plan.Memory is not { UsesFloats: true }
            && !(Math.Abs(value - expected) <= precision * Math.Max(1, size + Math.Abs(expected)))
        )
        {
            throw new ShapleyException(
                ShapleyError.Data,
                string.Create(
                    CultureInfo.InvariantCulture,
                    $"The query gives {expected} for {Wording.Answer(plan.Shape, answer.Key)}, but {value} when it is evaluated for the coalition of all players. "
                        + $"Its result must follow from the rows alone: break the ties of an inner LIMIT, DISTINCT ON or window order, and group by no column with a nondeterministic collation. "
                        + $"If it does, please report this with the query and the schema."
                )
            );
        }
    }

    private static ShapleyException NotANumber(Plan plan, Answer answer, AnswerResult result)
    {
        var finite = result.Rows.Where(row => double.IsFinite(row.Estimate.Value)).ToList();
        var suspects = result
            .Rows.Except(finite)
            .Take(3)
            .Select(row => Wording.Player(plan.Shape.Tables[row.Table], row.Id.ToArray()))
            .ToList();
        return new ShapleyException(
            ShapleyError.Data,
            $"With only some of the rows present, {Wording.Answer(plan.Shape, answer.Key)} is NaN or infinite, which cannot be shared out. {(suspects.Count == 0 ? "" : $"Among the players affected: {string.Join("; ", suspects)}. ")}"
                + "Leave out the rows that hold NaN or infinity, and guard roots and logarithms with CASE."
        );
    }

    /// <summary>Brings the first ranks to the front, in their order.</summary>
    private static void Sort(Span<Rank> ranks, int first)
    {
        if ((long)first * RanksPerLeaderForHeap < ranks.Length)
        {
            var best = new PriorityQueue<Rank, Rank>(Comparer<Rank>.Create((a, b) => b.CompareTo(a)));
            foreach (var rank in ranks)
            {
                if (best.Count < first)
                {
                    best.Enqueue(rank, rank);
                }
                else if (rank.CompareTo(best.Peek()) < 0)
                {
                    best.DequeueEnqueue(rank, rank);
                }
            }

            ranks = ranks[..first];
            best.UnorderedItems.Select(item => item.Element).ToArray().CopyTo(ranks);
            ranks.Sort();
        }
        else if (ranks.Length < RadixSort.MinItems)
        {
            ranks.Sort();
        }
        else
        {
            // The ranks come in the order of their players, and keep it where magnitudes tie.
            var keys = new long[ranks.Length];
            for (var i = 0; i < keys.Length; i++)
            {
                keys[i] = ~ranks[i].Magnitude;
            }

            RadixSort.SortStably(keys, ranks);
        }
    }

    /// <summary>By falling magnitude, then by table and id. The last bits of a magnitude are rounding, and break no tie.</summary>
    private readonly struct Rank(double value, int player) : IComparable<Rank>
    {
        private const int IgnoredBits = 8;

        // A little over half of the ignored range, so that no round number lies on the edge between two magnitudes.
        private const int RoundingOffset = 0x85;

        public long Magnitude { get; } =
            (BitConverter.DoubleToInt64Bits(Math.Abs(value)) + RoundingOffset) >> IgnoredBits;

        public int Player => player;

        public int CompareTo(Rank other) =>
            Magnitude != other.Magnitude ? other.Magnitude.CompareTo(Magnitude) : player.CompareTo(other.Player);
    }
}
