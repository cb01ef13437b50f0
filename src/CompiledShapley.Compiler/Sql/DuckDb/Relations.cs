using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Trees;

namespace CompiledShapley.Compiler.Sql.DuckDb;

/// <summary>Queries and FROM items.</summary>
internal static class Relations
{
    public static Query Translate(Query query) =>
        query switch
        {
            Select select => Translate(select),
            SetOperation set => Translate(set),
            Values values => values with
            {
                Rows = Unify([.. values.Rows.Select(row => (IReadOnlyList<Expr>)row)], values.Result)
                    .Select(row => row.ToSeq())
                    .ToSeq(),
            },
            _ => query,
        };

    public static From Translate(From from, IReadOnlyCollection<Source> local) =>
        from switch
        {
            Join join => Joins.Translate(join, local),
            FunctionFrom function => Unnested(function),
            RecursiveFrom recursive => Translate(recursive),
            _ => from,
        };

    private static Select Translate(Select select)
    {
        select = WithComparableKeys(select);
        return select switch
        {
            { WithTies: true } => Ranked(select),
            _ when Groupings.NeedsTwoSteps(select) => Groupings.InTwoSteps(select),
            { IsGrouped: true, GroupBy.Count: 0, GroupingSets.Count: 0 } => Groupings.Total(select),
            _ when select.GroupingSets.Any(set => set.Count == 0) => Groupings.Total(select),
            _ => select,
        };
    }

    /// <summary>An ORDER BY matters to the values only where it decides which rows there are.</summary>
    private static Select WithComparableKeys(Select select)
    {
        var isLimited = select.Limit is not null || select.Offset is not null;
        bool Decides(SortKey key) =>
            key.IsWritten && (isLimited || (select.DistinctOn.Count > 0 && !select.DistinctOn.Contains(key.Expr)));
        static Expr Checked(Expr value) => Comparisons.Value(value, ordered: false);

        // The outputs must name a grouping key as it is, so HAVING has its check.
        var checks = select.GroupBy.Select(Checked).Where(key => key is Operation { Op: Op.Canonical }).ToList();
        return select with
        {
            Having =
                checks.Count == 0
                    ? select.Having
                    : Operators.And([
                        select.Having ?? Operators.True,
                        .. checks.Select(key => Operators.Test(Op.IsNotDistinct, key, Spelled(key))),
                    ]),
            Outputs = select.Distinct
                ? select.Outputs.Map(output => output with { Expr = Checked(output.Expr) })
                : select.Outputs,
            DistinctOn = select.DistinctOn.Map(key => Comparisons.Key(key, ordered: false)),
            OrderBy = select.OrderBy.Map(key =>
                Decides(key) ? Comparisons.Key(key)
                : select.Distinct ? key with { Expr = Checked(key.Expr) }
                : key
            ),
        };

        static Expr Spelled(Expr canonical) => (Operation)canonical with { Op = Op.AsText };
    }

    /// <summary>WITH TIES keeps the rows whose rank is within the limit.</summary>
    private static Select Ranked(Select select)
    {
        if (select.DistinctOn.Count > 0)
        {
            throw new UnsupportedSqlException("WITH TIES after DISTINCT ON");
        }

        var width = select.Outputs.Count;
        var all = select with
        {
            Outputs = select.Outputs.Concat(select.OrderBy.Select(key => new Output("sort", key.Expr))).ToSeq(),
            OrderBy = default,
            Limit = null,
            Offset = null,
            WithTies = false,
        };
        var rows = new Source("unranked", all.Columns);
        var rank = new WindowCall(
            "rank",
            default,
            default,
            select.OrderBy.Select((key, i) => key with { Expr = rows[width + i] }).ToSeq(),
            SqlType.BigInt,
            false
        );
        var ranking = FromClause.Project([.. rows.AllColumns().Take(width), rank], new DerivedFrom(rows, all));
        var ranked = new Source("ranked", ranking.Columns);
        return FromClause.Project(ranked.AllColumns().Take(width), new DerivedFrom(ranked, ranking)) with
        {
            Where = select.Offset is null
                ? Operators.Test(Op.LessOrEqual, ranked[width], select.Limit!)
                : new Native(
                    SqlType.Boolean,
                    $"({select.Limit:atom} > 0 AND {ranked[width]} <= {select.Limit:atom} + {select.Offset:atom})"
                ),
            Offset = select.Offset,
            OrderBy = Seq.Of(new SortKey(ranked[width], false, false)),
        };
    }

    private static SetOperation Translate(SetOperation set)
    {
        var operands = Convert(set.Operands, rows => Unify(rows, set.Result));
        if (set is not { Operator: SetOperator.Union, All: true })
        {
            operands = Convert(operands, rows =>
                [
                    .. rows.Select(row =>
                        (IReadOnlyList<Expr>)[.. row.Select(value => Comparisons.Value(value, ordered: false))]
                    ),
                ]
            );
        }

        return set with
        {
            Operands = operands.ToSeq(),
        };
    }

