using CompiledShapley.Data;

namespace CompiledShapley.Circuits;

/// <summary>Evaluates one coalition in exact arithmetic: the plain twin of the bit-sliced evaluator.</summary>
internal static class PlainEvaluator
{
    public static double Evaluate(Circuit circuit, Func<int, bool> isPresent) =>
        EvaluateExactly(circuit, isPresent).Double;

    public static Datum EvaluateExactly(Circuit circuit, Func<int, bool> isPresent)
    {
        var values = new Datum[circuit.Count];
        for (var node = 0; node < values.Length; node++)
        {
            values[node] =
                circuit.Kind(node) == NodeKind.Player
                    ? Datum.Of(isPresent(circuit.Player(node)))
                    : Evaluate(circuit, node, values);
        }

        return values[circuit.Root];
    }

    /// <summary>The value of any node but a player, from the values of its operands.</summary>
    public static Datum Evaluate(Circuit circuit, int node, ReadOnlySpan<Datum> values)
    {
        var operands = circuit.Operands(node);
        var kind = circuit.Kind(node);
        switch (kind)
        {
            case NodeKind.False or NodeKind.True:
                return Datum.Of(kind == NodeKind.True);
            case NodeKind.Not:
                return Datum.Of(!values[operands[0]].Boolean);
            case NodeKind.And or NodeKind.Or:
                foreach (var operand in operands)
                {
                    if (values[operand].Boolean == (kind == NodeKind.Or))
                    {
                        return values[operand];
                    }
                }

                return Datum.Of(kind == NodeKind.And);
            case NodeKind.Less or NodeKind.Equal:
                var order = Arithmetic.Compare(values[operands[0]], values[operands[1]]);
                return Datum.Of(kind == NodeKind.Less ? order < 0 : order == 0);
            case NodeKind.Constant:
                return circuit.Constant(node);
            case NodeKind.Sum or NodeKind.Min or NodeKind.Max:
                return Combine(kind, circuit.IsFloat(node), operands, values);
            case NodeKind.OrderStatistic:
                return Arithmetic.OrderStatistic(
                    values[operands[1]],
                    Present(operands[2..], values),
                    circuit.IsFloat(node)
                );
            default:
                return Arithmetic.Apply(
                    kind,
                    values[operands[0]],
                    operands.Length > 1 ? values[operands[1]] : Arithmetic.Zero
                );
        }
    }

    private static List<Datum> Present(ReadOnlySpan<int> terms, ReadOnlySpan<Datum> values)
    {
        var present = new List<Datum>();
        for (var i = 0; i < terms.Length; i += 2)
        {
            if (values[terms[i]].Boolean)
            {
                present.Add(values[terms[i + 1]]);
            }
        }

        return present;
    }

    private static Datum Combine(NodeKind kind, bool isFloat, ReadOnlySpan<int> operands, ReadOnlySpan<Datum> values)
    {
        var result = Datum.Null;
        for (var i = 0; i < operands.Length; i += 2)
        {
            if (values[operands[i]].Boolean)
            {
                var term = values[operands[i + 1]];
                result = Arithmetic.Combine(kind, result, isFloat ? Datum.Of(term.Double) : term);
            }
        }

        return !result.IsNull ? result
            : isFloat ? Datum.Of(0.0)
            : Arithmetic.Zero;
    }
}
