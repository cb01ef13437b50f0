using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Planning.Memory.Analysis;

namespace CompiledShapley.Compiler.Planning.Memory;

/// <summary>Collects the windows of one SELECT and the calls over them. DISTINCT ON and LIMIT are filters on such calls.</summary>
/// <param name="perRow">The SELECT's formulas for a row.</param>
/// <param name="outerColumns">The input's columns that hold outer values, which no window reaches across.</param>
internal sealed class WindowLowering(FormulaLowering perRow, int[] outerColumns)
{
    private static readonly Dictionary<string, WindowFunction> Functions = new()
    {
        ["row_number"] = WindowFunction.RowNumber,
        ["rank"] = WindowFunction.Rank,
        ["dense_rank"] = WindowFunction.DenseRank,
        ["percent_rank"] = WindowFunction.PercentRank,
        ["cume_dist"] = WindowFunction.CumeDist,
        ["ntile"] = WindowFunction.Ntile,
        ["lag"] = WindowFunction.Lag,
        ["lead"] = WindowFunction.Lead,
        ["first_value"] = WindowFunction.FirstValue,
        ["last_value"] = WindowFunction.LastValue,
        ["nth_value"] = WindowFunction.NthValue,
    };

    private readonly List<(Seq<Expr> Partition, Seq<SortKey> Order)> specifications = [];
    private readonly Dictionary<Expr, Formula> lowered = [];

    public List<WindowPlan> Windows { get; } = [];

    public List<WindowCallPlan> Calls { get; } = [];

    public bool AllPartitionBy(Expr value) =>
        specifications.TrueForAll(window => window.Partition.Any(key => key.IsSameValue(value)));

    /// <summary>The formula for a window call, or for a filter on a row's place; otherwise null.</summary>
    public Formula? Find(Expr expr)
    {
        if (lowered.TryGetValue(expr, out var known))
        {
            return known;
        }

        return expr switch
        {
            WindowCall call => lowered[expr] = Lower(call),
            _ when RankFilter.Of(expr) is { Place: WindowCall place } filter && RankFilter.IsPlace(place) => lowered[
                expr
            ] = AtMost(Window(place.PartitionBy, place.OrderBy), filter.Count, place.Name == "rank"),
            _ => null,
        };
    }

    /// <summary>The conditions that a row is one of those that DISTINCT ON, LIMIT and OFFSET keep.</summary>
    public IEnumerable<Formula> Qualify(Select select)
    {
        if (select.DistinctOn.Count > 0)
        {
            var order = select.OrderBy.Where(key => !select.DistinctOn.Contains(key.Expr)).ToSeq();
            yield return AtMost(Window(select.DistinctOn, order), Types.Integer(1), withTies: false);
        }

        // A NULL for either is as if the clause were not there.
        if (select.Limit is { } limit)
        {
            var skipped = select.Offset is null
                ? null
                : new Operation(Op.Coalesce, Seq.Of(select.Offset, Types.Integer(0)), SqlType.BigInt, false);
            var last = skipped is null ? limit : new Operation(Op.Add, Seq.Of(skipped, limit), SqlType.BigInt, true);
            var isWithin = AtMost(Window(default, select.OrderBy), last, select.WithTies);
            yield return new Formula(Operator.Coalesce, isWithin, Formula.Number("1"));
        }

        if (select.Offset is { } offset)
        {
            var isSkipped = AtMost(Window(default, select.OrderBy), offset, withTies: false);
            yield return new Formula(Operator.Not, new Formula(Operator.IsTrue, isSkipped));
        }
    }

    private static FrameExclusion Exclusion(string? words) =>
        words switch
        {
            null => FrameExclusion.None,
            "GROUP" => FrameExclusion.Group,
            "TIES" => FrameExclusion.Ties,
            _ => FrameExclusion.CurrentRow,
        };

    private Formula AtMost(int window, Expr count, bool withTies) =>
        Add(new(withTies ? WindowFunction.RankAtMost : WindowFunction.RowNumberAtMost, window, [Count(count)]));

    private Formula Add(WindowCallPlan call)
    {
        Calls.Add(call);
        return Formula.Reference(Operator.Window, Calls.Count - 1);
    }

    private Formula Count(Expr rows) =>
        perRow.Scope.Varies(rows)
            ? throw new GeneralQueryException("a LIMIT, OFFSET or window whose number of rows depends on the players")
            : perRow.Value(rows.Type.IsInteger ? rows : Types.Cast(rows, SqlType.BigInt));

