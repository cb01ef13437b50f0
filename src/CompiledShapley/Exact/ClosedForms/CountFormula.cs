using CompiledShapley.Circuits;
using CompiledShapley.Data;

namespace CompiledShapley.Exact.ClosedForms;

/// <summary>
/// A product of at most two aggregates, each by its place in <see cref="CountedRows.Sums"/> followed by
/// <see cref="CountedRows.OrderStatistics"/>. A missing one is −1, and comes second.
/// </summary>
internal readonly record struct Monomial(int First, int Second)
{
    public static Monomial One => new(-1, -1);

    public int Degree => (First >= 0 ? 1 : 0) + (Second >= 0 ? 1 : 0);
}

/// <summary>
/// Writes a game's value as a polynomial in its sums and order statistics, whose coefficients depend only on the number of rows
/// present. Whatever depends on that number alone is evaluated exactly, so any function of it will do. The rest is compiled
/// to a list of instructions on doubles, with a register for each node and monomial.
/// </summary>
internal sealed class CountFormula
{
    private const int StepsPerNodeAndCount = 10;
    private const int MaxRegisters = 512;

    // The register that always holds 1.
    private const int Unit = 0;
    private const int Always = -1;

    private readonly OneTable table;
    private readonly Circuit circuit;
    private readonly CountedRows rows;
    private readonly Dictionary<int, Dictionary<Monomial, int>> polynomials = [];
    private readonly List<double> initial = [1];
    private readonly List<Instruction> instructions = [];

    // The nodes that depend on the count alone, operands first, and the registers that some of them are copied to.
    private readonly List<int> settled = [];
    private readonly Dictionary<int, int> settledRegisters = [];

    private CountFormula(OneTable table, CountedRows rows) =>
        (this.table, circuit, this.rows) = (table, table.Circuit, rows);

    /// <summary>For each monomial, its coefficient by the number of rows present. There is one for <see cref="Monomial.One"/>.</summary>
    public Dictionary<Monomial, double[]> Coefficients { get; } = [];

    /// <summary>For each order statistic, its rank by the number of rows present.</summary>
    public List<int[]> Ranks { get; } = [];

    /// <summary>Null where a sum or an order statistic is compared, rounded, divided by, or raised beyond the second degree.</summary>
    public static CountFormula? TryEvaluate(OneTable table, CountedRows rows, Budget budget)
    {
        var formula = new CountFormula(table, rows);
        for (var i = 0; i < rows.Sums.Count; i++)
        {
            var (node, start, _) = rows.Sums[i];
            formula.polynomials[node] = new() { [new(i, -1)] = Unit };
            if (start != 0)
            {
                formula.polynomials[node][Monomial.One] = formula.NewRegister(start);
            }
        }

        if (!rows.Formula.TrueForAll(formula.TryCompile))
        {
            return null;
        }

        formula.Evaluate(budget);
        return formula;
    }

    private int NewRegister(double value)
    {
        initial.Add(value);
        return initial.Count - 1;
    }

    private Dictionary<Monomial, int> PolynomialOf(int node)
    {
        if (polynomials.TryGetValue(node, out var polynomial))
        {
            return polynomial;
        }

        if (!settledRegisters.TryGetValue(node, out var register))
        {
            settledRegisters[node] = register = NewRegister(0);
        }

        return new() { [Monomial.One] = register };
    }

    private bool TryCompile(int node)
    {
        var operands = circuit.Operands(node);
        var kind = circuit.Kind(node);
        if (kind == NodeKind.OrderStatistic)
        {
            var place = rows.OrderStatistics.FindIndex(each => each.Node == node);
            polynomials[node] = new() { [new(rows.Sums.Count + place, -1)] = Unit };
            return !polynomials.ContainsKey(operands[1]);
        }

        if (!Array.Exists(operands.ToArray(), polynomials.ContainsKey))
        {
            settled.Add(node);
            return true;
        }

        var result = polynomials[node] = [];
        switch (kind)
        {
            case NodeKind.Sum:
                foreach (var (condition, number) in circuit.Terms(node))
                {
                    AddScaled(result, number, Unit, condition, divides: false);
                }

                break;
            case NodeKind.ToFloat or NodeKind.ToExact:
                AddScaled(result, operands[0], Unit, Always, divides: false);
                break;
            case NodeKind.Divide when !polynomials.ContainsKey(operands[1]):
                AddScaled(result, operands[0], PolynomialOf(operands[1])[Monomial.One], Always, divides: true);
                break;
            case NodeKind.Multiply:
                return TryAddProduct(result, operands[0], operands[1]);
            case NodeKind.Power when circuit.IsFiniteConstant(operands[1]) && circuit.Constant(operands[1]).Double == 2:
                return TryAddProduct(result, operands[0], operands[0]);
            default:
                return false;
        }

        return initial.Count <= MaxRegisters;
    }

