using CompiledShapley.Compiler.Binding.Functions;
using CompiledShapley.Compiler.Binding.Queries;
using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Syntax;
using CompiledShapley.Compiler.Text;

namespace CompiledShapley.Compiler.Binding.Annotations;

/// <summary>Finds the player tables from <c>@players</c> and <c>@show</c>, and checks that every read of their rows is in sight.</summary>
/// <param name="annotations">The query's annotations.</param>
/// <param name="select">The query; null if it had errors, and then only names are checked.</param>
/// <param name="scope">The statement's scope.</param>
internal sealed class PlayerBinder(AnnotationSet annotations, Select? select, Scope scope)
{
    private readonly List<TableFrom> reads = select is null ? [] : [.. TreeWalk.All(select).OfType<TableFrom>()];
    private readonly List<PlayerTable> players = [];

    private Schema Schema => scope.Context.Schema;

    private Advice Advice => scope.Context.Advice;

    public IReadOnlyList<PlayerTable> Bind(SourceSpan statement)
    {
        var checkpoint = scope.Context.Checkpoint;
        if (annotations["players"] is null)
        {
            foreach (var first in reads.GroupBy(read => read.Table).Select(same => same.First()))
            {
                Add(first.Table, [], SiteOf(first));
            }
        }

        var listed = annotations.Read("players", parser =>
            parser.List(() =>
                (Name: parser.QualifiedName(allowKeyword: true), Id: parser.At("(") ? Columns(parser) : [])
            )
        );
        foreach (var (name, id) in listed ?? [])
        {
            if (Find(name) is { } table)
            {
                Add(table, id, name.Span);
            }
        }

        if (select is not null && players.Count == 0 && !scope.Context.HasErrorsSince(checkpoint))
        {
            scope.Report(
                DiagnosticKinds.NoPlayers,
                statement,
                "The query reads no table, so there are no rows to explain it by."
            );
        }

        Show(mayLackPlayers: select is null || scope.Context.HasErrorsSince(checkpoint));
        LabelRowsWithoutKey();
        CheckHiddenReads();
        return
        [
            .. players.Select(player =>
                players.Count(other => other.Name == player.Name) > 1
                    ? player with
                    {
                        Name = $"{player.Table.Schema ?? "public"}.{player.Name}",
                    }
                    : player
            ),
        ];
    }

    private static List<Identifier> Columns(Parser parser) => parser.Parenthesized(() => parser.List(parser.Label));

    /// <summary>A foreign-data wrapper need not number its rows, and file_fdw gives all the same number.</summary>
    private static bool LacksRowIds(TableDefinition table) =>
        table.Table.PrimaryKey.Count == 0 && table.Family.Exists(member => member.Kind == TableKind.Foreign);

    private SourceSpan SiteOf(TableFrom read) => scope.Context.Sources[read.Source].Site;

    /// <summary>A name is looked for first among the tables that the query reads, whatever their schemas.</summary>
    private Table? Find(QualifiedName name)
    {
        var candidates = (select is null ? Schema.Tables : reads.Select(read => read.Table).Distinct())
            .Where(table =>
                name.Schema is null || name.Schema.Equals(table.Schema ?? "public", StringComparison.OrdinalIgnoreCase)
            )
            .ToList();
        var matches = AnnotationSet
            .Match(new Identifier(name.Span, name.Name), candidates.ConvertAll(table => table.Name))
            .ConvertAll(i => candidates[i]);
        if (matches.Count == 1)
        {
            return matches[0];
        }

        if (
            Schema.Relations.Find(name, scope.Viewpoint).FirstOrDefault() is TableDefinition onPath
            && matches.Contains(onPath.Table)
        )
        {
            return onPath.Table;
        }

        var tables = string.Join(
            ", ",
            reads.Select(read => Keywords.Quote(read.Table.Schema, read.Table.Name)).Distinct()
        );
        var aliased = scope
            .Context.Sources.Values.Select(source => source.From)
            .FirstOrDefault(from => name.Schema is null && from.Source.Alias == name.Name);
        var problem =
            matches.Count > 1 ? $"More than one schema has a table {name}. Qualify it"
            : aliased is TableFrom { Table: var meant } && meant.Name != name.Name
                ? $"{name} is an alias. Name the table, {Keywords.Quote(meant.Name)}, whose rows are players wherever they are read"
            : aliased is not (null or TableFrom)
                ? $"{name} is a view, a CTE or a subquery, and only tables hold players"
            : RelationBinder.Find(name, scope) is { } relation
                ? $"The query does not read {(relation is TableDefinition ? "" : "a table named ")}{name}"
            : null;
        if (problem is not null && select is not null)
        {
            scope.Report(
                DiagnosticKinds.NotAPlayer,
                name.Span,
                $"{problem}.{(tables.Length > 0 ? $" The query's tables are {tables}." : "")}"
            );
        }

        return null;
    }

    private int? Column(Table table, Identifier name)
    {
        List<string> names = [.. table.Columns.Select(column => column.Name)];
        if (AnnotationSet.Match(name, names) is { Count: 1 } match)
        {
            return match[0];
        }

        scope.Report(
            DiagnosticKinds.UnknownColumn,
            name.Span,
            $"{Keywords.Quote(table.Name)} has no column {name}.{Spelling.Suggest(name.Text, names, Keywords.Quote)}"
        );
        return null;
    }

