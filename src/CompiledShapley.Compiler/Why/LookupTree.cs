using System.Text.RegularExpressions;
using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Planning;
using CompiledShapley.Compiler.Trees;

namespace CompiledShapley.Compiler.Why;

/// <summary>The facts, or a table that is reached from them many-to-one along one path.</summary>
/// <param name="table">The table.</param>
/// <param name="child">The step before it on the path; null for the facts.</param>
/// <param name="key">The columns of the step before, and those that they equal here.</param>
internal sealed class Lookup(Table table, Lookup? child, ForeignKey? key)
{
    public Table Table => table;

    public Lookup? Child => child;

    public ForeignKey? Key => key;

    /// <summary>What the attributes read its columns from.</summary>
    public Source Source { get; } = new(table.Name, table.ReadableColumns());

    /// <summary>The query's own reads that are this table along this path.</summary>
    public List<TableFrom> Reads { get; } = [];

    /// <summary>Its name in results: the table's, unless the table is reached along several paths.</summary>
    public string Name { get; set; } = table.Name;

    /// <summary>What a row must meet to be found here. Any other counts as missing.</summary>
    public Expr? Filter { get; set; }

    public int Depth => child is null ? 0 : child.Depth + 1;

    /// <summary>Whether it is the other lookup, or is reached through that.</summary>
    public bool Follows(Lookup other) => this == other || child?.Follows(other) == true;

    public ColumnRef Column(int index) => new(Source, index, child is not null || Source.Columns[index].Nullable);
}

/// <summary>The tables that are reached from the facts many-to-one, by the query's joins or by foreign keys.</summary>
internal sealed class LookupTree
{
    // Paths multiply in a schema where every table refers to its author and its tenant.
    private const int MaxDepth = 4;
    private const int MaxLookups = 60;

    public LookupTree(Table facts, ColumnOrigins origins, IReadOnlyList<EquiJoin> manyToOne)
    {
        All = [new Lookup(facts, null, null)];
        Facts.Reads.AddRange(
            origins.Selects.SelectMany(select => select.Leaves()).OfType<TableFrom>().Where(read => read.Table == facts)
        );
        for (var next = 0; next < All.Count; next++)
        {
            var child = All[next];
            foreach (var join in manyToOne.Where(join => child.Reads.Contains(join.From) && !IsOnPath(join.To, child)))
            {
                Add(child, new ForeignKey(join.Columns, join.To.Table, join.ToColumns)).Reads.Add(join.To);
            }

            foreach (var key in child.Table.ForeignKeys.Where(key => MayFollow(child, key)))
            {
                Add(child, key);
            }
        }

        NamePaths();
    }

    /// <summary>The facts first, and each lookup after the one that it is reached from.</summary>
    public List<Lookup> All { get; }

    public Lookup Facts => All[0];

    /// <summary>
    /// Joins to a SELECT the tables that some attributes need, and gives those as it reads them. A table that the SELECT already
    /// joins in the same way is not joined again. An attribute whose switch is off is NULL, and costs no join.
    /// </summary>
    public (Select Select, List<Output> Attributes) Attach(Select select, Source facts, IReadOnlyList<Expr> attributes)
    {
        var steps = select.Steps();
        var sources = new Dictionary<Source, Source> { [Facts.Source] = facts };
        var read = attributes.Select(LookupsOf).ToList();
        Expr Local(Expr expr) =>
            expr.Replace(node =>
                node is ColumnRef column && sources.TryGetValue(column.Source, out var source)
                    ? new ColumnRef(source, column.Index, column.Nullable)
                    : null
            );

        foreach (var lookup in All.Skip(1))
        {
            var users = Enumerable
                .Range(0, read.Count)
                .Where(i => read[i].Exists(used => used.Follows(lookup)))
                .ToList();
            if (users.Count == 0)
            {
                continue;
            }

            var joined = lookup.Reads.Find(own =>
                IsJoined(select, own.Source, sources[lookup.Child!.Source], lookup.Key!)
            );
            sources[lookup.Source] = joined?.Source ?? new Source(lookup.Name, lookup.Table.Columns);
            if (joined is null)
            {
                var on = lookup.Key!.Columns.Zip(lookup.Key.ParentColumns, (child, parent) =>
                    Local(Operators.Test(Op.Equal, lookup.Child!.Column(child), lookup.Source[parent]))
                );
                steps.Add(
                    new Step(
                        new TableFrom(sources[lookup.Source], lookup.Table),
                        Operators.And(
                            on.Concat(lookup.Filter is { } filter ? [Local(filter)] : [])
                                .Append(Operators.Or(users.Select(Uses)))
                        )
                    )
                );
            }
        }

        return (
            select.WithSteps(steps),
            [.. attributes.Select((value, i) => new Output(WhyNames.Attribute(i), Types.When(Uses(i), Local(value))))]
        );
    }

