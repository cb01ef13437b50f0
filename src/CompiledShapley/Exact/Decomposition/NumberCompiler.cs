using CompiledShapley.Circuits;
using CompiledShapley.Exact.Enumerating;
using CompiledShapley.Exact.Integration;

namespace CompiledShapley.Exact.Decomposition;

/// <summary>Compiles a number to its expectation: sums add, independent factors multiply, and where neither helps a player is decided.</summary>
internal sealed class NumberCompiler : Recursion<int>
{
    private const int StepsPerTerm = 80;

    // A game that is enumerated in so few steps is not worth a search.
    private const int FewestStepsToBeat = 30_000;

    private readonly Polynomial polynomial;
    private readonly ConditionCompiler conditions;
    private readonly ExtremeCompiler extremes;

    public NumberCompiler(FormulaTable formulas, Polynomial polynomial)
        : base(formulas)
    {
        (this.polynomial, conditions) = (polynomial, new ConditionCompiler(formulas, polynomial));
        extremes = new ExtremeCompiler(formulas, polynomial, conditions);
    }

    private CircuitBuilder Builder => Formulas.Builder;

    /// <summary>Offers a decomposition if the search finds one that is cheaper than enumeration.</summary>
    public static ExactPlan? TryPlan(ExactProblem problem)
    {
        var (circuit, budget) = (problem.Circuit, problem.Budget);
        var toBeat = Enumeration.Steps(circuit);
        var quadrature =
            toBeat > FewestStepsToBeat
                ? budget.Attempt(circuit.Count, toBeat, () => Decompose(circuit, problem.Semivalue, budget))
                : null;
        return quadrature?.Steps < toBeat
            ? new(Techniques.Decomposition, quadrature.Steps, progress => quadrature.Run(budget, progress))
            : null;
    }

    /// <summary>Searches for a game's expectation as a polynomial, and returns the work that is then left to do.</summary>
    public static Quadrature Decompose(Circuit circuit, Semivalue semivalue, Budget budget)
    {
        var (polynomial, root) = Expectation(circuit, semivalue, budget);
        return Quadrature.Of(polynomial, root, semivalue);
    }

    public static (Polynomial Polynomial, int Root) Expectation(Circuit circuit, Semivalue semivalue, Budget budget)
    {
        var (formulas, polynomial) = (new FormulaTable(circuit, budget), new Polynomial(circuit.PlayerCount));
        return RatioCompiler.TryCompile(formulas, circuit.PlayerCount, semivalue)
            ?? (polynomial, new NumberCompiler(formulas, polynomial).Compile(formulas.Root));
    }

    protected override Expansion Expand(int node)
    {
        var kind = Formulas.Nodes.Kind(node);
        if (kind == NodeKind.Constant)
        {
            return Done(polynomial.Scaled(Formulas.Nodes.Constant(node).Double, Polynomial.One));
        }

        if (Formulas.Multiple(node) is var (factor, of))
        {
            return new([of], parts => polynomial.Scaled(factor, parts[0]));
        }

        var operands = Formulas.Nodes.Operands(node).ToArray();
        return kind switch
        {
            NodeKind.Sum when operands is [var guard, var number] => ExpandGuarded(node, guard, number),
            NodeKind.Sum => ExpandSum(Formulas.Terms(node)),
            _ when IsExtremeOfConstants(node) => Done(extremes.Expectation(kind, Formulas.Terms(node))),
            NodeKind.Multiply when Formulas.Cone.IndependentGroups(operands).Count == 2 => new(operands, parts =>
                polynomial.Product(parts[0], parts[1])
            ),
            _ => Branch(node),
        };
    }

    private bool IsExtremeOfConstants(int node) =>
        Formulas.Nodes.Kind(node) is NodeKind.Min or NodeKind.Max
        && Array.TrueForAll(Formulas.Terms(node), term => Formulas.IsFiniteConstant(term.Number));

    private Expansion ExpandSum(Term[] terms)
    {
        Formulas.Budget.Spend((long)StepsPerTerm * terms.Length);
        var common = Formulas
            .Members(terms[0].Condition, NodeKind.And)
            .Where(conjunct =>
                conjunct != CircuitBuilder.True
                && !Formulas.IsLiteral(conjunct)
                && Array.TrueForAll(terms, term => Formulas.Members(term.Condition, NodeKind.And).Contains(conjunct))
            )
            .ToArray();
        if (common.Length == 0)
        {
            return Add(CircuitBuilder.True, terms);
        }

        var rests = Array.ConvertAll(terms, term =>
            term with
            {
                Condition = Builder.And([.. Formulas.Members(term.Condition, NodeKind.And).Except(common)]),
            }
        );
        return Same(Builder.When(Builder.And(common), Builder.Sum(rests)));
    }

    private Expansion Add(int guard, Term[] terms)
    {
        Formulas.Budget.Spend((long)StepsPerTerm * terms.Length);
        return new(
            Array.ConvertAll(terms, term => Builder.When(Builder.And(guard, term.Condition), term.Number)),
            parts => polynomial.Sum([.. parts.Select(part => (1.0, part))])
        );
    }

    private Expansion ExpandGuarded(int node, int guard, int number)
    {
        if (Builder.IsConstant(number))
        {
            return Done(polynomial.Scaled(Formulas.Nodes.Constant(number).Double, conditions.Compile(guard)));
        }

        // Literals leave the rest of the game independent of themselves once they are filled in.
        int[] conjuncts = Formulas.Members(guard, NodeKind.And),
            literals = Array.FindAll(conjuncts, Formulas.IsLiteral);
        if (literals.Length > 0)
        {
            return Times(Builder.And(literals), Formulas.Given(node, literals));
        }

        var tied = Formulas
            .Cone.IndependentGroups([number, .. conjuncts])[0]
            .Skip(1)
            .Select(i => conjuncts[i - 1])
            .ToArray();
        if (tied.Length < conjuncts.Length)
        {
            return Times(Builder.And([.. conjuncts.Except(tied)]), Builder.When(Builder.And(tied), number));
        }

        if (Formulas.Multiple(number) is var (factor, of))
        {
            return new([Builder.When(guard, of)], parts => polynomial.Scaled(factor, parts[0]));
        }

        var kind = Formulas.Nodes.Kind(number);
        return kind == NodeKind.Sum ? Add(guard, Formulas.Terms(number))
            : IsExtremeOfConstants(number)
                ? Done(
                    extremes.Expectation(
                        kind,
                        Array.ConvertAll(Formulas.Terms(number), term =>
                            term with
                            {
                                Condition = Builder.And(guard, term.Condition),
                            }
                        )
                    )
                )
            : Branch(node);
    }

    private Expansion Times(int condition, int number) =>
        new([number], parts => polynomial.Product(conditions.Compile(condition), parts[0]));

    private Expansion Branch(int node)
    {
        var player = Branching.Choose(Formulas, [node]);
        return new([Formulas.Given(node, [player]), Formulas.Given(node, [Builder.Not(player)])], parts =>
            polynomial.Choice(conditions.Compile(player), parts[0], parts[1])
        );
    }
}
