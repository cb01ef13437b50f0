using CompiledShapley.Circuits;
using CompiledShapley.Data;
using static CompiledShapley.Circuits.CircuitBuilder;

namespace CompiledShapley.Queries.Building;

/// <summary>Builds the nodes of formulas. A condition is asked where it is true or where it is false, which is all of three-valued logic.</summary>
internal sealed class FormulaBuilder(BuildPass pass, Trail trail)
{
    private readonly Algebra algebra = pass.Algebra;
    private readonly CircuitBuilder circuit = pass.Algebra.Circuit;

    public int Holds(Formula formula, RowContext context, bool truth = true)
    {
        var operands = formula.Operands;
        switch (formula.Operator)
        {
            case Operator.Player:
                return Signed(pass.Player(formula, context.Row, trail));
            case Operator.Column:
                return context.Row[formula.Index] is { IsNull: false } flag && flag.Boolean == truth ? True : False;
            case Operator.Not:
                return Holds(operands[0], context, !truth);
            case Operator.And or Operator.Or:
                return Chain(operands, context, truth, all: formula.Operator == Operator.And == truth);
            case Operator.IsTrue:
                return Signed(Holds(operands[0], context));
            case Operator.IsNull:
                return Signed(circuit.Not(Value(operands[0], context).NotNull));
            case Operator.Equal or Operator.Less or Operator.Same:
                var (a, b) = Sides(operands, context);
                return formula.Operator == Operator.Same
                    ? Signed(algebra.Same(a, b))
                    : circuit.And(
                        a.NotNull,
                        b.NotNull,
                        Signed(
                            formula.Operator == Operator.Less
                                ? algebra.Less(a.Number, b.Number)
                                : algebra.Equal(a.Number, b.Number)
                        )
                    );
            case Operator.Exists:
                var result = Call(formula.Call!, context);
                trail.Derive(truth ? result.Lineage : False);
                return Signed(result.Exists);
            case Operator.Case:
                return CaseHolds(operands, context, truth);
            default:
                return algebra.Is(Value(formula, context), truth);
        }

        int Signed(int condition) => truth ? condition : circuit.Not(condition);
    }

    public Value Value(Formula formula, RowContext context) =>
        formula.Operator switch
        {
            Operator.Column => algebra.Constant(context.Row[formula.Index]),
            Operator.Number => algebra.Number(formula.Digits!),
            Operator.Null => Building.Value.Null,
            Operator.Argument => context.Arguments[formula.Index],
            Operator.Joined => context.Joined[formula.Index]?[formula.Columns[0]] ?? Building.Value.Null,
            Operator.Aggregate => context.Aggregates[formula.Index],
            Operator.GroupKey => context.GroupKeys[formula.Index],
            Operator.Window => context.Windowed!.Call(formula.Index, trail),
            Operator.Key => algebra.Constant(pass.Key[formula.Index]),
            Operator.Scalar => Scalar(formula.Call!, context),
            Operator.Case => CaseValue(formula.Operands, context),
            Operator.Coalesce => Coalesce(formula.Operands, context),
            Operator.Greatest or Operator.Least => Extreme(formula, context),
            Operator.Snap or Operator.SnapOnDuckDb => Value(formula.Operands[0], context),
            Operator.IsTrue or Operator.IsNull or Operator.Same or Operator.Exists => algebra.Boolean(
                True,
                Holds(formula, context)
            ),
            >= Operator.Player when Holds(formula, context) is var isTrue => algebra.Boolean(
                circuit.Or(isTrue, Holds(formula, context, false)),
                isTrue
            ),
            Operator.ToExact
                when formula.Operands[0] is { Operator: Operator.Round, Operands: [var cast, { Digits: "0" }] } =>
                ToInteger(Value(cast, context)),
            _ => Calculate(formula, context),
        };

    public Value[] Values(Formula[] formulas, RowContext context)
    {
        Value[] values = formulas.Length == 0 ? [] : new Value[formulas.Length];
        for (var i = 0; i < values.Length; i++)
        {
            values[i] = Value(formulas[i], context);
        }

        return values;
    }

