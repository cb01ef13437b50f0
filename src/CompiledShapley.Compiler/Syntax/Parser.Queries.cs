using CompiledShapley.Compiler.Diagnostics;

namespace CompiledShapley.Compiler.Syntax;

/// <summary>WITH, SELECT, VALUES, set operations, and ORDER BY and LIMIT.</summary>
internal sealed partial class Parser
{
    private static readonly HashSet<string> Commands = Keywords.Set(
        "insert update delete merge truncate create alter drop copy call do grant revoke refresh set reset lock vacuum analyze explain begin commit rollback "
            + "start comment prepare execute declare show"
    );

    private static readonly HashSet<string> QueryContinuations = Keywords.Set(
        ") union intersect except order limit offset fetch for"
    );

    /// <summary>A query that takes up all the remaining tokens.</summary>
    public QuerySyntax Statement()
    {
        if (tokens.Count > Limits.Size)
        {
            throw Limits.TooLarge(Here, Limits.Size, "tokens");
        }

        var query = Query();
        ExpectEnd();
        return query;
    }

    private QuerySyntax Query()
    {
        var outer = Descend();
        var with = At("with") ? With() : null;
        var query = SetOperations(intersections: false);
        if (with is not null)
        {
            query = query.With is null ? query with { With = with } : throw Error("A query has only one WITH.");
        }

        query = Tail(query);
        depth = outer;
        return query;
    }

    /// <summary>Whether a query begins here. <c>((SELECT 1) + 1)</c> and <c>((SELECT 1) t JOIN u …)</c> only begin like one.</summary>
    private bool AtQuery(int ahead = 0)
    {
        for (var opened = 0; Peek(ahead).Is("(") && opened <= Limits.Depth; ahead++, opened++)
        {
            var after = Peek(Closer(Index + ahead) + 1 - Index);
            if (!(after.Is(after.Text) && QueryContinuations.Contains(after.Text)))
            {
                return false;
            }
        }

        var first = Peek(ahead);
        return first.Is("select")
            || first.Is("with")
            || first.Is("table")
            || (first.Is("values") && Peek(ahead + 1).Is("("));
    }

    private bool AtSubquery() => At("(") && AtQuery(1);

    private WithSyntax With()
    {
        Expect("with");
        return new WithSyntax(
            Accept("recursive"),
            List(() =>
            {
                var name = Name();
                var columns = At("(") ? NameList() : [];
                Expect("as");
                _ = Accept("materialized") || Accept("not", "materialized");
                var query = Parenthesized(Query);
                return AtAny("search", "cycle")
                    ? throw Unsupported(
                        Current.Text.ToUpperInvariant(),
                        "Keep the path in an array column of the recursive query."
                    )
                    : new CteSyntax(name, columns, query);
            })
        );
    }

    /// <summary>INTERSECT binds more tightly than UNION and EXCEPT.</summary>
    private QuerySyntax SetOperations(bool intersections)
    {
        var (start, outer) = (Here, depth);
        var left = Operand();
        List<QuerySyntax>? chain = null;
        while ((intersections ? AcceptAny("intersect") : AcceptAny("union", "except")) is { } name)
        {
            var all = AcceptAny("all", "distinct") == "all";
            if (chain is null || left is not SetSyntax set || set.Operator != name || set.All != all)
            {
                Descend();
                chain = [left];
            }

            chain.Add(Operand());
            left = new SetSyntax(Since(start), name, all, chain);
        }

        depth = outer;
        return left;

        QuerySyntax Operand() => intersections ? SimpleQuery() : SetOperations(intersections: true);
    }

    private QuerySyntax SimpleQuery()
    {
        var start = Here;
        if (At("("))
        {
            return Parenthesized(Query);
        }

        if (Accept("values"))
        {
            var rows = List<IReadOnlyList<ExprSyntax>>(ExpressionList);
            return new ValuesSyntax(Since(start), rows);
        }

        if (Accept("table"))
        {
            var table = Table();
            return new SelectSyntax(Since(start), [new SelectItem(new StarSyntax(start, []), null)], [table]);
        }

        return Current.Kind == TokenKind.Word && Commands.Contains(Current.Text)
            ? throw NotAQuery(Current.Text.ToUpperInvariant())
            : Select();
    }

    private DiagnosticException NotAQuery(string what) =>
        new(
            DiagnosticKinds.NotAQuery,
            Here,
            $"{what} cannot be explained: a query is evaluated for many sets of rows, so it may only read. Keep only a plain SELECT here."
        );

