using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Syntax;

namespace CompiledShapley.Compiler.Sql;

/// <summary>
/// The names of one SELECT's FROM items. An alias differs from those around it and from no others, so that an expression
/// prints the same each time, which is how both engines match a select list with its GROUP BY.
/// </summary>
internal sealed class AliasScope(AliasScope? parent, Level? level, Dialect dialect)
{
    private readonly Dictionary<Source, (string Alias, IReadOnlyList<string> Columns)> sources = [];
    private readonly HashSet<string> aliases = new(dialect.Names);

    public AliasScope? Parent { get; } = parent;

    /// <summary>The recursive CTE that this scope defines: its name in the tree, its printed name and its columns.</summary>
    public (string Name, string Printed, IReadOnlyList<string> Columns)? Recursion { get; init; }

    /// <summary>How many times a column of this scope has been printed.</summary>
    public int Reads { get; private set; }

    public bool HasAggregate { get; set; }

    /// <summary>Some column of this scope, if it has one.</summary>
    public ColumnRef? AnyColumn => sources.Keys.FirstOrDefault(s => s.Columns.Count > 0)?[0];

    /// <summary>This scope and those around it, innermost first.</summary>
    public IEnumerable<AliasScope> Outwards
    {
        get
        {
            for (var scope = this; scope is not null; scope = scope.Parent)
            {
                yield return scope;
            }
        }
    }

    /// <summary>Names that differ and fit PostgreSQL's limit. The first use of a name keeps it.</summary>
    public static IReadOnlyList<string> Unique(IEnumerable<string> wanted, Dialect dialect)
    {
        var names = wanted.Select(name => Shorten(name, "")).ToArray();
        var taken = new HashSet<string>(dialect.Names);
        Work.Count(names.Length);

        // Each search for a free number goes on where the last one for that name ended.
        var numbers = new Dictionary<string, int>();
        foreach (var i in Enumerable.Range(0, names.Length).Where(i => !taken.Add(names[i])).ToList())
        {
            var name = names[i];
            (names[i], numbers[name]) = Fresh(name, taken.Contains, numbers.TryGetValue(name, out var last) ? last : 1);
            taken.Add(names[i]);
        }

        return names;
    }

    public bool Is(Level other) => level == other;

    public void Declare(Source source, IReadOnlyList<string> columns)
    {
        var (alias, _) = Fresh(source.Alias, name => Outwards.Any(scope => scope.aliases.Contains(name)));
        aliases.Add(alias);
        sources.Add(source, (alias, columns));
    }

    /// <summary>Lets the members' columns be read under the names of the source that they are packed into.</summary>
    public void Unpack(PackedFrom packed)
    {
        var (alias, columns) = sources[packed.Source];
        var start = 0;
        foreach (var member in packed.Members)
        {
            sources.Add(member, (alias, [.. columns.Skip(start).Take(member.Columns.Count)]));
            start += member.Columns.Count;
        }
    }

    public (string Alias, IReadOnlyList<string> Columns) NamesOf(Source source) => sources[source];

    public (string Alias, string Column) Read(ColumnRef column)
    {
        var owner = Outwards.FirstOrDefault(scope => scope.sources.ContainsKey(column.Source))
            ?? throw new InvalidOperationException(
                $"The column {column.Source}.{column.Name} is used outside its FROM clause."
            );
        owner.Reads++;
        var (alias, columns) = owner.sources[column.Source];
        return (alias, columns[column.Index]);
    }

    /// <summary>The first free one of a name's numbered forms, from a number on. The first form has no number.</summary>
    private static (string Name, int Number) Fresh(string wanted, Func<string, bool> isTaken, int number = 1)
    {
        for (; ; number++)
        {
            Work.Count();
            if (Shorten(wanted, number == 1 ? "" : $"_{number}") is var name && !isTaken(name))
            {
                return (name, number);
            }
        }
    }

    private static string Shorten(string name, string suffix) =>
        NameLength.Cut(name.Length == 0 ? "_" : name, NameLength.MaxBytes - suffix.Length) + suffix;
}
