using CompiledShapley.Circuits;
using CompiledShapley.Data;

namespace CompiledShapley.Sampling.ControlVariates;

/// <summary>
/// Simpler games that behave like a circuit's near the whole database. A function of a large aggregate becomes a multiple of it:
/// <c>sqrt(variance)</c> becomes <c>variance / (2 · stddev)</c>, and <c>floor(avg)</c> the average. A comparison with a large aggregate keeps
/// its outcome, or the aggregate its value: <c>balance &gt; (SELECT avg …)</c> becomes <c>balance &gt; 4998.7</c>.
/// </summary>
internal sealed class NeighbourGames
{
    // A function or comparison over fewer rows than this is enumerated, and so stays as it is.
    private const int ManyRows = 20;

    // "There is a row" among this many is false in too few coalitions to matter, and would tie all terms together.
    private const int NearlyCertainRows = 200;

    private readonly Circuit circuit;
    private readonly CircuitCopier copier;

    // For each node, how often players occur below it, counted only as far as it matters.
    private readonly byte[] rows;
    private Datum[]? wholeValues;

    public NeighbourGames(Circuit circuit)
    {
        (this.circuit, copier, rows) = (circuit, new(circuit), new byte[circuit.Count]);
        for (var node = 0; node < circuit.Count; node++)
        {
            rows[node] = RowsBelow(node, rows);
        }
    }

    private CircuitBuilder Builder => copier.Builder;

    /// <summary>Each node's value when all players are present.</summary>
    private Datum[] WholeValues => wholeValues ??= EvaluateWhole();

    /// <summary>The root of the game in which only functions are replaced; null if there are none.</summary>
    public int? WithLinearFunctions() =>
        Enumerable.Range(0, circuit.Count).Any(node => IsFunctionOfManyRows(node, rows))
            ? copier.CopyAll((node, copies) => Linearized(node, copies, rows))[circuit.Root]
            : null;

    /// <summary>The roots of the games in which comparisons are replaced as well.</summary>
    public IEnumerable<int> WithFrozenComparisons()
    {
        // Equality with an aggregate, as in "= (SELECT max …)", holds in coalitions that no fixed value describes.
        var nodes = Enumerable.Range(0, circuit.Count);
        if (!nodes.Any(IsThreshold) || nodes.Any(IsEqualityOfAggregates))
        {
            return [];
        }

        int Root(bool keepsOutcomes)
        {
            var counts = new byte[circuit.Count];
            return copier.CopyAll((node, copies) => Frozen(node, copies, counts, keepsOutcomes))[circuit.Root];
        }

        // Against constants the two are the same game.
        bool[] kinds = nodes.Any(node => IsThreshold(node) && !HasConstantSide(node)) ? [true, false] : [true];
        return kinds.Select(Root).Distinct().Where(root => !Builder.IsConstant(root));
    }

    public Circuit CircuitOf(int neighbour) => copier.Build(neighbour);

    /// <summary>
    /// The game less its neighbour, plus a constant well above the game's value. The evaluator computes a result anew in exact
    /// arithmetic if it is small beside its rounding errors, as a bare difference would be in nearly every coalition.
    /// </summary>
    public Circuit Residual(int neighbour)
    {
        var size = Math.Abs(WholeValues[circuit.Root].Double);
        var lift = Numeric.FromDouble(Math.Pow(10, size > 0 ? Math.Ceiling(Math.Log10(size)) + 1 : 0));
        return copier.Build(
            Builder.Sum(
                new(CircuitBuilder.True, copier.CopyAll()[circuit.Root]),
                new(CircuitBuilder.True, Builder.Negate(neighbour)),
                new(CircuitBuilder.True, Builder.Constant(Datum.Of(lift)))
            )
        );
    }

