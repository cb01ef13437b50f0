using System.Runtime.CompilerServices;
using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Trees;

namespace CompiledShapley.Compiler.Sql;

/// <summary>
/// Prints a bound query as a template for one engine. Braces mark what the runtime fills in: <c>{@name}</c> for a parameter,
/// <c>{Name}</c> or <c>{Name:argument}</c> for a placeholder, and <c>{lb}</c> and <c>{rb}</c> for braces themselves.
/// </summary>
internal sealed class SqlPrinter
{
    /// <summary>A packed join repeats its sides, so a chain of them grows exponentially.</summary>
    private const int MaxPacks = 500;

    private readonly Dialect dialect;
    private readonly List<(string Name, string Definition)> recursions = [];
    private int packs;

    private SqlPrinter(Dialect dialect) => this.dialect = dialect;

    /// <exception cref="UnsupportedSqlException">The engine cannot run the query with PostgreSQL's meaning.</exception>
    public static string Print(Query query, Dialect dialect)
    {
        var printer = new SqlPrinter(dialect);
        var sql = printer.Query(query, null, AliasScope.Unique(query.Columns.Select(c => c.Name), dialect));
        return Layout.Finish(
            printer.recursions.Count == 0
                ? sql
                : $"WITH RECURSIVE {string.Join(",\n", printer.recursions.Select(r => r.Definition))}\n{sql}"
        );
    }

    /// <summary>Makes other SQL, such as a <see cref="Dialect.Identifier"/>, part of a template.</summary>
    public static string Escape(string sql) => Layout.Finish(Layout.Escape(sql));

    /// <summary>A query without parameters or placeholders as SQL that runs as it stands, rather than as a template.</summary>
    public static string PrintRunnable(Query query, Dialect dialect) =>
        Print(query, dialect).Replace("{lb}", "\0").Replace("{rb}", "}").Replace('\0', '{');

    /// <summary>Prints a query within a scope. Its columns get the given names, or none where nothing reads them by name.</summary>
    public string Query(Query query, AliasScope? outer, IReadOnlyList<string>? names)
    {
        RuntimeHelpers.EnsureSufficientExecutionStack();
        return dialect.Translate(query) switch
        {
            Select select => Select(select, outer, names),
            SetOperation set => string.Join(
                $"\n{set.Operator.ToString().ToUpperInvariant()}{(set.All ? " ALL" : "")}\n",
                set.Operands.Select((operand, i) => Operand(operand, outer, i == 0 ? names : null))
            ),
            Values values when names is null => Rows(values, outer),
            Values values => $"SELECT *\nFROM {Layout.Block(Rows(values, outer))} AS listed{ColumnList(names)}",
            _ => throw new ArgumentOutOfRangeException(nameof(query)),
        };
    }

    public string Name(string name) => Layout.Escape(dialect.Identifier(name));

    private string Operand(Query query, AliasScope? outer, IReadOnlyList<string>? names) =>
        query is Select { OrderBy.Count: 0, Limit: null, Offset: null }
            ? Query(query, outer, names)
            : Layout.Block(Query(query, outer, names));

    private string Rows(Values values, AliasScope? outer)
    {
        var printer = new ExpressionPrinter(this, dialect, new AliasScope(outer, null, dialect));
        return Layout.Clause("VALUES", values.Rows.Select(row => $"({printer.List(row)})"));
    }

    private string Select(Select select, AliasScope? outer, IReadOnlyList<string>? names)
    {
        var scope = new AliasScope(outer, select.Level, dialect);
        var printer = new ExpressionPrinter(this, dialect, scope);
        var local = select.Leaves().Select(leaf => leaf.Source).ToList();
        var from = select.From.Select(item => dialect.Translate(item, local)).ToList();
        if (local.All(source => source.Columns.Count == 0) && HasLooseAggregate(select))
        {
            var row = FromClause.Project([Operators.True]);
            from.Add(new DerivedFrom(new Source("one_row", row.Columns), row));
        }

        foreach (var leaf in from.SelectMany(item => item.Leaves()))
        {
            scope.Declare(leaf.Source, ColumnNames(leaf, scope));
            if (leaf is PackedFrom packed)
            {
                scope.Unpack(packed);
            }
        }

        var keyword =
            select.DistinctOn.Count > 0
                ? $"SELECT DISTINCT ON ({string.Join(", ", select.DistinctOn.Select(printer.Key))})"
            : select.Distinct ? "SELECT DISTINCT"
            : "SELECT";
        var outputs = select
            .Outputs.Select((output, i) => Output(printer.Print(output.Expr).Text, names?[i]))
            .DefaultIfEmpty("1");
        var clauses = new List<string> { Layout.Clause(keyword, outputs) };
        if (from.Count > 0)
        {
            clauses.Add(Layout.Clause("FROM", from.Select(item => From(item, scope, printer))));
        }

        clauses.AddRange(Condition("WHERE", select.Where, printer));
        var rest = Condition("HAVING", select.Having, printer).Concat(Order(select, printer)).ToList();
        if (
            select.GroupBy.Count > 0
            || select.GroupingSets.Count > 0
            || ((select.IsGrouped || select.Having is not null) && !scope.HasAggregate)
        )
        {
            clauses.Add(Grouping(select, printer));
        }

        return string.Join("\n", clauses.Concat(rest));
    }

