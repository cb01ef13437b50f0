using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Planning.Memory.Analysis;
using CompiledShapley.Compiler.Planning.Memory.Passes;
using CompiledShapley.Compiler.Trees;

namespace CompiledShapley.Compiler.Planning.Memory;

/// <summary>A derived table that depends on the coalition.</summary>
/// <param name="Source">Its columns.</param>
/// <param name="Query">Its query.</param>
/// <param name="Matched">On the padded side of a join, the column that is false in a padded row.</param>
internal sealed record DerivedTable(Source Source, Query Query, Expr? Matched);

/// <summary>The FROM and WHERE of a SELECT that depends on the coalition, split into the database's part and the runtime's.</summary>
/// <param name="Steps">A FROM clause that gives every row that exists in some coalition.</param>
/// <param name="Filters">The conditions that no coalition changes.</param>
/// <param name="Conditions">The conditions under which such a row exists: its players, and the varying part of WHERE.</param>
/// <param name="Derived">
/// The derived tables that depend on the coalition. In <paramref name="Steps"/>, each has one row for every possible value
/// of its fixed columns, by which the runtime looks up its real rows.
/// </param>
internal sealed record FromWhere(
    IReadOnlyList<Step> Steps,
    IReadOnlyList<Expr> Filters,
    IReadOnlyList<Expr> Conditions,
    IReadOnlyList<DerivedTable> Derived
)
{
    /// <param name="select">The SELECT.</param>
    /// <param name="scope">The dependence within it.</param>
    public static FromWhere Of(Select select, Dependence scope)
    {
        var steps = new List<Step>();
        var derived = new List<DerivedTable>();
        var (filters, conditions) = (new List<Expr>(), new List<Expr>());
        foreach (var step in select.Steps())
        {
            var query = step.From is DerivedFrom table && scope.Varies(table.Query) ? table.Query : null;
            var from = query is null
                ? RequireFixed(step.From, scope)
                : new DerivedFrom(step.Source!, Possible(query, step.Source!, scope));
            var players = scope.PlayersOf(from).ToList();
            Expr? matched = null;
            if (step.On is null || (query is null && players.Count == 0 && !scope.Varies(step.On)))
            {
                steps.Add(step with { From = from });
                conditions.AddRange(players);
            }
            else
            {
                var on = Operators.Conjuncts(step.On).ToLookup(scope.Varies);
                var padding = LeftJoinPadding.Pad(
                    step,
                    (SourceFrom)from,
                    [.. on[false]],
                    Operators.And([.. players, .. on[true]]),
                    column => !scope.Varies(column)
                );
                steps.AddRange(padding.Steps);
                filters.Add(padding.Filter);
                conditions.Add(UncountedPadding.Holds(select, step) ? padding.ConditionOfMatches : padding.Condition);
                matched = padding.Matched;
            }

            if (query is not null)
            {
                derived.Add(new DerivedTable(step.Source!, query, matched));
            }
        }

        var where = Operators.Conjuncts(select.Where).ToLookup(scope.Varies);
        return new FromWhere(steps, [.. filters, .. where[false]], [.. conditions, .. where[true]], derived);
    }

    private static From RequireFixed(From from, Dependence scope) =>
        from is PlaceholderFrom or DerivedFrom || !scope.Varies(FromClause.Project([], from))
            ? from
            : throw new GeneralQueryException(
                from is RecursiveFrom
                    ? "a recursive CTE over a player table"
                    : "a function in FROM whose arguments depend on the players"
            );

    /// <summary>
    /// Each value that a derived table's fixed columns take in some coalition, once, and perhaps others. The varying
    /// columns are NULL.
    /// </summary>
    private static Query Possible(Query query, Source table, Dependence scope)
    {
        var varies = table.AllColumns().ConvertAll(scope.Varies);
        switch (query)
        {
            case var _ when varies.TrueForAll(flag => flag):
                return FixedOf(table.AllColumns());
            case Select { IsGrouped: true, GroupBy.Count: 0 } total when scope.Varies(query):
                return FixedOf(total.Outputs.Select(output => output.Expr));
            case Select select when scope.Varies(query):
                var fromWhere = Of(select, scope.Within(select));
                var values = FixedOf(select.Outputs.Select(output => output.Expr));
                return values.WithSteps(fromWhere.Steps).AndWhere(fromWhere.Filters) with { Distinct = true };
            case SetOperation { Operator: SetOperator.Union } set:
                var operands = set.Operands.Select(operand => Possible(operand, table, scope));
                var columns = table.Columns.Select(
                    (column, i) => varies[i] ? column with { Type = SqlType.Integer, Nullable = true } : column
                );
                return new SetOperation(SetOperator.Union, false, operands.ToSeq(), columns.ToSeq());
            case SetOperation set:
                return Possible(set.Operands[0], table, scope);
            case Values when scope.Varies(query):
                throw new GeneralQueryException("a VALUES list that reads a player table");
            default:
                var rows = new Source("fixed_rows", query.Columns);
                return FixedOf(rows.AllColumns(), new DerivedFrom(rows, query)) with { Distinct = true };
        }

        Select FixedOf(IEnumerable<Expr> values, params From[] from) =>
            FromClause.Project(
                values.Select(
                    (value, i) =>
                        varies[i] ? new Literal(null, SqlType.Integer) : value.AsColumnOf(table.Columns[i].Type)
                ),
                from
            );
    }
}
