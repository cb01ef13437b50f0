using CompiledShapley.Compiler.Binding;
using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Planning;
using CompiledShapley.Compiler.Trees;

namespace CompiledShapley.Compiler.Why;

/// <summary>
/// Rewrites one answer's query into ordinary queries to explain, so that every evaluator, solver and sampler serves <c>why</c>.
/// They read the two tables of <see cref="WhyNames"/>, which the runtime defines once it knows how the facts are grouped.
/// </summary>
internal sealed class GameQueries
{
    private static readonly Column Group = new(WhyNames.Group, SqlType.Integer, false);

    private readonly Table groups = new(null, WhyNames.GroupsTable, [Group], [0]);
    private readonly Table facts;
    private readonly Table grouped;
    private readonly BoundQuery answer;

    /// <param name="answer">The query of one answer, whose parameters are all the plan's arguments.</param>
    /// <param name="facts">The facts.</param>
    /// <param name="columns">The columns of <see cref="WhySql.Facts"/>: the facts' own, then the attributes.</param>
    /// <param name="rowId">Those of them that identify a row.</param>
    public GameQueries(BoundQuery answer, Table facts, IReadOnlyList<Column> columns, IReadOnlyList<int> rowId) =>
        (this.answer, this.facts, grouped) = (
            answer,
            facts,
            new Table(null, WhyNames.FactsTable, [.. columns, Group], rowId)
        );

    private int GroupColumn => grouped.Columns.Count - 1;

    public static ParameterRef Earlier(ParameterRef later) =>
        later with
        {
            Name = WhyNames.EarlierArgument(later.Name),
        };

    /// <summary>
    /// Each fact row is left joined to its group's player, and <c>@p</c> becomes
    /// <c>CASE WHEN that player is there THEN @p ELSE @earlier_p END</c>.
    /// </summary>
    public BoundQuery Change(ISet<string> changing)
    {
        var isLater = new Column("is_later", SqlType.Boolean, false);
        var sources = new Dictionary<Source, Source>();
        Source Switched(Source read) =>
            sources.TryGetValue(read, out var known)
                ? known
                : sources[read] = new Source(read.Alias, [.. facts.Columns, isLater]);

        var setting = SettingIsLater();
        var scopes = new ParameterScopes(facts, changing, (parameter, owner) =>
        {
            var own = owner is null ? null : new ColumnRef(Switched(owner.Source), facts.Columns.Count, owner.IsPadded);
            var test =
                own is null ? setting
                : own.Nullable ? new Operation(Op.Coalesce, Seq.Of<Expr>(own, setting), SqlType.Boolean, false)
                : (Expr)own;
            return new Operation(
                Op.Case,
                Seq.Of(test, parameter, Earlier(parameter)),
                parameter.Type,
                parameter.Nullable
            );
        });
        var select = ReplaceReads(scopes.Rewrite(answer.Select), read => new DerivedFrom(
            Switched(read.Source),
            WithPlayer()
        ));
        return answer with { Select = (Select)select, Players = [new PlayerTable(groups, "group", [0], [])] };
    }

    /// <summary>The groups as players that are present or absent.</summary>
    public BoundQuery Groups() => Presence([GroupColumn]);

    /// <summary>The rows as players.</summary>
    public BoundQuery Rows() => Presence(grouped.PrimaryKey);

    private BoundQuery Presence(IReadOnlyList<int> id) =>
        answer with
        {
            Select = (Select)ReplaceReads(answer.Select, read => new TableFrom(
                new Source(read.Source.Alias, grouped.Columns),
                grouped
            )),
            Players = [new PlayerTable(grouped, facts.Name, id, [])],
        };

    private Subquery SettingIsLater()
    {
        var players = new TableFrom(new Source("setting", groups.Columns), groups);
        var isSetting = Operators.Test(Op.Equal, players.Source[0], Types.Integer(WhyNames.SettingGroup));
        return new Subquery(
            SubqueryKind.Exists,
            FromClause.Project([], players).AndWhere(isSetting),
            SqlType.Boolean,
            false
        );
    }

    private Select WithPlayer()
    {
        var rows = new TableFrom(new Source(facts.Name, grouped.Columns), grouped);
        var player = new TableFrom(new Source("player", groups.Columns), groups);
        var isThere = Operators.Not(Operators.Test(Op.IsNull, player.Source[0] with { Nullable = true }));
        return FromClause.Project(
            [.. rows.Source.AllColumns().Take(facts.Columns.Count), isThere],
            new Join(JoinKind.Left, rows, player, Operators.Test(Op.Equal, player.Source[0], rows.Source[GroupColumn]))
        );
    }

    /// <summary>Puts another relation, whose first columns are the same, in place of each read of the facts.</summary>
    private Query ReplaceReads(Query query, Func<TableFrom, SourceFrom> replacement)
    {
        query = query.MapQueries(inner => ReplaceReads(inner, replacement));
        if (query is not Select select)
        {
            return query;
        }

        foreach (var read in select.Leaves().OfType<TableFrom>().Where(read => read.Table == facts))
        {
            var other = replacement(read);
            select = select
                .MapLeaves(leaf => leaf.Source == read.Source ? other : leaf)
                .Substitute(read.Source, use => new ColumnRef(other.Source, use.Index, use.Nullable));
        }

        return select;
    }
}