    /// <summary>Goes on under some conditions, and says whether any coalition may.</summary>
    public bool Passes(Formula[] conditions, RowContext context)
    {
        foreach (var condition in conditions)
        {
            if (!trail.Assume(Holds(condition, context)))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Joins an input's row to the rows of each derived table, and reports the condition of each that may pass WHERE.</summary>
    public void Join(SelectRelation block, RowContext context, Action<int> report, int next = 0)
    {
        var (depth, lineage) = (trail.Depth, trail.Lineage);
        if (next == block.Joins.Length)
        {
            if (Passes(block.Where, context) && trail.Condition is var condition and not False)
            {
                report(condition);
            }
        }
        else if (block.Joins[next].Matched is { } matched && !context.Row[matched].Boolean)
        {
            context.Joined[next] = null;
            Join(block, context, report, next + 1);
        }
        else
        {
            foreach (var row in Call(block.Joins[next], context).Rows)
            {
                pass.Allowance.Count();
                (context.Joined[next], trail.Lineage) = (row.Values, lineage);
                trail.Derive(row.Lineage);
                trail.Assume(row.Condition);
                Join(block, context, report, next + 1);
                trail.BackTo(depth);
            }
        }

        trail.BackTo(depth);
    }

    /// <summary>What an aggregate needs of a row. Its argument is NULL where its filter fails.</summary>
    public void Arguments(AggregatePlan aggregate, RowContext context, Span<Value> values)
    {
        var depth = trail.Depth;
        var filter = aggregate.Filter is null ? True : Holds(aggregate.Filter, context);
        if (trail.Assume(filter))
        {
            var argument = Value(aggregate.Argument, context);
            values[0] = argument with { NotNull = circuit.And(filter, argument.NotNull) };
            if (aggregate.Second is { } second)
            {
                values[1] = Value(second, context);
            }

            if (aggregate.Result is { } result)
            {
                values[aggregate.Width - 1] = Value(result, context);
            }
        }
        else
        {
            values[..aggregate.Width].Fill(Building.Value.Null);
        }

        trail.BackTo(depth);
    }

    public CallResult Call(RelationCall call, RowContext context)
    {
        var result = pass.Call(call, context.Row, Values(call.Arguments, context));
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

    private int Chain(Formula[] operands, RowContext context, bool truth, bool all)
    {
        var parts = new int[operands.Length];
        for (var i = 0; i < parts.Length; i++)
        {
            parts[i] = Holds(operands[i], context, truth);

            // Every witness belongs to the lineage, also where another operand has decided.
            if (parts[i] == (all ? False : True) && !trail.IsTracing)
            {
                return parts[i];
            }
        }

        return all ? circuit.And(parts) : circuit.Or(parts);
    }

    private (Value, Value) Sides(Formula[] operands, RowContext context)
    {
        var (a, b) = (Value(operands[0], context), Value(operands[1], context));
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

    private Value Scalar(RelationCall call, RowContext context)
    {
        var result = Call(call, context);
        trail.Derive(result.Lineage);
        trail.Fail(call.IsSingle ? False : result.HasSeveral);
        return result.Scalar;
    }

    // The first form is that of every row of a left join, which is worth sparing the list of branches.
    private int CaseHolds(Formula[] operands, RowContext context, bool truth) =>
        operands is [{ Operator: Operator.Column } test, var then, var otherwise]
            ? Holds(Holds(test, context) == True ? then : otherwise, context, truth)
            : algebra.Any(
                Branches(operands, context, branch => Holds(branch, context, truth))
                    .ConvertAll(branch => circuit.And(branch.Condition, branch.Result))
            );

    private Value CaseValue(Formula[] operands, RowContext context) =>
        algebra.Alternatives.Of(Branches(operands, context, branch => Value(branch, context)));

    /// <summary>The branches of a CASE that some coalition may take, each with the condition that it is taken.</summary>
    private List<(int Condition, T Result)> Branches<T>(Formula[] operands, RowContext context, Func<Formula, T> build)
    {
        var (branches, rest, depth) = (new List<(int, T)>(), True, trail.Depth);
        for (var i = 0; i < operands.Length && rest != False; i += 2)
        {
            trail.Assume(rest);
            var isElse = i == operands.Length - 1;
            var test = isElse ? True : Holds(operands[i], context);
            if (circuit.And(rest, test) is var taken && trail.Assume(taken))
            {
                branches.Add((taken, build(operands[isElse ? i : i + 1])));
            }

            trail.BackTo(depth);
            rest = circuit.And(rest, circuit.Not(test));
        }

        return branches;
    }

    private Value Coalesce(Formula[] operands, RowContext context)
    {
        var (choices, rest, depth) = (new List<(int Condition, Value Value)>(), True, trail.Depth);
        for (var i = 0; i < operands.Length && trail.Assume(rest); i++)
        {
            choices.Add((rest, Value(operands[i], context)));
            rest = circuit.And(rest, circuit.Not(choices[^1].Value.NotNull));
        }

        trail.BackTo(depth);
        return algebra.Choose(choices) with { NotNull = circuit.Not(rest) };
    }

    private Value Extreme(Formula formula, RowContext context)
    {
        var terms = Array.ConvertAll(Values(formula.Operands, context), value => new Term(value.NotNull, value.Number));
        return new Value(
            circuit.Or(Array.ConvertAll(terms, term => term.Condition)),
            formula.Operator == Operator.Least ? circuit.Min(terms) : circuit.Max(terms)
        );
    }

    /// <summary>Its digits are written 0.0, by which the rule for display rounding tells the cast from <c>round()</c>.</summary>
    private Value ToInteger(Value value)
    {
        var whole = circuit.Apply(NodeKind.Round, value.Number, circuit.Constant(Datum.Of(new Numeric(0, scale: 1))));
        return value with { Number = circuit.Apply(NodeKind.ToExact, whole) };
    }

    private Value Calculate(Formula formula, RowContext context)
    {
        var a = Value(formula.Operands[0], context);
        var b = formula.Operands.Length > 1 ? Value(formula.Operands[1], context) : a;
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