    private void AddScaled(Dictionary<Monomial, int> result, int number, int factor, int condition, bool divides)
    {
        foreach (var (monomial, register) in PolynomialOf(number))
        {
            instructions.Add(new(RegisterOf(result, monomial), register, factor, condition, divides));
        }
    }

    private bool TryAddProduct(Dictionary<Monomial, int> result, int left, int right)
    {
        foreach (var (a, leftRegister) in PolynomialOf(left))
        {
            foreach (var (b, rightRegister) in PolynomialOf(right))
            {
                var product =
                    a.Degree == 0 ? b
                    : b.Degree == 0 ? a
                    : new Monomial(Math.Max(a.First, b.First), Math.Min(a.First, b.First));
                var multipliesOrderStatistic = product.Degree == 2 && product.First >= rows.Sums.Count;
                if (a.Degree + b.Degree > 2 || multipliesOrderStatistic)
                {
                    return false;
                }

                instructions.Add(new(RegisterOf(result, product), leftRegister, rightRegister, Always, false));
            }
        }

        return initial.Count <= MaxRegisters;
    }

    private int RegisterOf(Dictionary<Monomial, int> polynomial, Monomial monomial) =>
        polynomial.TryGetValue(monomial, out var register) ? register : polynomial[monomial] = NewRegister(0);

    private void Evaluate(Budget budget)
    {
        var sizes = rows.Players.Count + 1;
        var outputs = PolynomialOf(table.Number)
            .Select(pair => (Register: pair.Value, Values: Coefficients[pair.Key] = new double[sizes]))
            .ToArray();
        Coefficients.TryAdd(Monomial.One, new double[sizes]);
        Ranks.AddRange(rows.OrderStatistics.Select(_ => new int[sizes]));

        var known = new Datum[circuit.Count];
        var registers = new double[initial.Count];
        var copies = settledRegisters.ToArray();
        for (var size = 0; size < sizes; size++)
        {
            budget.Spend(StepsPerNodeAndCount * (rows.Formula.Count + rows.Counts.Count + rows.Sums.Count));
            if (!EvaluateSettled(size, known))
            {
                continue;
            }

            initial.CopyTo(registers);
            foreach (var (node, register) in copies)
            {
                registers[register] = known[node].Double;
            }

            Run(registers, known);
            foreach (var (register, values) in outputs)
            {
                values[size] = registers[register];
            }

            for (var i = 0; i < Ranks.Count; i++)
            {
                Ranks[i][size] = (int)known[circuit.Operands(rows.OrderStatistics[i].Node)[1]].Double;
            }
        }
    }

    /// <returns>Whether the guards around the value hold.</returns>
    private bool EvaluateSettled(int size, Datum[] known)
    {
        foreach (var node in rows.AnyRow)
        {
            known[node] = Datum.Of(size > 0);
        }

        foreach (var (node, start, step) in rows.Counts)
        {
            known[node] = Arithmetic.Add(start, Arithmetic.Apply(NodeKind.Multiply, step, Datum.Of(size)));
        }

        foreach (var node in settled)
        {
            known[node] = PlainEvaluator.Evaluate(circuit, node, known);
        }

        foreach (var guard in table.Guards)
        {
            if (!known[guard].Boolean)
            {
                return false;
            }
        }

        return true;
    }

    private void Run(double[] registers, Datum[] known)
    {
        foreach (var (target, left, right, condition, divides) in instructions)
        {
            if (condition == Always || known[condition].Boolean)
            {
                var kind = divides ? NodeKind.Divide : NodeKind.Multiply;
                registers[target] += Arithmetic.Apply(kind, registers[left], registers[right]);
            }
        }
    }

    /// <summary>Where the condition holds, adds the product or the quotient of two registers to a third.</summary>
    private readonly record struct Instruction(int Target, int Left, int Right, int Condition, bool Divides);
}
