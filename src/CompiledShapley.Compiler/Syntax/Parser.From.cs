using CompiledShapley.Compiler.Diagnostics;

namespace CompiledShapley.Compiler.Syntax;

/// <summary>FROM items and joins.</summary>
internal sealed partial class Parser
{
    private FromSyntax From()
    {
        var outer = Descend();
        var from = FromItem();
        while (AtJoin())
        {
            Descend();
            from = Join(from);
        }

        depth = outer;
        return from;
    }

    private bool AtJoin() => AtAny("join", "inner", "left", "right", "full", "cross", "natural");

    private JoinSyntax Join(FromSyntax left)
    {
        var start = Here;
        var natural = Accept("natural");
        var kind = (natural ? null : AcceptAny("cross")) ?? AcceptAny("inner", "left", "right", "full") ?? "inner";
        _ = kind is not ("inner" or "cross") && Accept("outer");
        Expect("join");
        var span = Since(start);
        if (natural || kind == "cross")
        {
            return new JoinSyntax(span, kind == "cross" ? "inner" : kind, left, FromItem()) { Natural = natural };
        }

        // In a JOIN b JOIN c ON x ON y, the joins before the condition belong to the right side.
        var join = new JoinSyntax(span, kind, left, From());
        return ExpectAny("on", "using") == "on"
            ? join with
            {
                On = Expression(),
            }
            : join with
            {
                Using = NameList(),
                UsingAlias = Accept("as") ? Name() : null,
            };
    }

    private FromSyntax FromItem()
    {
        var lateral = Accept("lateral");
        var start = Here;
        if (AtSubquery())
        {
            var query = Parenthesized(Query);
            return new DerivedSyntax(Since(start), query, lateral, Alias());
        }

        if (At("("))
        {
            return Parenthesized(From) is JoinSyntax join
                ? join with
                {
                    Alias = Alias() ?? join.Alias,
                }
                : throw Error("Only a join or a query goes in parentheses.");
        }

        if (Accept("rows", "from"))
        {
            return RowsFrom();
        }

        if (AtCall())
        {
            return Primary() is CallSyntax call
                ? new FunctionTableSyntax(call, Accept("with", "ordinality"), Alias())
                : throw new DiagnosticException(
                    DiagnosticKinds.UnsupportedSyntax,
                    start,
                    "This form is not supported in FROM. Put it in a subquery."
                );
        }

        var table = Table() with { Alias = Alias() };
        return !At("tablesample")
            ? table
            : throw new DiagnosticException(
                DiagnosticKinds.VolatileFunction,
                Here,
                "TABLESAMPLE picks rows by chance and by where they are stored, so the same players would not always give the same answer. "
                    + "Filter on a column instead, such as id % 100 = 0."
            );
    }

    /// <summary>With one function, this is the only way to give both column types and WITH ORDINALITY. EF Core reads JSON collections so.</summary>
    private FunctionTableSyntax RowsFrom()
    {
        Expect("(");
        var call = Primary() as CallSyntax ?? throw Expected("a function");
        var types = Alias();
        if (At(","))
        {
            throw Unsupported(
                "ROWS FROM with several functions",
                "Join the functions on their WITH ORDINALITY columns."
            );
        }

        Expect(")");
        var (withOrdinality, alias) = (Accept("with", "ordinality"), Alias());
        return types is not null && alias is { Columns.Count: > 0 }
            ? throw Unsupported("Renaming the columns that ROWS FROM defines", "Give them their names there.")
            : new FunctionTableSyntax(
                call,
                withOrdinality,
                types is null || alias is null ? alias ?? types : types with { Name = alias.Name }
            );
    }

    private TableSyntax Table()
    {
        var only = Accept("only");
        var name = only && At("(") ? Parenthesized(() => QualifiedName()) : QualifiedName();
        Accept("*");
        return new TableSyntax(name, only, null);
    }

    private AliasSyntax? Alias()
    {
        if (!Accept("as") && !AtName())
        {
            return null;
        }

        var name = At("(") ? new Identifier(Here, "record") : Name();
        return new AliasSyntax(
            name,
            At("(") ? Parenthesized(() => List(() => (Name(), AtAny(",", ")") ? null : Type()))) : []
        );
    }
}
