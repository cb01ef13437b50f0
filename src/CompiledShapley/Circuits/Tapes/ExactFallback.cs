using System.Collections.Concurrent;
using System.Numerics;
using CompiledShapley.Data;

namespace CompiledShapley.Circuits;

/// <summary>
/// Recomputes one node for one coalition in exact arithmetic, where doubles cannot decide. Conditions below the node are
/// already settled, so it visits only the numbers that count in that coalition. Thread-safe.
/// </summary>
/// <param name="circuit">The circuit.</param>
/// <param name="gates">The gate of each node but a constant.</param>
/// <param name="scales">The scale at which the tape holds each decimal.</param>
internal sealed class ExactFallback(Circuit circuit, int[] gates, sbyte[] scales)
{
    private const int Mixed = -1;
    private ConcurrentQueue<Workspace>? spare;
    private long calls;

    /// <summary>How often doubles did not suffice.</summary>
    public long Calls => Interlocked.Read(ref calls);

    public bool Holds(int comparison, in Block block, int lane) => Evaluate(comparison, block, lane).Boolean;

    public double Value(in Block block, int lane) => Evaluate(circuit.Root, block, lane).Double;

    // The integer in a sum of constants, from the whole runs of which it is made. Null if a constant is rounded.
    private static Int128? Digits(in Block block, int number, int lane)
    {
        var value = block.Number(number);
        if (value.Radius(lane) == 0 || number < 0)
        {
            return value.Radius(lane) == 0 ? (long)value.Value(lane) : null;
        }

        Int128? sum = 0;
        var terms = block.Tape.OperandsOf(block.Tape.Gates[number]);
        for (var i = 0; i < terms.Length && sum is not null; i += 2)
        {
            sum += block.Holds(terms[i], lane) ? Digits(block, terms[i + 1], lane) : 0;
        }

        return sum;
    }

    private Datum Evaluate(int top, in Block block, int lane)
    {
        Interlocked.Increment(ref calls);
        var pool = LazyInitializer.EnsureInitialized(ref spare, static () => new());
        var work = pool.TryDequeue(out var free) ? free : new(new Datum[circuit.Count], [], [], []);
        var (values, pending, filled, termScales) = work;

        // A node's complement on the stack means that its operands are done.
        pending.Push(top);
        while (pending.TryPop(out var node))
        {
            if (node < 0)
            {
                values[~node] = PlainEvaluator.Evaluate(circuit, ~node, values);
                filled.Add(~node);
            }
            else if (values[node].IsNull && KnownSum(node, block, lane, termScales) is { } sum)
            {
                values[node] = Datum.Of(sum);
                filled.Add(node);
            }
            else if (values[node].IsNull)
            {
                pending.Push(~node);
                var counts = true;
                foreach (var operand in circuit.Operands(node))
                {
                    if (circuit.Kind(operand) < NodeKind.Constant)
                    {
                        counts = block.Holds(gates[operand], lane);
                        values[operand] = Datum.Of(counts);
                        filled.Add(operand);
                    }
                    else if (counts)
                    {
                        pending.Push(operand);
                    }
                }
            }
        }

        var result = values[top];
        foreach (var node in filled)
        {
            values[node] = Datum.Null;
        }

        filled.Clear();
        pool.Enqueue(work);
        return result;
    }

    /// <summary>
    /// Reads a long sum of constants from the block, which keeps a sweep linear. A quotient's digits depend on the sum's scale,
    /// and that is known only where all terms have the same and one of them counts.
    /// </summary>
    private Numeric? KnownSum(int node, in Block block, int lane, Dictionary<int, int> termScales)
    {
        var terms = circuit.Operands(node);
        if (circuit.Kind(node) != NodeKind.Sum || circuit.IsFloat(node) || terms.Length < 8)
        {
            return null;
        }

        if (!termScales.TryGetValue(node, out var scale))
        {
            for (var i = 1; i < terms.Length && scale != Mixed; i += 2)
            {
                var own = circuit.Kind(terms[i]) == NodeKind.Constant ? circuit.Constant(terms[i]).Numeric.Scale : Mixed;
                scale = i == 1 || own == scale ? own : Mixed;
            }

            termScales[node] = scale;
        }

        return scale != Mixed && Digits(block, gates[node], lane) is { } digits && digits != 0 ? new Numeric((BigInteger)digits, scales[node]).Round(scale) : null;
    }

    private sealed record Workspace(Datum[] Values, Stack<int> Pending, List<int> Filled, Dictionary<int, int> TermScales);
}
