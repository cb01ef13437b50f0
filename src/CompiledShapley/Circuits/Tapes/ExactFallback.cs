using System.Collections.Concurrent;
using CompiledShapley.Data;

namespace CompiledShapley.Circuits;

/// <summary>
/// Recomputes one node for one coalition in exact arithmetic, where doubles cannot decide. Conditions below the node are
/// already settled, so it visits only the numbers that count in that coalition. Thread-safe.
/// </summary>
/// <param name="circuit">The circuit.</param>
/// <param name="gates">The gate of each node but a constant.</param>
/// <param name="scales">The scale at which the tape holds each decimal.</param>
/// <param name="origins">The node of each of the tape's constants that has one.</param>
internal sealed class ExactFallback(Circuit circuit, int[] gates, sbyte[] scales, List<int> origins)
{
    // In place of a scale, where an aggregate's constants have different ones.
    private const int Mixed = -1;

    // A shorter aggregate is added up term by term.
    private const int FewestGatheredOperands = 8;

    private ConcurrentQueue<Workspace>? spare;
    private long calls;

    /// <summary>How often doubles did not suffice.</summary>
    public long Calls => Interlocked.Read(ref calls);

    public bool Holds(int comparison, in LaneBlock block, int lane) => Evaluate(comparison, block, lane).Boolean;

    public double Value(in LaneBlock block, int lane) => Evaluate(circuit.Root, block, lane).Double;

    private Datum Evaluate(int top, in LaneBlock block, int lane)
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
            else if (values[node].IsNull && TermScale(node, termScales) is { } scale)
            {
                values[node] = Gather(node, scale, gates[node], block, lane);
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

    /// <summary>The one scale of a long aggregate's decimal constants, <see cref="Mixed"/>, or null for any other node.</summary>
    private int? TermScale(int node, Dictionary<int, int?> known)
    {
        var terms = circuit.Operands(node);
        if (
            circuit.Kind(node) is not (NodeKind.Sum or NodeKind.Min or NodeKind.Max)
            || circuit.IsFloat(node)
            || terms.Length < FewestGatheredOperands
        )
        {
            return null;
        }

        if (!known.TryGetValue(node, out var scale))
        {
            for (var i = 1; i < terms.Length && (i == 1 || scale is not null); i += 2)
            {
                int? own =
                    circuit.Kind(terms[i]) == NodeKind.Constant ? circuit.Constant(terms[i]).Numeric.Scale : null;
                scale = i == 1 || own is null || own == scale ? own : Mixed;
            }

            known[node] = scale;
        }

        return scale;
    }

    /// <summary>
    /// An aggregate of constants, or a part of it, from the tape's tree: that skips the parts without a row and reads those that
    /// are exact, which keeps a sweep linear. A quotient's digits depend on its operands' scales, so those must be right too.
    /// </summary>
    private Datum Gather(int node, int termScale, int number, in LaneBlock block, int lane)
    {
        if (number < 0)
        {
            return circuit.Constant(origins[~number]);
        }

        var known = block.Number(number);
        if (known.Radius(lane) == 0 && (termScale == 0 || (termScale != Mixed && known.Value(lane) != 0)))
        {
            return Datum.Of(new Numeric((long)known.Value(lane), scales[node]).Round(termScale));
        }

        var result = Datum.Null;
        var terms = block.Tape.OperandsOf(block.Tape.Gates[number]);
        for (var i = 0; i < terms.Length; i += 2)
        {
            result = block.Holds(terms[i], lane)
                ? Arithmetic.Combine(circuit.Kind(node), result, Gather(node, termScale, terms[i + 1], block, lane))
                : result;
        }

        return result.IsNull ? Arithmetic.Zero : result;
    }

    private sealed record Workspace(
        Datum[] Values,
        Stack<int> Pending,
        List<int> Filled,
        Dictionary<int, int?> TermScales
    );
}
