using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Planning.Memory.Analysis;
using CompiledShapley.Compiler.Trees;

namespace CompiledShapley.Compiler.Planning.Memory;

/// <summary>How a query's rows are asked for.</summary>
/// <param name="Caller">The SELECT that uses it; null for the outermost query.</param>
/// <param name="Columns">Its outputs, with the types in which they are wanted.</param>
/// <param name="LookedUp">The fixed outputs, whose values come with the request.</param>
/// <param name="Passed">The outputs that each row hands back.</param>
internal sealed record RelationRequest(
    Caller? Caller,
    IReadOnlyList<Column> Columns,
    List<int> LookedUp,
    List<int> Passed
);

/// <summary>
/// Turns each query that depends on the coalition into a relation of the program. A relation is asked for its rows with
/// given outer values and given values of its fixed outputs, and answers with their conditions and other outputs.
/// </summary>
internal sealed class RelationLowering
{
    // One statement returns all inputs side by side, so its text grows with the square of their number.
    private const int MaxInputs = 100;

    private const int MaxFormulas = 100_000;

    private readonly List<Input> inputs = [];
    private readonly Dictionary<Input, List<Expr?>> links = [];
    private int formulas;

    /// <summary>Whether some formula so far may round otherwise than the database does.</summary>
    public bool UsesFloats { get; set; }

    /// <summary>The inputs and their queries, once all is lowered.</summary>
    public List<(Input Input, Select Query)> Inputs() =>
        inputs.ConvertAll(input => (input, input.Query(links.TryGetValue(input, out var own) ? own : [])));

    /// <summary>Lowers a use of a subquery, or of a derived table whose columns are those of <paramref name="joined"/>.</summary>
    public RelationCall Call(Query query, FormulaLowering outer, Source? joined = null)
    {
        var (scope, input) = (outer.Scope, outer.Input);
        var columns = joined?.Columns ?? query.Columns;
        var all = Enumerable.Range(0, columns.Count).ToList();
        var lookedUp = all.FindAll(i => joined is not null && !scope.Varies(joined[i]));

        var values = Usage.Of(query).OuterValues.ToLookup(scope.Varies);
        var read = values[false]
            .Cast<ColumnRef>()
            .GroupBy(use => (use.Source, use.Index))
            .Select(uses => uses.OrderBy(use => !use.Nullable).First())
            .ToList();
        var caller = new Caller(
            input,
            read,
            [.. values[true].Distinct()],
            lookedUp.ConvertAll(i => input.Column(joined![i] with { Nullable = true }))
        );
        return new RelationCall(
            [
                .. read.Select(column => input.Column(column.Type.IsSortable() ? column : Equatable(column))),
                .. caller.Links,
            ],
            [.. caller.Varying.Select(outer.Value)],
            Relation(query, scope, new RelationRequest(caller, columns, lookedUp, [.. all.Except(lookedUp)]))
        )
        {
            IsSingle = query is Select { Limit: Literal { Text: "1" }, WithTies: false },
        };
    }

    public RelationPlan Relation(Query query, Dependence outer, RelationRequest asked)
    {
        if (!outer.Varies(query))
        {
            var rows = new Source("fixed_rows", query.Columns);
            query = FromClause.Project(rows.AllColumns(), new DerivedFrom(rows, query));
        }

        return query switch
        {
            Select select => Select(select, outer, asked, []),
            SetOperation set => Combine(set, outer, asked),
            _ => throw new GeneralQueryException("a VALUES list that reads a player table"),
        };
    }

