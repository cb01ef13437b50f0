using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Planning.Views;
using CompiledShapley.Compiler.Trees;

namespace CompiledShapley.Compiler.Planning.Memory;

/// <summary>Tells what varies with the coalition from what is fixed. A SELECT's fromWhere must be asked for before its expressions are asked about.</summary>
internal sealed class Dependence(IReadOnlyList<View> views)
{
    // Full joins and NOT IN repeat their operands, so deep nests of them grow exponentially.
    private const int MaxCores = 400;

    private readonly HashSet<(Source, int)> varying = [];
    private readonly Dictionary<Select, FromWhere> cores = [];

    public bool Varies(Expr expr) =>
        expr is ColumnRef column ? varying.Contains((column.Source, column.Index)) : Varies(Usage.Of(expr));

    public bool Varies(Query query) => Varies(Usage.Of(query));

    /// <summary>For each output of a query, whether it varies within a row.</summary>
    public bool[] Outputs(Query query)
    {
        switch (query)
        {
            case Select select when Varies(select):
                FromWhereOf(select);
                return [.. select.Outputs.Select(output => Varies(output.Expr))];
            case SetOperation set:
                var operands = set.Operands.Select(operand => Outputs(OuterJoins.WithoutFullJoin(operand))).ToList();
                return [.. set.Result.Select((_, i) => operands.Any(operand => operand[i]))];
            case Values when Varies(query):
                throw new GeneralQueryException("a VALUES list that reads a player table");
            default:
                return new bool[query.Columns.Count];
        }
    }

    public FromWhere FromWhereOf(Select select)
    {
        if (cores.Count > MaxCores)
        {
            throw new GeneralQueryException("a very large number of subqueries and joins");
        }

        return cores.TryGetValue(select, out var fromWhere) ? fromWhere : cores[select] = Split(select);
    }

    private bool Varies(Usage usage) =>
        usage.OuterValues.Any(value => value is AggregateCall || Varies(value))
        || usage.Nodes.Any(node => node is Present)
        || usage.Relations.Any(from => PlayersOf(from).Any());

    private IEnumerable<Expr> PlayersOf(From from) =>
        from is PlaceholderFrom placeholder && views.First(view => view.Placeholder == placeholder.Name) is var view
            ? view.Players.Select(player =>
                player.Replace(node => node is ColumnRef column ? placeholder.Source[column.Index] : null)
            )
            : [];

    private FromWhere Split(Select select)
    {
        var (steps, filters, conditions, derived) = (
            new List<Step>(),
            new List<Expr>(),
            new List<Expr>(),
            new List<DerivedTable>()
        );
        foreach (var step in select.Steps())
        {
            var from = step.From;
            var query =
                from is DerivedFrom table && Varies(table.Query) ? OuterJoins.WithoutFullJoin(table.Query) : null;
            if (query is not null)
            {
                var outputs = Outputs(query);
                varying.UnionWith(
                    Enumerable.Range(0, outputs.Length).Where(i => outputs[i]).Select(i => (step.Source!, i))
                );
                from = new DerivedFrom(step.Source!, Possible(query, step.Source!.Columns, outputs));
            }
            else if (from is not (PlaceholderFrom or DerivedFrom) && Varies(FromClause.Project([], from)))
            {
                throw new GeneralQueryException(
                    from is RecursiveFrom
                        ? "a recursive CTE over a player table"
                        : "a function in FROM whose arguments depend on the players"
                );
            }

            var players = PlayersOf(from).ToList();
            Expr? matched = null;
            if (step.On is null || (query is null && players.Count == 0 && !Varies(step.On)))
            {
                steps.Add(step with { From = from });
                conditions.AddRange(players);
            }
            else
            {
                var on = Operators.Conjuncts(step.On).ToLookup(Varies);
                var padding = OuterJoins.Pad(
                    step,
                    (SourceFrom)from,
                    [.. on[false]],
                    Operators.And([.. players, .. on[true]]),
                    column => !Varies(column)
                );
                steps.AddRange(padding.Steps);
                filters.Add(padding.Filter);
                conditions.Add(padding.Condition);
                matched = padding.Matched;
            }

            if (query is not null)
            {
                derived.Add(new DerivedTable(step.Source!, query, matched));
            }
        }

        var where = Operators.Conjuncts(select.Where).ToLookup(Varies);
        return new FromWhere(steps, [.. filters, .. where[false]], [.. conditions, .. where[true]], derived);
    }

    /// <summary>Each value that a query's fixed columns take in some coalition, once, and perhaps others. The varying columns are NULL.</summary>
    private Query Possible(Query query, IReadOnlyList<Column> columns, bool[] varies)
    {
        Select Pick(IEnumerable<Expr> values, params From[] from) =>
            FromClause.Project(
                values.Select(
                    (value, i) =>
                        varies[i] ? new Literal(null, SqlType.Integer) : Input.AsColumn(value, columns[i].Type)
                ),
                from
            );

        switch (query)
        {
            case var _ when varies.All(v => v):
                return Pick(columns.Select(_ => Operators.True));
            case Select { IsGrouped: true, GroupBy.Count: 0 } total when Varies(query):
                return Pick(total.Outputs.Select(output => output.Expr));
            case Select select when Varies(query):
                var fromWhere = FromWhereOf(select);
                return Pick(select.Outputs.Select(output => output.Expr))
                    .WithSteps(fromWhere.Steps)
                    .AndWhere(fromWhere.Filters) with
                {
                    Distinct = true,
                };
            case SetOperation { Operator: SetOperator.Union } set:
                var operands = set
                    .Operands.Select(operand => Possible(OuterJoins.WithoutFullJoin(operand), columns, varies))
                    .ToSeq();
                return new SetOperation(
                    SetOperator.Union,
                    false,
                    operands,
                    columns.Select((c, i) => varies[i] ? c with { Type = SqlType.Integer, Nullable = true } : c).ToSeq()
                );
            case SetOperation set:
                return Possible(OuterJoins.WithoutFullJoin(set.Operands[0]), columns, varies);
            default:
                var rows = new Source("fixed_rows", query.Columns);
                return Pick(rows.AllColumns(), new DerivedFrom(rows, query)) with { Distinct = true };
        }
    }
}
