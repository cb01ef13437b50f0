using CompiledShapley.Compiler.Binding.Expressions;
using CompiledShapley.Compiler.Binding.Functions;
using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Binding.Types;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Syntax;

namespace CompiledShapley.Compiler.Binding.Queries;

/// <summary>The FROM items that are not joins: tables, views, CTEs, subqueries and functions.</summary>
internal static class RelationBinder
{
    private const int MaxListedTables = 20;

    /// <param name="syntax">The item.</param>
    /// <param name="beside">A scope of the items before it, which only a lateral item may read.</param>
    public static (From From, RangeItem Item) Bind(FromSyntax syntax, Scope beside)
    {
        var alias = syntax.Alias?.Name.Text
            ?? (syntax as TableSyntax)?.Name.Name
            ?? (syntax as FunctionTableSyntax)?.Call.Name.Name;
        var checkpoint = beside.Context.Checkpoint;
        var (from, item) = syntax switch
        {
            TableSyntax table => Named(table, alias!, beside),
            DerivedSyntax derived => (Derived(derived, alias ?? "subquery", beside), null),
            _ => (Function((FunctionTableSyntax)syntax, alias!, beside), null),
        };
        if (from is null)
        {
            return (
                new NamedFrom(new Source("invalid", []), "invalid"),
                new RangeItem(alias, syntax.Span, []) { IsBroken = true }
            );
        }

        beside.Context.Charge(from.Source.Columns.Count / 8, syntax.Span);
        var isScalar =
            syntax is FunctionTableSyntax
            && from.Source.Columns.Count == 1
            && (from as FunctionFrom)?.Call.Type.Kind != TypeKind.Record;
        item ??= ItemOf(from.Source, syntax) with { IsScalar = isScalar };
        item = item with
        {
            Alias = alias,
            IsBroken = beside.Context.HasErrorsSince(checkpoint),
            Columns = Aliased(item.Columns, syntax.Alias, beside),
        };
        return (beside.Context.Declare(from, beside.Block, syntax.Span), item);
    }

    public static IReadOnlyList<RangeColumn> Aliased(
        IReadOnlyList<RangeColumn> columns,
        AliasSyntax? alias,
        Scope scope
    )
    {
        if (alias is not { Columns.Count: > 0 })
        {
            return columns;
        }

        var visible = columns.Where(column => !column.IsHidden).ToList();
        var names = QueryBinder.Rename(
            [.. visible.Select(c => new Column(c.Name, c.Expr.Type, true))],
            NamesOf(alias),
            scope,
            alias.Name.Span
        );
        return
        [
            .. visible.Select((column, i) => column with { Name = names[i].Name }),
            .. columns.Where(column => column.IsHidden),
        ];
    }

    /// <summary>The relation of that name, or null and an error.</summary>
    public static RelationDefinition? Find(QualifiedName name, Scope scope)
    {
        var relations = scope.Context.Schema.Relations;
        var relation = relations.Find(name, scope.Viewpoint).FirstOrDefault();
        if (relation is null)
        {
            var ctes = scope.Outwards.SelectMany(level => level.Ctes).Select(cte => cte.Name).ToList();
            var near = Spelling.Nearest(name.Name, [.. ctes, .. relations.Current.Select(r => r.Name.Name)]);
            var meant =
                near is null ? null
                : relations.Named(near).FirstOrDefault() is { } other
                && !scope.Viewpoint.SearchPath.Contains(other.Schema)
                    ? other.Name.ToString()
                : Keywords.Quote(near);
            scope.Report(
                DiagnosticKinds.UnknownTable,
                name.Span,
                $"The schema has no table or view {name}.{(meant is null ? "" : $" Did you mean {meant}?")} {Inventory(scope)}"
            );
        }
        else if (relation.Refusal is { } refusal)
        {
            scope.Report(DiagnosticKinds.BrokenDefinition, name.Span, refusal);
        }
        else if (relation.Fault is { } fault)
        {
            scope.Report(
                DiagnosticKinds.BrokenDefinition,
                name.Span,
                $"The definition of {name} could not be read. {fault.Span.Location}: {fault.Message}"
            );
        }

        return relation is { Fault: null, Refusal: null } ? relation : null;
    }

