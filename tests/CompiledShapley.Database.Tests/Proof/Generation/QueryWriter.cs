using System.Text.RegularExpressions;

namespace CompiledShapley.Database.Tests.Proof.Generation;

/// <summary>Writes one random query with its annotations and arguments.</summary>
internal sealed class QueryWriter
{
    private readonly World world;
    private readonly Dice dice;
    private readonly Style style;
    private readonly SelectWriter selects;
    private readonly List<(string Name, string Declared, object Value)> parameters = [];
    private int room;

    public QueryWriter(World world, Dice dice, Style style)
    {
        (this.world, this.dice, this.style, room) = (world, dice, style, style.Subqueries);
        Values = new ValueWriter(this, dice, style);
        Conditions = new ConditionWriter(this, dice, style);
        Froms = new FromWriter(this, world, dice, style);
        Windows = new WindowWriter(this, dice);
        Statistics = new StatisticWriter(this, dice);
        selects = new SelectWriter(this, dice, style);
    }

    public ValueWriter Values { get; }

    public ConditionWriter Conditions { get; }

    public FromWriter Froms { get; }

    public WindowWriter Windows { get; }

    public StatisticWriter Statistics { get; }

    public bool HasRoom => room > 0;

    public bool CanNest => HasRoom && style.Nested;

    public static ProofCase Write(World world, Dice dice)
    {
        var writer = new QueryWriter(world, dice, Style.Draw(dice));
        return writer.Case(writer.Statement);
    }

    /// <summary>A query whose result shows one window function's value in every row. Few other queries do.</summary>
    public static ProofCase WriteWindow(World world, Dice dice)
    {
        var writer = new QueryWriter(world, dice, new Style(Subqueries: 0, Nested: false, Parameters: false));
        return writer.Case(writer.WindowStatement);
    }

    public string Direction() => dice.Pick("", "", " DESC", " DESC", " NULLS FIRST", " DESC NULLS LAST");

    public string Parameter(Kind kind, bool declared, bool optional = false) =>
        Add(declared ? Domains.Type(kind) : null, optional && dice.Chance(50) ? null : dice.Pick(Domains.Of(kind)));

    public string ListParameter(Kind kind) =>
        Add(null, dice.Several(dice.Chance(90) ? 1 : 0, 3, () => dice.Pick(Domains.Of(kind))).ToArray());

    public string Subquery(IReadOnlyList<Kind> kinds, Terms around) => $"({Query(kinds, around.Visible).Sql})";

    /// <summary>A subquery that has at most one row in every coalition.</summary>
    public string Scalar(Kind kind, Terms around)
    {
        room--;
        var keyed = world.Tables.Where(table => table.PrimaryKey is [{ Kind: Kind.Integer }]).ToList();
        return dice.Choose(
            (75, () => Aggregating(selects.Block(around.Visible, 100, kind))),
            (keyed.Count > 0 ? 15 : 0, () => Lookup(dice.Pick<Relation>(keyed), Froms.Name("u"))),
            (style.General ? 40 : 0, () => First(selects.Block(around.Visible, 20)))
        );

        string Aggregating(Block block) =>
            kind is Kind.Integer or Kind.Decimal && dice.Chance(25)
                ? $"(SELECT coalesce({block.Aggregates[0].Sql}, 0) {dice.Pick("+", "-", "*")} {Values.Value(kind, block.Terms, 1)} {block.Clauses})"
                : $"(SELECT {block.Aggregates[0].Sql} {block.Clauses})";

        string First(Block block) =>
            $"(SELECT {Values.Value(kind, block.Terms)} {block.Clauses} {selects.Order(1)} LIMIT 1)";

        string Lookup(Relation table, string alias) =>
            $"(SELECT {Values.Value(kind, new Terms(table.ColumnsAs(alias), around.Visible), 1)} FROM {table.Name} {alias} "
            + $"WHERE {alias}.id = {Values.Leaf(Kind.Integer, new Terms(around.Visible, []))})";
    }

    public Relation Relation(string name, IReadOnlyList<Term> outer)
    {
        var (sql, kinds) = Query(null, outer);
        return new Relation(name, [.. kinds.Select((kind, i) => new Term($"c{i + 1}", kind))], sql);
    }

    public Relation View(string name)
    {
        room++;
        var relation = Relation(name, []);
        return relation with { Definition = $"CREATE VIEW {name} AS {relation.Definition};" };
    }

    private static bool Mentions(string sql, string name) => Regex.IsMatch(sql, $@"(?<!\w){Regex.Escape(name)}(?!\w)");

    /// <summary>The relations that some text reads, itself or through others. Each can read only those before it.</summary>
    private static List<Relation> Read(IEnumerable<Relation> relations, string sql)
    {
        var read = new List<Relation>();
        foreach (
            var relation in relations
                .Reverse()
                .Where(relation =>
                    Mentions(sql, relation.Name) || read.Exists(other => Mentions(other.Definition, relation.Name))
                )
        )
        {
            read.Insert(0, relation);
        }

        return read;
    }

    private string Add(string declared, object value)
    {
        parameters.Add(($"p{parameters.Count + 1}", declared, value));
        return $"@{parameters[^1].Name}";
    }

    private (string Sql, IReadOnlyList<Kind> Kinds) Query(IReadOnlyList<Kind> wanted, IReadOnlyList<Term> outer) =>
        dice.Part(() =>
        {
            room--;
            var (sql, kinds) = dice.Part(() => selects.Select(wanted, outer));
            for (var percent = wanted is null ? 25 : 12; style.Nested && dice.Chance(percent); percent /= 2)
            {
                sql = $"({sql}) {SetOperator()} ({dice.Part(() => selects.Select(kinds, outer)).Sql})";
            }

            return (sql, kinds);
        });

