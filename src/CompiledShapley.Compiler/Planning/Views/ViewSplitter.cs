using CompiledShapley.Compiler.Binding;
using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Trees;

namespace CompiledShapley.Compiler.Planning.Views;

/// <summary>
/// View extraction. Each set of tables that one FROM clause joins becomes a view of V_Q, with the ids of its players and all
/// work that needs neither a parameter nor a coalition. Conditions on a parameter, the key or the time stay outside, so that
/// the view can be stored. The rest reads no table, and is Q' once each view is cut down to a coalition's rows.
/// </summary>
/// <example><code>
/// -- before
/// SELECT sum(s.amount * 2) AS sum
/// FROM client AS c, sale AS s
/// WHERE s.client = c.id
///   AND s.day = {@day}
/// -- after
/// view1 AS (
///     SELECT c.id, s.id AS id_2, s.amount * 2 AS sum, s.day
///     FROM client AS c, sale AS s
///     WHERE s.client = c.id
/// )
/// rows1 AS (
///     SELECT v.id, v.id_2, v.sum, v.day
///     FROM {view1} AS v (id, id_2, sum, day)
///     WHERE v.day = {@day}
/// )
/// SELECT sum(v.sum) AS sum
/// FROM {rows1} AS v (id, id_2, sum, day)
/// </code></example>
internal sealed class ViewSplitter(IReadOnlyList<PlayerTable> players)
{
    private readonly List<View> views = [];

    public static PlanDraft Run(PlanDraft draft)
    {
        var splitter = new ViewSplitter(draft.Players);
        return draft with { Root = (Select)splitter.Split(draft.Root), Views = splitter.views };
    }

    /// <summary>The column by which rows count as one player. Equal values must have equal text, since players are told apart in memory.</summary>
    public static Expr IdColumn(PlayerTable player, Source source, int index) =>
        source[index] switch
        {
            var column when player.IsWholeRow => column,
            { Type.Kind: TypeKind.Interval } column => new FunctionCall(
                "justify_interval",
                Seq.Of<Expr>(column),
                column.Type,
                column.Nullable
            ),
            { Type.IsCitext: true } column => new FunctionCall(
                "lower",
                Seq.Of(Types.Cast(column, SqlType.Text)),
                SqlType.Text,
                column.Nullable
            ),
            var column when column.Type.HasOneSpelling() || player.Table.IsUnique(index) || player.KeepsSpellings =>
                column,
            var column => Spellings.Representative(column, player.Table),
        };

    private Query Split(Query query) => (query is Select select ? Extract(select) : query).MapQueries(Split);

    private Select Extract(Select select)
    {
        var stored = select.Leaves().Where(CanStore).ToList();
        var joined = select
            .Steps()
            .Where(step => step.On is null && stored.Contains(step.From))
            .Select(step => step.Source!)
            .ToList();
        var groups = stored.ToDictionary(leaf => leaf.Source, leaf => new List<SourceFrom> { leaf });
        foreach (var conjunct in Operators.Conjuncts(select.Where).Where(conjunct => IsFixed(conjunct, joined)))
        {
            var connected = Usage.Of(conjunct).Columns.Select(column => groups[column.Source]).Distinct().ToList();
            var group = stored.Where(leaf => connected.Contains(groups[leaf.Source])).ToList();
            group.ForEach(leaf => groups[leaf.Source] = group);
        }

        return stored.Select(leaf => groups[leaf.Source]).Distinct().Aggregate(select, Extract);
    }

    private Select Extract(Select select, List<SourceFrom> tables)
    {
        var sources = tables.Select(table => table.Source).ToList();
        var step = select.Steps().FirstOrDefault(s => s.Source == sources[0]);
        var filters = Operators
            .Conjuncts(step is null ? null : step.On ?? select.Where)
            .Where(conjunct => IsFixed(conjunct, sources))
            .ToList();
        var columns = new ViewColumns(tables.Count == 1 ? sources[0].Alias : "v");
        List<Present> present = [.. tables.OfType<TableFrom>().SelectMany(table => PlayersOf(table, columns))];

        select = Without(select, step, filters);
        select = step is { On: null } && select.GroupingSets.Count == 0 ? Precompute(select, sources, columns) : select;
        var rows = new PlaceholderFrom(columns.Source, $"rows{views.Count + 1}");
        select = select.MapLeaves(leaf => leaf.Source == sources[0] ? rows : leaf);
        select = step is null ? select : select.WithSteps([.. select.Steps().Where(s => !sources.Contains(s.Source!))]);
        select = sources.Aggregate(select, (s, source) =>
            s.Substitute(source, use => columns.Add(source[use.Index]) with { Nullable = use.Nullable })
        );

        select = select.WithSteps(select.Steps());
        step = select.Steps().FirstOrDefault(s => s.Source == rows.Source);
        var around = step is null ? null : step.On ?? select.Where;
        var conditions = Pushdown.Local(around, rows.Source);
        views.Add(
            new View(
                views.Count + 1,
                rows.Source,
                columns.Select([.. tables]).AndWhere(filters),
                present,
                conditions,
                Lookups(around, rows.Source)
            )
        );
        return Without(select, step, conditions);
    }

    private IEnumerable<Present> PlayersOf(TableFrom table, ViewColumns columns) =>
        from i in Enumerable.Range(0, players.Count)
        let player = players[i]
        where player.Table == table.Table
        let id = player.Id.Select(index =>
            columns.Add(IdColumn(player, table.Source, index), table.Source.Columns[index].Name)
        )
        select new Present(i, id.Concat(player.Shown.Select(index => columns.Add(table.Source[index]))).ToSeq<Expr>());

