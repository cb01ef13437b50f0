using static CompiledShapley.Circuits.CircuitBuilder;

namespace CompiledShapley.Circuits;

/// <summary>A row of an aggregate of two arguments, in SQL's order: the dependent variable first.</summary>
internal readonly record struct PairTerm(int Condition, int Y, int X);

/// <summary>
/// <c>covar_*</c>, <c>corr</c> and <c>regr_*</c>. All but the count are floats, and 0 where SQL gives NULL. Nodes are made when
/// they are first asked for.
/// </summary>
internal sealed class Regression
{
    private readonly CircuitBuilder circuit;
    private readonly Term[] x;
    private readonly Term[] y;
    private readonly Term[] centredX;
    private readonly Term[] centredY;
    private int? xx;
    private int? xy;
    private int? yy;

    public Regression(CircuitBuilder circuit, ReadOnlySpan<PairTerm> pairs)
    {
        this.circuit = circuit;
        (x, y) = (new Term[pairs.Length], new Term[pairs.Length]);
        for (var i = 0; i < pairs.Length; i++)
        {
            x[i] = new(pairs[i].Condition, pairs[i].X);
            y[i] = new(pairs[i].Condition, pairs[i].Y);
        }

        Count = circuit.Count(x);
        centredX = Moments.Centre(circuit, x);
        centredY = Moments.Centre(circuit, y);
    }

    public int Count { get; }

    /// <summary>The condition that two rows differ in x.</summary>
    public int XVaries => circuit.Less(Zero, ComomentXX);

    /// <summary>The condition that two rows differ in y.</summary>
    public int YVaries => circuit.Less(Zero, ComomentYY);

    public int AverageX => Quotient(circuit.Sum(x), Count);

    public int AverageY => Quotient(circuit.Sum(y), Count);

    public int Sxx => Quotient(ComomentXX, Count);

    public int Sxy => Quotient(ComomentXY, Count);

    public int Syy => Quotient(ComomentYY, Count);

    public int Slope => Quotient(ComomentXY, ComomentXX);

    public int Intercept =>
        Quotient(
            circuit.Subtract(Product(circuit.Sum(y), ComomentXX), Product(circuit.Sum(x), ComomentXY)),
            Product(Count, ComomentXX)
        );

    public int Correlation => Quotient(ComomentXY, circuit.Apply(NodeKind.Sqrt, Product(ComomentXX, ComomentYY)));

    /// <summary>A horizontal line is a perfect fit.</summary>
    public int R2 =>
        circuit.Add(
            Quotient(Product(ComomentXY, ComomentXY), Product(ComomentXX, ComomentYY)),
            circuit.When(circuit.And(XVaries, circuit.Not(YVaries)), One)
        );

    private int ComomentXX => xx ??= Moments.Comoment(circuit, Count, centredX, centredX);

    private int ComomentXY => xy ??= Moments.Comoment(circuit, Count, centredX, centredY);

    private int ComomentYY => yy ??= Moments.Comoment(circuit, Count, centredY, centredY);

    public int Covariance(bool sample) =>
        circuit.Apply(NodeKind.ToFloat, Moments.PerPair(circuit, ComomentXY, Count, sample));

    private int Product(int a, int b) => circuit.Apply(NodeKind.Multiply, a, b);

    private int Quotient(int dividend, int divisor) =>
        circuit.Apply(NodeKind.ToFloat, circuit.Apply(NodeKind.Divide, dividend, divisor));
}
