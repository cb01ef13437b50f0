using CompiledShapley.Compiler.Binding;
using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Planning;
using CompiledShapley.Compiler.Plans;
using CompiledShapley.Compiler.Sql;
using CompiledShapley.Compiler.Text;
using CompiledShapley.Compiler.Trees;

namespace CompiledShapley.Compiler.Why;

/// <summary>What a plan is to be able to answer.</summary>
internal sealed record WhyTask
{
    /// <summary>The facts; null to have them chosen.</summary>
    public Table? Facts { get; init; }

    /// <summary>The dimensions as the user wrote them. Without any, the candidates are found.</summary>
    public IReadOnlyList<SourceSpan> Dimensions { get; init; } = [];

    /// <summary>The columns that name a leading row. Without any, they are those of <c>@show</c>, or are found.</summary>
    public IReadOnlyList<SourceSpan> Labels { get; init; } = [];

    /// <summary>Whether the plan compares two settings, or explains one.</summary>
    public bool Compares { get; init; }

    /// <summary>The positions of the parameters that may differ between the settings. Any key column may.</summary>
    public IReadOnlyList<int> ChangingParameters { get; init; } = [];

    /// <summary>The positions in the key of the columns that are known to differ, and so are no dimensions.</summary>
    public IReadOnlyList<int> ComparedKeys { get; init; } = [];

    public IReadOnlyList<ObservedKey> ObservedKeys { get; init; } = [];

    /// <summary>Conditions that hide some of the facts' parents, by the names of their lookups.</summary>
    public IReadOnlyDictionary<string, SourceSpan> LookupFilters { get; init; } = new Dictionary<string, SourceSpan>();
}

/// <summary>Turns a query, its facts and its dimensions into a <see cref="WhyPlan"/>.</summary>
internal sealed class WhyPlanner
{
    private readonly WhyQuery query;
    private readonly WhyTask task;
    private readonly Table facts;
    private readonly LookupTree lookups;
    private readonly List<ParameterRef> keys;

    /// <summary>The parameters and then the key, in the later setting.</summary>
    private readonly List<ParameterRef> arguments;

    private WhyPlanner(WhyQuery query, WhyTask task)
    {
        (this.query, this.task) = (query, task);
        var manyToOne = EquiJoins.ManyToOne(query.Joins, task.ObservedKeys);
        facts = task.Facts ?? query.Facts(manyToOne);
        lookups = new LookupTree(facts, query.Origins, manyToOne);
        keys =
        [
            .. KeyColumns.Select(
                (column, i) => new ParameterRef(WhyNames.KeyArgument(i), column.Type.Unlimited(), true)
            ),
        ];
        arguments =
        [
            .. Bound.Parameters.Select(column => new ParameterRef(column.Name, column.Type, column.Nullable)),
            .. keys,
        ];
    }

    private BoundQuery Bound => query.Bound;

    private IEnumerable<Column> KeyColumns => Bound.Key.Select(i => Bound.Select.Columns[i]);

    /// <exception cref="DiagnosticException">A dimension has an error, or the plan would be too large.</exception>
    public static WhyPlan Plan(WhyQuery query, Schema schema, WhyTask task)
    {
        try
        {
            using var work = Work.OnOneQuery();
            return new WhyPlanner(query, task).Plan(schema);
        }
        catch (Exception limit)
            when (limit is WorkLimitException or PlanTooLargeException or InsufficientExecutionStackException)
        {
            throw new DiagnosticException(
                DiagnosticKinds.PlanTooLarge,
                query.Bound.Span,
                "The query and its dimensions are too large to plan. Name fewer dimensions, or move a part that does not read the facts into a table."
            );
        }
    }

    private static Plan Game(BoundQuery game) => PlanWriter.Write(Planner.Plan(game), out _).Plan;

    /// <summary>An attribute in a type that comes back unchanged from the runtime, as the argument of a condition.</summary>
    private static Expr Travelling(Expr value) =>
        value.Type switch
        {
            { Kind: TypeKind.Real } => Types.Cast(Types.Cast(value, SqlType.Numeric), SqlType.Double),
            { Kind: TypeKind.Interval } => Types.Returned(
                new FunctionCall("justify_interval", Seq.Of(value), value.Type, value.Nullable)
            ),
            _ => Types.Returned(value),
        };

