using CompiledShapley.Circuits;
using CompiledShapley.Data;
using static CompiledShapley.Circuits.CircuitBuilder;

namespace CompiledShapley.Queries.Building;

/// <summary>Builds the nodes of formulas. A condition is asked where it is true or where it is false, which is all of three-valued logic.</summary>
internal sealed class FormulaBuilder(BuildPass pass, Trail trail)
{
    private readonly Algebra algebra = pass.Algebra;
    private readonly CircuitBuilder circuit = pass.Algebra.Circuit;

    public int Holds(Formula formula, Frame frame, bool truth = true)
    {
        var operands = formula.Operands;
        switch (formula.Operator)
        {
            case Operator.Player:
                return Signed(pass.Player(formula, frame.Row, trail));
            case Operator.Column:
                return frame.Row[formula.Index] is { IsNull: false } flag && flag.Boolean == truth ? True : False;
            case Operator.Not:
                return Holds(operands[0], frame, !truth);
            case Operator.And or Operator.Or:
                return Chain(operands, frame, truth, all: formula.Operator == Operator.And == truth);
            case Operator.IsTrue:
                return Signed(Holds(operands[0], frame));
            case Operator.IsNull:
                return Signed(circuit.Not(Value(operands[0], frame).NotNull));
            case Operator.Equal or Operator.Less or Operator.Same:
                var (a, b) = Sides(operands, frame);
                return formula.Operator == Operator.Same
                    ? Signed(algebra.Same(a, b))
                    : circuit.And(
                        a.NotNull,
                        b.NotNull,
                        Signed(
                            formula.Operator == Operator.Less
                                ? circuit.Less(a.Number, b.Number)
                                : circuit.Equal(a.Number, b.Number)
                        )
                    );
            case Operator.Exists:
                var result = Call(formula.Call!, frame);
                trail.Derive(truth ? result.Lineage : False);
                return Signed(result.Exists);
            case Operator.Case:
                return CaseHolds(operands, frame, truth);
            default:
                return algebra.Is(Value(formula, frame), truth);
        }

        int Signed(int condition) => truth ? condition : circuit.Not(condition);
    }

    public Value Value(Formula formula, Frame frame) =>
        formula.Operator switch
        {
            Operator.Column => algebra.Constant(frame.Row[formula.Index]),
            Operator.Number => algebra.Number(formula.Digits!),
            Operator.Null => Building.Value.Null,
            Operator.Argument => frame.Arguments[formula.Index],
            Operator.Joined => frame.Joined[formula.Index]?[formula.Columns[0]] ?? Building.Value.Null,
            Operator.Aggregate => frame.Aggregates[formula.Index],
            Operator.GroupKey => frame.GroupKeys[formula.Index],
            Operator.Key => algebra.Constant(pass.Key[formula.Index]),
            Operator.Scalar => Scalar(formula.Call!, frame),
            Operator.Case => CaseValue(formula.Operands, frame),
            Operator.Coalesce => Coalesce(formula.Operands, frame),
            Operator.Greatest or Operator.Least => Extreme(formula, frame),
            Operator.Snap or Operator.SnapOnDuckDb => Value(formula.Operands[0], frame),
            Operator.IsTrue or Operator.IsNull or Operator.Same or Operator.Exists => algebra.Boolean(
                True,
                Holds(formula, frame)
            ),
            >= Operator.Player when Holds(formula, frame) is var isTrue => algebra.Boolean(
                circuit.Or(isTrue, Holds(formula, frame, false)),
                isTrue
            ),
            _ => Calculate(formula, frame),
        };

    public Value[] Values(Formula[] formulas, Frame frame)
    {
        Value[] values = formulas.Length == 0 ? [] : new Value[formulas.Length];
        for (var i = 0; i < values.Length; i++)
        {
            values[i] = Value(formulas[i], frame);
        }

        return values;
    }

    public CallResult Call(RelationCall call, Frame frame)
    {
        var result = pass.Call(call, frame.Row, Values(call.Arguments, frame));
        trail.Fail(result.Fault);
        return result;
    }

    /// <summary>The node that computes an operator by itself.</summary>
    private static NodeKind KindOf(Operator arithmetic) =>
        arithmetic switch
        {
            Operator.Multiply => NodeKind.Multiply,
            Operator.Divide => NodeKind.Divide,
            Operator.DivideWhole => NodeKind.DivideWhole,
            Operator.Modulo => NodeKind.Modulo,
            Operator.Round => NodeKind.Round,
            Operator.Truncate => NodeKind.Truncate,
            Operator.Floor => NodeKind.Floor,
            Operator.ToFloat => NodeKind.ToFloat,
            Operator.ToExact => NodeKind.ToExact,
            Operator.Power => NodeKind.Power,
            Operator.Sqrt => NodeKind.Sqrt,
            Operator.Ln => NodeKind.Ln,
            Operator.Exp => NodeKind.Exp,
            _ => throw new ArgumentOutOfRangeException(nameof(arithmetic), arithmetic, "No node computes it."),
        };

