namespace CompiledShapley.Database.Tests.Proof.Generation;

/// <summary>A FROM item or a whole FROM clause.</summary>
internal sealed record Joined(string Sql, IReadOnlyList<Term> Columns)
{
    /// <summary>The condition that a comma leaves to WHERE.</summary>
    public string Link { get; init; }

    /// <summary>The primary key of the first table, and the columns that it determines.</summary>
    public (IReadOnlyList<Term> Key, IReadOnlyList<Term> Columns) First { get; init; } = ([], []);
}

/// <summary>Writes FROM clauses.</summary>
internal sealed class FromWriter(QueryWriter queries, World world, Dice dice, Style style)
{
    private int aliases;
    private int joins = 3;

    /// <summary>The CTEs, each after those that it reads.</summary>
    public List<Relation> Ctes { get; } = [];

    public string Name(string prefix) => $"{prefix}{++aliases}";

    public Joined From(IReadOnlyList<Term> outer) =>
        dice.Part(() =>
        {
            var from = Item(outer, []);
            for (
                var percent = outer.Count == 0 ? 55 : 25;
                joins > 0 && from.Link is null && dice.Chance(percent);
                percent /= 2
            )
            {
                from = dice.Part(() => Join(from, outer));
            }

            return from;
        });

    private Joined Join(Joined left, IReadOnlyList<Term> outer)
    {
        joins--;
        var kind = style.Nested && dice.Chance(50) ? dice.Pick("LEFT ", "LEFT ", "LEFT ", "RIGHT ", "FULL ") : "";
        var right = Item(outer, kind is "" or "LEFT " ? left.Columns : []);
        if (
            joins > 0
            && dice.Chance(12)
            && !right.Sql.StartsWith("LATERAL", StringComparison.Ordinal)
            && dice.Part(() => Join(right, outer)) is { Link: null } bushy
        )
        {
            right = bushy with { Sql = $"({bushy.Sql})" };
        }

        // PostgreSQL runs a full join only on an equality.
        var link = queries.Conditions.Link(left.Columns, right.Columns, equality: kind == "FULL ") ?? "true";
        var both = left with { Columns = [.. left.Columns, .. right.Columns] };
        if (kind.Length == 0 && dice.Chance(30))
        {
            return both with { Sql = $"{left.Sql}, {right.Sql}", Link = dice.Chance(15) ? "true" : link };
        }

        var more = dice.Chance(25)
            ? $" {(kind != "FULL " && dice.Chance(20) ? "OR" : "AND")} {queries.Conditions.Condition(new Terms(both.Columns, outer), 1)}"
            : "";
        return both with { Sql = $"{left.Sql} {kind}JOIN {right.Sql} ON {link}{more}" };
    }

    private Joined Item(IReadOnlyList<Term> outer, IReadOnlyList<Term> beside)
    {
        var alias = Name("t");
        var room = queries.HasRoom ? 1 : 0;
        return dice.Choose(
            (70, () => Named(dice.Pick(world.Tables))),
            (20 * room, () => Derived("", dice.Chance(40) ? outer : [])),
            (style.Parameters && style.Nested ? 8 * room : 0, () => Named(Cte())),
            (Ctes.Count > 0 ? 40 : 0, () => Named(dice.Pick<Relation>(Ctes))),
            (style.Nested && world.Views.Count > 0 ? 5 : 0, () => Named(dice.Pick<Relation>(world.Views))),
            (style.General && beside.Count > 0 ? 30 * room : 0, () => Derived("LATERAL ", [.. beside, .. outer])),
            (style.General ? 5 * room : 0, () => Named(Recursive())),
            (beside.Count > 0 ? 3 : 0, () =>
                new Joined(
                    $"(VALUES (1, 'a'), (2, NULL), (2, 'b')) AS {alias} (c1, c2)",
                    [new($"{alias}.c1", Kind.Integer), new($"{alias}.c2", Kind.Text)]
                )
            ),
            (beside.Count > 0 ? 2 : 0, () =>
                new Joined($"generate_series(0, 2) AS {alias} (c1)", [new($"{alias}.c1", Kind.Integer)])
            )
        );

        Joined Named(Relation relation) =>
            new($"{relation.Name} {alias}", relation.ColumnsAs(alias))
            {
                First = ((relation with { Columns = relation.PrimaryKey }).ColumnsAs(alias), relation.ColumnsAs(alias)),
            };

        Joined Derived(string keyword, IReadOnlyList<Term> visible)
        {
            var relation = queries.Relation(alias, visible);
            return new($"{keyword}({relation.Definition}) {alias}", relation.ColumnsAs(alias));
        }
    }

    private Relation Cte()
    {
        var relation = queries.Relation(Name("cte"), []);
        Ctes.Add(
            relation with
            {
                Definition = $"{relation.Name} AS {dice.Pick("", "", "MATERIALIZED ")}({relation.Definition})",
            }
        );
        return Ctes[^1];
    }

    /// <summary>A walk along two integer columns, which ends because its rows repeat or its depth is bounded.</summary>
    private Relation Recursive()
    {
        var (name, start, edges) = (Name("walk"), dice.Pick(world.Tables), dice.Pick(world.Tables));
        var (seed, step) = (new Terms(start.ColumnsAs("a"), []), new Terms(edges.ColumnsAs("b"), []));
        var (union, depth, bound) = dice.Chance(50)
            ? ("UNION ALL", "r.c2 + 1", " WHERE r.c2 < 2")
            : ("UNION", "r.c2", "");
        var filter = dice.Chance(50) ? $" WHERE {queries.Conditions.Condition(seed, 0)}" : "";
        Ctes.Add(
            new Relation(
                name,
                [new("c1", Kind.Integer), new("c2", Kind.Integer)],
                $"{name} (c1, c2) AS (SELECT {Column(seed)}::bigint, 0 FROM {start.Name} a{filter} {union} "
                    + $"SELECT {Column(step)}::bigint, {depth} FROM {name} r JOIN {edges.Name} b ON {Column(step)} = r.c1{bound})"
            )
        );
        return Ctes[^1];

        string Column(Terms terms) => dice.Pick(terms.Of(Kind.Integer)).Sql;
    }
}
