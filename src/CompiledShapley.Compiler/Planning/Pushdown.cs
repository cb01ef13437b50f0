using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Trees;

namespace CompiledShapley.Compiler.Planning;

/// <summary>
/// Repeats conditions, the answer's key above all, as near to the tables as they hold. Rows that they leave out there
/// are not loaded and are no players.
/// </summary>
internal static class Pushdown
{
    /// <summary>Leaves out early some of the rows of a query that fail a condition on its columns, which are those of <paramref name="rows"/>.</summary>
    public static Query Into(Query query, Source rows, Expr condition)
    {
        var read = Usage.Of(condition).Columns.Select(column => column.Index).Distinct().ToList();
        return query switch
        {
            Select { Limit: null, Offset: null, GroupingSets.Count: 0 } select
                when read.All(i => Commutes(select, select.Outputs[i].Expr, rows.Columns[i].Type)) => select.AndWhere(
                condition.Replace(node =>
                    node is ColumnRef use && use.Source == rows ? select.Outputs[use.Index].Expr : null
                )
            ),
            SetOperation set => set with
            {
                Operands = set.Operands.Select(operand => Into(operand, rows, condition)).ToSeq(),
            },
            _ => query,
        };
    }

    /// <summary>Hands each SELECT's conditions on to its derived tables.</summary>
    public static Query Spread(Query query)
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
                                Query = Local(step.On ?? select.Where, derived.Source)
                                    .Aggregate(derived.Query, (q, c) => Into(q, derived.Source, c)),
                            },
                        }
                        : step
                );
            query = select.WithSteps([.. steps]);
        }

        return query.MapQueries(Spread);
    }

    /// <summary>The conjuncts that need nothing but one relation's row and the parameters.</summary>
    public static List<Expr> Local(Expr? condition, Source source) =>
        [
            .. Operators
                .Conjuncts(condition)
                .Where(conjunct => Usage.Of(conjunct) is { HasSubquery: false } usage && usage.ReadsOnly(source)),
        ];

    private static bool Commutes(Select select, Expr output, SqlType type) =>
        output.Type.Kind == type.Kind
        && output.Type.IsRounded == type.IsRounded
        && (!select.IsGrouped || select.GroupBy.Count > 0)
        && !Usage.Own(output).Any(node => node is AggregateCall or WindowCall or FunctionCall { ReturnsSet: true })
        && Usage.Of(output) is { HasAggregate: false }
        && (select.DistinctOn.Count == 0 || select.DistinctOn.Contains(output))
        && Usage.Own(select).OfType<WindowCall>().All(window => window.PartitionBy.Contains(output));

    /// <summary>Where a key column is joined to a derived table's column, that one holds the key too.</summary>
    private static IEnumerable<Expr> KeysByEquality(Select select)
    {
        var conjuncts = Operators.Conjuncts(select.Where).ToList();
        var derived = select.Leaves().OfType<DerivedFrom>().Select(leaf => leaf.Source).ToList();
        return from key in conjuncts.OfType<Placeholder>()
            from equal in conjuncts.OfType<Operation>()
            where equal.Op == Op.Equal && equal.Args.Contains(key.Argument) && equal.Args[0].Type == equal.Args[1].Type
            from other in equal.Args.OfType<ColumnRef>()
            where derived.Contains(other.Source)
            select key with
            {
                Argument = other,
            };
    }
}