    /// <summary>Equal values of a dimension must have equal text, since cells are told apart by it.</summary>
    private static Expr Travelling(BoundAttribute attribute) =>
        attribute is { Expr.Type.IsCitext: true, Role: AttributeRole.Declared or AttributeRole.Candidate }
            ? new FunctionCall(
                "lower",
                Seq.Of(Types.Cast(attribute.Expr, SqlType.Text)),
                SqlType.Text,
                attribute.Expr.Nullable
            )
            : Travelling(attribute.Expr);

    private WhyPlan Plan(Schema schema)
    {
        foreach (var lookup in lookups.All.Where(lookup => task.LookupFilters.ContainsKey(lookup.Name)))
        {
            lookup.Filter = new DimensionBinder(lookups, schema)
                .Bind(task.LookupFilters[lookup.Name], AttributeRole.Label)[0]
                .Expr;
        }

        HashSet<string> parameters = [.. task.ChangingParameters.Select(i => Bound.Parameters[i].Name)];
        HashSet<string> changing = [.. parameters, .. keys.Select(key => key.Name)];
        var answer = OneAnswer(changing, passesWindows: false);
        var owned = ParameterScopes.Survey(answer, facts, changing).Owned;
        HashSet<string> switched = [.. parameters, .. owned];

        var form = Measure(answer, changing, switched);
        var attributes = Attributes(schema, form, parameters);
        var queries = new FactQueries(lookups, attributes.ConvertAll(Travelling), task.Compares ? changing : null);
        var grouped = queries.Facts(answer);
        var games = new GameQueries(
            AsQuery(answer),
            facts,
            grouped.Columns,
            [
                .. Enumerable
                    .Range(0, attributes.Count)
                    .Where(i => attributes[i].Role == AttributeRole.RowId)
                    .Select(i => facts.Columns.Count + i),
            ]
        );
        return new WhyPlan(
            Bound.Name,
            Bound.Value is { } value ? Bound.Select.Outputs[value].Name : null,
            facts.Name,
            query.Key,
            query.Parameters,
            attributes.ConvertAll(Describe),
            form.ToMeasure(),
            [.. Dialect.All.Select(dialect => Sql(dialect, queries, form, grouped))]
        )
        {
            ChangeGame = task.Compares ? Game(games.Change(switched)) : null,
            GroupGame = Game(games.Groups()),
            RowGame = task.Compares ? null : Game(games.Rows()),
            FilteringKeys = [.. Enumerable.Range(0, keys.Count).Where(i => owned.Contains(keys[i].Name))],
            ValueDecimals =
                answer.Outputs[0].Expr.Type is var type && type.Kind == TypeKind.Numeric ? type.Scale
                : type.IsFloat ? null
                : 0,
            HasSettingPlayer = task.Compares && ParameterScopes.Survey(answer, facts, switched).HasUnowned,
            RepeatsFacts = !form.Aggregates[0]
                .Select.Leaves()
                .TrueForAll(leaf => lookups.All.Exists(lookup => lookup.Reads.Contains(leaf))),
        };
    }

    private Select OneAnswer(ISet<string> changing, bool passesWindows) =>
        new FactFilters(facts, changing, passesWindows).OneAnswer(query.Normal, Bound.Key, keys, Bound.Value);

    private MeasureForm Measure(Select answer, ISet<string> changing, ISet<string> switched)
    {
        var form = new MeasureReader(facts, new ColumnOrigins(answer)).Read(answer);
        if (form.IsExact && !(task.Compares && ParameterScopes.Survey(answer, facts, switched).HasUnowned))
        {
            return form;
        }

        var loose = OneAnswer(changing, passesWindows: true);
        return new MeasureReader(facts, new ColumnOrigins(loose)).Read(loose) with { IsExact = false };
    }

    private BoundQuery AsQuery(Select answer) =>
        Bound with
        {
            Select = answer,
            Key = [],
            Value = Bound.Value is null ? null : 0,
            Lineage = false,
            Parameters =
            [
                .. arguments
                    .Concat(arguments.Select(GameQueries.Earlier))
                    .Select(argument => new Column(argument.Name, argument.Type, argument.Nullable)),
            ],
        };

