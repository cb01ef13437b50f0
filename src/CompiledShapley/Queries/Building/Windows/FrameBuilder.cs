using CompiledShapley.Circuits;
using static CompiledShapley.Circuits.CircuitBuilder;

namespace CompiledShapley.Queries.Building;

/// <summary>
/// Builds a function of each row's frame. Where the order is fixed, a frame is a few stretches of the partition, whose
/// summaries rows share. Otherwise each row of the partition gets a condition for being in the frame.
/// </summary>
internal sealed class FrameBuilder
{
    // Stands for UNBOUNDED, and is beyond any offset.
    private const long Far = long.MaxValue / 2;

    private readonly Partition partition;
    private readonly CircuitBuilder circuit;
    private readonly WindowCallPlan call;
    private readonly FrameMembers members;
    private readonly Dictionary<(int Start, int End), Value> stretches = [];

    public FrameBuilder(Partition partition, WindowCallPlan call)
    {
        (this.partition, this.call, circuit) = (partition, call, partition.Algebra.Circuit);
        members = new FrameMembers(partition, call);
    }

    private FramePlan Frame => call.Frame!;

    /// <summary>The row at some distance from this one, as <c>lag</c> and <c>lead</c> want it.</summary>
    public (int Exists, Value Value) RowAt(int position, long distance)
    {
        if (!partition.IsOrderFixed)
        {
            var place = circuit.Add(partition.Places.RowsBefore(position), circuit.Constant(distance));
            return members.TheOne(Where(position, other => circuit.Equal(partition.Places.RowsBefore(other), place)));
        }

        return distance switch
        {
            -1 => members.Nearest(0, position, isLast: true),
            1 => members.Nearest(position + 1, partition.Count, isLast: false),
            _ => members.TheOne(AtDistances(position, distance, distance)),
        };
    }

    /// <summary>An aggregate of the frame, or its first or last value.</summary>
    public Value Aggregate(int position)
    {
        if (call.Function != WindowFunction.Aggregate && !partition.IsOrderFixed)
        {
            return ByPlace(position, places =>
                call.Function == WindowFunction.FirstValue ? circuit.Min(places) : circuit.Max(places)
            );
        }

        if (Stretch(position) is not var (start, end))
        {
            return members.Combine(Members(position));
        }

        // A frame that has the row itself begins with the partition's first row, or ends with its last, however far it reaches.
        var hasRow = start <= position && position < end;
        end = hasRow && start == 0 && call.Function == WindowFunction.FirstValue ? partition.Count : end;
        start = hasRow && end == partition.Count && call.Function == WindowFunction.LastValue ? 0 : start;
        return stretches.TryGetValue((start, end), out var known)
            ? known
            : stretches[(start, end)] = members.Combine(members.Between(start, end));
    }

    public Value Nth(int position, long n)
    {
        if (!partition.IsOrderFixed)
        {
            var value = ByPlace(position, places => circuit.OrderStatistic(circuit.Constant(n), places));
            var size = partition.Algebra.Count(Members(position).ConvertAll(member => member.Condition));
            return value with
            {
                NotNull = circuit.And(value.NotNull, circuit.Not(circuit.Less(size, circuit.Constant(n)))),
            };
        }

        // All frames that begin with the partition have its n-th row, if they are long enough.
        if (Stretch(position) is (0, var end) && Frame.End.Side == 0 && call.Arguments[1].Operator == Operator.Number)
        {
            if (!stretches.TryGetValue((0, partition.Count), out var nth))
            {
                stretches[(0, partition.Count)] = nth = members.Nth(members.Between(0, partition.Count), n);
            }

            var size =
                end == position + 1
                    ? circuit.Add(partition.Places.RowsBefore(position), One)
                    : partition.Places.RowsThroughPeers(position);
            return nth with
            {
                NotNull = circuit.And(nth.NotNull, circuit.Not(circuit.Less(size, circuit.Constant(n)))),
            };
        }

        return members.Nth(Members(position), n);
    }

    /// <summary>The value of the frame's row whose place in the partition some function of all their places gives.</summary>
    private Value ByPlace(int position, Func<Term[], int> choose)
    {
        var places = new Term[partition.Count];
        for (var other = 0; other < places.Length; other++)
        {
            var isMember = circuit.And(partition.IsBeside(other, position), IsInFrame(other, position));
            places[other] = new Term(isMember, partition.Places.RowsBefore(other));
        }

        var chosen = choose(places);
        var rows = Where(position, other =>
            circuit.And(places[other].Condition, circuit.Equal(places[other].Number, chosen))
        );
        return members.TheOne(rows).Value;
    }

    /// <summary>The frame's rows in order, or summaries of them.</summary>
    private List<Row> Members(int position)
    {
        var exclusion = Frame.Exclusion;
        if (partition.IsOrderFixed && Positions(position) is var (start, end))
        {
            var (first, last) = exclusion switch
            {
                FrameExclusion.None => (start, start),
                FrameExclusion.CurrentRow => (position, position + 1),
                _ => (partition.RunStart(position), partition.RunEnd(position)),
            };
            var keepsRow = exclusion == FrameExclusion.Ties && start <= position && position < end;
            return
            [
                .. members.Between(start, Math.Min(end, first)),
                .. keepsRow ? members.Between(position, position + 1) : [],
                .. members.Between(Math.Max(start, last), end),
            ];
        }

        return partition.IsOrderFixed && Frame.Unit == FrameUnit.Rows && exclusion <= FrameExclusion.CurrentRow
            ? AtDistances(position, Distance(Frame.Start, position), Distance(Frame.End, position))
            : Where(position, other => IsInFrame(other, position));
    }