    /// <summary>A sentence that lists the schema's tables and views, those on the search path first.</summary>
    private static string Inventory(Scope scope)
    {
        var names = scope
            .Context.Schema.Relations.Current.Where(relation => relation is not TableDefinition { IsPartition: true })
            .Select(relation => (relation.Name, IsOnPath: scope.Viewpoint.SearchPath.Contains(relation.Schema)))
            .OrderBy(relation => !relation.IsOnPath)
            .ThenBy(relation => relation.Name.Name, StringComparer.Ordinal)
            .Select(relation => relation.IsOnPath ? Keywords.Quote(relation.Name.Name) : relation.Name.ToString())
            .ToList();
        var more = names.Count > MaxListedTables ? $" and {names.Count - MaxListedTables} more" : "";
        return names.Count == 0
            ? "It has no tables at all."
            : $"It has {string.Join(", ", names.Take(MaxListedTables))}{more}.";
    }

    private static List<Identifier> NamesOf(AliasSyntax? alias) =>
        [.. alias?.Columns.Select(column => column.Name) ?? []];

    private static RangeItem ItemOf(Source source, FromSyntax syntax) =>
        new(
            source.Alias,
            syntax.Alias?.Name.Span ?? syntax.Span,
            [.. source.Columns.Select((column, i) => new RangeColumn(column.Name, source[i]))]
        );

    private static (SourceFrom?, RangeItem?) Named(TableSyntax syntax, string alias, Scope scope)
    {
        if (
            syntax.Name.Schema is null
            && scope.Outwards.SelectMany(level => level.Ctes).FirstOrDefault(cte => cte.Name == syntax.Name.Name)
                is { } cte
        )
        {
            return (cte.Use(alias, syntax.Span), null);
        }

        var relation = Find(syntax.Name, scope);
        if (relation is not TableDefinition table)
        {
            var expanded = relation is ViewDefinition view ? View(view, alias, syntax, scope) : null;
            return (expanded, expanded is null ? null : ItemOf(expanded.Source, syntax) with { Relation = relation });
        }

        // A view sees the columns, under the names, that the table had when the view was made.
        var source = new Source(alias, table.Table.ReadableColumns());
        var moment = table.Viewpoint.Moment > scope.Viewpoint.Moment ? Viewpoint.Latest : scope.Viewpoint.Moment;
        var columns = table
            .Columns.Select(
                (column, i) =>
                    new RangeColumn(column.NameAt(moment), source[i], column.IsHidden || column.Added > moment)
            )
            .ToList();
        columns =
        [
            .. columns.Where(
                (column, i) =>
                    table.Columns[i].Added <= moment || columns.Count(other => other.Name == column.Name) == 1
            ),
        ];
        return (
            new TableFrom(source, table.Table) { Only = syntax.Only },
            ItemOf(source, syntax) with
            {
                Relation = table,
                Columns = columns,
            }
        );
    }

    private static DerivedFrom? View(ViewDefinition view, string alias, TableSyntax syntax, Scope scope)
    {
        var context = scope.Context;
        if (context.IsExpanding(view))
        {
            scope.Report(DiagnosticKinds.BrokenDefinition, syntax.Span, $"The view {view.Name} reads itself.");
            return null;
        }

        return context.Expand(view, syntax.Span, () =>
        {
            var body = view.Query.Open().Statement();
            if (view.IsRecursive)
            {
                var self = new TableSyntax(view.Name with { Schema = null }, false, null);
                var cte = new CteSyntax(new Identifier(view.Name.Span, view.Name.Name), view.ColumnNames, body);
                body = new SelectSyntax(body.Span, [new SelectItem(new StarSyntax(body.Span, []), null)], [self])
                {
                    With = new WithSyntax(true, [cte]),
                };
            }

            var query = QueryBinder.Bind(body, new Scope(context, view.Viewpoint));
            var columns = QueryBinder.Rename(query.Columns, view.ColumnNames, scope, view.Name.Span);
            foreach (var (_, old, name) in view.Renames.Where(rename => rename.Moment <= scope.Viewpoint.Moment))
            {
                columns = [.. columns.Select(column => column.Name == old ? column with { Name = name } : column)];
            }

            return new DerivedFrom(new Source(alias, columns), query);
        });
    }