    /// <param name="select">A SELECT that groups or ranks its rows, but not both.</param>
    /// <param name="outer">The dependence around it.</param>
    /// <param name="asked">How its rows are asked for.</param>
    /// <param name="keyTests">Conditions that its output rows must meet.</param>
    public SelectRelation Select(Select select, Dependence outer, RelationRequest asked, List<Expr> keyTests)
    {
        if (Usage.Own(select).OfType<FunctionCall>().FirstOrDefault(call => call.ReturnsSet) is { } call)
        {
            throw new GeneralQueryException($"the set-returning function {call.Name} outside FROM");
        }

        var scope = outer.Within(select);
        var fromWhere = FromWhere.Of(select, scope);
        var input = NewInput(asked.Caller, fromWhere.Steps, fromWhere.Filters);
        var perRow = new FormulaLowering(this, scope, () => input, asked.Caller) { Derived = fromWhere.Derived };
        List<Expr> outerValues = [.. asked.Caller?.Fixed ?? []];
        var fixedOutputs = asked.LookedUp.ConvertAll(i =>
            Equatable(select.Outputs[i].Expr.AsColumnOf(asked.Columns[i].Type))
        );

        var isTotal = select is { IsGrouped: true, GroupBy.Count: 0 };
        var relation = new SelectRelation(
            input.Number,
            [.. outerValues.Concat(isTotal ? [] : fixedOutputs).Select(input.Column)]
        )
        {
            Joins = [.. fromWhere.Derived.Select(Join)],
            Where = [.. fromWhere.Conditions.Select(perRow.Condition)],
            Distinct = select.Distinct,
        };
        return select.IsGrouped ? Grouped()
            : RowOrder.RanksRows(select) ? Ranked()
            : Plain();

        RelationCall Join(DerivedTable table) =>
            Call(table.Query, perRow, table.Source) with
            {
                Matched = table.Matched is null ? null : input.Column(table.Matched),
            };

        Formula[] Outputs(FormulaLowering formulas) =>
            [
                .. asked.Passed.Select(i =>
                    formulas.Converted(
                        select.Distinct ? Comparable(select.Outputs[i].Expr) : select.Outputs[i].Expr,
                        asked.Columns[i].Type
                    )
                ),
            ];

        SelectRelation Plain()
        {
            links[input] = [.. fixedOutputs];
            var tests = keyTests.Except(fromWhere.Conditions).Select(perRow.Condition);
            return relation with { Where = [.. relation.Where, .. tests], Outputs = Outputs(perRow) };
        }

        SelectRelation Ranked()
        {
            var windows = new WindowLowering(perRow, [.. outerValues.Select(input.Column)]);
            var above = perRow with { Computed = windows.Find };
            Formula[] qualify = [.. windows.Qualify(select), .. keyTests.Select(above.Condition)];
            var outputs = Outputs(above);

            // The rows that the caller does not match are needed too, unless they are in other partitions.
            links[input] = [.. fixedOutputs.Select(value => windows.AllPartitionBy(value) ? value : null)];
            return relation with
            {
                Windows = [.. windows.Windows],
                WindowCalls = [.. windows.Calls],
                Qualify = qualify,
                Outputs = outputs,
            };
        }

        SelectRelation Grouped()
        {
            // A total has a row even where its input has none, so its fixed values need an input of their own.
            var head = isTotal && fixedOutputs.Count > 0 ? NewInput(asked.Caller, [], []) : null;
            links[head ?? input] = [.. fixedOutputs];
            var grouping = new GroupLowering(select, fromWhere, perRow);
            var above = new FormulaLowering(
                this,
                scope,
                () => isTotal ? head ??= NewInput(asked.Caller, [], []) : input,
                asked.Caller
            )
            {
                Computed = grouping.Find,
            };

            // These come before the group, since they add its aggregates and the head's columns.
            var outputs = Outputs(above);
            Formula[] having = [.. Operators.Conjuncts(select.Having).Concat(keyTests).Select(above.Condition)];
            var fixedKeys = select.GroupBy.Where(key => !scope.Varies(key)).Except(fixedOutputs);
            var group = new GroupPlan(
                isTotal,
                [.. fixedKeys.Select(key => GroupingColumn(input, key))],
                [.. grouping.VaryingKeys.Select(key => perRow.Value(Comparable(key)))],
                [.. grouping.Aggregates]
            )
            {
                Head = head?.Number,
                HeadLookup = head is null ? [] : [.. outerValues.Concat(fixedOutputs).Select(head.Column)],
            };
            return relation with { Group = group, Having = having, Outputs = outputs };
        }
    }

    /// <summary>Whether only the database can tell which values are equal, and does so by giving them one rank.</summary>
    public static bool NeedsRank(Expr value) =>
        value.Type.IsSortable() && !value.Type.IsEquatable() && !value.Type.IsNumberInMemory();

    /// <summary>The column by which the rows of an input are grouped on a fixed value.</summary>
    public static int GroupingColumn(Input input, Expr key) =>
        NeedsRank(key)
            ? input.RankColumn(Seq.Of(new SortKey(key, Descending: false, NullsFirst: false)))
            : input.Column(FormulaLowering.InMemory(Comparable(key)));

    /// <summary>Counts one node of a formula. NULLIF and IN repeat their first operand, so nests of them double at each level.</summary>
    public void CountFormula()
    {
        if (++formulas > MaxFormulas)
        {
            throw new GeneralQueryException($"a formula of more than {MaxFormulas} parts above its aggregates");
        }
    }

    /// <summary>A value whose equals are equal as the runtime's formulas see them.</summary>
    public static Expr Comparable(Expr value) => value.Type.IsNumberInMemory() ? value : Equatable(value);

    /// <summary>A value whose equals are equal as the database returns them.</summary>
    public static Expr Equatable(Expr value) =>
        value.Type.IsEquatable()
            ? value
            : throw new GeneralQueryException($"equality of {RuntimeOperations.Describe(value.Type)}");

    private SetRelation Combine(SetOperation set, Dependence outer, RelationRequest asked)
    {
        // Rows are compared in the set operation's own types, but its operands give them in the types that are asked for.
        var comparesRows = set is not { Operator: SetOperator.Union, All: true };
        var types = set.Result.Select(column => new Literal(null, column.Type));
        var kinds = asked.Columns.Select(column => column.Type.MemoryKind());
        if (comparesRows && !types.Select(type => Comparable(type).Type.MemoryKind()).SequenceEqual(kinds))
        {
            throw new GeneralQueryException("set operations within each other whose columns differ in type");
        }

        var kind = set.Operator switch
        {
            SetOperator.Union => SetRelationKind.Union,
            SetOperator.Intersect => SetRelationKind.Intersect,
            _ => SetRelationKind.Except,
        };
        return new SetRelation(kind, set.All, [.. set.Operands.Select(operand => Relation(operand, outer, asked))]);
    }

    private Input NewInput(Caller? caller, IReadOnlyList<Step> steps, IEnumerable<Expr> filters)
    {
        if (inputs.Count == MaxInputs)
        {
            throw new GeneralQueryException(
                $"more than {MaxInputs} subqueries, padded joins and operands of set operations over player tables"
            );
        }

        inputs.Add(new Input(inputs.Count, caller, steps, filters));
        return inputs[inputs.Count - 1];
    }
}
