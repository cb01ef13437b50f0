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
        var groups = JoinedSets(select, stored);
        if (stored.Count < select.From.Count || select.From.Any(item => item is Join))
        {
            return groups.Aggregate(select, Extract);
        }

        // In a plain list of tables no set reads another, so each is extracted without going through all the others.
        var rows = new List<From>();
        foreach (var tables in groups)
        {
            select = Extract(select with { From = tables.ToSeq<From>() }, tables);
            rows.AddRange(select.From);
        }

        return select with
        {
            From = rows.ToSeq(),
        };
    }

    /// <summary>The tables that fixed conditions connect, set by set, all in the order of the FROM clause.</summary>
    private List<List<SourceFrom>> JoinedSets(Select select, List<SourceFrom> stored)
    {
        var leaders = stored.ToDictionary(leaf => leaf.Source, leaf => leaf.Source);
        Source Leader(Source source)
        {
            while (leaders[source] != source)
            {
                source = leaders[source] = leaders[leaders[source]];
            }

            return source;
        }

        HashSet<Source> joined =
        [
            .. select
                .Steps()
                .Where(step => step.On is null)
                .Select(step => step.Source)
                .OfType<Source>()
                .Where(leaders.ContainsKey),
        ];
        foreach (var conjunct in Operators.Conjuncts(select.Where).Where(conjunct => IsFixed(conjunct, joined)))
        {
            var columns = Usage.Of(conjunct).Columns;
            columns.ForEach(column => leaders[Leader(column.Source)] = Leader(columns[0].Source));
        }

        return [.. stored.GroupBy(leaf => Leader(leaf.Source)).Select(set => set.ToList())];
    }

    private Select Extract(Select select, List<SourceFrom> tables)
    {
        var first = tables[0].Source;
        HashSet<Source> sources = [.. tables.Select(table => table.Source)];
        var step = select.Steps().FirstOrDefault(s => s.Source == first);
        var filters = Operators
            .Conjuncts(step is null ? null : step.On ?? select.Where)
            .Where(conjunct => IsFixed(conjunct, sources))
            .ToList();
        var columns = new ViewColumns(tables.Count == 1 ? first.Alias : "v");
        List<Present> present = [.. tables.OfType<TableFrom>().SelectMany(table => PlayersOf(table, columns))];

        select = Without(select, step, filters);
        select = step is { On: null } && select.GroupingSets.Count == 0 ? Precompute(select, sources, columns) : select;
        var rows = new PlaceholderFrom(columns.Source, $"rows{views.Count + 1}");
        select = select.MapLeaves(leaf => leaf.Source == first ? rows : leaf);
        select = step is null ? select : select.WithSteps([.. select.Steps().Where(s => !sources.Contains(s.Source!))]);
        select = ReadFromView(select, tables, columns);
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

    /// <summary>Replaces the tables' columns by the view's. Those are added table by table, since stored views have them in that order.</summary>
    private static Select ReadFromView(Select select, List<SourceFrom> tables, ViewColumns columns)
    {
        var uses = tables.ToDictionary(table => table.Source, _ => new List<ColumnRef>());
        HashSet<Source> sources = [.. uses.Keys];
        ColumnRef InView(ColumnRef use) => columns.Add(use.Source[use.Index]) with { Nullable = use.Nullable };

        select.Substitute(sources, use =>
        {
            uses[use.Source].Add(use);
            return use;
        });
        tables.ForEach(table => uses[table.Source].ForEach(use => InView(use)));
        return select.Substitute(sources, InView);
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
    private Select Precompute(Select select, HashSet<Source> sources, ViewColumns columns)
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
        var names = select.Outputs.ToLookup(output => output.Expr, output => output.Name);
        ColumnRef Column(Expr expr, Expr named) => columns.Add(expr, names[named].FirstOrDefault() ?? "term");

        HashSet<Expr> keys = [.. select.GroupBy.Where(Worthwhile)];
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

    private bool IsFixed(Expr expr, HashSet<Source> sources) =>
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
}
