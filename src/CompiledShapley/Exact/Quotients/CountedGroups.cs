using System.Runtime.CompilerServices;

namespace CompiledShapley.Exact.Quotients;

/// <summary>
/// The groups of one <see cref="CountedShape"/>. The number of members present is binomial, so a group costs one pass over its
/// tables. The integrals have a line for each family of the dividend, and a last one for the effect on the other groups. A line
/// has a member's value and each parent's for an amount of 1 shared evenly, and a member's slope in its own amount.
/// </summary>
internal sealed class CountedGroups(CountedShape shape) : GroupsOfOneShape(shape.Roles.Length, shape.Terms.Count)
{
    private const int StepsPerCount = 100;
    private const int StepsPerState = 15;

    private int LineLength => shape.Parents + 2;

    public override int IntegralCount => (shape.Families.Count + 1) * LineLength;

    public override double StepsPerPanel =>
        (StepsPerCount * (shape.Members + 4.0))
        + ((double)StepsPerState * shape.Divisors.Length * (shape.Families.Count + 1));

    /// <summary>Tells the profile where the divisor first becomes positive; false unless it only rises from there, and less steeply.</summary>
    public bool TryProfile(DivisorProfile profile)
    {
        for (var parents = 0; parents < 1 << shape.Parents; parents++)
        {
            var line = shape.Divisors.AsSpan(shape.State(parents, 0), shape.Members + 1);
            var first = line.IndexOfAnyExcept(0.0);
            for (var count = 0; count < line.Length; count++)
            {
                var step = count == 0 ? 0 : line[count] - line[count - 1];
                var (state, divisor) = (parents, line[count]);
                var fallsWithParent = Enumerable
                    .Range(0, shape.Parents)
                    .Any(parent => shape.Divisors[shape.State(state | (1 << parent), count)] < divisor);
                if (step < 0 || (first >= 0 && step > 2 * line[first]) || fallsWithParent)
                {
                    return false;
                }
            }

            var ways = Enumerable
                .Range(0, Math.Max(first, 0))
                .Aggregate(1.0, (product, i) => product * (shape.Members - i) / (i + 1));
            if (first >= 0 && !profile.TryAddRows(int.PopCount(parents) + first, ways * Count, line[first]))
            {
                return false;
            }
        }

        return true;
    }

    public override IGroupEvaluator NewEvaluator() =>
        new CountEvaluator(shape, Array.ConvertAll(ByFamily(Totals), total => total / Count), Count);

    public override void Distribute(ReadOnlySpan<double> integrals, Span<double> values)
    {
        var (ofMembers, shared) = (new double[shape.Members], new double[LineLength - 1]);
        for (var group = 0; group < Count; group++)
        {
            var amounts = AmountsOf(group);
            var totals = ByFamily(amounts);
            integrals.Slice(totals.Length * LineLength, shared.Length).CopyTo(shared);
            for (var family = 0; family < totals.Length; family++)
            {
                var line = integrals.Slice(family * LineLength, LineLength);
                shared[0] -= totals[family] / shape.Members * line[^1];
                for (var role = 0; role < shared.Length; role++)
                {
                    shared[role] += totals[family] * line[role];
                }
            }

            Array.Fill(ofMembers, shared[0]);
            for (var term = 0; term < amounts.Length; term++)
            {
                if (shape.Terms[term] is (var family, >= 0 and var member))
                {
                    ofMembers[member] += amounts[term] * integrals[((family + 1) * LineLength) - 1];
                }
            }

            var players = PlayersOf(group);
            for (var player = 0; player < players.Length; player++)
            {
                var role = shape.Roles[player];
                values[players[player]] += role >= 0 ? ofMembers[role] : shared[1 + ~role];
            }
        }
    }

    private double[] ByFamily(ReadOnlySpan<double> amounts)
    {
        var totals = new double[shape.Families.Count];
        for (var term = 0; term < amounts.Length; term++)
        {
            totals[shape.Terms[term].Family] += amounts[term];
        }

        return totals;
    }

    private sealed class CountEvaluator(CountedShape shape, double[] means, int groups) : IGroupEvaluator
    {
        // Keeps the logarithm of a chance finite.
        private const double LeastChance = 1e-300;

        private readonly double[] decays = new double[shape.Divisors.Length];

        // The chance that so many of a member's fellows are present.
        private readonly PointBlock[] fellows = new PointBlock[shape.Members];

