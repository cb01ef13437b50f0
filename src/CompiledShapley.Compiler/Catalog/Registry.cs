using CompiledShapley.Compiler.Syntax;

namespace CompiledShapley.Compiler.Catalog;

/// <summary>
/// When and under which search path a name was written. A view keeps the meaning that its names had at its moment,
/// whatever is renamed later. The moment counts DDL statements.
/// </summary>
internal sealed record Viewpoint(int Moment, IReadOnlyList<string> SearchPath)
{
    public const int Latest = int.MaxValue - 1;
}

/// <summary>Something that DDL creates. It changes only while the DDL is being read.</summary>
internal abstract class Definition(QualifiedName name, Viewpoint viewpoint)
{
    /// <summary>The latest name. Its schema is null where neither the DDL nor its search path names one.</summary>
    public QualifiedName Name { get; set; } = name;

    public Viewpoint Viewpoint { get; set; } = viewpoint;

    public bool IsDropped { get; set; }

    public string Schema => Name.Schema ?? "public";
}

/// <summary>The definitions of one kind, under every name that they have had.</summary>
internal sealed class Registry<T>
    where T : Definition
{
    private readonly Dictionary<string, List<Tenure>> tenures = [];
    private readonly List<T> all = [];

    public IEnumerable<T> Current => all.Where(item => !item.IsDropped);

    public void Add(T item, int moment)
    {
        all.Add(item);
        Open(item, moment);
    }

    public void Drop(T item, int moment)
    {
        Close(item, moment);
        item.IsDropped = true;
    }

    public void Rename(T item, QualifiedName name, int moment)
    {
        Close(item, moment);
        item.Name = name;
        Open(item, moment);
    }

    /// <summary>What the name meant, in the search path's order. Files come in any order, so failing that, what it means in the end.</summary>
    public List<T> Find(QualifiedName name, Viewpoint viewpoint)
    {
        if (!tenures.TryGetValue(name.Name, out var held))
        {
            return [];
        }

        return At(viewpoint.Moment) is { Count: > 0 } found ? found : At(Viewpoint.Latest);

        List<T> At(int moment) =>
            [
                .. from schema in name.Schema is null ? viewpoint.SearchPath : [name.Schema]
                from tenure in held
                where tenure.Schema == schema && tenure.Covers(moment) && !tenure.Item.IsDropped
                select tenure.Item,
            ];
    }

    /// <summary>As <see cref="Find"/>, but nothing if what the name meant has been dropped, even if a namesake took its place.</summary>
    public T? FindSurvivor(QualifiedName name, Viewpoint viewpoint)
    {
        var found = Find(name, viewpoint).FirstOrDefault();
        var isSuccessor =
            found is not null
            && tenures[name.Name]
                .Exists(t => t.Item.IsDropped && t.Schema == found.Schema && t.Covers(viewpoint.Moment));
        return isSuccessor ? null : found;
    }

    /// <summary>Whatever now has the name, in any schema.</summary>
    public IEnumerable<T> Named(string name) =>
        tenures.TryGetValue(name, out var held) ? held.Where(t => t.Until == int.MaxValue).Select(t => t.Item) : [];

    private void Open(T item, int moment)
    {
        if (!tenures.TryGetValue(item.Name.Name, out var held))
        {
            tenures[item.Name.Name] = held = [];
        }

        held.Add(new Tenure(item, item.Schema, moment, int.MaxValue));
    }

    private void Close(T item, int moment)
    {
        var held = tenures[item.Name.Name];
        var last = held.FindLastIndex(tenure => tenure.Item == item);
        held[last] = held[last] with { Until = moment };
    }

    private sealed record Tenure(T Item, string Schema, int Since, int Until)
    {
        public bool Covers(int moment) => Since <= moment && moment < Until;
    }
}