    /// <summary>DuckDB casts each step's rows to the first query's types, which must therefore hold every later value.</summary>
    private static RecursiveFrom Translate(RecursiveFrom from)
    {
        foreach (var column in from.All ? [] : from.Source.Columns)
        {
            Comparisons.Require(column.Type, ordered: false);
        }

        var both = Convert([from.Seed, from.Step], rows =>
        {
            var columns = rows[0]
                .Select((first, i) => Recurring(first, rows[1][i], from.Source.Columns[i].Type))
                .ToList();
            return
            [
                [.. columns.Select(c => c.Seed)],
                [.. columns.Select(c => c.Step)],
            ];
        });
        return new(from.Source, from.Name, both[0], both[1], from.All);
    }

    private static (Expr Seed, Expr Step) Recurring(Expr seed, Expr step, SqlType type)
    {
        if (!Numbers.IsExact(type))
        {
            return (type.IsInteger ? Casts.Plain(seed, type) : Casts.Convert(seed, type), Casts.Convert(step, type));
        }

        if (step.Type.IsRounded)
        {
            throw new UnsupportedSqlException("a recursion that divides an exact numeric");
        }

        return type.Scale is { } scale && Numbers.ScaleOf(step) <= scale
            ? (Casts.Plain(seed, Numbers.Exact(scale)), step)
            : (Numbers.AtCommonScale(seed), Numbers.AtCommonScale(step));
    }

    /// <summary>Changes the outputs of queries: in place where that changes no row and hides nothing from later steps, else in a SELECT around them.</summary>
    private static List<Query> Convert(
        IReadOnlyList<Query> queries,
        Func<IReadOnlyList<IReadOnlyList<Expr>>, IReadOnlyList<IReadOnlyList<Expr>>> convert
    )
    {
        var sources = queries
            .Select(query =>
                query is Select { Distinct: false, IsGrouped: false } select
                && select.Outputs.All(output => ReadsOnlyOwn(select, output.Expr))
                    ? null
                    : new Source("operand", query.Columns)
            )
            .ToList();
        var before = queries
            .Select(
                (query, i) =>
                    sources[i] is { } source ? source.AllColumns() : [.. ((Select)query).Outputs.Select(o => o.Expr)]
            )
            .ToList();
        var after = convert(before);
        return
        [
            .. queries.Select(
                (query, i) =>
                    after[i].Select((value, column) => ReferenceEquals(value, before[i][column])).All(same => same)
                        ? query
                    : sources[i] is { } source ? FromClause.Project(after[i], new DerivedFrom(source, query))
                    : ((Select)query) with
                    {
                        Outputs = after[i].Select(value => new Output("converted", value)).ToSeq(),
                    }
            ),
        ];
    }

    private static bool ReadsOnlyOwn(Select select, Expr output) =>
        Usage.Of(output) is { HasSubquery: false } usage
        && usage.OuterValues.All(value =>
            value is ColumnRef column && select.Leaves().Any(leaf => leaf.Source == column.Source)
        );

    private static IReadOnlyList<IReadOnlyList<Expr>> Unify(
        IReadOnlyList<IReadOnlyList<Expr>> rows,
        IReadOnlyList<Column> result
    )
    {
        var columns = result.Select((column, i) => Casts.Unify([.. rows.Select(row => row[i])], column.Type)).ToList();
        return [.. rows.Select((_, i) => (IReadOnlyList<Expr>)[.. columns.Select(column => column[i])])];
    }

    private static DerivedFrom Unnested(FunctionFrom from)
    {
        var call = from.Call;
        var width = from.Source.Columns.Count - (from.WithOrdinality ? 1 : 0);
        var calls = call is { Name: "unnest", IsBuiltIn: true }
            ? [.. call.Args.Select(array => call with { Args = Seq.Of(array), Type = array.Type.Element ?? call.Type })]
            : new List<FunctionCall> { width == 1 ? call with { Type = from.Source.Columns[0].Type } : call };
        if (calls.Count != width)
        {
            throw new UnsupportedSqlException($"the function {call.Name} in FROM");
        }

        var values = new List<Expr>(calls);
        if (from.WithOrdinality)
        {
            var lengths = calls.Select(c =>
                Arrays.Elements(c) is { } list ? new Native(SqlType.BigInt, $"len({list})") : (Expr)Constants.Integer(1)
            );
            values.Add(new Native(SqlType.BigInt, $"unnest(generate_series(1, greatest({lengths})))"));
        }

        return new(
            from.Source,
            new Select(new(), values.Select(value => new Output("value", value)).ToSeq(), default),
            Lateral: true
        );
    }
}
