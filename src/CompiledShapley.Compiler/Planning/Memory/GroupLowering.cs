using CompiledShapley.Compiler.Binding.Tree;

namespace CompiledShapley.Compiler.Planning.Memory;

/// <summary>Collects the varying values that a SELECT reads above its GROUP BY: its aggregates and some of its keys.</summary>
internal sealed class GroupLowering
{
    private readonly Dictionary<AggregateCall, int> calls = [];
    private readonly List<Placeholder> keyFilters;
    private readonly Level level;
    private readonly FormulaLowering perRow;

    public GroupLowering(Select select, FromWhere fromWhere, FormulaLowering perRow)
    {
        (level, this.perRow) = (select.Level, perRow);

        // Where only rows with the answer's key get as far as the grouping, that key splits nothing.
        keyFilters =
        [
            .. fromWhere.Conditions.OfType<Placeholder>().Where(test => select.GroupBy.Contains(test.Argument)),
        ];
        VaryingKeys = [.. select.GroupBy.Where(perRow.Scope.Varies).Except(keyFilters.Select(test => test.Argument!))];
    }

    public List<Expr> VaryingKeys { get; }

    public List<AggregatePlan> Aggregates { get; } = [];

    /// <summary>The formula for an expression that is an aggregate or a key of this SELECT; otherwise null.</summary>
    public Formula? Find(Expr expr)
    {
        if (expr is AggregateCall call && call.Level == level)
        {
            if (!calls.TryGetValue(call, out var number))
            {
                calls[call] = number = calls.Count;
                Aggregates.Add(AggregateLowering.Lower(call, perRow));
            }

            return AggregateLowering.Typed(Formula.Reference(Operator.Aggregate, number), call);
        }

        return VaryingKeys.IndexOf(expr) is >= 0 and var key ? Formula.Reference(Operator.GroupKey, key)
            : keyFilters.Find(test => test.Argument == expr) is { } pinned
                ? Formula.Reference(Operator.Key, KeyFilters.KeyNumber(pinned))
            : null;
    }
}