    /// <summary>Whether SQL could give one of its aggregates to another SELECT, unless it reads a column of this one.</summary>
    private static bool HasLooseAggregate(Select select) =>
        select.IsGrouped
        && Usage.Of(select).Nodes.OfType<AggregateCall>().Where(call => call.Level == select.Level).ToList()
            is var calls
        && (
            calls.Count > Usage.Own(select).Count(node => node is AggregateCall call && call.Level == select.Level)
            || calls
                .Select(Usage.Of)
                .Any(usage => usage.Columns.Count > 0 || usage.Relations.Any(from => from is PlaceholderFrom))
        );

    private string Output(string sql, string? name) =>
        name is null
        || (sql.EndsWith("." + Name(name), StringComparison.Ordinal) && sql.IndexOfAny([' ', '(', '-']) < 0)
            ? sql
            : $"{sql} AS {Name(name)}";

    private static IEnumerable<string> Condition(string keyword, Expr? condition, ExpressionPrinter printer) =>
        Operators.Conjuncts(condition).ToList() switch
        {
            { Count: 0 } => [],
            { Count: 1 } one => [$"{keyword} {printer.Print(one[0])}"],
            var all =>
            [
                $"{keyword} {string.Join("\n  AND ", all.Select(c => printer.Print(c).Within(Precedence.Not).Replace("\n", "\n  ")))}",
            ],
        };

    private static string Grouping(Select select, ExpressionPrinter printer)
    {
        var keys = select.GroupBy.Select(printer.Key).ToList();
        return select.GroupingSets.Count > 0
            ? $"GROUP BY GROUPING SETS ({string.Join(", ", select.GroupingSets.Select(set => $"({string.Join(", ", set.Select(i => keys[i]))})"))})"
            : Layout.Clause("GROUP BY", keys.Distinct().DefaultIfEmpty("()"));
    }

    private IEnumerable<string> Order(Select select, ExpressionPrinter printer)
    {
        if (select.OrderBy.Count > 0)
        {
            // Under DISTINCT a sort key must be an output, and only its position says so for certain.
            var outputs =
                select.Distinct && select.DistinctOn.Count == 0 ? select.Outputs.Select(o => o.Expr).ToList() : [];
            yield return Layout.Clause(
                "ORDER BY",
                select.OrderBy.Select(key =>
                    outputs.IndexOf(key.Expr) is >= 0 and var i
                        ? $"{i + 1}{(key.Descending ? " DESC" : "")}{dialect.NullOrder(key)}"
                        : printer.Sort(key)
                )
            );
        }

        if (select is { Limit: { } limit, WithTies: false })
        {
            yield return $"LIMIT {printer.Print(limit)}";
        }

        if (select.Offset is { } offset)
        {
            yield return $"OFFSET {printer.Print(offset)}";
        }

        if (select is { Limit: { } first, WithTies: true })
        {
            yield return $"FETCH FIRST ({printer.Print(first)}) ROWS WITH TIES";
        }
    }

    private IReadOnlyList<string> ColumnNames(SourceFrom from, AliasScope scope) =>
        from switch
        {
            TableFrom table => [.. from.Source.Columns.Select(column => dialect.ColumnName(table, column))],
            NamedFrom named when Recursion(named, scope) is { } recursion => recursion.Columns,
            _ => AliasScope.Unique(from.Source.Columns.Select(c => c.Name), dialect),
        };

    private static (string Name, string Printed, IReadOnlyList<string> Columns)? Recursion(
        NamedFrom named,
        AliasScope scope
    ) => scope.Outwards.Select(s => s.Recursion).FirstOrDefault(r => r?.Name == named.Name);