    private static Select Without(Select select, Step? step, List<Expr> conjuncts) =>
        step is null || conjuncts.Count == 0 ? select
        : step.On is null ? select with { Where = Operators.And(Operators.Conjuncts(select.Where).Except(conjuncts)) }
        : select.WithSteps([
            .. select
                .Steps()
                .Select(s =>
                    s.Source == step.Source
                        ? s with
                        {
                            On = Operators.And(Operators.Conjuncts(s.On).Except(conjuncts)),
                        }
                        : s
                ),
        ]);

    /// <summary>Moves grouping expressions and aggregates' arguments into the view.</summary>
    private Select Precompute(Select select, List<Source> sources, ViewColumns columns)
    {
        // A cast from text may be safe only on the rows that a later condition lets through.
        bool Worthwhile(Expr expr) =>
            expr is not (ColumnRef or Literal)
            && IsFixed(expr, sources)
            && expr.Type.Kind is not (TypeKind.Record or TypeKind.Unknown)
            && !Usage
                .Of(expr)
                .Nodes.Any(node =>
                    node is Subquery or FunctionCall { ReturnsSet: true }
                    || (node is Operation { Op: Op.Cast } cast && cast.Args[0].Type.IsString)
                );
        ColumnRef Column(Expr expr, Expr named) =>
            columns.Add(expr, select.Outputs.FirstOrDefault(output => output.Expr == named)?.Name ?? "term");

        var keys = select.GroupBy.Where(Worthwhile).ToList();
        return select.Replace(node =>
            node switch
            {
                AggregateCall { Filter: null, Args.Count: 1, OrderBy.Count: 0 } call
                    when call.Level == select.Level && Worthwhile(call.Args[0]) => call with
                {
                    Args = Seq.Of<Expr>(Column(call.Args[0], call)),
                },
                _ => keys.Contains(node) ? Column(node, node) : null,
            }
        );
    }

    /// <summary>The key's columns, and the columns that are equated with something from outside the view; failing both, those of the first IN.</summary>
    private static List<IReadOnlyList<int>> Lookups(Expr? condition, Source view)
    {
        List<IReadOnlyList<int>> Own(IEnumerable<IEnumerable<Expr?>> lookups) =>
            [
                .. lookups
                    .Select(lookup =>
                        lookup.OfType<ColumnRef>().Where(c => c.Source == view).Select(c => c.Index).Distinct().ToList()
                    )
                    .Where(index => index.Count > 0),
            ];

        var conjuncts = Operators.Conjuncts(condition).ToList();
        var equated = conjuncts
            .OfType<Operation>()
            .Where(test =>
                test.Op == Op.Equal && test.Args.Any(side => Usage.Of(side).Columns.All(c => c.Source != view))
            );
        var direct = Own([
            conjuncts.OfType<Placeholder>().Select(key => key.Argument),
            equated.SelectMany(test => test.Args),
        ]);
        var members = conjuncts.OfType<Subquery>().Where(test => test is { Kind: SubqueryKind.Any, Symbol: "=" });
        return direct.Count > 0 ? direct : [.. Own(members.Select(test => (IEnumerable<Expr?>)test.Left)).Take(1)];
    }

    private bool CanStore(SourceFrom from) =>
        from is TableFrom
        || (
            from is DerivedFrom derived
            && Usage.Of(derived.Query) is { OuterValues.Count: 0 } usage
            && usage.Relations.Any(r => r is TableFrom)
            && IsFixed(usage)
            && derived.Query is not Select { OrderBy.Count: > 0 }
            && derived.Source.Columns.All(column => column.Type.Kind != TypeKind.Record)
        );

    private bool IsFixed(Expr expr, List<Source> sources) =>
        Usage.Of(expr) is { Columns.Count: > 0, HasAggregate: false } usage
        && usage.Columns.All(column => sources.Contains(column.Source))
        && IsFixed(usage);

    private bool IsFixed(Usage usage) =>
        !usage.Nodes.Any(node =>
            node is ParameterRef or Placeholder || (node is FunctionCall call && DependsOnSession(call))
        )
        && !usage.Relations.Any(from =>
            from is NamedFrom or PlaceholderFrom
            || (from is FunctionFrom { Call: var call } && DependsOnSession(call))
            || (from is TableFrom table && players.Any(player => player.Table == table.Table))
        );

    /// <summary>Whether a stored result could differ from the one that a reader would get, at another time or as another user.</summary>
    private static bool DependsOnSession(FunctionCall call) =>
        !call.IsBuiltIn
        || call.Args.Count == 0
        || call is { Name: "age", Args.Count: 1 }
        || call.Name.StartsWith("current_", StringComparison.Ordinal);

    /// <summary>A view's columns, added as the rest of the query turns out to need them.</summary>
    private sealed class ViewColumns
    {
        private readonly List<Column> columns = [];
        private readonly List<Expr> values = [];
        private readonly Dictionary<Expr, int> places = [];

        public ViewColumns(string alias) => Source = new Source(alias, columns);

        public Source Source { get; }

        public ColumnRef Add(ColumnRef column) => Add(column, column.Name);

        public ColumnRef Add(Expr value, string name)
        {
            if (!places.TryGetValue(value, out var place))
            {
                places[value] = place = values.Count;
                values.Add(value);
                columns.Add(new Column(name, value.Type, value.Nullable));
            }

            return Source[place];
        }

        public Select Select(From[] tables)
        {
            if (values.Count == 0)
            {
                Add(Operators.True, "present");
            }

            return new Select(
                new Level(),
                values.Select((value, i) => new Output(columns[i].Name, value)).ToSeq(),
                tables
            );
        }
    }
}