    /// <summary>The lookups whose columns an attribute reads.</summary>
    public List<Lookup> LookupsOf(Expr attribute) =>
        Usage.Of(attribute).Columns is var columns
            ? All.FindAll(lookup => columns.Exists(column => column.Source == lookup.Source))
            : [];

    private static Expr Uses(int attribute) => new Placeholder(WhyNames.Uses(attribute), null, SqlType.Boolean);

    private static bool IsOnPath(TableFrom read, Lookup? lookup) =>
        lookup is not null && (lookup.Reads.Contains(read) || IsOnPath(read, lookup.Child));

    private static bool IsJoined(Select select, Source parent, Source child, ForeignKey key)
    {
        var equalities = Operators
            .Conjuncts(select.Where)
            .OfType<Operation>()
            .Where(test => test.Op == Op.Equal)
            .ToList();
        static bool Has(Operation test, Source source, int index) =>
            test.Args.Any(side => side is ColumnRef column && column.Source == source && column.Index == index);

        return select.Steps().Exists(step => step.Source == parent)
            && key.Columns.Zip(key.ParentColumns, (from, to) =>
                    equalities.Exists(test => Has(test, child, from) && Has(test, parent, to))
                )
                .All(isEquated => isEquated);
    }

    /// <summary>A table that refers to itself, as an employee to a manager, is followed once.</summary>
    private bool MayFollow(Lookup child, ForeignKey key)
    {
        var visits = All.Count(lookup => child.Follows(lookup) && lookup.Table == key.Parent);
        return child.Depth < MaxDepth
            && All.Count < MaxLookups
            && !key.Parent.HasHeirs
            && visits <= (key.Parent == child.Table ? 1 : 0);
    }

    private Lookup Add(Lookup child, ForeignKey key)
    {
        static IEnumerable<(int, int)> Pairs(ForeignKey key) =>
            key.Columns.Zip(key.ParentColumns, (from, to) => (from, to)).OrderBy(pair => pair);

        var lookup = All.Find(known =>
            known.Child == child && known.Table == key.Parent && Pairs(known.Key!).SequenceEqual(Pairs(key))
        );
        if (lookup is null)
        {
            All.Add(lookup = new Lookup(key.Parent, child, key));
        }

        return lookup;
    }

    /// <summary>Of a table's paths, the only one that the query joins keeps the table's name; failing that, the only shortest.</summary>
    private void NamePaths()
    {
        var plain = All.GroupBy(lookup => lookup.Table.Name)
            .Select(paths =>
                paths
                    .GroupBy(path => (path != Facts, path.Reads.Count == 0, path.Depth))
                    .OrderBy(rank => rank.Key)
                    .First()
            )
            .Where(best => best.Count() == 1)
            .Select(best => best.First())
            .ToList();
        var taken = new HashSet<string>(All.Select(lookup => lookup.Table.Name));
        foreach (var lookup in All.Except(plain))
        {
            var hasTwin = All.Exists(other =>
                other != lookup && other.Child == lookup.Child && other.Table == lookup.Table
            );
            var column = lookup.Child!.Table.Columns[lookup.Key!.Columns[0]].Name;
            var stem =
                hasTwin || lookup.Table == lookup.Child.Table
                    ? Regex.Replace(column, "(?<=.)(_id|Id|ID)$", "")
                    : $"{lookup.Child.Name}_{lookup.Table.Name}";
            lookup.Name = Enumerable.Range(2, All.Count * 2).Select(n => $"{stem}_{n}").Prepend(stem).First(taken.Add);
        }
    }
}