    private static DerivedFrom Derived(DerivedSyntax syntax, string alias, Scope beside)
    {
        var query = QueryBinder.Bind(
            syntax.Query,
            syntax.Lateral ? beside : new Scope(beside.Parent!, beside.Block, []) { OutOfSight = beside.Items }
        );
        var columns = query.Columns;
        return new DerivedFrom(
            new Source(
                alias,
                QueryBinder.Rename(columns, [.. NamesOf(syntax.Alias).Take(columns.Count)], beside, syntax.Span)
            ),
            query,
            beside.WasRead
        );
    }

    private static SourceFrom? Function(FunctionTableSyntax syntax, string alias, Scope scope)
    {
        if (syntax.Call is { Name.Name: "unnest", Args.Count: > 1 })
        {
            return Zip(syntax, alias, scope);
        }

        if (CallBinder.Resolve(syntax.Call, scope) is not { } call)
        {
            return null;
        }

        var signature = call.Overload.Signature;
        if (signature.Kind != FunctionKind.Plain || syntax.Call.HasAggregateClause || syntax.Call.Over is not null)
        {
            scope.Report(
                DiagnosticKinds.MisplacedCall,
                syntax.Span,
                "An aggregate or a window function cannot be used in FROM. Put it in a subquery."
            );
            return null;
        }

        var declared = syntax
            .Alias?.Columns.Where(column => column.Type is not null)
            .Select(column => new Column(column.Name.Text, scope.Resolve(column.Type!), true))
            .ToList()
            ?? [];
        var columns =
            declared.Count > 0 ? declared
            : signature.Outputs.Count > 0 ? signature.Outputs
            : scope.Context.Schema.FieldsOf(call.Type) is { } fields ? fields
            : call.Type.Kind == TypeKind.Record ? null
            : call.Type.Kind == TypeKind.Unknown && syntax.Alias?.Columns.Count > (syntax.WithOrdinality ? 2 : 1)
                ?
                [
                    .. NamesOf(syntax.Alias)
                        .Skip(syntax.WithOrdinality ? 1 : 0)
                        .Select(name => new Column(name.Text, SqlType.Unknown, true)),
                ]
            :
            [
                new Column(
                    alias,
                    call.Type,
                    call is not { IsBuiltIn: true, Name: "generate_series" or "generate_subscripts" } && call.Nullable
                ),
            ];
        if (columns is null)
        {
            scope.Report(
                DiagnosticKinds.CastNeeded,
                syntax.Span,
                $"{syntax.Call.Name} returns a record. List its columns with their types, as in AS t (id integer, name text)."
            );
            return null;
        }

        if (!syntax.WithOrdinality && Inliner.Table(call.Overload, call.Args, columns, scope, syntax.Span) is { } query)
        {
            return new DerivedFrom(new Source(alias, query.Columns), query, scope.WasRead && ReadsBeside(query, scope));
        }

        return CallBinder.Permit(call, scope)
            ? Rows(syntax, alias, columns, CallBinder.Function(call)) with
            {
                DeclaresTypes = declared.Count > 0,
            }
            : null;
    }

    private static bool ReadsBeside(Query query, Scope scope) =>
        TreeWalk
            .All(query)
            .OfType<ColumnRef>()
            .Any(column => scope.Context.Sources[column.Source].Block == scope.Block);

    /// <summary><c>unnest(a, b)</c>, which only FROM has, gives a column for each array.</summary>
    private static FunctionFrom? Zip(FunctionTableSyntax syntax, string alias, Scope scope)
    {
        var calls = syntax
            .Call.Args.Select(arg => CallBinder.Resolve(syntax.Call with { Args = [arg] }, scope))
            .ToList();
        return calls.Contains(null)
            ? null
            : Rows(
                syntax,
                alias,
                [.. calls.Select(call => new Column("unnest", call!.Type, true))],
                new FunctionCall("unnest", calls.Select(call => call!.Args[0]).ToSeq(), TypeRules.Record, true)
                {
                    ReturnsSet = true,
                }
            );
    }

    private static FunctionFrom Rows(
        FunctionTableSyntax syntax,
        string alias,
        IReadOnlyList<Column> columns,
        FunctionCall call
    ) =>
        new(
            new Source(
                alias,
                syntax.WithOrdinality ? [.. columns, new Column("ordinality", SqlType.BigInt, false)] : columns
            ),
            call,
            syntax.WithOrdinality
        );
}
