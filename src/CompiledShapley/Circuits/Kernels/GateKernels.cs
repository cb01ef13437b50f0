using System.Numerics;
using System.Runtime.CompilerServices;

namespace CompiledShapley.Circuits;

/// <summary>Runs a tape's gates across the lanes of a block.</summary>
/// <typeparam name="T">The vector type.</typeparam>
internal static unsafe class GateKernels<T>
    where T : struct, IVector<T>
{
    // A value whose radius is a larger share of it than this, as after a cancellation, is computed exactly.
    private const double Tolerance = 1e-10;

    /// <summary>Computes every gate for the batch's coalitions from <paramref name="first"/> on. A block of several words starts at a whole word.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Run(in LaneBlock block, CoalitionBatch batch, int first)
    {
        var (gates, words) = (block.Tape.Gates, block.Words);
        var byVector = words % T.Count == 0;
        for (var number = 0; number < gates.Length; number++)
        {
            ref readonly var gate = ref gates[number];
            var bits = block.Bits(number);
            switch (gate.Kind)
            {
                case NodeKind.Player when byVector:
                    fixed (ulong* row = batch.Row(gate.Slot).Slice(first >> 6, words))
                    {
                        for (var word = 0; word < words; word += T.Count)
                        {
                            T.Load((double*)row + word).Store((double*)bits + word);
                        }
                    }

                    break;
                case NodeKind.Player:
                    for (var word = 0; word < words; word++)
                    {
                        bits[word] = batch.Bits[(gate.Slot * batch.Stride) + (first >> 6) + word] >> first;
                    }

                    break;
                case NodeKind.And or NodeKind.Or when byVector:
                    Chain(block, block.Tape.OperandsOf(gate), gate.Kind == NodeKind.And, (double*)bits);
                    break;
                case < NodeKind.Constant:
                    for (var word = 0; word < words; word++)
                    {
                        bits[word] = gate.IsComparison
                            ? Compare(block, gate, word, block.Used(word))
                            : Logic(block, gate, word);
                    }

                    break;
                default:
                    // A sweep gathers changes in a number's word, and scratch memory may hold anything.
                    *bits = 0;
                    Compute(block, gate, block.Number(number));
                    break;
            }
        }
    }

    /// <summary>One word of a condition that is neither a player nor a comparison.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong Logic(in LaneBlock block, in Gate gate, int word)
    {
        ulong all = ulong.MaxValue,
            any = 0;
        foreach (var operand in block.Tape.OperandsOf(gate))
        {
            var bits = block.Bits(operand)[word];
            (all, any) = (all & bits, any | bits);
        }

        return gate.Kind is NodeKind.And or NodeKind.True ? all
            : gate.Kind == NodeKind.Not ? ~any
            : any;
    }

    /// <summary>One word of a comparison, exact in the <paramref name="wanted"/> lanes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static ulong Compare(in LaneBlock block, in Gate gate, int word, ulong wanted)
    {
        Operand a = block.Number(block.Tape.Operands[gate.Start]),
            b = block.Number(block.Tape.Operands[gate.Start + 1]);
        ulong holds = 0,
            certain = 0;
        var isLess = gate.Kind == NodeKind.Less;
        nint lane = 64 * word,
            end = Math.Min(block.Lanes, lane + 64);
        if (gate.Form == NumberForm.Whole)
        {
            for (; lane < end; lane += T.Count)
            {
                T x = a.Load<T>(lane),
                    y = b.Load<T>(lane);
                holds |= (isLess ? T.Less(x, y).Bits : T.Equal(x, y).Bits) << (int)lane;
            }

            return holds;
        }

        // A sweep often wants just a lane or two, so only the vectors from the first wanted lane to the last are compared.
        end = Math.Min(end, lane + 64 - BitOperations.LeadingZeroCount(wanted));
        for (lane += BitOperations.TrailingZeroCount(wanted) & -T.Count; lane < end; lane += T.Count)
        {
            Ball<T> x = a.LoadBall<T>(lane),
                y = b.LoadBall<T>(lane);
            var radius = x.Radius + y.Radius;
            holds |= (isLess ? T.Less(x.Value, y.Value).Bits : T.Equal(x.Value, y.Value).Bits) << (int)lane;
            certain |=
                (T.Less(radius, T.Abs(x.Value - y.Value)) | (T.Equal(radius, default) & T.Equal(x.Value, y.Value))).Bits
                << (int)lane;
        }

        for (var open = wanted & ~certain; open != 0; open &= open - 1)
        {
            var bit = BitOperations.TrailingZeroCount(open);
            holds = block.Tape.Fallback.Holds(gate.Slot, block, (64 * word) + bit)
                ? holds | (1UL << bit)
                : holds & ~(1UL << bit);
        }

        return holds;
    }

    /// <summary>Computes a number from the current values of its operands.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Compute(in LaneBlock block, in Gate gate, Operand results)
    {
        var operands = block.Tape.OperandsOf(gate);
        var limit = gate.IsFloat ? double.PositiveInfinity : Tape.WholeLimit;
        switch (gate.Kind, gate.IsApproximate)
        {
            case (NodeKind.Sum, false):
                AggregateKernels<T>.Sum(block, operands, results.Values);
                break;
            case (NodeKind.Sum, true):
                AggregateKernels<T>.ApproximateSum(block, operands, results, limit);
                break;
            case (NodeKind.Min or NodeKind.Max, false):
                AggregateKernels<T>.Extreme(block, operands, results.Values, gate.Kind == NodeKind.Max);
                break;
            case (NodeKind.Min or NodeKind.Max, true):
                AggregateKernels<T>.ApproximateExtreme(block, operands, results, gate.Kind == NodeKind.Max);
                break;
            case (NodeKind.OrderStatistic, _):
                OrderStatisticKernels.Compute<T>(block, operands, results);
                break;
            case (NodeKind.Multiply or NodeKind.Divide, _):
                Product(block, gate, results, limit);
                break;
            case (NodeKind.Sqrt or NodeKind.ToExact, _):
                Unary(block, gate, results);
                break;
            default:
                ScalarKernels.Apply(gate, block.Number(operands[0]), block.Number(operands[1]), results, block.Lanes);
                break;
        }
    }

    /// <summary>Writes the game's value for all lanes of one word, to full accuracy in the <paramref name="wanted"/> ones.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void ReadValues(in LaneBlock block, int word, ulong wanted, double* values)
    {
        var root = block.Number(block.Tape.Root);
        var (unit, first) = (block.Tape.RootUnit, 64 * word);
        ulong certain = 0;
        for (nint lane = 0, end = Math.Min(block.Lanes - first, 64); lane < end; lane += T.Count)
        {
            var value = T.Load(root.Values + first + lane);
            (unit == 1 ? value : value / T.All(unit)).Store(values + lane);
            if (root.Radii is not null)
            {
                var radius = T.Load(root.Radii + first + lane);
                certain |=
                    (T.Less(radius, T.Abs(value) * T.All(Tolerance)) | T.Equal(radius, default)).Bits << (int)lane;
            }
        }

        for (var open = root.Radii is null ? 0 : wanted & ~certain; open != 0; open &= open - 1)
        {
            var lane = BitOperations.TrailingZeroCount(open);
            values[lane] = block.Tape.Fallback.Value(block, first + lane);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Chain(in LaneBlock block, ReadOnlySpan<int> operands, bool isAnd, double* bits)
    {
        for (var word = 0; word < block.Words; word += T.Count)
        {
            T all = T.Load((double*)block.Bits(operands[0]) + word),
                any = all;
            foreach (var operand in operands[1..])
            {
                var next = T.Load((double*)block.Bits(operand) + word);
                all &= next;
                any |= next;
            }

            (isAnd ? all : any).Store(bits + word);
        }
    }

    /// <summary>A square root, or a float as a decimal: what a standard deviation ends in.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Unary(in LaneBlock block, Gate gate, Operand results)
    {
        var operand = block.Number(block.Tape.Operands[gate.Start]);
        for (nint lane = 0; lane < block.Lanes; lane += T.Count)
        {
            var a = operand.LoadBall<T>(lane);
            var result = gate.Kind == NodeKind.Sqrt ? Ball<T>.Sqrt(a) : Ball<T>.ToExact(a);
            result.Value.Store(results.Values + lane);
            if (gate.IsApproximate)
            {
                result.Radius.Store(results.Radii + lane);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Product(in LaneBlock block, Gate gate, Operand results, double limit)
    {
        Operand a = block.Number(block.Tape.Operands[gate.Start]),
            b = block.Number(block.Tape.Operands[gate.Start + 1]);
        nint lanes = block.Lanes;
        if (!gate.IsApproximate)
        {
            for (nint lane = 0; lane < lanes; lane += T.Count)
            {
                T x = a.Load<T>(lane),
                    y = b.Load<T>(lane);
                (gate.Kind == NodeKind.Multiply ? x * y : T.Select(T.Equal(y, default), default, x / y)).Store(
                    results.Values + lane
                );
            }
        }
        else if (gate.Kind == NodeKind.Multiply)
        {
            for (nint lane = 0; lane < lanes; lane += T.Count)
            {
                results.Store(lane, Ball<T>.Multiply(a.LoadBall<T>(lane), b.LoadBall<T>(lane), T.All(limit)));
            }
        }
        else
        {
            for (nint lane = 0; lane < lanes; lane += T.Count)
            {
                results.Store(
                    lane,
                    Ball<T>.Divide(a.LoadBall<T>(lane), b.LoadBall<T>(lane), T.All(limit), gate.IsFloat)
                );
            }
        }
    }
}
