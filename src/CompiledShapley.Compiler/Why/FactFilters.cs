using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Planning;
using CompiledShapley.Compiler.Trees;

namespace CompiledShapley.Compiler.Why;

/// <summary>
/// Makes one answer's key, and the conditions on changing parameters, filters on the facts. The answer for the key @k of
/// <code>SELECT month, avg(amount) FROM sale GROUP BY month</code> becomes
/// <code>SELECT @k, avg(amount) FROM sale WHERE month = @k GROUP BY TRUE</code>
/// so that the rows of two months form one group when the change game reads some under each key. A condition does not pass a
/// LIMIT, or a window that reaches across its values.
/// </summary>
/// <param name="facts">The facts.</param>
/// <param name="changing">The parameters and keys that may differ between the two settings.</param>
/// <param name="passesWindows">Lets conditions pass all windows, which changes the result but finds the rows of an answer.</param>
internal sealed class FactFilters(Table facts, ISet<string> changing, bool passesWindows)
{
    /// <summary>That a value equals a key, where NULL equals NULL, in a form that an index can serve.</summary>
    public static Expr IsKey(Expr value, ParameterRef key) =>
        value.Nullable
            ? Operators.Or(
                Operators.Test(Op.Equal, value, key),
                Operators.And(Operators.Test(Op.IsNull, value), Operators.Test(Op.IsNull, key))
            )
            : Operators.Test(Op.Equal, value, key);

    /// <summary>The query without the ORDER BY and LIMIT that only choose among its answers.</summary>
    public static Select Unlimited(Select root) =>
        root with
        {
            OrderBy = root.DistinctOn.Count > 0 ? root.OrderBy : default,
            Limit = null,
            Offset = null,
            WithTies = false,
        };

    /// <summary>The rows of one answer, with its value as their only column.</summary>
    public Select OneAnswer(Select root, IReadOnlyList<int> key, IReadOnlyList<ParameterRef> arguments, int? value)
    {
        var rows = new Source("answer", root.Columns);
        var answer = FromClause
            .Project([value is { } column ? rows[column] : Types.Integer(1)], new DerivedFrom(rows, Unlimited(root)))
            .AndWhere(key.Select((column, i) => IsKey(rows[column], arguments[i])));
        return (Select)Pruner.Prune(Sink(answer));
    }

    /// <summary>The expression that a condition holds equal to something that no row decides, and that something.</summary>
    private static (Expr Pinned, Expr To)? Pin(Expr condition) =>
        condition switch
        {
            Operation { Op: Op.Equal, Args: var sides } when IsRowless(sides[1]) => (sides[0], sides[1]),
            Operation { Op: Op.Equal, Args: var sides } when IsRowless(sides[0]) => (sides[1], sides[0]),
            Operation { Op: Op.Or } either
                when Pin(either.Args[0]) is (var value, ParameterRef key) && IsKey(value, key) == either => (
                value,
                key
            ),
            _ => null,
        };

    private static bool IsRowless(Expr expr) => Usage.Of(expr) is { OuterValues.Count: 0, HasSubquery: false };

    /// <summary>Puts a pinned grouping expression's one value in its place, everywhere above the aggregation.</summary>
    private static Select Ungroup(Select select, Expr condition)
    {
        if (Pin(condition) is not var (pinned, to) || !select.GroupBy.Contains(pinned) || select.GroupingSets.Count > 0)
        {
            return select;
        }

        var value = to.Type.Kind == pinned.Type.Kind ? to : Types.Cast(to, pinned.Type.Unlimited());
        var above = (select with { From = default, Where = null }).Replace(node =>
            node is AggregateCall call && call.Level == select.Level ? node
            : node == pinned ? value
            : null
        );
        return above with
        {
            From = select.From,
            Where = select.Where,
            GroupBy = above.GroupBy.Select(key => IsRowless(key) ? Operators.True : key).Distinct().ToSeq(),
        };
    }

    /// <summary>What a pinned column passes on to the columns of a derived table that a join equates with it.</summary>
    private static IEnumerable<Expr> Implied(Expr? joining, List<Expr> conditions, Source derived) =>
        from condition in conditions
        let pinned = Pin(condition)?.Pinned as ColumnRef
        from equal in Operators.Conjuncts(joining).OfType<Operation>()
        where pinned is not null && pinned.Source != derived && equal.Op == Op.Equal && equal.Args.Contains(pinned)
        from other in equal.Args.OfType<ColumnRef>()
        where other.Source == derived
        select Operators.Test(Op.Equal, other, Pin(condition)!.Value.To);

    private Query Sink(Query query)
    {
        if (query is not Select select || select.From.Any(from => from is Join { Kind: JoinKind.Full }))
        {
            return query.MapQueries(Sink);
        }

        var conditions = Operators.Conjuncts(select.Where).Where(Changes).ToList();
        select = conditions.Aggregate(select, Ungroup);
        var (steps, moved) = (select.Steps(), new List<Expr>());
        for (var i = 0; i < steps.Count; i++)
        {
            if (steps[i] is not { From: DerivedFrom derived, On: var on } || !ColumnOrigins.Reads(derived.Query, facts))
            {
                continue;
            }

            var own = Pushdown.Local(on ?? select.Where, derived.Source).Where(Changes);
            foreach (var condition in own.Concat(Implied(on ?? select.Where, conditions, derived.Source)).Distinct())
            {
                if (Into(derived.Query, derived.Source, condition) is { } narrowed)
                {
                    derived = derived with { Query = narrowed };
                    moved.AddRange(on is null ? [condition] : []);
                    on = on is null ? null : Operators.And(Operators.Conjuncts(on).Except([condition]));
                }
            }

            steps[i] = new Step(derived, on);
        }

        select = steps.Count == 0 ? select : select.WithSteps(steps);
        return (select with { Where = Operators.And(Operators.Conjuncts(select.Where).Except(moved)) }).MapQueries(
            Sink
        );
    }

    private bool Changes(Expr condition) =>
        Usage.Of(condition).Nodes.Exists(node => node is ParameterRef parameter && changing.Contains(parameter.Name));

    /// <summary>The query with exactly the rows that meet a condition on its columns; null if the condition cannot move into it.</summary>
    private Query? Into(Query query, Source rows, Expr condition)
    {
        if (query is SetOperation set)
        {
            var operands = set.Operands.Select(operand => Into(operand, rows, condition)).ToList();
            return operands.Contains(null) ? null : set with { Operands = operands.ToSeq()! };
        }

        if (query is not Select select)
        {
            return null;
        }

        var tested = passesWindows ? WithoutWindows(select) : select;
        var narrowed = Pushdown.Into(tested, rows, condition);
        return ReferenceEquals(narrowed, tested) ? null : select with { Where = ((Select)narrowed).Where };
    }

    /// <summary>Keeps each window as something that no condition can be moved onto, and that holds none back.</summary>
    private static Select WithoutWindows(Select select) =>
        select.Replace(node =>
            node is WindowCall window ? new AggregateCall(select.Level, window.Name, default, window.Type, true) : null
        ) with
        {
            From = select.From,
            Where = select.Where,
        };
}