    private void Add(Table table, List<Identifier> named, SourceSpan span)
    {
        var (name, definition) = (Keywords.Quote(table.Name), Schema.DefinitionOf(table));
        var id =
            named.Count == 0
                ? table.RowKey()
                : [.. named.Select(column => Column(table, column)).OfType<int>().Distinct()];
        if (players.Exists(player => player.Table == table))
        {
            scope.Report(
                DiagnosticKinds.InvalidAnnotation,
                span,
                $"{name} is listed twice. Its rows are the same players wherever the query reads them."
            );
        }
        else if (named.Count == 0 && LacksRowIds(definition))
        {
            var example = definition.UniqueKeys.FirstOrDefault()?.Columns.Select(column => Keywords.Quote(column.Name))
                ?? ["column", "…"];
            scope.Report(
                DiagnosticKinds.NoIdentity,
                span,
                $"{name} has no primary key, and rows in a foreign table cannot be told apart without one. Name the columns that identify a player, as in {Advice.Example("players", $"{name}({string.Join(", ", example)})")}, "
                    + $"or list only other tables in {Advice.Name("players")}."
            );
        }
        else if (
            id.Select(i => table.ReadableColumns()[i])
                .FirstOrDefault(column => !AnswerBinder.IsComparable(column.Type)) is
            { } column
        )
        {
            scope.Report(
                DiagnosticKinds.NoIdentity,
                span,
                $"{Keywords.Quote(column.Name)} cannot identify a player, since {BuiltInTypes.Describe(column.Type)} values cannot be compared. Name other columns."
            );
        }

        // Reading ONLY a parent leaves out the rows that it shares with the tables below it.
        var below = reads.Exists(read => read.Table == table && !read.Only) ? definition.Family : [];
        var overlap = reads.Find(read =>
            read.Table != table
            && Schema.DefinitionOf(read.Table) is var other
            && (read.Only ? [other] : other.Family).Exists(t => t == definition || below.Contains(t))
        );
        if (overlap is not null)
        {
            scope.Report(
                DiagnosticKinds.OverlappingTables,
                SiteOf(overlap),
                $"{Keywords.Quote(overlap.Table.Name)} shares rows with the player table {name} by partitioning or inheritance, so a row could be present in one and absent from the other. "
                    + "Read only the parent table, with a filter."
            );
        }

        players.Add(new PlayerTable(table, table.Name, id, []));
    }

    private void Show(bool mayLackPlayers)
    {
        var shown = annotations.Read("show", parser => parser.List(() =>
            {
                var (first, parts) = (parser.Here, new List<Identifier> { parser.Label() });
                parser.Expect(".");
                parts.Add(parser.Label());
                parts.AddRange(parser.Accept(".") ? [parser.Label()] : []);
                return (
                    Table: new QualifiedName(
                        first,
                        parts.Count > 2 ? parts[0].Text : null,
                        parts[parts.Count - 2].Text
                    ),
                    Column: parts[parts.Count - 1]
                );
            }));
        foreach (var (name, columnName) in shown ?? [])
        {
            if (Find(name) is not { } table || Column(table, columnName) is not { } column)
            {
                continue;
            }

            if (players.FindIndex(player => player.Table == table) is >= 0 and var i)
            {
                players[i] = players[i] with { Shown = [.. players[i].Shown.Union([column])] };
            }
            else if (!mayLackPlayers)
            {
                scope.Report(
                    DiagnosticKinds.NotAPlayer,
                    name.Span,
                    $"{name} is not a player table, so it has no rows to show {columnName} beside. Add it to {Advice.Name("players")}."
                );
            }
        }
    }

    private void LabelRowsWithoutKey()
    {
        for (var i = 0; select is not null && i < players.Count; i++)
        {
            if (players[i] is { Table.PrimaryKey.Count: 0, IsWholeRow: true, Shown.Count: 0 } player)
            {
                players[i] = player with { Shown = RowLabels.Choose(player.Table, select) };
            }
        }
    }

    private void CheckHiddenReads()
    {
        foreach (
            var (function, site) in scope.Context.Calls.GroupBy(call => call.Function).Select(calls => calls.First())
        )
        {
            var reach = scope.Context.ReachOf(function);
            var shared = new HashSet<TableDefinition>(reach.Tables.SelectMany(table => table.Family));
            var read = players.Find(player => Schema.DefinitionOf(player.Table).Family.Exists(shared.Contains));
            if (read is not null || reach.ReadsAnything is not null)
            {
                scope.Report(
                    DiagnosticKinds.HiddenRead,
                    site,
                    read is not null
                        ? $"{function.Name} may read the player table {Keywords.Quote(read.Name)}, and would see its absent rows too. Write the function as one SELECT in LANGUAGE sql, "
                            + $"move its query into this one, or leave the table out of {Advice.Name("players")}."
                        : $"{function.Name} {reach.ReadsAnything}, so it may read a player table and would see its absent rows too. Move its logic into the query or a plain SQL function."
                );
            }
        }
    }
}
