using System.Collections.Concurrent;
using CompiledShapley.Data;

namespace CompiledShapley.Circuits;

/// <summary>
/// Recomputes one node for one coalition in exact arithmetic, where doubles cannot decide. Conditions below the node are
/// already settled, so it visits only the numbers that count in that coalition. Thread-safe.
/// </summary>
/// <param name="circuit">The circuit.</param>
/// <param name="gates">The gate of each node that is a condition.</param>
internal sealed class ExactFallback(Circuit circuit, int[] gates)
{
    private ConcurrentQueue<Workspace>? spare;
    private long calls;

    /// <summary>How often doubles did not suffice.</summary>
    public long Calls => Interlocked.Read(ref calls);

    public bool Holds(int comparison, in Block block, int lane) => Evaluate(comparison, block, lane).Boolean;

    public double Value(in Block block, int lane) => Evaluate(circuit.Root, block, lane).Double;

    private Datum Evaluate(int top, in Block block, int lane)
    {
        Interlocked.Increment(ref calls);
        var pool = LazyInitializer.EnsureInitialized(ref spare, static () => new());
        var work = pool.TryDequeue(out var free) ? free : new(new Datum[circuit.Count], [], []);
        var (values, pending, filled) = work;

        // A node's complement on the stack means that its operands are done.
        pending.Push(top);
        while (pending.TryPop(out var node))
        {
            if (node < 0)
            {
                values[~node] = PlainEvaluator.Evaluate(circuit, ~node, values);
                filled.Add(~node);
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

    private sealed record Workspace(Datum[] Values, Stack<int> Pending, List<int> Filled);
}
