using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Trees;

namespace CompiledShapley.Compiler.Sql.DuckDb;

/// <summary>
/// DuckDB runs no outer join whose condition holds a subquery or reads an outer query, and no full join of correlated relations.
/// Such a join becomes the union of its matches and its padded rows.
/// </summary>
internal static class Joins
{
    public static From Translate(Join join, IReadOnlyCollection<Source> local)
    {
        if (join.Kind == JoinKind.Inner || IsPlain(join))
        {
            return join with
            {
                Left = Relations.Translate(join.Left, local),
                Right = Relations.Translate(join.Right, local),
            };
        }

        var members = join.Leaves().Select(leaf => leaf.Source).ToList();
        var columns = members.SelectMany(member => member.AllColumns()).ToList();
        var parts = new List<Query> { FromClause.Project(columns, join.Left, join.Right) with { Where = join.On } };
        if (join.Kind != JoinKind.Right)
        {
            parts.Add(Unmatched(join.Left, join.Right));
        }

        if (join.Kind != JoinKind.Left)
        {
            parts.Add(Unmatched(join.Right, join.Left));
        }

        var union = new SetOperation(SetOperator.Union, All: true, parts.ToSeq(), parts[0].Columns.ToSeq());
        return new PackedFrom(
            new DerivedFrom(new Source("joined", union.Columns), union, Reads(join).Any(local.Contains)),
            members
        );

        Select Unmatched(From kept, From padded)
        {
            var match = new Subquery(
                SubqueryKind.Exists,
                FromClause.Project([], padded) with
                {
                    Where = join.On,
                },
                SqlType.Boolean,
                false
            );
            var values = columns.Select(column =>
                kept.Leaves().Any(leaf => leaf.Source == ((ColumnRef)column).Source)
                    ? column
                    : new Literal(null, SqlType.Unknown)
            );
            return FromClause.Project(values, kept) with { Where = Operators.Not(match) };
        }
    }

    /// <summary>The sources around a FROM item that it reads.</summary>
    private static IEnumerable<Source> Reads(From from) =>
        Usage.Of(FromClause.Project([], from)).Columns.Select(column => column.Source);

    private static bool IsPlain(Join join)
    {
        var own = join.Leaves().Select(leaf => leaf.Source).ToList();
        var condition = Usage.Of(join.On);
        if (condition.Nodes.Any(IsSubquery) || !condition.Columns.All(column => own.Contains(column.Source)))
        {
            return false;
        }

        // Within a subquery, the rows of a recursive CTE count as correlated. A lateral outer join takes only some conditions.
        return join.Kind == JoinKind.Full
            ? Usage.Of(FromClause.Project([], join)) is { OuterValues.Count: 0 } usage
                && !usage.Relations.Any(from => from is RecursiveFrom)
            : join.On is Literal { Text: "true" } || !Reads(join.Right).Any(own.Contains);
    }

    private static bool IsSubquery(Expr expr) =>
        expr is Subquery
        || (
            expr is Operation { Op: Op.AnyElement or Op.AllElements } test
            && test.Args[1] is not (Literal or Operation { Op: Op.Array })
        );
}
