using CompiledShapley.Circuits;
using CompiledShapley.Data;
using CompiledShapley.Exact;

namespace CompiledShapley.Solving;

/// <summary>Drops the roundings that change nothing in any coalition, as in <c>round(sum(price), 2)</c> of prices in cents.</summary>
internal static class IdleRoundings
{
    // Stands for "any number of decimals". A quotient keeps 16 digits, so one with fewer decimals than this is taken to be whole.
    private const int Unbounded = 12;

    /// <summary>The circuit without them: itself, if it has none.</summary>
    public static Circuit Drop(Circuit circuit)
    {
        if (!HasRounding(circuit))
        {
            return circuit;
        }

        var (decimals, isIdle) = (new byte[circuit.Count], new bool[circuit.Count]);
        var setsDigits = SetsDigitsOfComparedQuotient(circuit);
        for (var node = 0; node < circuit.Count; node++)
        {
            decimals[node] = (byte)Math.Clamp(MaxDecimals(circuit, node, decimals), 0, Unbounded);
            isIdle[node] =
                IsRounding(circuit.Kind(node))
                && !setsDigits[node]
                && decimals[circuit.Operands(node)[0]] <= Math.Min(Digits(circuit, node), Unbounded - 1);
        }

        if (!isIdle.Contains(true))
        {
            return circuit;
        }

        var copier = new CircuitCopier(circuit);
        var copies = copier.CopyAll((node, earlier) => isIdle[node] ? earlier[circuit.Operands(node)[0]] : null);
        return copier.Build(copies[circuit.Root]);
    }

    private static bool IsRounding(NodeKind kind) => kind is NodeKind.Round or NodeKind.Truncate or NodeKind.Floor;

    private static bool HasRounding(Circuit circuit)
    {
        for (var node = circuit.Root; node >= 0; node--)
        {
            if (IsRounding(circuit.Kind(node)))
            {
                return true;
            }
        }

        return false;
    }

    private static int Digits(Circuit circuit, int rounding) =>
        circuit.Kind(rounding) == NodeKind.Floor ? 0 : (int)circuit.Constant(circuit.Operands(rounding)[1]).Double;

    /// <summary>The most decimals that a number has in any coalition.</summary>
    private static int MaxDecimals(Circuit circuit, int node, byte[] decimals)
    {
        var operands = circuit.Operands(node);
        var kind = circuit.Kind(node);
        if (kind.IsGuarded())
        {
            var most = 0;
            foreach (var term in circuit.Terms(node))
            {
                most = Math.Max(most, decimals[term.Number]);
            }

            return circuit.IsFloat(node) && most > 0 ? Unbounded : most;
        }

        // Of floats, only whole numbers are what they seem.
        var exact = kind switch
        {
            NodeKind.Constant when circuit.IsFloat(node) => double.IsInteger(circuit.Constant(node).Double)
                ? 0
                : Unbounded,
            NodeKind.Constant => circuit.Constant(node).Numeric.Trim().Scale,
            NodeKind.Multiply => decimals[operands[0]] + decimals[operands[1]],
            NodeKind.Divide => decimals[operands[0]] + DecimalsOfReciprocal(circuit, operands[1]),
            NodeKind.DivideWhole => 0,
            NodeKind.Modulo => Math.Max(decimals[operands[0]], decimals[operands[1]]),
            NodeKind.ToFloat or NodeKind.ToExact => decimals[operands[0]],
            _ when IsRounding(kind) => Math.Min(decimals[operands[0]], Digits(circuit, node)),
            _ => Unbounded,
        };
        return circuit.IsFloat(node) && exact > 0 ? Unbounded : exact;
    }

    /// <summary>Dividing by 100 adds two decimals, and dividing by 3 any number.</summary>
    private static int DecimalsOfReciprocal(Circuit circuit, int divisor)
    {
        if (circuit.Kind(divisor) != NodeKind.Constant || circuit.IsFloat(divisor))
        {
            return Unbounded;
        }

        var (one, number) = (new Numeric(1), circuit.Constant(divisor).Numeric);
        return number.Sign != 0 && (one / number * number).Equals(one) ? (one / number).Trim().Scale : Unbounded;
    }

    /// <summary>
    /// A rounding also pads its number with zeros, and a quotient's last digit depends on its operands' decimals. That digit is
    /// of no account in a value, but it can decide a comparison or another rounding.
    /// </summary>
    private static bool[] SetsDigitsOfComparedQuotient(Circuit circuit)
    {
        var (isCompared, setsDigits) = (new bool[circuit.Count], new bool[circuit.Count]);
        for (var node = circuit.Root; node >= 0; node--)
        {
            var kind = circuit.Kind(node);
            var compares =
                kind
                is NodeKind.Less
                    or NodeKind.Equal
                    or NodeKind.Floor
                    or NodeKind.Truncate
                    or NodeKind.DivideWhole
                    or NodeKind.Modulo;
            foreach (var operand in circuit.Operands(node))
            {
                isCompared[operand] |= isCompared[node] || compares;
                setsDigits[operand] |= setsDigits[node] || (isCompared[node] && kind == NodeKind.Divide);
            }
        }

        return setsDigits;
    }
}