    private List<BoundAttribute> Attributes(Schema schema, MeasureForm form, ISet<string> parameters)
    {
        var (binder, finder) = (new DimensionBinder(lookups, schema), new DimensionFinder(lookups, schema));
        var declared = new List<BoundAttribute>();
        foreach (
            var (text, dimension) in task.Dimensions.SelectMany(text =>
                binder.Bind(text, AttributeRole.Declared).Select(bound => (text, bound))
            )
        )
        {
            declared.Add(
                declared.Exists(other => other.Name == dimension.Name)
                    ? throw new DiagnosticException(
                        DiagnosticKinds.DuplicateAnnotation,
                        text,
                        $"There are two dimensions named {dimension.Name}. Leave one out, or name it with AS."
                    )
                    : dimension
            );
        }

        return
        [
            .. declared.Count > 0 ? declared : finder.Candidates(NoDimensions(form, parameters)),
            .. finder.RowId(),
            .. task.Labels.Count > 0
                ? task.Labels.SelectMany(text => binder.Bind(text, AttributeRole.Label))
                : finder.Labels(Bound.Players),
        ];
    }

    /// <summary>The columns that the measure is made of, and those that the two settings are told apart by.</summary>
    private HashSet<(Table, int)> NoDimensions(MeasureForm form, ISet<string> parameters)
    {
        bool IsComparison(Expr node) =>
            node is Operation { Type.Kind: TypeKind.Boolean, Op: not (Op.And or Op.Or or Op.Not) }
            && Usage.Own(node).Exists(part => part is ParameterRef parameter && parameters.Contains(parameter.Name));

        var compared = Usage
            .Of(query.Normal)
            .Nodes.Where(IsComparison)
            .Concat(task.ComparedKeys.Select(i => query.Normal.Outputs[Bound.Key[i]].Expr));
        var measured = form.Aggregates.SelectMany(aggregate =>
            new ColumnOrigins(aggregate.Select).TableColumns(aggregate.Operand)
        );
        return
        [
            .. compared
                .SelectMany(query.Origins.TableColumns)
                .Concat(measured)
                .Select(used => (used.Read.Table, used.Column)),
        ];
    }

    private AttributeShape Describe(BoundAttribute attribute)
    {
        var (read, type) = (lookups.LookupsOf(attribute.Expr), Travelling(attribute).Type);
        var isId = attribute.Expr is ColumnRef column && ColumnRoles.IsId(read[0].Table, column.Index) && type.IsNumber;
        return new AttributeShape(
            WhyQuery.Shape(attribute.Name, type),
            attribute.Role,
            HasRanges: type.IsOrdered() && type.Kind != TypeKind.Boolean && !isId,
            IsOfParent: isId || !read.Contains(lookups.Facts)
        );
    }

    private WhySql Sql(Dialect dialect, FactQueries queries, MeasureForm form, Select grouped)
    {
        try
        {
            var named = Answers(FactFilters.Unlimited(query.Normal), onlyGiven: true);
            return new WhySql(dialect.Engine)
            {
                Answers = SqlPrinter.Print(Answers(query.Normal, onlyGiven: false), dialect),
                NamedAnswers = SqlPrinter.Print(named, dialect),
                Rows = SqlPrinter.Print(queries.Rows(form, dialect), dialect),
                Facts = SqlPrinter.Print(grouped, dialect),
                ArgumentTypes =
                [
                    .. arguments.Select(argument =>
                        dialect.TypeName((argument.Type.Element ?? argument.Type).Unlimited())
                    ),
                ],
                AttributeTypes =
                [
                    .. grouped
                        .Columns.Skip(facts.Columns.Count)
                        .Select(column => dialect.TypeName(column.Type.Unlimited())),
                ],
            };
        }
        catch (UnsupportedSqlException cause)
        {
            return new WhySql(dialect.Engine) { Refusal = cause.Message };
        }
    }

    /// <summary>The key and the value of the result's rows. Both engines keep a subquery's order.</summary>
    private Select Answers(Select root, bool onlyGiven)
    {
        var rows = new Source("answer", root.Columns);
        var value = Bound.Value is { } column ? rows[column] : (Expr)Types.Integer(1);
        var answers = FromClause.Project(
            [
                .. Bound.Key.Select(i => Types.Returned(rows[i])),
                value.Type.Kind == TypeKind.Boolean ? Types.Cast(value, SqlType.Integer) : value,
            ],
            new DerivedFrom(rows, root with { OrderBy = query.Normal.OrderBy })
        );
        var tests = Bound.Key.Select(
            (output, i) =>
                Operators.Or(
                    Operators.Not(new Placeholder(WhyNames.Given(i), null, SqlType.Boolean)),
                    FactFilters.IsKey(rows[output], keys[i])
                )
        );
        return (Select)Pruner.Prune(onlyGiven ? answers.AndWhere(tests) : answers);
    }
}