    private int Chain(Formula[] operands, Frame frame, bool truth, bool all)
    {
        var parts = new int[operands.Length];
        for (var i = 0; i < parts.Length; i++)
        {
            parts[i] = Holds(operands[i], frame, truth);

            // Every witness belongs to the lineage, also where another operand has decided.
            if (parts[i] == (all ? False : True) && !trail.IsTracing)
            {
                return parts[i];
            }
        }

        return all ? circuit.And(parts) : circuit.Or(parts);
    }

    private (Value, Value) Sides(Formula[] operands, Frame frame)
    {
        var (a, b) = (Value(operands[0], frame), Value(operands[1], frame));
        var snaps =
            operands[0].Operator == Operator.Snap
            || (
                operands[0].Operator == Operator.SnapOnDuckDb
                && (circuit.Nodes.IsFloat(a.Number) || circuit.Nodes.IsFloat(b.Number))
            );
        return snaps ? (Snap(a), Snap(b)) : (a, b);

        Value Snap(Value side) =>
            side with
            {
                Number = circuit.Apply(NodeKind.ToExact, circuit.Apply(NodeKind.ToFloat, side.Number)),
            };
    }

    private Value Scalar(RelationCall call, Frame frame)
    {
        var result = Call(call, frame);
        trail.Derive(result.Lineage);
        trail.Fail(result.HasSeveral);
        return result.Scalar;
    }

    private int CaseHolds(Formula[] operands, Frame frame, bool truth) =>
        algebra.Any(
            Branches(operands, frame, branch => Holds(branch, frame, truth))
                .ConvertAll(branch => circuit.And(branch.Condition, branch.Result))
        );

    private Value CaseValue(Formula[] operands, Frame frame) =>
        algebra.Choose(Branches(operands, frame, branch => Value(branch, frame)));

    /// <summary>The branches of a CASE that some coalition may take, each with the condition that it is taken.</summary>
    private List<(int Condition, T Result)> Branches<T>(Formula[] operands, Frame frame, Func<Formula, T> build)
    {
        var (branches, rest, depth) = (new List<(int, T)>(), True, trail.Depth);
        for (var i = 0; i < operands.Length && rest != False; i += 2)
        {
            trail.Assume(rest);
            var isElse = i == operands.Length - 1;
            var test = isElse ? True : Holds(operands[i], frame);
            if (circuit.And(rest, test) is var taken && trail.Assume(taken))
            {
                branches.Add((taken, build(operands[isElse ? i : i + 1])));
            }

            trail.BackTo(depth);
            rest = circuit.And(rest, circuit.Not(test));
        }

        return branches;
    }

    private Value Coalesce(Formula[] operands, Frame frame)
    {
        var (choices, rest, depth) = (new List<(int Condition, Value Value)>(), True, trail.Depth);
        for (var i = 0; i < operands.Length && trail.Assume(rest); i++)
        {
            choices.Add((rest, Value(operands[i], frame)));
            rest = circuit.And(rest, circuit.Not(choices[^1].Value.NotNull));
        }

        trail.BackTo(depth);
        return algebra.Choose(choices) with { NotNull = circuit.Not(rest) };
    }

    private Value Extreme(Formula formula, Frame frame)
    {
        var terms = Array.ConvertAll(Values(formula.Operands, frame), value => new Term(value.NotNull, value.Number));
        return new Value(
            circuit.Or(Array.ConvertAll(terms, term => term.Condition)),
            formula.Operator == Operator.Least ? circuit.Min(terms) : circuit.Max(terms)
        );
    }

    private Value Calculate(Formula formula, Frame frame)
    {
        var a = Value(formula.Operands[0], frame);
        var b = formula.Operands.Length > 1 ? Value(formula.Operands[1], frame) : a;
        var (x, y, notNull) = (a.Number, b.Number, circuit.And(a.NotNull, b.NotNull));
        if (formula.Operator is Operator.Divide or Operator.DivideWhole or Operator.Modulo)
        {
            notNull = circuit.And(notNull, circuit.Not(circuit.Equal(y, Zero)));
        }

        return notNull == False
            ? Building.Value.Null
            : new Value(
                notNull,
                formula.Operator switch
                {
                    Operator.Add => circuit.Add(x, y),
                    Operator.Negate => circuit.Negate(x),
                    Operator.Abs => circuit.Max(new(True, x), new(True, circuit.Negate(x))),
                    Operator.Sign => circuit.Sum(
                        new(circuit.Less(Zero, x), One),
                        new(circuit.Less(x, Zero), circuit.Constant(Datum.Of(-1)))
                    ),
                    _ => formula.Operands.Length > 1
                        ? circuit.Apply(KindOf(formula.Operator), x, y)
                        : circuit.Apply(KindOf(formula.Operator), x),
                }
            );
    }
}