    /// <summary>The positions of a frame that is one stretch of the partition in every coalition.</summary>
    private (int Start, int End)? Stretch(int position) =>
        partition.IsOrderFixed && Frame.Exclusion == FrameExclusion.None ? Positions(position) : null;

    /// <summary>The positions at which the frame starts and after which it ends, unless a coalition changes them.</summary>
    private (int Start, int End)? Positions(int position) =>
        Position(Frame.Start, position, isEnd: false) is { } start
        && Position(Frame.End, position, isEnd: true) is { } end
            ? (start, end)
            : null;

    private int? Position(FrameBound bound, int position, bool isEnd)
    {
        if (bound.IsUnbounded)
        {
            return bound.Side < 0 ? 0 : partition.Count;
        }

        if (Frame.Unit == FrameUnit.Range && bound.Offset is not null)
        {
            return Search(bound.Offset, position, isEnd);
        }

        // A frame that ends one row before the current row ends where that starts, and likewise on the other side.
        var (start, end) =
            Frame.Unit == FrameUnit.Rows
                ? (position, position + 1)
                : (partition.RunStart(position), partition.RunEnd(position));
        return (Distance(bound, position), isEnd) switch
        {
            (0, false) or (-1, true) => start,
            (0, true) or (1, false) => end,
            _ => null,
        };
    }

    /// <summary>The first position whose sort key is not before a RANGE frame's start, or is after its end.</summary>
    private int? Search(Formula bound, int position, bool isEnd)
    {
        var key = partition.Order[0];
        if (
            !Partition.IsFixed(key)
            || partition.Algebra.AsConstant(partition.Select.Evaluate(bound, partition[position])) is not { } value
        )
        {
            return null;
        }

        var (low, high) = (0, partition.Count);
        while (low < high)
        {
            var middle = (low + high) / 2;

            // The bound is a number of the circuit, so a date or time must be read as one too.
            var sortKey = partition.Algebra.AsConstant(partition.SortKeys(middle)[0])!.Value;
            var order = Partition.Compare(sortKey, value, key);
            (low, high) = order < 0 || (order == 0 && isEnd) ? (middle + 1, high) : (low, middle);
        }

        return low;
    }

    /// <summary>How many rows or groups after the current one a bound lies; negative before it.</summary>
    private long Distance(FrameBound bound, int position) =>
        bound.Offset is null ? bound.Side * Far
        : WindowFunctionBuilder.Rows(partition, bound.Offset, position) is >= 0 and var rows ? bound.Side * rows
        : throw WindowFunctionBuilder.Invalid("a frame's offset must not be NULL or negative");

    /// <summary>The rows from one distance to another, counted among those that exist.</summary>
    private List<Row> AtDistances(int position, long first, long last)
    {
        var hasRow = first <= 0 && last >= 0 && call.Frame?.Exclusion != FrameExclusion.CurrentRow;
        return
        [
            .. members.Near(position, -1, Math.Max(1, -last), -first),
            .. hasRow ? members.Between(position, position + 1) : [],
            .. members.Near(position, 1, Math.Max(1, first), last),
        ];
    }

    private List<Row> Where(int position, Func<int, int> isMember)
    {
        var rows = new List<Row>();
        for (var other = 0; other < partition.Count; other++)
        {
            if (circuit.And(partition.IsBeside(other, position), isMember(other)) is var condition and not False)
            {
                rows.Add(members[other] with { Condition = condition });
            }
        }

        return rows;
    }

    private int IsInFrame(int other, int position)
    {
        var isExcluded = Frame.Exclusion switch
        {
            FrameExclusion.None => False,
            FrameExclusion.CurrentRow => other == position ? True : False,
            FrameExclusion.Ties when other == position => False,
            _ => partition.ArePeers(other, position),
        };
        return circuit.Not(
            circuit.Or(
                isExcluded,
                IsBeyond(Frame.Start, other, position, isEnd: false),
                IsBeyond(Frame.End, other, position, isEnd: true)
            )
        );
    }

    /// <summary>The condition that another row lies before the frame's start, or after its end.</summary>
    private int IsBeyond(FrameBound bound, int other, int position, bool isEnd)
    {
        if (bound.IsUnbounded)
        {
            return False;
        }

        if (bound.Offset is null)
        {
            var (a, b) = isEnd ? (position, other) : (other, position);
            return partition.IsBefore(a, b, breakTies: Frame.Unit == FrameUnit.Rows);
        }

        if (Frame.Unit == FrameUnit.Range)
        {
            var (key, limit) = (
                partition.SortKeys(other)[0],
                partition.Select.Evaluate(bound.Offset, partition[position])
            );
            return isEnd
                ? partition.IsBefore(limit, key, partition.Order[0])
                : partition.IsBefore(key, limit, partition.Order[0]);
        }

        Func<int, int> placeOf =
            Frame.Unit == FrameUnit.Rows ? partition.Places.RowsBefore : partition.Places.GroupsBefore;
        var (place, edge) = (
            placeOf(other),
            circuit.Add(placeOf(position), circuit.Constant(Distance(bound, position)))
        );
        return isEnd ? circuit.Less(edge, place) : circuit.Less(place, edge);
    }
}