    private byte RowsBelow(int node, byte[] counts)
    {
        var count = circuit.Kind(node) == NodeKind.Player ? 1 : 0;
        foreach (var operand in circuit.Operands(node))
        {
            count = Math.Min(count + counts[operand], NearlyCertainRows);
        }

        return (byte)count;
    }

    private bool IsConstant(int node) => circuit.Kind(node) == NodeKind.Constant;

    private bool IsThreshold(int node) => circuit.Kind(node) == NodeKind.Less && rows[node] > ManyRows;

    private bool HasConstantSide(int comparison) =>
        IsConstant(circuit.Operands(comparison)[0]) || IsConstant(circuit.Operands(comparison)[1]);

    private bool IsEqualityOfAggregates(int node) =>
        circuit.Kind(node) == NodeKind.Equal && rows[node] >= NearlyCertainRows && !HasConstantSide(node);

    private bool IsFunctionOfManyRows(int node, byte[] counts) =>
        counts[node] > ManyRows
        && circuit.Kind(node) switch
        {
            NodeKind.Round or NodeKind.Truncate or NodeKind.Floor or NodeKind.DivideWhole => true,
            NodeKind.Sqrt or NodeKind.Ln or NodeKind.Exp => true,
            NodeKind.Power => IsConstant(circuit.Operands(node)[1]),
            _ => false,
        };

    /// <summary>The argument times the function's slope. The tangent's constant is left out, since it is in no marginal contribution.</summary>
    private int? Linearized(int node, int[] copies, byte[] counts)
    {
        if (!IsFunctionOfManyRows(node, counts))
        {
            return null;
        }

        var (argument, second) = (circuit.Operands(node)[0], circuit.Operands(node)[^1]);
        var at = WholeValues[argument].Double;
        var slope = circuit.Kind(node) switch
        {
            NodeKind.Sqrt => 1 / (2 * Math.Sqrt(at)),
            NodeKind.Ln => 1 / at,
            NodeKind.Exp => Math.Exp(at),
            NodeKind.Power => WholeValues[second].Double * Math.Pow(at, WholeValues[second].Double - 1),
            _ => 1,
        };
        var number =
            circuit.Kind(node) == NodeKind.DivideWhole
                ? Builder.Apply(NodeKind.Divide, copies[argument], copies[second])
                : copies[argument];
        return Builder.Apply(NodeKind.Multiply, Builder.Constant(Datum.Of(double.IsFinite(slope) ? slope : 0)), number);
    }

    private int? Frozen(int node, int[] copies, byte[] counts, bool keepsOutcomes)
    {
        counts[node] = RowsBelow(node, counts);
        var kind = circuit.Kind(node);
        var isComparison = kind is NodeKind.Less or NodeKind.Equal;
        var isNearlyCertain = kind is NodeKind.And or NodeKind.Or && counts[node] >= NearlyCertainRows;
        if (isNearlyCertain || (keepsOutcomes && isComparison && rows[node] > ManyRows))
        {
            counts[node] = 0;
            return WholeValues[node].Boolean ? CircuitBuilder.True : CircuitBuilder.False;
        }

        if (!isComparison)
        {
            return Linearized(node, copies, counts);
        }

        counts[node] = 0;
        var (left, right) = (Side(circuit.Operands(node)[0]), Side(circuit.Operands(node)[1]));
        return kind == NodeKind.Less ? Builder.Less(left, right) : Builder.Equal(left, right);

        int Side(int operand)
        {
            var isFrozen = rows[operand] > ManyRows;
            counts[node] += isFrozen ? (byte)0 : counts[operand];
            return isFrozen ? Builder.Constant(WholeValues[operand]) : copies[operand];
        }
    }

    private Datum[] EvaluateWhole()
    {
        var values = new Datum[circuit.Count];
        for (var node = 0; node < values.Length; node++)
        {
            values[node] =
                circuit.Kind(node) == NodeKind.Player ? Datum.Of(true) : PlainEvaluator.Evaluate(circuit, node, values);
        }

        return values;
    }
}
