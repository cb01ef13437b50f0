using System.Runtime.CompilerServices;

namespace CompiledShapley.Exact.Quotients;

/// <summary>
/// The groups of rows of one kind. No two groups share a player. Each player is present with chance x, and a group adds A to
/// the dividend and C to the divisor. All that the other groups need to know of it is its transform D = E[exp(−t·C)] and its
/// mean dividend E[A·exp(−t·C)] / D. Transforms multiply and mean dividends add.
/// </summary>
internal abstract class IndependentGroups
{
    /// <summary>How many integrals the groups need. <see cref="Distribute"/> turns them into the players' values.</summary>
    public abstract int IntegralCount { get; }

    /// <summary>The cost of one panel of points.</summary>
    public abstract double StepsPerPanel { get; }

    /// <summary>Scratch space for one thread.</summary>
    public abstract IGroupEvaluator NewEvaluator();

    /// <summary>Adds each player's value.</summary>
    public abstract void Distribute(ReadOnlySpan<double> integrals, Span<double> values);
}

/// <summary>Evaluates some <see cref="IndependentGroups"/> at one t and one panel of chances after another.</summary>
internal interface IGroupEvaluator
{
    void SetTime(double t);

    /// <summary>Takes the groups into the transform of all rows.</summary>
    void Multiply(in PointBlock x, ref JointTransform all);

    /// <summary>Adds to the integrals, once every group has been taken in.</summary>
    /// <param name="x">The chances.</param>
    /// <param name="weight">The transform of all rows, times the points' weights.</param>
    /// <param name="dividend">The mean dividend of all rows.</param>
    /// <param name="integrals">The groups' integrals.</param>
    void Differentiate(in PointBlock x, in PointBlock weight, in PointBlock dividend, Span<double> integrals);
}

/// <summary>The transform and the mean dividend of all rows together.</summary>
internal struct JointTransform
{
    // A group's transform is divided out of a product again to get that of the others. Both have a floor, which also keeps
    // slow subnormal numbers away. The product's is the lower by far, so that what has reached it stays negligible.
    public const double FactorFloor = 1e-40;
    public const double ProductFloor = 1e-70;

    /// <summary>exp(−t·c) is taken to be no less than exp of this, for the same reason.</summary>
    public const double ExponentFloor = -120;

    public PointBlock Product;
    public PointBlock Dividend;

    /// <summary>The least transform of any one group.</summary>
    public PointBlock LeastFactor;

    public static double Decay(double t, double divisor) => Math.Exp(Math.Max(-t * divisor, ExponentFloor));

    /// <summary>Takes in so many equal groups.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(in PointBlock transform, in PointBlock dividend, int count)
    {
        Product = (Product * Power(transform, count)).AtLeast(ProductFloor);
        Dividend += dividend * count;
        LeastFactor = PointBlock.Min(LeastFactor, transform);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static PointBlock Power(PointBlock factor, int exponent)
    {
        var power = factor;
        for (var bit = int.Log2(exponent) - 1; bit >= 0; bit--)
        {
            power *= power;
            if (((exponent >> bit) & 1) == 1)
            {
                power *= factor;
            }

            power = power.AtLeast(ProductFloor);
        }

        return power;
    }
}
