using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Planning.Views;
using CompiledShapley.Compiler.Trees;

namespace CompiledShapley.Compiler.Planning.Memory;

/// <summary>What the memory evaluator loads, and the program that turns one answer's rows into a circuit.</summary>
/// <param name="Inputs">The inputs, each after its caller's, with their queries.</param>
/// <param name="Root">The outermost SELECT of the program.</param>
/// <param name="FixedKeys">The key columns by which the first input's rows are looked up; the program tests the others.</param>
/// <param name="IsFlat">Whether all that a row needs is its players.</param>
/// <param name="UsesFloats">Whether the program adds or compares floats, so that results depend on the order of rows.</param>
internal sealed record MemoryPlan(
    IReadOnlyList<(Input Input, Select Query)> Inputs,
    SelectRelation Root,
    IReadOnlyList<int> FixedKeys,
    bool IsFlat,
    bool UsesFloats
);

/// <summary>
/// Plans the memory evaluator. Each query that depends on the coalition becomes a relation, which is asked for its rows
/// with given outer values and given values of its fixed outputs, and answers with conditions and the other outputs.
/// </summary>
internal sealed class MemoryPlanner(IReadOnlyList<View> views)
{
    private const int MaxInputs = 100,
        MaxColumns = 1600;

    private readonly List<Input> inputs = [];
    private readonly Dictionary<Input, List<Expr>> links = [];

    public Dependence Dependence { get; } = new(views);

    public bool UsesFloats { get; set; }

    /// <exception cref="GeneralQueryException">Only the database can evaluate the query.</exception>
    public MemoryPlan Plan(Select root, IReadOnlyList<int> key, int? value)
    {
        var fromWhere = Dependence.FromWhereOf(root);
        var fixedKeys = Enumerable
            .Range(0, key.Count)
            .Where(i => !Dependence.Varies(root.Outputs[key[i]].Expr))
            .ToList();
        var tests = Enumerable
            .Range(0, key.Count)
            .Except(fixedKeys)
            .Select(i => KeyFilters.KeyTest(i, root.Outputs[key[i]].Expr))
            .ToList();
        root = root.IsGrouped
            ? root with
            {
                Having = Operators.And([root.Having ?? Operators.True, .. tests]),
            }
            : root.AndWhere(tests);

        // The value comes first among the outputs that are handed on. Under DISTINCT the others tell rows apart.
        var looked = fixedKeys.Select(i => key[i]).ToList();
        var others = Enumerable.Range(0, root.Distinct ? root.Outputs.Count : 0).Except(key).Where(i => i != value);
        List<int> passed = value is { } explained ? [explained, .. others] : [.. others];
        var relation = Block(root, null, root.Columns, looked, passed);
        if (inputs.Sum(input => input.Values.Count) > MaxColumns)
        {
            throw new GeneralQueryException(
                $"more than {MaxColumns} columns in its subqueries, which is more than one statement can return"
            );
        }

        var isFlat =
            fromWhere.Derived.Count == 0
            && !Usage.Own(root).Any(node => node is Subquery subquery && Dependence.Varies(subquery))
            && fromWhere.Conditions.All(c => c is Present);
        return new MemoryPlan(
            [.. inputs.Select(input => (input, input.Query(links.TryGetValue(input, out var own) ? own : null)))],
            relation,
            fixedKeys,
            isFlat,
            UsesFloats
        );
    }

    /// <summary>Plans a use of a subquery, or of a derived table whose columns are those of <paramref name="joined"/>.</summary>
    public RelationCall Call(Query query, Formulas outer, Source? joined = null)
    {
        var columns = joined?.Columns ?? query.Columns;
        var looked = Enumerable
            .Range(0, columns.Count)
            .Where(i => joined is not null && !Dependence.Varies(joined[i]))
            .ToList();
        var values = Usage.Of(query).OuterValues.ToLookup(Dependence.Varies);
        var read = values[false]
            .Cast<ColumnRef>()
            .GroupBy(use => (use.Source, use.Index))
            .Select(uses => uses.OrderBy(use => !use.Nullable).First())
            .ToList();
        var input = outer.Input;
        var caller = new Caller(
            input,
            read,
            [.. values[true].Distinct()],
            [.. looked.Select(i => input.Column(joined![i] with { Nullable = true }))]
        );
        return new RelationCall(
            [.. read.Select(column => input.Column(Equatable(column))), .. caller.Links],
            [.. caller.Varying.Select(outer.Value)],
            Relation(query, caller, columns, looked, [.. Enumerable.Range(0, columns.Count).Except(looked)])
        );
    }

    private static Expr Equatable(Expr value) =>
        value.Type.IsEquatable()
            ? value
            : throw new GeneralQueryException($"equality of {Formulas.Describe(value.Type)}");

