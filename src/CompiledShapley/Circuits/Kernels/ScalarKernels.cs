using System.Runtime.CompilerServices;

namespace CompiledShapley.Circuits;

/// <summary>The rarer operations, such as rounding, remainders and powers, lane by lane.</summary>
internal static unsafe class ScalarKernels
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Apply(Gate gate, Operand a, Operand b, Operand results, int lanes)
    {
        for (var lane = 0; lane < lanes; lane++)
        {
            // Adding 0 turns −0 into 0, as a Datum does.
            double x = a.Value(lane) + 0.0,
                y = b.Value(lane) + 0.0;
            var value = results.Values[lane] = Apply(gate, x, y);
            if (gate.IsApproximate)
            {
                results.Radii[lane] = Radius(gate, value, x, a.Radius(lane), y, b.Radius(lane));
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Apply(Gate gate, double x, double y) =>
        gate.Kind switch
        {
            NodeKind.Round when !gate.IsFloat => Math.Round(x / y, MidpointRounding.AwayFromZero),
            NodeKind.Floor when !gate.IsFloat => Math.Floor(x / y),
            _ => Arithmetic.Apply(gate.Kind, x, y),
        };

    private static double Radius(Gate gate, double value, double x, double radiusX, double y, double radiusY)
    {
        if (radiusX + radiusY == 0)
        {
            return 0;
        }

        // Away from its poles an operation is monotone in both operands, so its extremes are at the corners.
        // A remainder is not, nor is a negative number's power.
        var (dx, dy) = (
            radiusX == 0 ? 0 : radiusX + RoundingError.Of(x),
            radiusY == 0 ? 0 : radiusY + RoundingError.Of(y)
        );
        var isErratic =
            gate.Kind == NodeKind.Modulo || (gate.Kind == NodeKind.Power && (dx >= Math.Abs(x) || (x < 0 && dy > 0)));
        if (isErratic || !double.IsFinite(dx + dy) || (dy > 0 && dy >= Math.Abs(y)))
        {
            return double.PositiveInfinity;
        }

        double Reach(double otherY) =>
            Math.Max(Math.Abs(Apply(gate, x - dx, otherY) - value), Math.Abs(Apply(gate, x + dx, otherY) - value));
        var reach = dy == 0 ? Reach(y) : Math.Max(Reach(y - dy), Reach(y + dy));
        return reach == 0 ? 0 : (reach * RoundingError.Growth) + RoundingError.Of(value);
    }
}