    private string From(From from, AliasScope scope, ExpressionPrinter printer)
    {
        RuntimeHelpers.EnsureSufficientExecutionStack();
        if (from is not Join join)
        {
            return Source((SourceFrom)from, scope, printer);
        }

        var left = From(join.Left, scope, printer);
        var right =
            join.Right is Join ? Layout.Block(From(join.Right, scope, printer)) : From(join.Right, scope, printer);
        return join is { Kind: JoinKind.Inner, On: Literal { Text: "true" } }
            ? $"{left}\nCROSS JOIN {right}"
            : $"{left}\n{(join.Kind == JoinKind.Inner ? "" : join.Kind.ToString().ToUpperInvariant() + " ")}JOIN {right} ON {printer.Print(join.On)}";
    }

    private string Source(SourceFrom from, AliasScope scope, ExpressionPrinter printer)
    {
        var (name, columns) = scope.NamesOf(from.Source);
        var alias = Name(name);
        switch (from)
        {
            case TableFrom table:
                return Aliased(Layout.Escape(dialect.TableName(table)));
            case NamedFrom named:
                return Aliased(Name(Recursion(named, scope)?.Printed ?? named.Name));
            case PlaceholderFrom placeholder:
                return $"{{{placeholder.Name}}} AS {alias}{ColumnList(columns)}";
            case PackedFrom packed:
                return ++packs <= MaxPacks
                    ? Source(packed.Derived, scope, printer)
                    : throw new UnsupportedSqlException("so many outer joins on subqueries within each other");
            case DerivedFrom derived:
                var listed = derived.Query is Values;
                var names = AliasScope.Unique(
                    columns.Concat(derived.Query.Columns.Skip(columns.Count).Select(c => c.Name)),
                    dialect
                );
                var body = Layout.Block(
                    Query(derived.Query, derived.Lateral ? scope : scope.Parent, listed ? null : names)
                );
                return $"{(derived.Lateral ? "LATERAL " : "")}{body} AS {alias}{(listed ? ColumnList(columns) : "")}";
            case FunctionFrom { DeclaresTypes: true } function:
                var typed = string.Join(
                    ", ",
                    columns
                        .Take(columns.Count - (function.WithOrdinality ? 1 : 0))
                        .Select(
                            (column, i) =>
                                $"{Name(column)} {Layout.Escape(dialect.TypeName(from.Source.Columns[i].Type))}"
                        )
                );
                return function.WithOrdinality
                    ? $"ROWS FROM ({printer.Print(function.Call)} AS ({typed})) WITH ORDINALITY AS {alias}{ColumnList(columns)}"
                    : $"{printer.Print(function.Call)} AS {alias} ({typed})";
            case FunctionFrom function:
                return $"{printer.Print(function.Call)}{(function.WithOrdinality ? " WITH ORDINALITY" : "")} AS {alias}{ColumnList(columns)}";
            case RecursiveFrom recursive:
                return $"{Recursive(recursive, scope, columns)} AS {alias}";
            default:
                throw new ArgumentOutOfRangeException(nameof(from));
        }

        string Aliased(string relation) => relation == alias ? relation : $"{relation} AS {alias}";
    }

    /// <summary>
    /// A recursive CTE that reads nothing around it goes to the top. There all its uses share it, and DuckDB does not try to
    /// decorrelate it with the subquery that it stands in, at which it fails.
    /// </summary>
    private string Recursive(RecursiveFrom from, AliasScope scope, IReadOnlyList<string> columns)
    {
        var usage = Usage.Of(FromClause.Project([], from));
        var isClosed =
            usage.OuterValues.Count == 0
            && usage.Relations.OfType<NamedFrom>().All(named => Recursion(named, scope) is null);

        // Not the query's own name, which could hide a table that an inlined view reads.
        for (var number = 1; ; number++)
        {
            var name = AliasScope.Unique([$"recursive{(number > 1 ? number : null)}_{from.Name}"], dialect)[0];
            var outer = isClosed ? null : scope.Parent;
            var inner = new AliasScope(outer, null, dialect) { Recursion = (from.Name, name, columns) };
            var body =
                $"{Operand(from.Seed, outer, null)}\nUNION{(from.All ? " ALL" : "")}\n{Operand(from.Step, inner, null)}";
            var definition = $"{Name(name)}{ColumnList(columns)} AS {Layout.Block(body)}";
            var known = recursions.Find(other => dialect.Names.Equals(other.Name, name)).Definition;
            if (known is null && !isClosed)
            {
                return Layout.Block($"WITH RECURSIVE {definition}\nSELECT * FROM {Name(name)}");
            }

            if (known is null)
            {
                recursions.Add((name, definition));
            }

            if (known is null || (isClosed && known == definition))
            {
                return Name(name);
            }
        }
    }

    private string ColumnList(IReadOnlyList<string> names) =>
        names.Count == 0 ? "" : $" ({string.Join(", ", names.Select(Name))})";
}
