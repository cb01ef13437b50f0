using CompiledShapley.Circuits;
using CompiledShapley.Data;
using CompiledShapley.Queries.Rows;
using static CompiledShapley.Circuits.CircuitBuilder;

namespace CompiledShapley.Queries.Building;

/// <summary>One evaluation of the query for one answer, on the rows loaded for one setting of the parameters.</summary>
internal sealed class BuildPass(AnswerBuilder builder, RowStore[] inputs, Datum[] key)
{
    private static readonly EqualityComparer<Value[]> SameValues = EqualityComparer<Value[]>.Create(
        (a, b) => a.AsSpan().SequenceEqual(b),
        values => values.Aggregate(0, HashCode.Combine)
    );

    private Dictionary<RelationCall, Memo>? memos;
    private Dictionary<SelectRelation, Dictionary<Value[], WindowedSelect>>? windowed;

    /// <summary>Whether all players are present, and the pass finds those that derive the answer.</summary>
    public bool IsTracing { get; init; }

    /// <summary>If set, which players there are; the others are always absent.</summary>
    public bool[]? Scope { get; init; }

    public Algebra Algebra { get; } = builder.Algebra;

    public Duplicates Duplicates => builder.Duplicates;

    public StatisticsBuilder Statistics => builder.Statistics;

    public Allowance Allowance => builder.Allowance;

    public RowStore[] Inputs => inputs;

    public Datum[] Key => key;

    public RelationPlan Root => builder.Program.Root;

    public bool HasValue => builder.Shape.Value is not null;

    /// <summary>The answer's value, the OR of the players that derive it, and the condition under which the query fails.</summary>
    public (int Value, int Lineage, int Fault) Run()
    {
        var relation = new RelationBuilder(
            this,
            Array.ConvertAll(builder.Program.FixedKeys, column => key[column]),
            []
        );
        var rows = relation.Rows(Root);
        var value = HasValue
            ? Algebra.Circuit.Sum([.. rows.Select(row => Algebra.Addend(row.Condition, row.Values[0]))])
            : Algebra.Circuit.When(Duplicates.Any(rows), One);
        return (value, Duplicates.Lineage(rows), relation.Fault);
    }

    public int Player(Formula player, ReadOnlySpan<Datum> row, Trail trail)
    {
        var number = builder.Players.Add(player.Index, row, player.Columns);
        if (IsTracing)
        {
            trail.Derive(Algebra.Circuit.Player(number));
            return True;
        }

        return Scope is null || (number < Scope.Length && Scope[number]) ? Algebra.Circuit.Player(number) : False;
    }

    public CallResult Call(RelationCall call, ReadOnlySpan<Datum> row, Value[] arguments)
    {
        memos ??= new(ReferenceEqualityComparer.Instance);
        if (!memos.TryGetValue(call, out var memo))
        {
            var width = call.Lookup.Length + arguments.Length;
            memos[call] = memo = new Memo(new TupleSet(width), new Datum[width], []);
        }

        RowStore.Gather(row, call.Lookup, memo.Asked);
        for (var i = 0; i < arguments.Length; i++)
        {
            memo.Asked[call.Lookup.Length + i] = Datum.Of(((long)arguments[i].NotNull << 31) + arguments[i].Number);
        }

        // A call is never made again from within itself, so its lookup stays as it is until the rows are built.
        var number = memo.Lookups.Add(memo.Asked);
        if (number == memo.Results.Count)
        {
            var relation = new RelationBuilder(this, memo.Asked, arguments);
            memo.Results.Add(new CallResult(this, relation.Rows(call.Relation), relation.Fault));
        }

        return memo.Results[number];
    }

    /// <summary>A SELECT's windows, which all its lookups with the same arguments share.</summary>
    public WindowedSelect WindowsOf(SelectRelation select, Value[] arguments)
    {
        windowed ??= new(ReferenceEqualityComparer.Instance);
        if (!windowed.TryGetValue(select, out var byArguments))
        {
            windowed[select] = byArguments = new(SameValues);
        }

        return byArguments.TryGetValue(arguments, out var known)
            ? known
            : byArguments[arguments] = new WindowedSelect(this, select, arguments);
    }

    /// <summary>Refuses NaN and infinity where they would be added, naming the row's players.</summary>
    public void RequireFinite(Value value, SelectRelation block, ArraySegment<Datum> row)
    {
        var nodes = Algebra.Circuit.Nodes;
        if (
            nodes.Kind(value.Number) == NodeKind.Constant
            && nodes.Constant(value.Number) is var number
            && (nodes.IsFloat(value.Number) || !number.Numeric.TryGetSmall(out _))
            && !double.IsFinite(number.Double)
        )
        {
            var players = block
                .Where.SelectMany(PlayersIn)
                .Select(player =>
                    Wording.Player(
                        builder.Shape.Tables[player.Index],
                        [.. player.Columns.Select(column => row[column])]
                    )
                );
            throw Wording.NotFinite(number, players, builder.Shape, key);
        }
    }

    private static IEnumerable<Formula> PlayersIn(Formula formula) =>
        formula.Operator == Operator.Player ? [formula] : formula.Operands.SelectMany(PlayersIn);

    private sealed record Memo(TupleSet Lookups, Datum[] Asked, List<CallResult> Results);
}
