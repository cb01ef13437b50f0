namespace CompiledShapley.Database.Tests.Proof.Generation;

/// <summary>One SELECT from its FROM clause on, and the terms that its outputs can read.</summary>
internal sealed record Block(string Clauses, Terms Terms, bool IsGrouped)
{
    /// <summary>The grouping keys, or the columns where nothing is grouped.</summary>
    public IReadOnlyList<Term> Keys { get; init; }

    public IReadOnlyList<Term> Aggregates { get; init; } = [];

    /// <summary>The terms before grouping.</summary>
    public Terms Rows { get; init; }
}

/// <summary>Writes the clauses of one SELECT. Its result is the same whatever order the rows come in.</summary>
internal sealed class SelectWriter(QueryWriter queries, Dice dice, Style style)
{
    /// <param name="outer">The terms of the SELECTs around it.</param>
    /// <param name="groupPercent">How likely it is to aggregate.</param>
    /// <param name="single">The type of the one aggregate row that a scalar subquery needs.</param>
    public Block Block(IReadOnlyList<Term> outer, int groupPercent, Kind? single = null)
    {
        var from = queries.Froms.From(outer);
        var rows = new Terms(from.Columns, outer);
        var conditions = new[]
        {
            from.Link,
            outer.Count > 0 && dice.Chance(65) ? dice.Part(() => queries.Conditions.Link(from.Columns, outer)) : null,
            dice.Chance(queries.CanNest ? 65 : 35) ? queries.Conditions.Condition(rows) : null,
        }
            .Where(condition => condition is not (null or "true"))
            .ToList();
        var clauses = $"FROM {from.Sql}{(conditions.Count > 0 ? " WHERE " : "")}{string.Join(" AND ", conditions)}";
        var block = new Block(clauses, rows, IsGrouped: false) { Keys = from.Columns, Rows = rows };
        return single is not null || dice.Chance(groupPercent) ? dice.Part(() => Group(block, from, single)) : block;
    }

    /// <summary>A subquery's SELECT, whose columns are c1, c2, … and have the given types, or any where none are given.</summary>
    public (string Sql, IReadOnlyList<Kind> Kinds) Select(IReadOnlyList<Kind> kinds, IReadOnlyList<Term> outer)
    {
        var block = Block(
            outer,
            !style.Nested ? 0
                : kinds is null ? 50
                : 25
        );
        var terms = block.Terms;
        kinds ??= [Kind.Integer, .. dice.Several(1, 2, () => dice.Pick(terms.Local).Kind)];
        var outputs = kinds.Select(kind => queries.Values.Value(kind, terms)).ToList();
        var general = style.General ? dice.Below(10) : 0;
        if (
            general >= 7
            && queries.Windows.Window(terms) is var window
            && kinds.ToList().LastIndexOf(window.Kind) is >= 0 and var place
        )
        {
            // PostgreSQL 15 can give wrong rows where it stops a bare row_number() or the like at an outer query's value.
            outputs[place] = window.Kind == Kind.Integer ? $"{window.Sql} + 0" : window.Sql;
        }

        var list = string.Join(", ", outputs.Select((output, i) => $"{output} AS c{i + 1}"));
        return (
            general switch
            {
                4 => $"SELECT DISTINCT ON (c1) {list} {block.Clauses} {Order(kinds.Count)}",
                5 or 6 => $"SELECT {list} {block.Clauses} {Limit(kinds.Count)}",
                _ => $"SELECT {(style.Nested && dice.Chance(15) ? "DISTINCT " : "")}{list} {block.Clauses}",
            },
            kinds
        );
    }

    /// <summary>An order by every column, so that only equal rows tie.</summary>
    public string Order(int width) =>
        "ORDER BY "
        + string.Join(", ", Enumerable.Range(1, width).Select(position => $"{position}{queries.Direction()}"));

    public string Limit(int width) =>
        $"{Order(width)} {dice.Pick("LIMIT 2", "LIMIT 1", "LIMIT 2 OFFSET 1", "OFFSET 1", "FETCH FIRST 1 ROW WITH TIES")}";

    private Block Group(Block block, Joined from, Kind? single)
    {
        var rows = block.Rows;
        var keys = single is not null
            ? []
            : dice.Several(dice.Chance(75) ? 1 : 0, dice.Chance(30) ? 2 : 1, () => Key(rows)).Distinct().ToList();
        var grouping = string.Join(", ", keys.Select(key => key.Sql));
        if (keys.Count > 0 && from.First.Key.Count > 0 && dice.Chance(12))
        {
            (keys, grouping) = ([.. from.First.Columns], string.Join(", ", from.First.Key.Select(key => key.Sql)));
        }
        else if (keys.Count > 0 && style.General && dice.Chance(25))
        {
            // PostgreSQL 15 can take a key of a grouping set for a part of another one, so they are plain columns.
            keys = [.. keys.Select(key => key.Inherited ? key : dice.Pick(rows.Local)).Distinct()];
            grouping = string.Join(", ", keys.Select(key => key.Sql));
            grouping = dice.Pick($"ROLLUP ({grouping})", $"CUBE ({grouping})", $"GROUPING SETS ({grouping}, ())");
        }

        var kinds = dice.Several(single is null ? 1 : 0, single is null ? 3 : 1, () =>
            dice.Chance(20)
                ? dice.Pick(rows.Local).Kind
                : dice.Pick(Kind.Integer, Kind.Integer, Kind.Decimal, Kind.Quotient)
        );
        var aggregates = kinds
            .Prepend(single ?? Kind.Integer)
            .Select(kind =>
                Aggregate(kind) is var sql && IsTied(sql) ? new Term(sql, kind) : new Term(sql, kind, Inherited: false)
            )
            .ToList();
        var terms = new Terms([.. keys, .. aggregates], rows.Outer);
        var having = dice.Chance(single is null ? 30 : 8)
            ? $" HAVING {queries.Conditions.Condition(dice.Chance(30) ? terms : terms with { Local = aggregates })}"
            : "";
        return block with
        {
            Clauses = $"{block.Clauses}{(keys.Count > 0 ? " GROUP BY " : "")}{grouping}{having}",
            Terms = terms,
            IsGrouped = true,
            Keys = keys,
            Aggregates = aggregates,
        };

        string Aggregate(Kind kind) =>
            style.General && rows.Has(kind) && dice.Chance(15)
                ? queries.Statistics.Choice(kind, rows)
                : queries.Values.Aggregate(kind, rows);

        // Within a subquery, an aggregate stays this SELECT's only if it reads one of its columns.
        bool IsTied(string sql) =>
            !sql.Contains("SELECT", StringComparison.Ordinal)
            && rows.Local.Any(column => sql.Contains(column.Sql, StringComparison.Ordinal));
    }

    private Term Key(Terms rows)
    {
        var column = dice.Pick(rows.Local);
        var value = dice.Chance(25) ? queries.Values.Value(column.Kind, new Terms(rows.Local, [])) : column.Sql;
        return rows.Local.FirstOrDefault(term => term.Sql == value)
            ?? (
                rows.Local.Any(term => value.Contains(term.Sql, StringComparison.Ordinal))
                    ? new Term(value, column.Kind, Inherited: false)
                    : column
            );
    }
}