    private Formula Lower(WindowCall call)
    {
        var function = Functions.TryGetValue(call.Name, out var named) ? named : WindowFunction.Aggregate;
        var frame = function >= WindowFunction.FirstValue ? WindowFrameSyntax.Of(call) : null;
        var order =
            frame is { IsWholePartition: true, ReadsPeers: false } && function == WindowFunction.Aggregate
                ? default
                : call.OrderBy;

        // The date that is an interval before another is a timestamp, so the sort key must be one too.
        if (frame?.Unit == "RANGE" && call.FrameOffsets.Count > 0 && order[0].Expr.Type.Kind == TypeKind.Date)
        {
            order = Seq.Of(order[0] with { Expr = Types.Cast(order[0].Expr, new SqlType(TypeKind.Timestamp)) });
        }

        var plan = new WindowCallPlan(function, Window(call.PartitionBy, order), [])
        {
            Frame = frame is null ? null : Frame(frame, order),
        };
        if (function != WindowFunction.Aggregate)
        {
            var countsRows = function == WindowFunction.Ntile ? 0 : 1;
            var arguments = call.Args.Select(
                (arg, i) => i == countsRows ? Count(arg) : perRow.Converted(arg, call.Type)
            );
            return Add(plan with { Arguments = [.. arguments] });
        }

        var plain = new AggregateCall(new Level(), call.Name, call.Args, call.Type, call.Nullable)
        {
            Filter = call.Filter,
        };
        var aggregate = AggregateLowering.Lower(plain, perRow);
        Formula Over(AggregateFunction kind) => Add(plan with { Aggregate = aggregate with { Function = kind } });

        // Overlapping frames can share partial sums and counts, but not averages.
        return aggregate.Function == AggregateFunction.Average
            ? new Formula(Operator.Divide, Over(AggregateFunction.Sum), Over(AggregateFunction.Count))
            : AggregateLowering.Typed(Over(aggregate.Function), plain);
    }

    private FramePlan Frame(WindowFrameSyntax frame, Seq<SortKey> order)
    {
        var unit = frame.Unit switch
        {
            "ROWS" => FrameUnit.Rows,
            "RANGE" => FrameUnit.Range,
            _ => FrameUnit.Groups,
        };
        return new FramePlan(unit, Bound(frame.Start), Bound(frame.End), Exclusion(frame.Exclusion));

        FrameBound Bound(FrameBoundSyntax bound) =>
            new(
                bound.Side,
                bound.Offset is null ? null
                    : unit == FrameUnit.Range ? KeyAt(bound, order[0])
                    : Count(bound.Offset)
            );
    }

    /// <summary>The sort key's value at one end of a RANGE frame.</summary>
    private Formula KeyAt(FrameBoundSyntax bound, SortKey order)
    {
        var (key, offset) = (order.Expr, bound.Offset!);
        if (!key.Type.IsNumberInMemory())
        {
            throw new GeneralQueryException($"a RANGE frame over {RuntimeOperations.Describe(key.Type)}");
        }

        // The database's frames do not overflow, so neither may this sum.
        key = key.Type.IsInteger ? Types.Cast(key, SqlType.Numeric with { Scale = 0 }) : key;
        var type =
            key.Type.IsFloat ? SqlType.Double
            : key.Type.IsNumber ? key.Type.Unlimited() with { Scale = offset.Type.IsInteger ? key.Type.Scale : null }
            : key.Type;
        var op = bound.Side > 0 != order.Descending ? Op.Add : Op.Subtract;
        return perRow.Value(new Operation(op, Seq.Of(key, offset), type, true));
    }

    private int Window(Seq<Expr> partition, Seq<SortKey> order)
    {
        if (specifications.IndexOf((partition, order)) is >= 0 and var known)
        {
            return known;
        }

        var keys = partition.ToLookup(perRow.Scope.Varies);
        specifications.Add((partition, order));
        Windows.Add(
            new WindowPlan(
                [.. outerColumns, .. keys[false].Select(key => RelationLowering.GroupingColumn(perRow.Input, key))],
                [.. keys[true].Select(RelationLowering.Comparable).Select(perRow.Value)],
                [.. SortKeys(order)]
            )
        );
        return Windows.Count - 1;
    }

    /// <summary>Where the runtime cannot sort by a fixed key, such as a text, the database ranks it with the fixed keys after it.</summary>
    private IEnumerable<SortKeyPlan> SortKeys(Seq<SortKey> order)
    {
        for (var i = 0; i < order.Count; i++)
        {
            var key = order[i];
            if (key.Expr.Type.IsNumberInMemory())
            {
                yield return new SortKeyPlan(perRow.Value(key.Expr), key.Descending, key.NullsFirst);
                continue;
            }

            var ranked = order.Skip(i).TakeWhile(next => !perRow.Scope.Varies(next.Expr)).ToSeq();
            if (ranked.Count == 0)
            {
                throw new GeneralQueryException(
                    $"an order by {RuntimeOperations.Describe(key.Expr.Type)} that depend on the players"
                );
            }

            yield return new SortKeyPlan(
                Formula.Reference(Operator.Column, perRow.Input.RankColumn(ranked)),
                false,
                false
            );
            i += ranked.Count - 1;
        }
    }
}
