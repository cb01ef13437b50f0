using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Trees;

namespace CompiledShapley.Compiler.Planning;

/// <summary>
/// Predicate pushdown. It repeats conditions, the key filters above all, as near to the tables as they hold. Rows that they
/// leave out there are not loaded and are no players. Nothing is pushed below a LIMIT, or into a window's partition.
/// </summary>
/// <example><code>
/// -- before
/// SELECT t.day, t.total
/// FROM (
///     SELECT sale.day, sum(sale.amount) AS total
///     FROM sale
///     GROUP BY sale.day
/// ) AS t
/// WHERE {key0:t.day}
/// -- after
/// SELECT t.day, t.total
/// FROM (
///     SELECT sale.day, sum(sale.amount) AS total
///     FROM sale
///     WHERE {key0:sale.day}
///     GROUP BY sale.day
/// ) AS t
/// WHERE {key0:t.day}
/// </code></example>
internal static class Pushdown
{
    public static PlanDraft Run(PlanDraft draft) => draft with { Root = (Select)IntoDerivedTables(draft.Root) };

    /// <summary>Leaves out early some of the rows of a query that fail conditions on its columns, which are those of <paramref name="rows"/>.</summary>
    public static Query Into(Query query, Source rows, params IReadOnlyList<Expr> conditions) =>
        query switch
        {
            _ when conditions.Count == 0 => query,
            Select { Limit: null, Offset: null, GroupingSets.Count: 0 } select => IntoWhere(select, rows, conditions),
            SetOperation set => set with
            {
                Operands = set.Operands.Select(operand => Into(operand, rows, conditions)).ToSeq(),
            },
            _ => query,
        };

    private static Select IntoWhere(Select select, Source rows, IReadOnlyList<Expr> conditions)
    {
        // Without GROUP BY, an aggregate gives a row even when the filter leaves none.
        if (select is { IsGrouped: true, GroupBy.Count: 0 })
        {
            return select;
        }

        List<WindowCall> windows = [.. Usage.Own(select).OfType<WindowCall>()];
        Expr Output(ColumnRef use) => select.Outputs[use.Index].Expr;
        bool RemovesWholePartitions(Expr output) =>
            (select.DistinctOn.Count == 0 || select.DistinctOn.Contains(output))
            && windows.TrueForAll(window => window.PartitionBy.Contains(output));
        bool CanPush(Expr condition) =>
            Usage
                .Of(condition)
                .Columns.Distinct()
                .All(use =>
                    CanFilterEarly(Output(use), rows.Columns[use.Index].Type, condition)
                    && RemovesWholePartitions(Output(use))
                );

        var pushed = conditions
            .Where(CanPush)
            .Select(condition =>
                condition.Replace(node => node is ColumnRef use && use.Source == rows ? Output(use) : null)
            )
            .ToList();
        return pushed.Count == 0 ? select : select.AndWhere(pushed);
    }

    /// <summary>Hands each SELECT's conditions on to its derived tables.</summary>
    private static Query IntoDerivedTables(Query query)
    {
        if (query is Select select && select.Leaves().Count > 0)
        {
            select = select.AndWhere(KeysByEquality(select));
            var steps = select
                .Steps()
                .Select(step =>
                    step.From is DerivedFrom derived
                        ? step with
                        {
                            From = derived with
                            {
                                Query = Into(
                                    derived.Query,
                                    derived.Source,
                                    Local(step.On ?? select.Where, derived.Source)
                                ),
                            },
                        }
                        : step
                );
            query = select.WithSteps([.. steps]);
        }

        return query.MapQueries(IntoDerivedTables);
    }

    /// <summary>The conjuncts that need nothing but one relation's row and the parameters.</summary>
    public static List<Expr> Local(Expr? condition, Source source) =>
        [
            .. Operators
                .Conjuncts(condition)
                .Where(conjunct => Usage.Of(conjunct) is { HasSubquery: false } usage && usage.ReadsOnly(source)),
        ];

    /// <summary>Whether filtering a SELECT's input by an output's expression gives the rows that filtering its result would.</summary>
    private static bool CanFilterEarly(Expr output, SqlType type, Expr condition)
    {
        // A set operation may convert its operand's values.
        var keepsItsType = output.Type.Kind == type.Kind && output.Type.IsRounded == type.IsRounded;
        var keepsItsCollation = output.Type.Collation == type.Collation || IgnoresOrderAndCase(condition);
        var isKnownPerInputRow =
            !Usage.Own(output).Any(node => node is AggregateCall or WindowCall or FunctionCall { ReturnsSet: true })
            && !Usage.Of(output).HasAggregate;
        return keepsItsType && keepsItsCollation && isKnownPerInputRow;
    }

    /// <summary>Whether a condition means the same under every collation in which only the same text is equal.</summary>
    private static bool IgnoresOrderAndCase(Expr condition) =>
        Usage
            .Own(condition)
            .TrueForAll(node =>
                node
                    is ColumnRef
                        or Literal
                        or ParameterRef
                        or Placeholder
                        or Operation
                        {
                            Op: Op.And
                                or Op.Or
                                or Op.Not
                                or Op.IsNull
                                or Op.Equal
                                or Op.NotEqual
                                or Op.IsNotDistinct
                                or Op.In
                                or Op.Like
                        }
            );

    /// <summary>Where a key column is joined to a derived table's column, that one holds the key too.</summary>
    private static IEnumerable<Expr> KeysByEquality(Select select)
    {
        var conjuncts = Operators.Conjuncts(select.Where).ToList();
        var derived = select.Leaves().OfType<DerivedFrom>().Select(leaf => leaf.Source).ToList();
        return from key in conjuncts.OfType<Placeholder>()
            from equal in conjuncts.OfType<Operation>()
            where
                equal.Op == Op.Equal
                && equal.Args.Contains(key.Argument)
                && equal.Args[0].Type.HasEqualityOf(equal.Args[1].Type)
            from other in equal.Args.OfType<ColumnRef>()
            where derived.Contains(other.Source)
            select key with
            {
                Argument = other,
            };
    }
}
