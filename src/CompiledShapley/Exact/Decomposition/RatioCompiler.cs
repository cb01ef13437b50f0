using CompiledShapley.Circuits;
using CompiledShapley.Exact.Integration;

namespace CompiledShapley.Exact.Decomposition;

/// <summary>For some rows with sums A and C, the expectations of exp(−C·t) and of A · exp(−C·t).</summary>
internal readonly record struct LaplaceTerms(int Decay, int Weighted);

/// <summary>
/// A sum divided by a sum of positive amounts, as AVG over a join is. A/C is the integral of A · exp(−C·t) over t > 0, and
/// unlike the quotient that comes apart: for independent rows the exponentials multiply, and the sums follow the product rule.
/// </summary>
internal sealed class RatioCompiler : RowRecursion<LaplaceTerms>
{
    private const double SmallestDivisor = 1e-30;
    private const double LargestDivisor = 1e30;
    private const int StepsPerMerge = 300;
    private const int LeastStepsPerRowAndPoint = 1_000;

    private readonly Polynomial polynomial;
    private readonly (double Above, double Below)[] amounts;

    private RatioCompiler(FormulaTable formulas, Polynomial polynomial, (double Above, double Below)[] amounts)
        : base(formulas, new ConditionCompiler(formulas, polynomial)) =>
        (this.polynomial, this.amounts) = (polynomial, amounts);

    /// <summary>Compiles a game that is a guarded multiple of such a quotient. Two quotients in one polynomial would share their t.</summary>
    public static (Polynomial Polynomial, int Root)? TryCompile(
        FormulaTable formulas,
        int playerCount,
        Semivalue semivalue
    )
    {
        var (nodes, guards) = (formulas.Nodes, new List<int>());
        var (factor, quotient) = Peel(formulas, formulas.Root, guards);
        if (nodes.Kind(quotient) != NodeKind.Divide)
        {
            return null;
        }

        var ((above, dividend), (below, divisor)) = (
            Peel(formulas, nodes.Operands(quotient)[0], guards),
            Peel(formulas, nodes.Operands(quotient)[1], guards)
        );
        if (below == 0 || Rows(formulas, dividend, divisor) is not { Count: > 0 } rows)
        {
            return null;
        }

        // Each different row leaves gates of its own, and the quadrature evaluates them all at every point.
        if (
            (double)LeastStepsPerRowAndPoint
                * rows.Values.Distinct().Count()
                * GaussRule.PointsFor(Math.Min(rows.Count, playerCount), semivalue)
            > formulas.Budget.WorkLimit
        )
        {
            throw Budget.TooMuch();
        }

        // A guard that fails, above or below the line, makes the quotient 0 just as taking every row away does.
        // One that every row above the line implies changes nothing.
        var causes = rows.Where(row => row.Value.Above != 0)
            .SelectMany(row => formulas.Members(row.Key, NodeKind.Or))
            .ToHashSet();
        var guard = formulas.Chain(
            NodeKind.And,
            [.. guards.Where(conjunct => !causes.IsSubsetOf(formulas.Members(conjunct, NodeKind.Or)))]
        );
        var polynomial = new Polynomial(playerCount)
        {
            Rates = (rows.Values.Min(row => row.Below), rows.Values.Sum(row => row.Below)),
        };
        var moments = new RatioCompiler(formulas, polynomial, [.. rows.Values]).Compile(
            rows.Keys.Select((row, i) => new Term(formulas.Builder.And(guard, row), i))
        );
        return (polynomial, polynomial.Scaled(factor * above / below, moments.Weighted));
    }

    protected override bool IsSimple(Term[] rows) => Array.TrueForAll(rows, row => row.Condition == rows[0].Condition);

    protected override LaplaceTerms OfSimple(Term[] rows)
    {
        var none = new LaplaceTerms(Polynomial.One, Polynomial.Zero);
        if (rows.Length == 0)
        {
            return none;
        }

        var decay = polynomial.Decay(rows.Sum(row => amounts[row.Number].Below));
        var all = new LaplaceTerms(decay, polynomial.Scaled(rows.Sum(row => amounts[row.Number].Above), decay));
        return OfChoice(Conditions.Compile(rows[0].Condition), all, none);
    }

    protected override LaplaceTerms OfIndependent(LaplaceTerms first, LaplaceTerms second)
    {
        Formulas.Budget.Spend(StepsPerMerge);
        return new(
            polynomial.All([first.Decay, second.Decay]),
            polynomial.Sum([
                (1, polynomial.Product(first.Weighted, second.Decay)),
                (1, polynomial.Product(second.Weighted, first.Decay)),
            ])
        );
    }

    protected override LaplaceTerms OfChoice(int chance, LaplaceTerms present, LaplaceTerms absent) =>
        new(
            polynomial.Choice(chance, present.Decay, absent.Decay),
            polynomial.Choice(chance, present.Weighted, absent.Weighted)
        );

    /// <summary>Takes the constant factors and the guards off a number.</summary>
    private static (double Factor, int Number) Peel(FormulaTable formulas, int number, List<int> guards)
    {
        for (var product = 1.0; ; )
        {
            if (formulas.Multiple(number) is var (factor, of))
            {
                (product, number) = (product * factor, of);
            }
            else if (
                formulas.Nodes.Kind(number) == NodeKind.Sum
                && formulas.Nodes.Operands(number) is [var guard, var inner]
                && !formulas.Builder.IsConstant(inner)
            )
            {
                guards.AddRange(formulas.Members(guard, NodeKind.And));
                number = inner;
            }
            else
            {
                return (product, number);
            }
        }
    }

    /// <summary>What each condition adds above and below the line; null unless each adds a positive amount below.</summary>
    private static OrderedDictionary<int, (double Above, double Below)>? Rows(
        FormulaTable formulas,
        int dividend,
        int divisor
    )
    {
        IEnumerable<(int Condition, double Amount)> Amounts(int number) =>
            (
                formulas.Nodes.Kind(number) == NodeKind.Sum
                    ? formulas.Terms(number)
                    : [new(CircuitBuilder.True, number)]
            ).Select(term =>
                (
                    term.Condition,
                    formulas.Builder.IsConstant(term.Number) ? formulas.Nodes.Constant(term.Number).Double : double.NaN
                )
            );

        var rows = new OrderedDictionary<int, (double Above, double Below)>();
        foreach (var (condition, amount) in Amounts(divisor))
        {
            if (amount is not (>= SmallestDivisor and <= LargestDivisor))
            {
                return null;
            }

            rows[condition] = (0, rows.GetValueOrDefault(condition).Below + amount);
        }

        foreach (var (condition, amount) in Amounts(dividend))
        {
            if (!double.IsFinite(amount) || !rows.TryGetValue(condition, out var row))
            {
                return null;
            }

            rows[condition] = (row.Above + amount, row.Below);
        }

        return rows;
    }
}
