using System.Runtime.InteropServices;
using CompiledShapley.Circuits;

namespace CompiledShapley.Exact.Quotients;

/// <summary>
/// Writes a game as a sum of quotients without conditions around them. A condition that no row of some set is present becomes
/// rows with an endless divisor. One that some row is present is the quotient less the quotient with that opposite condition.
/// </summary>
internal sealed class QuotientReader
{
    private const int MaxQuotients = 512;

    // Each such condition doubles the number of quotients.
    private const int MaxRequiredSets = 3;

    private const int StepsPerRow = 100;

    private readonly Circuit circuit;
    private readonly Budget budget;
    private readonly List<Quotient> quotients = [];
    private bool hasDivision;
    private bool hasGuardedRows;

    private QuotientReader(Circuit circuit, Budget budget) => (this.circuit, this.budget) = (circuit, budget);

    /// <summary>The quotients, and whether any has a divisor that varies; null for a game of another kind.</summary>
    public static (List<Quotient> Quotients, bool HasDivision)? TryRead(Circuit circuit, Budget budget)
    {
        var reader = new QuotientReader(circuit, budget);
        var open = new Stack<Summand>([new(circuit.Root, 1, new Assumptions(circuit))]);
        for (var steps = 0; open.TryPop(out var next); steps++)
        {
            if (steps > 4 * MaxQuotients || !reader.TryExpand(next, open))
            {
                return null;
            }
        }

        return reader.hasDivision || reader.hasGuardedRows ? (reader.quotients, reader.hasDivision) : null;
    }

    private bool TryExpand(Summand summand, Stack<Summand> open)
    {
        var (factor, number) = circuit.WithoutFactors(summand.Number);
        var (weight, assumed) = (summand.Weight * factor, summand.Assumed);
        if (OpenChoice(number, assumed) is { } choice)
        {
            Push(open, number, weight, assumed.With(choice, false));
            Push(open, number, weight, assumed.With(choice));
            return true;
        }

        if (circuit.Kind(number) == NodeKind.Divide)
        {
            return TryAddDivision(number, weight, assumed);
        }

        if (circuit.Kind(number) != NodeKind.Sum || !HasVaryingTerm(number))
        {
            // Without a condition around it, a plain sum has its closed form.
            return LinearSum.TryRead(circuit, number, weight, assumed) is { } sum
                && sum.Rows.TrueForAll(row => row.IsAmount)
                && TryAdd(sum, null, QuotientRow.None, assumed);
        }

        var terms = circuit.Terms(number);
        if (terms.Length > MaxQuotients || (terms.Length > 1 && !IsTiedTogether(number, assumed)))
        {
            return false;
        }

        foreach (var term in terms)
        {
            // COALESCE's second value counts where not all is well. That is always, less where all is well.
            if (NegatedConjunction(term.Condition) is { } negated)
            {
                Push(open, term.Number, weight, assumed);
                Push(open, term.Number, -weight, assumed.With(negated));
            }
            else
            {
                Push(open, term.Number, weight, assumed.With(term.Condition));
            }
        }

        return true;
    }

    private int? NegatedConjunction(int condition) =>
        circuit.Kind(condition) == NodeKind.Not
        && circuit.Operands(condition)[0] is var inner
        && circuit.Kind(inner) == NodeKind.And
        && !circuit.IsRow(inner)
            ? inner
            : null;

    private static void Push(Stack<Summand> open, int number, double weight, Assumptions? assumed)
    {
        if (assumed is not null)
        {
            open.Push(new(number, weight, assumed));
        }
    }

    /// <summary>The condition to decide next, where a side of a division or of an assumed comparison is a choice of periods.</summary>
    private int? OpenChoice(int number, Assumptions assumed) =>
        assumed
            .Facts.Select(fact => fact.Condition)
            .Append(number)
            .Where(node => circuit.Kind(node) is NodeKind.Divide or NodeKind.Equal or NodeKind.Less)
            .SelectMany(node => circuit.Operands(node).ToArray())
            .Select(side => NearestChoice.In(circuit, side, assumed))
            .FirstOrDefault(choice => choice is not null);