    private SelectSyntax Select()
    {
        var start = Here;
        Expect("select");
        var distinct = AcceptAny("distinct", "all") == "distinct";
        var distinctOn = distinct && Accept("on") ? ExpressionList() : [];
        var items = AtEnd || AtAny("from", "where", ")") ? [] : List(SelectItem);
        if (At("into"))
        {
            throw NotAQuery("SELECT INTO");
        }

        var from = Accept("from") ? List(From) : [];
        var where = Accept("where") ? Expression() : null;
        var grouped = Clause("group");
        var distinctSets = grouped && AcceptAny("distinct", "all") == "distinct";
        var groupBy = grouped ? List(Group) : [];
        var having = Accept("having") ? Expression() : null;
        var windows = Accept("window") ? List(NamedWindow) : [];
        return new SelectSyntax(Since(start), items, from)
        {
            Distinct = distinct && distinctOn.Count == 0,
            DistinctOn = distinctOn,
            Where = where,
            GroupBy = groupBy,
            DistinctSets = distinctSets,
            Having = having,
            Windows = windows,
        };
    }

    private bool Clause(string keyword)
    {
        var present = Accept(keyword);
        if (present)
        {
            Expect("by");
        }

        return present;
    }

    private SelectItem SelectItem()
    {
        if (At("*"))
        {
            return new SelectItem(new StarSyntax(SpanOf(Advance()), []), null);
        }

        return new SelectItem(Expression(), Accept("as") || AtName() ? Label() : null);
    }

    private (Identifier, WindowSyntax) NamedWindow()
    {
        var name = Name();
        Expect("as");
        return (name, Window());
    }

    private GroupSyntax Group()
    {
        var outer = Descend();
        var group =
            Accept("(", ")") ? new GroupSyntax(GroupForm.List, [], [])
            : At("rollup", "(") || At("cube", "(")
                ? new GroupSyntax(
                    Advance().Is("cube") ? GroupForm.Cube : GroupForm.Rollup,
                    [],
                    Parenthesized(() => List(Together))
                )
            : Accept("grouping", "sets") ? new GroupSyntax(GroupForm.Sets, [], Parenthesized(() => List(Group)))
            : Together();
        depth = outer;
        return group;

        GroupSyntax Together()
        {
            var bare = At("(");
            var expr = Expression();
            return new GroupSyntax(
                GroupForm.List,
                bare && expr is FormSyntax { Form: Form.Row } row ? row.Args : [expr],
                []
            );
        }
    }

    private List<SortSyntax> OrderBy() =>
        !Clause("order")
            ? []
            : List(() =>
            {
                var expr = Expression();
                var descending = Accept("using") ? ExpectAny("<", ">") == ">" : AcceptAny("asc", "desc") == "desc";
                return new SortSyntax(expr, descending, Accept("nulls") ? ExpectAny("first", "last") == "first" : null);
            });

    /// <summary>These clauses belong to the query even when it is in parentheses.</summary>
    private QuerySyntax Tail(QuerySyntax query)
    {
        if (At("order"))
        {
            query = query.OrderBy.Count == 0 ? query with { OrderBy = OrderBy() } : throw Twice();
        }

        while (AtAny("limit", "offset", "fetch"))
        {
            if ((At("offset") ? query.Offset : query.Limit) is not null)
            {
                throw Twice();
            }

            if (Accept("limit"))
            {
                query = query with
                {
                    Limit = At("all") ? new LiteralSyntax(SpanOf(Advance()), LiteralKind.Null, "") : Expression(),
                };
            }
            else if (Accept("offset"))
            {
                query = query with { Offset = Expression() };
                AcceptAny("row", "rows");
            }
            else
            {
                query = Fetch(query);
            }
        }

        return Accept("for", "read", "only") || !At("for") ? query : throw NotAQuery("A query that locks rows");

        DiagnosticException Twice() =>
            Error($"The query already has {Current.Text.ToUpperInvariant()}. Put the inner one in a subquery.");
    }

    private QuerySyntax Fetch(QuerySyntax query)
    {
        Expect("fetch");
        ExpectAny("first", "next");
        var count = AtAny("row", "rows") ? new LiteralSyntax(Here, LiteralKind.Number, "1") : Expression();
        ExpectAny("row", "rows");
        if (At("with") && query.OrderBy.Count == 0)
        {
            throw Error("WITH TIES needs ORDER BY.");
        }

        var ties = Accept("with", "ties");
        if (!ties)
        {
            Expect("only");
        }

        return query with
        {
            Limit = count,
            WithTies = ties,
        };
    }
}