        // For each family and then for the transform, as a line of the integrals has them, after the expectation itself.
        private readonly PointBlock[][] moments =
        [
            .. Enumerable.Range(0, means.Length + 1).Select(_ => new PointBlock[shape.Parents + 3]),
        ];

        private PointBlock Transform => moments[^1][0].AtLeast(JointTransform.FactorFloor);

        public void SetTime(double t)
        {
            for (var state = 0; state < decays.Length; state++)
            {
                decays[state] = JointTransform.Decay(t, shape.Divisors[state]);
            }
        }

        public void Multiply(in PointBlock x, ref JointTransform all)
        {
            FindFellows(x);
            Expect(x, null, false, moments[^1]);
            var weighted = default(PointBlock);
            for (var family = 0; family < means.Length; family++)
            {
                Expect(x, shape.Families[family].Table, shape.Families[family].HasMember, moments[family]);
                weighted += moments[family][0] * means[family];
            }

            all.Add(Transform, weighted / Transform, groups);
        }

        public void Differentiate(in PointBlock x, in PointBlock weight, in PointBlock dividend, Span<double> integrals)
        {
            var others = weight / Transform;
            var length = shape.Parents + 2;
            for (var family = 0; family <= means.Length; family++)
            {
                var isOwn = family < means.Length;
                var mean = isOwn ? moments[family][0] / Transform : default(PointBlock) - dividend;
                for (var role = 0; role < length; role++)
                {
                    var direct = isOwn ? moments[family][role + 1] : default;
                    integrals[(family * length) + role] += (others * (direct - (moments[^1][role + 1] * mean))).Sum();
                }
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private void FindFellows(in PointBlock x)
        {
            var (logPresent, logAbsent) = (x.AtLeast(LeastChance).Log(), (PointBlock.One - x).Log());
            var (logWays, total) = (0.0, default(PointBlock));
            for (var count = 0; count < fellows.Length; count++)
            {
                var missing = fellows.Length - 1 - count;
                var logarithm = PointBlock.Of(logWays) + (logPresent * count) + (logAbsent * missing);
                total += fellows[count] = logarithm.AtLeast(JointTransform.ExponentFloor).Exp();
                logWays += Math.Log(missing / (count + 1.0));
            }

            // An error in the total would be multiplied by the number of groups.
            var scale = PointBlock.One / total;
            foreach (ref var chance in fellows.AsSpan())
            {
                chance *= scale;
            }
        }

        /// <summary>The expectation of a table times exp(−t·C), and its derivatives. No table stands for 1.</summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private void Expect(in PointBlock x, double[]? table, bool hasMember, PointBlock[] results)
        {
            Array.Clear(results);
            var members = shape.Members;
            for (var parents = 0; parents < 1 << shape.Parents; parents++)
            {
                PointBlock without = default,
                    gain = default,
                    ownSlope = default;
                var state = shape.State(parents, 0);
                var before = decays[state] * (table?[state] ?? 1);
                for (var count = 0; count < members; count++)
                {
                    state++;
                    var after = decays[state] * (table?[state] ?? 1);

                    // Of an amount that the members share evenly, the present ones have their part.
                    var (low, high) = hasMember
                        ? (before * count / members, after * (count + 1) / members)
                        : (before, after);
                    without += fellows[count] * low;
                    gain += fellows[count] * (high - low);
                    ownSlope += fellows[count] * (hasMember ? after - ((after - before) * count / (members - 1)) : 0);
                    before = after;
                }

                var (value, chance) = (without + (x * gain), ChanceOf(x, parents, -1));
                results[0] += chance * value;
                results[1] += chance * gain;
                results[^1] += chance * ownSlope;
                for (var parent = 0; parent < shape.Parents; parent++)
                {
                    results[2 + parent] += ChanceOf(x, parents, parent) * value;
                }
            }
        }

        /// <summary>The chance of a set of parents, or its derivative in one parent's own chance.</summary>
        private PointBlock ChanceOf(in PointBlock x, int parents, int differentiated)
        {
            var chance = PointBlock.One;
            for (var parent = 0; parent < shape.Parents; parent++)
            {
                var isPresent = ((parents >> parent) & 1) == 1;
                chance *=
                    parent == differentiated ? PointBlock.Of(isPresent ? 1 : -1)
                    : isPresent ? x
                    : PointBlock.One - x;
            }

            return chance;
        }
    }
}