    private RelationPlan Relation(
        Query query,
        Caller caller,
        IReadOnlyList<Column> columns,
        List<int> looked,
        List<int> passed
    )
    {
        query = OuterJoins.WithoutFullJoin(query);
        if (!Dependence.Varies(query))
        {
            var rows = new Source("fixed_rows", query.Columns);
            query = FromClause.Project(rows.AllColumns(), new DerivedFrom(rows, query));
        }

        if (query is not SetOperation set)
        {
            return Block(
                query as Select ?? throw new GeneralQueryException("a VALUES list that reads a player table"),
                caller,
                columns,
                looked,
                passed
            );
        }

        // An operand is converted to the type of its own set operation first, and the rows are compared in that.
        if (
            set is not { Operator: SetOperator.Union, All: true }
            && Enumerable
                .Range(0, columns.Count)
                .Any(i =>
                    !Equatable(new Literal(null, set.Result[i].Type))
                        .Type.MemoryKind()
                        .Equals(columns[i].Type.MemoryKind())
                )
        )
        {
            throw new GeneralQueryException("set operations within each other whose columns differ in type");
        }

        var kind = set.Operator switch
        {
            SetOperator.Union => SetRelationKind.Union,
            SetOperator.Intersect => SetRelationKind.Intersect,
            _ => SetRelationKind.Except,
        };
        return new SetRelation(
            kind,
            set.All,
            [.. set.Operands.Select(operand => Relation(operand, caller, columns, looked, passed))]
        );
    }

    private SelectRelation Block(
        Select select,
        Caller? caller,
        IReadOnlyList<Column> columns,
        List<int> looked,
        List<int> passed
    )
    {
        RequireNested(select);
        var fromWhere = Dependence.FromWhereOf(select);
        var input = NewInput(caller, fromWhere.Steps, fromWhere.Filters);
        var perRow = new Formulas(this, () => input, caller, fromWhere.Derived);
        List<Expr> outerValues = [.. caller?.Fixed ?? []];
        List<Expr> fixedOutputs =
        [
            .. looked.Select(i => Equatable(Input.AsColumn(select.Outputs[i].Expr, columns[i].Type))),
        ];

        // An aggregate without GROUP BY has a row even where its input has none, so its fixed values need an input of their own.
        var isTotal = select is { IsGrouped: true, GroupBy.Count: 0 };
        Input? head = isTotal && looked.Count > 0 ? NewInput(caller, [], []) : null;
        links[head ?? input] = fixedOutputs;
        var block = new SelectRelation(
            input.Number,
            [.. outerValues.Concat(isTotal ? [] : fixedOutputs).Select(input.Column)]
        )
        {
            Joins =
            [
                .. fromWhere.Derived.Select(table =>
                    Call(table.Query, perRow, table.Source) with
                    {
                        Matched = table.Matched is null ? null : input.Column(table.Matched),
                    }
                ),
            ],
            Where = [.. fromWhere.Conditions.Select(perRow.Condition)],
            Distinct = select.Distinct,
        };

        var grouping = select.IsGrouped ? new Grouping(select, fromWhere, perRow, Dependence) : null;
        var above = grouping is null
            ? perRow
            : new Formulas(this, () => isTotal ? head ??= NewInput(caller, [], []) : input, caller, [])
            {
                Grouping = grouping,
            };
        block = block with
        {
            Outputs =
            [
                .. passed.Select(i =>
                    above.Converted(
                        select.Distinct ? Equatable(select.Outputs[i].Expr) : select.Outputs[i].Expr,
                        columns[i].Type
                    )
                ),
            ],
        };
        if (grouping is null)
        {
            return block;
        }

        // HAVING comes first, since it may add aggregates and the head's columns.
        Formula[] having = [.. Operators.Conjuncts(select.Having).Select(above.Condition)];
        var fixedKeys = select.GroupBy.Where(key => !Dependence.Varies(key)).Except(fixedOutputs);
        var group = new GroupPlan(
            isTotal,
            [.. fixedKeys.Select(key => input.Column(Equatable(key)))],
            [.. grouping.VaryingKeys.Select(key => perRow.Value(Equatable(key)))],
            [.. grouping.Aggregates]
        )
        {
            Head = head?.Number,
            HeadLookup = head is null ? [] : [.. outerValues.Concat(fixedOutputs).Select(head.Column)],
        };
        return block with { Having = having, Group = group };
    }

    private Input NewInput(Caller? caller, IReadOnlyList<Step> steps, IEnumerable<Expr> filters)
    {
        // One statement returns all inputs side by side, so its text grows with the square of their number.
        if (inputs.Count == MaxInputs)
        {
            throw new GeneralQueryException(
                $"more than {MaxInputs} subqueries, padded joins and operands of set operations over player tables"
            );
        }

        inputs.Add(new Input(inputs.Count, caller, steps, filters));
        return inputs[inputs.Count - 1];
    }

    private static void RequireNested(Select select)
    {
        var own = Usage.Own(select);
        var cause = select switch
        {
            { Limit: not null } or { Offset: not null } => "LIMIT or OFFSET in a subquery",
            { DistinctOn.Count: > 0 } => "DISTINCT ON",
            { GroupingSets.Count: > 0 } => "grouping sets",
            _ when own.OfType<WindowCall>().FirstOrDefault() is { } window => $"the window function {window.Name}",
            _ when own.OfType<FunctionCall>().FirstOrDefault(call => call.ReturnsSet) is { } call =>
                $"the set-returning function {call.Name} outside FROM",
            _ => null,
        };
        if (cause is not null)
        {
            throw new GeneralQueryException(cause);
        }
    }
}
