using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using CompiledShapley.Exact.Integration;
using Lanes = System.Numerics.Vector<double>;
using Vector = System.Numerics.Vector;

namespace CompiledShapley.Exact.Quotients;

/// <summary>
/// The groups of one <see cref="GroupFormula"/>. The integrals are, for each player, its slope in each amount of its group's
/// dividend, and then its value apart from those.
/// </summary>
internal sealed class CompiledGroups(GroupFormula formula, double[] divisors)
    : GroupsOfOneShape(formula.PlayerCount, formula.Dividends.Length)
{
    private const int StepsPerOperand = 40;

    public override int IntegralCount => (Totals.Length + 1) * formula.PlayerCount;

    public override double StepsPerPanel => (double)StepsPerOperand * (formula.Size + IntegralCount);

    public override IGroupEvaluator NewEvaluator() => new FormulaEvaluator(formula, divisors, Totals, Count);

    public override void Distribute(ReadOnlySpan<double> integrals, Span<double> values)
    {
        var width = formula.PlayerCount;
        for (var group = 0; group < Count; group++)
        {
            var amounts = AmountsOf(group);
            for (var player = 0; player < width; player++)
            {
                var own = integrals.Slice(player * (amounts.Length + 1), amounts.Length + 1);
                var value = own[^1];
                for (var term = 0; term < amounts.Length; term++)
                {
                    value += amounts[term] * own[term];
                }

                values[PlayersOf(group)[player]] += value;
            }
        }
    }

    private sealed class FormulaEvaluator(GroupFormula formula, double[] divisors, double[] totals, int count)
        : IGroupEvaluator
    {
        private readonly Gradient gradient = new(formula.Polynomial, formula.Gates);
        private readonly Lanes[] transformSlopes = new Lanes[formula.PlayerCount];

        public void SetTime(double t)
        {
            for (var row = 0; row < divisors.Length; row++)
            {
                var decay = JointTransform.Decay(t, divisors[row]);
                gradient.SetChance(formula.PlayerCount + row, new(1 - decay), new(decay));
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Multiply(in PointBlock x, ref JointTransform all)
        {
            PointBlock transform = default,
                dividend = default;
            for (var part = 0; part < PointBlock.Count / Lanes.Count; part++)
            {
                var own = Part(ref transform, part) = Evaluate(x, part);
                for (var term = 0; term < totals.Length; term++)
                {
                    Part(ref dividend, part) += gradient[formula.Dividends[term].Root] * (totals[term] / count) / own;
                }
            }

            all.Add(transform, dividend, count);
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Differentiate(in PointBlock x, in PointBlock weight, in PointBlock dividend, Span<double> integrals)
        {
            var stride = totals.Length + 1;
            var (weights, dividends) = (weight, dividend);
            for (var part = 0; part < PointBlock.Count / Lanes.Count; part++)
            {
                var transform = Evaluate(x, part);
                var others = Part(ref weights, part) / transform;
                gradient.Differentiate(formula.Transform.Root, formula.Transform.Gates, others);
                for (var player = 0; player < transformSlopes.Length; player++)
                {
                    transformSlopes[player] = gradient.TakeDerivative(player);
                    integrals[(player * stride) + totals.Length] += Vector.Sum(
                        transformSlopes[player] * Part(ref dividends, part)
                    );
                }

                for (var term = 0; term < totals.Length; term++)
                {
                    var (root, gates) = formula.Dividends[term];
                    gradient.Differentiate(root, gates, others);
                    var mean = gradient[root] / transform;
                    for (var player = 0; player < transformSlopes.Length; player++)
                    {
                        integrals[(player * stride) + term] += Vector.Sum(
                            gradient.TakeDerivative(player) - (transformSlopes[player] * mean)
                        );
                    }
                }
            }
        }

        private static ref Lanes Part(ref PointBlock block, int part) =>
            ref MemoryMarshal.Cast<double, Lanes>(PointBlock.Numbers(ref block))[part];

        /// <summary>Evaluates every gate at as many of the points as a vector holds, and gives the transform.</summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private Lanes Evaluate(PointBlock x, int part)
        {
            var present = Part(ref x, part);
            for (var player = 0; player < formula.PlayerCount; player++)
            {
                gradient.SetChance(player, present, Lanes.One - present);
            }

            gradient.Evaluate(Lanes.Zero);
            return Vector.Max(gradient[formula.Transform.Root], new(JointTransform.FactorFloor));
        }
    }
}