    private string SetOperator() =>
        $"{dice.Pick("UNION", "UNION", "EXCEPT", "EXCEPT", "INTERSECT")}{dice.Pick(" ALL", "")}";

    private (string Sql, int Keys, bool HasValue) Statement()
    {
        if (style.Nested && dice.Chance(6))
        {
            Kind[] kinds = [dice.Pick(Kind.Integer, Kind.Text), dice.Pick(Kind.Integer, Kind.Decimal)];
            return (
                $"({dice.Part(() => selects.Select(kinds, [])).Sql}) {SetOperator()} ({dice.Part(() => selects.Select(kinds, [])).Sql})",
                1,
                dice.Chance(60)
            );
        }

        var block = selects.Block([], 70);
        var exact = block.Keys.Where(key => key.Kind != Kind.Quotient).ToList();
        var keys = dice.Several(block.IsGrouped && dice.Chance(85) ? 1 : 0, block.IsGrouped ? 2 : 1, () =>
                dice.Choose(
                    (90, () => exact.Count > 0 ? dice.Pick<Term>(exact).Sql : null),
                    (block.Keys.Count > 0 ? 10 : 0, () =>
                        Values.Value(dice.Pick(Kind.Integer, Kind.Boolean, Kind.Text), block.Terms)
                    )
                )
            )
            .OfType<string>()
            .Distinct()
            .ToList();
        var hasValue = keys.Count == 0 || !dice.Chance(block.IsGrouped ? 12 : 45);
        var measured =
            block.IsGrouped && !dice.Chance(15) ? block.Terms with { Local = block.Aggregates } : block.Terms;
        var value = !hasValue
            ? null
            : dice.Choose(
                (80, () => Values.Measure(measured)),
                (
                    block.IsGrouped
                        ? style.General
                            ? 25
                            : 5
                        : 0,
                    () => Values.Statistic(block.Rows)
                ),
                (style.General && block.IsGrouped ? 30 : 0, () => Statistics.Measure(block.Rows)),
                (style.General ? 60 : 0, () =>
                    Windows.Window(block.Terms, isMeasure: true)
                        is { Kind: Kind.Integer or Kind.Decimal or Kind.Quotient or Kind.Float } window
                        ? window.Sql
                        : "1"
                )
            );
        var outputs = keys.Append(value).OfType<string>().Select((output, i) => $"{output} AS c{i + 1}");
        return (
            $"SELECT {(dice.Chance(10) ? "DISTINCT " : "")}{string.Join(", ", outputs)} {block.Clauses}",
            keys.Count,
            hasValue
        );
    }

    private (string Sql, int Keys, bool HasValue) WindowStatement()
    {
        var block = selects.Block([], 25);
        var window = Windows.Window(block.Terms, isMeasure: true);
        var rows = $"(SELECT {window.Sql} AS w, {Values.Leaf(Kind.Integer, block.Terms)} AS n {block.Clauses}) t";
        return window.Kind is Kind.Integer or Kind.Decimal or Kind.Quotient or Kind.Float
            ? ($"SELECT sum(w * coalesce(n + 2, 7)) AS c1 FROM {rows}", 0, true)
            : ($"SELECT w AS c1, sum(coalesce(n + 2, 7)) AS c2 FROM {rows} GROUP BY w", 1, true);
    }

    private ProofCase Case(Func<(string Sql, int Keys, bool HasValue)> statement)
    {
        var (sql, keys, hasValue) = dice.Part(statement);
        var read = Read(world.Tables.Concat(world.Views).Concat(Froms.Ctes), sql);
        var ctes = read.Where(Froms.Ctes.Contains).Select(cte => cte.Definition).ToList();
        sql =
            ctes.Count == 0
                ? sql
                : $"WITH {(ctes.Exists(cte => cte.StartsWith("walk", StringComparison.Ordinal)) ? "RECURSIVE " : "")}{string.Join(",\n", ctes)}\n{sql}";

        var tables = read.Where(world.Tables.Contains).ToList();
        var players = tables
            .Where(_ => !dice.Chance(22))
            .DefaultIfEmpty(tables[0])
            .Select(table =>
                table.PrimaryKey.Count > 0 && !dice.Chance(25)
                    ? table.Name
                    : $"{table.Name}({string.Join(", ", dice.Several(1, 2, () => dice.Pick(table.Columns).Sql).Distinct())})"
            );
        var used = parameters.Where(parameter => Mentions(sql, "@" + parameter.Name)).ToList();
        string[] lines =
        [
            $"-- @players {string.Join(", ", players)}",
            keys > 0 ? $"-- @key {string.Join(", ", Enumerable.Range(1, keys).Select(i => $"c{i}"))}" : null,
            $"-- @value {(hasValue ? $"c{keys + 1}" : "exists")}",
            dice.Chance(8) ? "-- @scope lineage" : null,
            .. used.Where(parameter => parameter.Declared is not null)
                .Select(parameter => $"-- @param {parameter.Name} {parameter.Declared}"),
            sql,
            keys > 0 && dice.Chance(15)
                ? $"{selects.Order(keys)} {dice.Pick("", "LIMIT 2", "LIMIT 1 OFFSET 1")}"
                : null,
        ];
        var schema = read.Except(Froms.Ctes)
            .Select(relation => relation.Definition)
            .Concat(Mentions(sql, "twice") ? [World.Function] : []);
        return new ProofCase(
            string.Join("\n", schema),
            string.Join("\n", lines.OfType<string>()),
            used.ToDictionary(parameter => parameter.Name, parameter => parameter.Value)
        )
        {
            PostgresOnly = style.LastDigits || Mentions(sql, "twice"),
        };
    }
}
