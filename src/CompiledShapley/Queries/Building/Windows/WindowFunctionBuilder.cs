using CompiledShapley.Circuits;
using static CompiledShapley.Circuits.CircuitBuilder;

namespace CompiledShapley.Queries.Building;

/// <summary>Builds one window function's value for the rows of one partition. A value need only be right where its row exists.</summary>
internal sealed class WindowFunctionBuilder(Partition partition, WindowCallPlan call)
{
    private readonly CircuitBuilder circuit = partition.Algebra.Circuit;
    private FrameBuilder? frames;
    private long? limit;

    private RowPlaces Places => partition.Places;

    private FrameBuilder Frames => frames ??= new FrameBuilder(partition, call);

    /// <summary>A number of rows that SQL gives as an argument or a frame's offset; null for NULL.</summary>
    public static long? Rows(Partition partition, Formula count, int position)
    {
        var row = partition[position];
        var value =
            count.Operator == Operator.Column
                ? row.Columns[count.Index]
                : partition.Algebra.AsConstant(partition.Select.Evaluate(count, row))!.Value;

        // No partition is that long, and sums of two such numbers do not overflow.
        return value.IsNull ? null : (long)Math.Clamp(value.Double, int.MinValue, int.MaxValue);
    }

    public static ShapleyException Invalid(string what) => new(ShapleyError.Data, $"The query is invalid: {what}.");

    public Value At(int position) =>
        call.Function switch
        {
            WindowFunction.RowNumber => new(True, circuit.Add(Places.RowsBefore(position), One)),
            WindowFunction.Rank => new(True, circuit.Add(Places.RowsBeforePeers(position), One)),
            WindowFunction.DenseRank => new(True, circuit.Add(Places.GroupsBefore(position), One)),
            WindowFunction.PercentRank => Share(
                Places.RowsBeforePeers(position),
                circuit.Subtract(Places.Total(position), One)
            ),
            WindowFunction.CumeDist => Share(Places.RowsThroughPeers(position), Places.Total(position)),
            WindowFunction.Ntile => Tile(position),
            WindowFunction.RowNumberAtMost or WindowFunction.RankAtMost => AtMost(position),
            WindowFunction.Lag or WindowFunction.Lead => Shifted(position),
            WindowFunction.NthValue => Positive(call.Arguments[1], position, "nth_value") is { } n
                ? Frames.Nth(position, n)
                : Value.Null,
            _ => Frames.Aggregate(position),
        };

    private long? Positive(Formula count, int position, string function) =>
        Rows(partition, count, position) is var rows && rows <= 0
            ? throw Invalid($"the argument of {function} must be greater than zero")
            : rows;

    private Value Share(int part, int whole) =>
        new(True, circuit.Apply(NodeKind.Divide, circuit.Apply(NodeKind.ToFloat, part), whole));

    private Value AtMost(int position)
    {
        // The limit reads no row's columns, so one row's is every row's.
        limit ??= Rows(partition, call.Arguments[0], position);
        var withTies = call.Function == WindowFunction.RankAtMost;
        return limit is { } count
            ? partition.Algebra.Boolean(True, Places.IsAmongFirst(position, count, withTies))
            : Value.Null;
    }

    /// <summary>Where the rows do not divide evenly, the first tiles have one more.</summary>
    private Value Tile(int position)
    {
        if (Positive(call.Arguments[0], position, "ntile") is not { } count)
        {
            return Value.Null;
        }

        var (before, total, tiles) = (Places.RowsBefore(position), Places.Total(position), circuit.Constant(count));
        var size = circuit.Apply(NodeKind.DivideWhole, total, tiles);
        var largeTiles = circuit.Apply(NodeKind.Modulo, total, tiles);
        var largeSize = circuit.Add(size, One);
        var tile = circuit.If(
            circuit.Less(before, circuit.Apply(NodeKind.Multiply, largeTiles, largeSize)),
            circuit.Apply(NodeKind.DivideWhole, before, largeSize),
            circuit.Apply(NodeKind.DivideWhole, circuit.Subtract(before, largeTiles), size)
        );
        return new Value(True, circuit.Add(tile, One));
    }

    private Value Shifted(int position)
    {
        if ((call.Arguments.Length > 1 ? Rows(partition, call.Arguments[1], position) : 1) is not { } distance)
        {
            return Value.Null;
        }

        var (exists, value) = Frames.RowAt(position, call.Function == WindowFunction.Lag ? -distance : distance);
        if (call.Arguments.Length < 3)
        {
            return value;
        }

        var otherwise = partition.Select.Evaluate(call.Arguments[2], partition[position]);
        var chosen = partition.Algebra.Choose([(True, value), (circuit.Not(exists), otherwise)]);
        var isNeverNull = otherwise.NotNull == True && value.NotNull == exists;
        return isNeverNull ? chosen with { NotNull = True } : chosen;
    }
}