    private bool HasVaryingTerm(int sum)
    {
        foreach (var term in circuit.Terms(sum))
        {
            if (circuit.Kind(term.Number) != NodeKind.Constant)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Whether a sum is under a condition that keeps it from being solved term by term.</summary>
    private bool IsTiedTogether(int sum, Assumptions assumed) =>
        (
            circuit.Terms(sum) is [var first, var last]
            && (NegatedConjunction(first.Condition) ?? NegatedConjunction(last.Condition)) is not null
        )
        || assumed.Facts.Any(fact =>
            !circuit.IsLiteral(fact.Condition) && !(fact.Holds && circuit.VanishesWithout(sum, fact.Condition))
        );

    private bool TryAddDivision(int division, double weight, Assumptions? assumed)
    {
        // Where a guard of the whole dividend or of the whole divisor fails, the quotient is 0.
        var (above, dividend) = Unguarded(circuit.Operands(division)[0], ref assumed);
        var (below, divisor) = Unguarded(circuit.Operands(division)[1], ref assumed);
        if (assumed is null || below == 0)
        {
            return true;
        }

        var floor = Floor(ref divisor);
        if (LinearSum.TryRead(circuit, divisor, 1, assumed) is not { } divisors || Sign(divisors) is not { } sign)
        {
            return false;
        }

        hasDivision = true;
        if (LinearSum.TryRead(circuit, dividend, weight * above / below * sign, assumed) is not { } dividends)
        {
            return false;
        }

        return floor is null || (sign > 0 && divisors.Constant >= floor && floor > 0)
            ? TryAdd(dividends, divisors, divisor, assumed)
            : IsOnlyAgainstZero(floor.Value, dividends, divisors, assumed)
                && TryAdd(dividends, divisors, QuotientRow.None, assumed);
    }

    /// <summary>Takes the constant off a divisor such as greatest(count(*), 1).</summary>
    private double? Floor(ref int divisor)
    {
        if (circuit.Kind(divisor) != NodeKind.Max || circuit.Terms(divisor) is not [var first, var second])
        {
            return null;
        }

        var (sum, floor) = circuit.IsFiniteConstant(first.Number) ? (second, first) : (first, second);
        var isFloor = circuit.Kind(floor.Condition) == NodeKind.True && circuit.IsFiniteConstant(floor.Number);
        var isWholeSum =
            circuit.Kind(sum.Condition) == NodeKind.True || circuit.VanishesWithout(sum.Number, sum.Condition);
        if (!isFloor || !isWholeSum)
        {
            return null;
        }

        divisor = sum.Number;
        return circuit.Constant(floor.Number).Double;
    }

    /// <summary>Whether a floor matters only where the divisor has no row, and the dividend is then 0 too.</summary>
    private bool IsOnlyAgainstZero(double floor, LinearSum dividend, LinearSum divisor, Assumptions assumed) =>
        floor > 0
        && divisor is { Constant: 0, Rows: [_, ..] rows }
        && rows.TrueForAll(row => row.IsPlain && row.Dividend >= floor)
        && new GuardReader(circuit, assumed, dividend, null, QuotientRow.None).NeedsOneOf(
            rows.ConvertAll(row => row.Condition)
        );

    private (double Factor, int Number) Unguarded(int number, ref Assumptions? assumed)
    {
        var product = 1.0;
        while (true)
        {
            (var factor, number) = circuit.WithoutFactors(number);
            product *= factor;
            if (
                circuit.Kind(number) != NodeKind.Sum
                || circuit.Terms(number) is not [var only]
                || circuit.Kind(only.Number) == NodeKind.Constant
            )
            {
                return (product, number);
            }

            (assumed, number) = (assumed?.With(only.Condition), only.Number);
        }
    }

    /// <summary>The sign that all amounts of a divisor share. With both signs it can come close to 0 in ways that no integral follows.</summary>
    private static int? Sign(LinearSum divisor)
    {
        var sign = (divisor.Rows.Count > 0 ? divisor.Rows[0].Dividend : divisor.Constant) < 0 ? -1 : 1;
        bool Fits(double amount) => amount * sign is >= Quotient.SmallestDivisor and <= Quotient.LargestDivisor;
        return
            (divisor.Constant == 0 || Fits(divisor.Constant))
            && divisor.Rows.TrueForAll(row => row.IsAmount && Fits(row.Dividend))
            ? sign
            : null;
    }

    /// <summary>Adds a quotient for each way in which the required sets of rows may be missing. No divisor stands for 1.</summary>
    private bool TryAdd(LinearSum dividend, LinearSum? divisor, int divisorNode, Assumptions assumed)
    {
        if (dividend is { Rows: [], Constant: 0 } || divisor is { Rows: [], Constant: 0 })
        {
            return true;
        }

        var guards = new GuardReader(circuit, assumed, dividend, divisor, divisorNode);
        List<int> forbidden = [];
        List<List<int>> required = [];
        foreach (var (condition, holds) in assumed.Facts.Where(fact => !guards.IsImplied(fact.Condition, fact.Holds)))
        {
            var (rows, meansSome) = guards.AsExistence(condition);
            if (meansSome == holds)
            {
                required.Add(rows);
            }
            else
            {
                forbidden.AddRange(rows);
            }

            hasGuardedRows |= dividend.Rows.Count > 1 && !circuit.IsLiteral(condition);
        }

        required = Fewest(required, forbidden);
        if (required.Count > MaxRequiredSets || quotients.Count + (1 << required.Count) > MaxQuotients)
        {
            return false;
        }

        for (var missing = 0; missing < 1 << required.Count; missing++)
        {
            var absent = required.Where((_, set) => ((missing >> set) & 1) == 1).SelectMany(rows => rows);
            quotients.Add(Join(dividend, divisor, forbidden.Concat(absent), int.PopCount(missing) % 2 == 0 ? 1 : -1));
        }

        return true;
    }

    /// <summary>Leaves out the rows that cannot be there, and then each set that has all the rows of another.</summary>
    private static List<List<int>> Fewest(List<List<int>> required, List<int> forbidden)
    {
        var kept = new List<List<int>>();
        foreach (var rows in required.Select(rows => rows.Except(forbidden).ToList()).OrderBy(rows => rows.Count))
        {
            if (!kept.Exists(smaller => !smaller.Except(rows).Any()))
            {
                kept.Add(rows);
            }
        }

        return kept;
    }

    /// <summary>Makes one row of all that a condition adds above and below the line.</summary>
    private Quotient Join(LinearSum dividend, LinearSum? divisor, IEnumerable<int> forbidden, int sign)
    {
        var rows = new List<QuotientRow>(Math.Max(dividend.Rows.Count, divisor?.Rows.Count ?? 0));

        // For each condition, its row's place plus one.
        var places = new int[circuit.Count];
        void Add(QuotientRow row)
        {
            if (row.IsPlain && places[row.Condition] > 0)
            {
                ref var same = ref CollectionsMarshal.AsSpan(rows)[places[row.Condition] - 1];
                same = same with { Dividend = same.Dividend + row.Dividend, Divisor = same.Divisor + row.Divisor };
                return;
            }

            rows.Add(row);
            if (row.IsPlain)
            {
                places[row.Condition] = rows.Count;
            }
        }

        dividend.Rows.ForEach(row => Add(row with { Dividend = sign * row.Dividend }));
        divisor?.Rows.ForEach(row => Add(row with { Dividend = 0, Divisor = Math.Abs(row.Dividend) }));
        foreach (var condition in forbidden)
        {
            Add(new(condition, 0, Quotient.Forbidden));
        }

        budget.Spend(((long)StepsPerRow * rows.Count) + circuit.Count);
        return new(rows, sign * dividend.Constant, Math.Abs(divisor?.Constant ?? 1));
    }

    /// <summary>A multiple of a number, where some assumptions hold.</summary>
    private readonly record struct Summand(int Number, double Weight, Assumptions Assumed);
}
